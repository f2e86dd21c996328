/* The hybridised mixed method (Arnold and Brezzi). It gives the mixed solution from a positive
 * definite system, where the mixed method itself is a saddle point.
 *
 * Each cell gets outflows Q of its own, and a new unknown on the faces, the trace Λ of the
 * pressure, makes the two sides of a face agree. Given Λ, a cell's flux and pressure follow from
 * its own Darcy law and balance. Eliminating them (static condensation) leaves a system for Λ
 * alone. The cells themselves are in bdm1.h and rt0.h.
 *
 * We solve for increments, and add their flux to the old flux. p is large and k/μ spans many
 * decades, so the sum Λ + δΛ would round away the digits that balance the cells. */
#include <math.h>
#include <string.h>

#include "bdm1.h"
#include "rt0.h"
#include "wells.h"

/* Compiles a kernel for each dimension and each element. */
#define BY_ELEMENT(f, kernel, ...)                                                                 \
  ((f)->is_rt0 ? TUFA_BY_DIM((f)->mesh->dim, kernel, true, __VA_ARGS__)                            \
               : TUFA_BY_DIM((f)->mesh->dim, kernel, false, __VA_ARGS__))

/* One cell */

TUFA_KERNEL int size_of(const int dim, const bool is_rt0) { return (dim + 1) * (is_rt0 ? 1 : dim); }

TUFA_KERNEL double spread_source(const int dim, const bool is_rt0, const flow *f, int cell,
                                 double *shares) {
  return is_rt0 ? rt0_spread_source(dim, f, cell, shares)
                : bdm1_spread_source(dim, f, cell, shares);
}

double hybrid_spread_source(const flow *f, int cell, double *shares) {
  return BY_ELEMENT(f, spread_source, f, cell, shares);
}

/* BDM1's own, since RT0's R is far too great in a stretched cell. A well asks before any solve has
 * found the conduction. */
double hybrid_missing_resistance(const flow *f, int cell) {
  const int dim = f->mesh->dim;
  const double *k = tufa_cells(f->permeability) + (size_t)cell * dim * dim;
  double sum = 0;
  for (int side = 0; side <= dim; side++)
    sum += tufa_quadratic(dim, k, f->mesh->gradients + ((size_t)cell * (dim + 1) + side) * dim);
  const double conduction = f->mesh->volumes[cell] * sum / tufa_cells(f->viscosity)[cell];
  return f->is_lumped ? 1 / (moment_scale(dim) * conduction) : 0;
}

void hybrid_check_shapes(const flow *f) {
  const double too_stretched = 0.5; /* R times the greatest A_ii; it is 0.014 in a cube's cells */
  const int dim = f->mesh->dim;
  for (int cell = 0; f->flux_space == UNLUMPED_RT0 && cell < f->mesh->owned_cell_count; cell++)
    for (int side = 0; side <= dim && (f->capacity[cell] > 0 || f->supply[cell] != 0); side++)
      if (f->resistances[cell] * conduction_through(dim, f, cell, side) > too_stretched) {
        tufa_warn(f->instance,
                  "%s is stretched, and stores or takes in fluid, for which rt0-unlumped "
                  "has far too much resistance; use rt0 or bdm1",
                  tufa_name_cell(f->mesh, cell).text);
        return;
      }
}

/* Adds to Q what the change `delta_traces` drives out of a cell with that imbalance, and returns
 * δp. Both are measured from one of the cell's nodes, so that a large, even change cancels exactly.
 */
TUFA_KERNEL double respond(const int dim, const bool is_rt0, const flow *f, int cell,
                           const double *delta_traces, double imbalance, double *Q) {
  const int size = size_of(dim, is_rt0), *nodes = f->space->cell_nodes + (size_t)cell * size;
  const double datum = delta_traces[nodes[0]], left = imbalance - f->capacity[cell] * datum;
  double rises[MOST_NODES];
  for (int a = 0; a < size; a++)
    rises[a] = delta_traces[nodes[a]] - datum;
  return datum + (is_rt0 ? rt0_respond(dim, f, cell, rises, left, Q)
                         : bdm1_respond(dim, f, cell, rises, left, Q));
}

/* The present state */

