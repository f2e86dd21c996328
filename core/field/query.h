/* Questions about a field: its value at a point, its integrals, its range. All collective. */
#pragma once

#include "field/field.h"

typedef struct probe {
  const char *name;
  int cell;
  double lambda[4];
} probe;

/* `point` is a list of coordinates, and its key the probe's name. */
tufa_status probe_place(const tufa_mesh *view, const value *point, probe *p);

/* `values` has room for TUFA_MAX_COMPONENTS. */
tufa_status probe_read(const probe *p, tufa_field *field, double *values);

/* Exact for polynomials of degree 6. A null region is the whole mesh. */
tufa_status field_integrate(tufa_field *field, const tufa_group *region, double *sums);

/* The integral of a vector's outward normal component. */
tufa_status field_outflow(tufa_field *field, const tufa_group *faces, double *outflow);

/* Of the cell means; for a vector or tensor, of their norms. */
tufa_status field_range(tufa_field *field, double *least, double *greatest);

/* A number itself, and the norm of anything else. */
double magnitude(int components, const double *v);

/* The cell means of the whole mesh, for the root; null on other ranks. */
tufa_status field_gather(pool *owner, tufa_field *field, const double **means);

/* The same for every rank, over the script's cells in the mesh file's order. */
tufa_status field_list_means(pool *owner, tufa_field *field, double **means);
