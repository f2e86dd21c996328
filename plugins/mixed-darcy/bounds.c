/* The true head has new extremes only at sources and at boundaries that are not closed. The mixed
 * method's may pass those: beside a front that is thinner than a cell, and where a strong
 * anisotropy lies across the mesh. Every sudden load does so at first, so it is a fault only if it
 * lasts. */
#include <math.h>

#include "flow.h"

static const double NOTICEABLE = 0.02; /* of the range that the data allow */
static const double LASTING = 0.05;    /* of the run */

/* Of α²/K. A drained solid stores at least a third of that, and an undrained one nothing. */
static const double SOLID_STORAGE = 0.2;

enum { LEAST, GREATEST, TIME_BEYOND, MARK_COUNT };

void bounds_declare(flow *f) {
  f->overshoots = tufa_create_optional_state(f->instance, "bounds", TUFA_UNIFORM, MARK_COUNT, 1);
}

/* Collective. Sets ρ g, and returns false unless that is the same everywhere. */
static bool find_weight(const flow *f, double *weight) {
  const int dim = f->mesh->dim;
  bool is_uniform = true;
  for (int a = 0; f->gravity && a < dim; a++) {
    double least = INFINITY, greatest = -INFINITY;
    for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
      const double own =
          tufa_cells(f->fluid_density)[cell] * tufa_cells(f->gravity)[dim * cell + a];
      least = tufa_lesser(least, own);
      greatest = tufa_greater(greatest, own);
    }
    weight[a] = tufa_min(f->mesh, least);
    is_uniform = tufa_max(f->mesh, greatest) == weight[a] && is_uniform;
  }
  return is_uniform;
}

static double head_in(const flow *f, const double *weight, int level, int cell) {
  const int dim = f->mesh->dim;
  return tufa_level(f->pressure, level)[cell] -
         tufa_dot(dim, weight, f->mesh->centroids + dim * cell);
}

static void widen(double *range, double head) {
  range[LEAST] = tufa_lesser(range[LEAST], head);
  range[GREATEST] = tufa_greater(range[GREATEST], head);
}

static void admit_side(const flow *f, const double *weight, int cell, int side, double *range) {
  const int dim = f->mesh->dim;
  double nodes[3];
  read_trace(f, f->mesh->cell_faces[(dim + 1) * cell + side], nodes);
  for (int m = 0; m < dim; m++) {
    double at_vertex = nodes[m];
    for (int k = 0; k < dim; k++)
      at_vertex += nodes[m] - nodes[k];
    widen(range, at_vertex - tufa_dot(dim, weight,
                                      tufa_cell_vertex(f->mesh, cell, tufa_side_vertex(side, m))));
  }
}

static void admit_boundaries(const flow *f, const double *weight, double *range) {
  const tufa_mesh *mesh = f->mesh;
  for (int number = 0; number < mesh->boundary_face_count; number++) {
    const int face = mesh->interior_face_count + number, cell = mesh->face_cells[2 * face];
    if (f->face_kinds[number] != FACE_CLOSED && cell < mesh->owned_cell_count)
      admit_side(f, weight, cell, mesh->face_sides[2 * face], range);
  }
}

/* What the rock adds to a cell's pressure in a step, as a fluid content. */
static double squeeze_in(const flow *f, int cell) {
  const double own = f->storativity[cell] - (1 - SOLID_STORAGE) * fixed_stress_term(f, cell);
  const double stored = own * (tufa_level(f->pressure, 0)[cell] - tufa_level(f->pressure, 1)[cell]);
  const double gained =
      tufa_level(f->fluid_content, 0)[cell] - tufa_level(f->fluid_content, 1)[cell];
  return fabs(stored - gained) > 0.01 * fabs(stored) + 1e-15 ? stored - gained : 0;
}

static void admit_sources(const flow *f, const double *weight, const tufa_step *step,
                          double *range) {
  const double *injection = tufa_level(f->fluid_injection, 0),
               *production = tufa_level(f->fluid_production, 0);
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    const bool has_source = injection[cell] + production[cell] > 0;
    const double squeeze = step->dt > 0 ? squeeze_in(f, cell) : 0,
                 head = head_in(f, weight, 0, cell);
    for (int side = 0; has_source && side <= f->mesh->dim; side++)
      admit_side(f, weight, cell, side, range);
    if (squeeze > 0 || has_source)
      range[GREATEST] = tufa_greater(range[GREATEST], head);
    if (squeeze < 0 || has_source)
      range[LEAST] = tufa_lesser(range[LEAST], head);
  }
}

/* Returns this rank's furthest cell beyond the range, or −1. */
static int find_worst(const flow *f, const double *weight, const double *range, double *beyond) {
  int worst = -1;
  *beyond = 0;
  for (int cell = 0; cell < f->mesh->owned_cell_count; cell++) {
    const double head = head_in(f, weight, 0, cell);
    const double excess = tufa_greater(range[LEAST] - head, head - range[GREATEST]);
    worst = excess > *beyond ? cell : worst;
    *beyond = tufa_greater(*beyond, excess);
  }
  return worst;
}

static void find_range(const flow *f, const double *weight, const tufa_step *step, double *range) {
  const double *before = tufa_level(f->overshoots, 1);
  const bool has_past = step->dt > 0 && before[LEAST] < before[GREATEST];
  range[LEAST] = has_past ? before[LEAST] : INFINITY;
  range[GREATEST] = has_past ? before[GREATEST] : -INFINITY;
  for (int cell = 0; step->dt > 0 && !has_past && cell < f->mesh->owned_cell_count; cell++)
    widen(range, head_in(f, weight, 1, cell));
  admit_boundaries(f, weight, range);
  admit_sources(f, weight, step, range);
  range[LEAST] = tufa_min(f->mesh, range[LEAST]);
  range[GREATEST] = tufa_max(f->mesh, range[GREATEST]);
}

void bounds_check(flow *f, const tufa_step *step) {
  double weight[3] = {0}, range[2], beyond;
  if (!*tufa_level(f->has_solved, 0) || !find_weight(f, weight))
    return;
  find_range(f, weight, step, range);
  const int worst = find_worst(f, weight, range, &beyond);
  const double span = range[GREATEST] - range[LEAST], furthest = tufa_max(f->mesh, beyond);
  double size = fmax(fabs(range[LEAST]), fabs(range[GREATEST]));
  for (int cell = 0; f->gravity && cell < f->mesh->owned_cell_count; cell++)
    size = tufa_greater(size, fabs(tufa_level(f->pressure, 0)[cell]));
  const double rounding = 100 * tufa_field_noise(f->pressure) + 1e-9 * tufa_max(f->mesh, size);
  const bool is_beyond = span > rounding && furthest > NOTICEABLE * span + rounding;
  double *marks = tufa_write(f->overshoots);
  marks[TIME_BEYOND] = tufa_level(f->overshoots, 1)[TIME_BEYOND] + (is_beyond ? step->dt : 0);
  marks[LEAST] = step->dt > 0 ? range[LEAST] : 0;
  marks[GREATEST] = step->dt > 0 ? range[GREATEST] : 0;
  const bool has_lasted = step->dt < step->run_end && marks[TIME_BEYOND] > LASTING * step->run_end;
  if (is_beyond && beyond == furthest && (step->dt == 0 || has_lasted))
    tufa_warn(f->instance,
              "the pressure in %s lies %.3g Pa, or %.2g%% of its range, beyond what the data allow "
              "at t = %.6g s; refine the mesh where the front is thinner than a cell, or lay the "
              "cells along the anisotropy",
              tufa_name_cell(f->mesh, worst).text, beyond, 100 * beyond / span, step->time);
}