/* Returns whether the cell's part of the matrix has changed. */
TUFA_KERNEL bool conduct_cell(const int dim, const bool is_rt0, const cell_data *in, int cell) {
  flow *f = in->flow;
  const int size = size_of(dim, is_rt0), *nodes = f->space->cell_nodes + (size_t)cell * size;
  const bool has_changed = update_conduction(dim, in, cell);
  double traces[MOST_NODES], *Q = f->outflows + (size_t)cell * size;
  for (int a = 0; a < size; a++)
    traces[a] = in->traces[nodes[a]];
  if (is_rt0)
    rt0_find_outflow(dim, in, cell, traces, Q);
  else
    bdm1_find_outflow(dim, in, cell, traces, Q);
  return has_changed;
}

TUFA_KERNEL bool conduct_range(const int dim, const bool is_rt0, const cell_data *in, int first,
                               int end) {
  bool has_changed = false;
  for (int cell = first; cell < end; cell++)
    has_changed |= conduct_cell(dim, is_rt0, in, cell);
  return has_changed;
}

TUFA_VECTORISED static double conduct_cells(void *context, int first, int end) {
  const cell_data *in = context;
  return BY_ELEMENT(in->flow, conduct_range, in, first, end);
}

void hybrid_conduct(flow *f) {
  cell_data in = {f,
                  tufa_cells(f->permeability),
                  tufa_cells(f->viscosity),
                  tufa_cells(f->fluid_density),
                  tufa_cells(f->gravity),
                  tufa_level(f->traces, 0),
                  tufa_write(f->pressure)};
  f->is_matrix_stale |= tufa_for_cells(f->mesh, conduct_cells, &in) > 0;
}

/* The right-hand side */

/* It gets the outflows as they are once p alone has restored the balance. Returns the largest. */
TUFA_KERNEL double load_range(const int dim, const bool is_rt0, flow *f, int first, int end) {
  const int size = size_of(dim, is_rt0);
  double largest = 0;
  for (int cell = first; cell < end; cell++) {
    const int *nodes = f->space->cell_nodes + (size_t)cell * size;
    const double *Q = f->outflows + (size_t)cell * size;
    const double imbalance = imbalance_with(size, f, cell);
    double shares[MOST_NODES];
    spread_source(dim, is_rt0, f, cell, shares);
    for (int a = 0; a < size; a++) {
      const double balanced_outflow = Q[a] + shares[a] * imbalance;
      f->rhs[nodes[a]] += balanced_outflow;
      largest = tufa_greater(largest, fabs(balanced_outflow));
    }
  }
  return largest;
}

TUFA_VECTORISED static double load_cells(void *context, int first, int end) {
  flow *f = context;
  return BY_ELEMENT(f, load_range, f, first, end);
}

static void start_with_given_flux(const flow *f, double *residual) {
  const tufa_mesh *mesh = f->mesh;
  memset(residual, 0, sizeof(double) * f->space->node_count);
  for (int a = 0; a < f->per_face * mesh->boundary_face_count; a++)
    residual[f->per_face * mesh->interior_face_count + a] = -f->given_flux[a];
}

double hybrid_load(flow *f) {
  start_with_given_flux(f, f->rhs);
  const double largest = tufa_for_cells(f->mesh, load_cells, f);
  return tufa_max(f->mesh, tufa_greater(largest, wells_load(f)));
}

/* The matrix */

TUFA_KERNEL void assemble_range(const int dim, const bool is_rt0, flow *f, int first, int end) {
  const int size = size_of(dim, is_rt0), per_face = size / (dim + 1);
  for (int cell = first; cell < end; cell++) {
    double S[MOST_NODES * MOST_NODES];
    if (is_rt0)
      rt0_condense(dim, f, cell, S);
    else
      bdm1_condense(dim, f, cell, S);
    for (int a = 0; f->shift > 0 && a < size; a++)
      S[a * size + a] +=
          f->shift * moment_scale(dim) * conduction_through(dim, f, cell, a / per_face);
    tufa_system_add(f->system, f->stencil, cell, S);
  }
}

TUFA_VECTORISED static double assemble_cells(void *context, int first, int end) {
  flow *f = context;
  BY_ELEMENT(f, assemble_range, f, first, end);
  return 0;
}

