/* Boundaries that share faces. Their supports combine and their loads add up, which is sound unless
 * two hold one direction at different values, or one holds what another loads or frees. */
#include <math.h>

#include "solid.h"

typedef struct overlap {
  const solid_boundary *holder, *other;
  int face;
} overlap;

typedef struct overlaps {
  overlap *items;
  int count;
} overlaps;

static bool holds(const solid_boundary *b) {
  return b->fixed || b->roller || b->rigid || b->displacement || b->normal_displacement ||
         b->displacement_along[0] || b->displacement_along[1] || b->displacement_along[2];
}

/* Counts the faces that two boundaries share and, once there is room for them, lists them. */
static void add_shared(const solid_boundary *holder, const solid_boundary *other, overlaps *found) {
  const tufa_group *a = holder->entry.faces, *b = other->entry.faces;
  for (int i = 0, j = 0; i < a->count && j < b->count;) {
    const int first = a->members[i], second = b->members[j];
    if (first == second && found->items)
      found->items[found->count] = (overlap){holder, other, first};
    found->count += first == second;
    i += first <= second;
    j += second <= first;
  }
}

void overlaps_find(solid *s) {
  overlaps *found = s->overlaps = TUFA_NEW(s->instance, overlaps, 1);
  for (int pass = 0; pass < 2; pass++) {
    found->items = pass ? TUFA_NEW(s->instance, overlap, found->count) : NULL;
    found->count = 0;
    for (const solid_boundary *a = first_of(&s->boundary); a < end_of(&s->boundary); a++)
      for (const solid_boundary *b = first_of(&s->boundary); b < end_of(&s->boundary); b++)
        if (a != b && (holds(a) || a->free))
          add_shared(a, b, found);
  }
}

/* What one boundary asks of a face, at its centre. */
typedef struct demand {
  int count;
  double directions[3][3], values[3]; /* at right angles; a plate's value is NAN */
  double traction[3];
} demand;

/* It leaves `values` alone if the field is null. */
static tufa_status sample(const solid *s, tufa_field *field, int face, double *values) {
  const tufa_rule *centre = tufa_rule_of(s->mesh->dim - 1, 1);
  return field ? tufa_sample_faces(field, &(tufa_group){NULL, 1, &face}, centre, values) : TUFA_OK;
}

static tufa_status find_demand(const solid *s, const solid_boundary *b, int face, demand *d) {
  const int dim = s->mesh->dim;
  const double *normal = s->mesh->normals + dim * face;
  double displacement[3] = {0}, outward = b->rigid ? NAN : 0, pressing = 0;
  *d = (demand){0};
  TUFA_TRY(sample(s, b->displacement, face, displacement));
  TUFA_TRY(sample(s, b->normal_displacement, face, &outward));
  TUFA_TRY(sample(s, b->traction, face, d->traction));
  TUFA_TRY(sample(s, b->normal_traction, face, &pressing));
  for (int a = 0; a < dim; a++) {
    d->traction[a] += pressing * normal[a];
    TUFA_TRY(sample(s, b->displacement_along[a], face, &displacement[a]));
    if (b->fixed || b->displacement || b->displacement_along[a]) {
      d->directions[d->count][a] = 1;
      d->values[d->count++] = displacement[a];
    }
  }
  if (b->roller || b->rigid || b->normal_displacement) {
    for (int a = 0; a < dim; a++)
      d->directions[0][a] = normal[a];
    d->values[d->count++] = outward;
  }
  return TUFA_OK;
}

/* The square of a vector's part along the held directions. */
static double held_part(const demand *d, const double *v) {
  double sum = 0;
  for (int k = 0; k < d->count; k++)
    sum += pow(tufa_dot(3, d->directions[k], v), 2);
  return sum;
}

static bool holds_otherwise(const demand *holder, const double *direction, double value) {
  double implied = 0, size = fabs(value);
  for (int k = 0; k < holder->count; k++) {
    implied += tufa_dot(3, holder->directions[k], direction) * holder->values[k];
    size = fmax(size, fabs(holder->values[k]));
  }
  return held_part(holder, direction) > 0.99 && !(fabs(implied - value) <= 1e-6 * size);
}

static const char *conflict_of(const overlap *o, const demand *holder, const demand *other) {
  const double load = tufa_dot(3, other->traction, other->traction);
  if (o->holder->free)
    return other->count || load > 0 ? "frees what the second holds or loads" : NULL;
  for (int k = 0; k < other->count; k++)
    if (holds_otherwise(holder, other->directions[k], other->values[k]))
      return "holds at one displacement what the second holds at another";
  return !o->holder->rigid && held_part(holder, other->traction) > 1e-6 * load
             ? "holds what the second loads, so that load is lost"
             : NULL;
}

tufa_status overlaps_check(const solid *s) {
  for (const overlap *o = s->overlaps->items; o < s->overlaps->items + s->overlaps->count; o++) {
    demand holder, other;
    TUFA_TRY(find_demand(s, o->holder, o->face, &holder));
    TUFA_TRY(find_demand(s, o->other, o->face, &other));
    if (conflict_of(o, &holder, &other))
      tufa_warn(s->instance,
                "'%s' and '%s' share a face of %s, where the first %s; keep each face in one of "
                "them",
                o->holder->entry.name, o->other->entry.name,
                tufa_name_cell(s->mesh, s->mesh->face_cells[2 * o->face]).text,
                conflict_of(o, &holder, &other));
  }
  return TUFA_OK;
}
