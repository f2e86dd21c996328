/* From the cells' outflows to one flux. That is in BDM1 for either element, since RT0 is the part
 * of BDM1 whose nodes are equal on each face. */
#include <math.h>
#include <string.h>

#include "cell.h"

/* The kernels take the nodes of a face as a constant. */
TUFA_KERNEL const double *outflow_through(const int n, const flow *f, int face, int which) {
  const int cell = f->mesh->face_cells[2 * face + which];
  return outflows_of(f, cell) + n * f->mesh->face_sides[2 * face + which];
}

TUFA_KERNEL double join_boundary(const int n, const flow *f, int face, double *q) {
  const int number = face - f->mesh->interior_face_count;
  const double *own = outflow_through(n, f, face, 0);
  memcpy(q, hybrid_is_fixed(f, face) ? own : f->given_flux + n * number, n * sizeof(double));
  double mismatch = 0;
  for (int m = 0; m < n; m++)
    mismatch = tufa_greater(mismatch, fabs(own[m] - q[m]));
  return mismatch;
}

/* The two sides agree to the solver's tolerance. The less permeable one rounds least, and so
 * weighs most. */
TUFA_KERNEL double join_sides(const int n, const flow *f, int face, double *q) {
  const int dim = f->mesh->dim;
  const int *cells = f->mesh->face_cells + 2 * face, *sides = f->mesh->face_sides + 2 * face;
  const double *own = outflow_through(n, f, face, 0), *other = outflow_through(n, f, face, 1);
  const double own_weight = conduction_through(dim, f, cells[1], sides[1]);
  const double other_weight = conduction_through(dim, f, cells[0], sides[0]);
  const double own_share = own_weight / (own_weight + other_weight);
  const double other_share = other_weight / (own_weight + other_weight);
  double mismatch = 0;
  for (int m = 0; m < n; m++) {
    q[m] = own_share * own[m] - other_share * other[m];
    mismatch = tufa_greater(mismatch, fabs(own[m] + other[m]));
  }
  return mismatch;
}

typedef struct joining {
  const flow *flow;
  double *flux;
} joining;

TUFA_KERNEL double join_range(const int n, const joining *out, int first, int end) {
  const flow *f = out->flow;
  const int dim = f->mesh->dim;
  double mismatch = 0;
  for (int face = first; face < end; face++) {
    double *q = out->flux + (size_t)dim * face;
    const bool is_interior = face < f->mesh->interior_face_count;
    const double own = is_interior ? join_sides(n, f, face, q) : join_boundary(n, f, face, q);
    mismatch = tufa_greater(mismatch, own);
    for (int m = dim - 1; n == 1 && m >= 0; m--)
      q[m] = q[0] / dim;
  }
  return mismatch;
}

TUFA_VECTORISED static double join_faces(void *context, int first, int end) {
  const joining *out = context;
  return TUFA_BY_DIM(out->flow->per_face, join_range, out, first, end);
}

double join_outflows(flow *f) {
  return tufa_max(f->mesh, tufa_for_faces(f->mesh, join_faces, &(joining){f, tufa_write(f->flux)}));
}

static double net_outflow(const flow *f, int cell) {
  const tufa_mesh *mesh = f->mesh;
  const double *flux = tufa_level(f->flux, 0);
  double sum = 0;
  for (int side = 0; side <= mesh->dim; side++) {
    const int face = mesh->cell_faces[(mesh->dim + 1) * cell + side];
    for (int m = 0; m < mesh->dim; m++)
      sum += tufa_side_sign(mesh, cell, face) * flux[(size_t)mesh->dim * face + m];
  }
  return sum;
}

bool flux_balances(const flow *f, imbalances allowed) {
  enum { GROSS, NET, SUM_COUNT };
  double sums[SUM_COUNT] = {0};
  for (int cell = 0; cell < f->mesh->owned_cell_count && sums[GROSS] <= allowed.gross; cell++) {
    const double imbalance = f->supply[cell] - net_outflow(f, cell);
    sums[GROSS] += fabs(imbalance) <= allowed.each ? fabs(imbalance) : INFINITY;
    sums[NET] += imbalance;
  }
  tufa_sum_each(f->mesh, SUM_COUNT, sums);
  return sums[GROSS] <= allowed.gross && fabs(sums[NET]) <= allowed.net;
}

static bool is_near_on_face(const flow *f, int face, double sign, const double *flows,
                            double distance) {
  const int dim = f->mesh->dim, nodes_in_one = dim / f->per_face;
  const double *flux = tufa_level(f->flux, 0) + (size_t)dim * face;
  bool is_near = true;
  for (int m = 0; m < f->per_face; m++)
    is_near &= fabs(sign * flows[m] - nodes_in_one * flux[m]) <= distance;
  return is_near;
}

bool flux_is_near_outflows(const flow *f, double distance) {
  const tufa_mesh *mesh = f->mesh;
  const int n = f->per_face, interior = mesh->interior_face_count;
  bool is_near = true;
  for (int face = 0; is_near && face < interior + mesh->boundary_face_count; face++) {
    if (face < interior)
      is_near = is_near_on_face(f, face, -1, outflow_through(n, f, face, 1), distance);
    else if (!hybrid_is_fixed(f, face))
      is_near = is_near_on_face(f, face, 1, f->given_flux + n * (face - interior), distance);
    is_near &= is_near_on_face(f, face, 1, outflow_through(n, f, face, 0), distance);
  }
  return tufa_max(mesh, !is_near) == 0;
}