static void assemble_leakance(flow *f) {
  const tufa_mesh *mesh = f->mesh;
  const int n = f->per_face, size = f->space->nodes_per_cell;
  for (int number = 0; f->leakance && number < mesh->boundary_face_count; number++) {
    const int face = mesh->interior_face_count + number, first = n * mesh->face_sides[2 * face];
    double S[MOST_NODES * MOST_NODES] = {0};
    for (int i = 0; i < n * n; i++)
      S[(first + i / n) * size + first + i % n] = f->leakance[n * n * number + i];
    tufa_system_add(f->system, f->stencil, mesh->face_cells[2 * face], S);
  }
}

static void note_capacities(flow *f) {
  for (int cell = 0; cell < f->mesh->cell_count; cell++) {
    f->is_matrix_stale |= replace(&f->assembled_capacity[cell], f->capacity[cell]);
    if (f->is_lumped)
      f->is_matrix_stale |= replace(&f->assembled_storage[cell], stored_capacity(f, cell));
  }
}

void hybrid_assemble(flow *f, double shift) {
  f->is_matrix_stale |= replace(&f->shift, shift);
  note_capacities(f);
  if (tufa_max(f->mesh, f->is_matrix_stale) == 0)
    return;
  tufa_system_clear(f->system);
  assemble_leakance(f);
  tufa_for_cells(f->mesh, assemble_cells, f);
  wells_assemble(f);
  f->is_matrix_stale = false;
}

/* The operator without its matrix */

bool hybrid_is_fixed(const flow *f, int face) {
  const int number = face - f->mesh->interior_face_count;
  if (number < 0)
    return false;
  const bool is_on_halo = number >= f->mesh->boundary_face_count;
  return is_on_halo || f->face_kinds[number] == FACE_PRESSURE;
}

static void clear_fixed_nodes(const flow *f, double *sums) {
  for (int face = f->mesh->interior_face_count; face < f->mesh->face_count; face++)
    if (hybrid_is_fixed(f, face))
      memset(sums + f->per_face * face, 0, f->per_face * sizeof(double));
}

void hybrid_find_residual(const flow *f, double *residual) {
  const size_t uses = (size_t)f->mesh->cell_count * f->space->nodes_per_cell;
  start_with_given_flux(f, residual);
  for (size_t use = 0; use < uses; use++)
    residual[f->space->cell_nodes[use]] += f->outflows[use];
  clear_fixed_nodes(f, residual);
}

TUFA_KERNEL void multiply(const int dim, const bool is_rt0, const flow *f, const double *x,
                          double *product) {
  const int size = size_of(dim, is_rt0), *nodes = f->space->cell_nodes;
  for (int cell = 0; cell < f->mesh->cell_count; cell++, nodes += size) {
    double Q[MOST_NODES] = {0};
    respond(dim, is_rt0, f, cell, x, 0, Q);
    for (int a = 0; a < size; a++)
      product[nodes[a]] -= Q[a];
  }
}

TUFA_VECTORISED void hybrid_multiply(const flow *f, const double *x, double *product) {
  memset(product, 0, sizeof(double) * f->space->node_count);
  BY_ELEMENT(f, multiply, f, x, product);
  clear_fixed_nodes(f, product);
  wells_multiply(f, x, product);
  boundary_add_leak(f, x, product + f->per_face * f->mesh->interior_face_count);
}

/* Back substitution */

TUFA_KERNEL void advance_range(const int dim, const bool is_rt0, const cell_data *out, int first,
                               int end) {
  flow *f = out->flow;
  const int size = size_of(dim, is_rt0);
  for (int cell = first; cell < end; cell++) {
    double *Q = f->outflows + (size_t)cell * size;
    const double imbalance = imbalance_with(size, f, cell);
    const double delta_p = respond(dim, is_rt0, f, cell, f->increments, imbalance, Q);
    out->p[cell] += delta_p;
    f->supply[cell] -= f->capacity[cell] * delta_p; /* so that a further pass starts from here */
  }
}

TUFA_VECTORISED static double advance_cells(void *context, int first, int end) {
  const cell_data *out = context;
  BY_ELEMENT(out->flow, advance_range, out, first, end);
  return 0;
}

void hybrid_advance(flow *f) {
  wells_advance(f);
  tufa_for_cells(f->mesh, advance_cells, &(cell_data){f, .p = tufa_write(f->pressure)});
  double *traces = tufa_write(f->traces);
  for (int a = 0; a < f->space->node_count; a++)
    traces[a] += f->increments[a];
  boundary_add_leak(f, f->increments, f->given_flux);
}
