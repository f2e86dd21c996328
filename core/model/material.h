/* Stress laws inside the core. A material is one of them in each region, with the state of all. */
#pragma once

#include <tufa/material.h>

#include "model/model.h"

/* Up to TUFA_BATCH points that follow one another. */
typedef struct stress_batch {
  int count;
  const int *cells;
  tufa_material_increment increment; /* from the first of these points on */
  int state_stride;                  /* numbers from one point to the next */
  const double *old_state;
  double *state;
  int failed_point; /* with an error: where it happened */
} stress_batch;

typedef struct stress_law stress_law;

struct stress_law {
  tufa_instance *instance;
  const char *name, *place;
  const tufa_option *state; /* ends with a null name */
  int state_size;
  bool has_own_moduli;
  bool is_pure; /* any thread may run it */
  LIST(int) cells;

  /* Before a solve; may be null. */
  tufa_status (*read_constants)(stress_law *law);
  /* Fills the stress and the state. */
  tufa_status (*update)(stress_law *law, stress_batch *batch);
  /* After that, fills the tangent, or leaves it to be found by differences. */
  tufa_status (*derive)(stress_law *law, stress_batch *batch, bool *is_found);
};

tufa_status material_create(tufa_instance *self, const value *v, tufa_material **made);

/* From the tables of tufa.c_material and tufa.material. */
tufa_status stress_law_in_c(tufa_instance *self, const value *v, stress_law **made);
tufa_status stress_law_in_script(tufa_instance *self, const value *v, stress_law **made);

static inline int variable_size(const tufa_option *variable) {
  return variable->shape == TUFA_SCALAR ? 1 : 9;
}

/* material_tangent.c */

/* A symmetric strain of unit size, with entries at i and j, which may be one. */
typedef struct strain_direction {
  int i, j;
  double strain[9];
} strain_direction;

/* The three normal strains, and then the shears that a mesh can have. Returns how many. */
int strain_directions(int dim, const strain_direction **directions);

/* From the stress's slopes along a direction, which lie `stride` apart from point to point. */
void tangent_set_slopes(const stress_batch *batch, const strain_direction *along,
                        const double *slopes, int stride);

tufa_status tangent_by_differences(stress_law *law, stress_batch *batch);
