/* The fields that one sweep of an iteration hands to the next. A sweep is a map on these. */
#pragma once

#include "schedule/stage.h"

/* An output of one of the iteration's plugins. */
typedef struct carried_field {
  tufa_field *field;
  bool is_carried;
  double *origin, *kept; /* its nodes when acceleration began, and after its best sweep */
  double unit;           /* the size of its changes, to weigh all alike; 0 if it is not mixed */
} carried_field;

typedef struct carried_fields {
  const stage *iteration;
  LIST(carried_field) outputs;
} carried_fields;

carried_fields carried_create(const stage *iteration);

/* Collective. An output is carried if its plugin says so, or if it is read before it is written.
 * Laws show what they read only by running, so ask after a sweep. */
void carried_find(carried_fields *c);

/* Collective. Takes the present state as the origin, and returns the size of the vector below. */
int carried_begin_mixing(carried_fields *c);

/* Between the fields and one vector. */
void carried_pack(const carried_fields *c, double *x);
void carried_unpack(const carried_fields *c, const double *x);

/* Keeps the present state, and goes back to it. */
void carried_keep(carried_fields *c);
void carried_restore(const carried_fields *c);
