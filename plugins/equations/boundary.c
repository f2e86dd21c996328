/* Boundary conditions. With a value, a face is like any other. A given outflow that reads the
 * unknown does so at the face, whose value is found there such that the cell delivers that flow. */
#include <math.h>

#include "faces.h"

enum { MOST_ITERATIONS = 100 };

/* One unknown at one face with a given outflow, as the last residual found it. */
typedef struct surface {
  double value;
  double share; /* of the cell's delivery in the flow, as against the law's demand */
} surface;

static const char *fault_of(const unknown *u, const condition *c) {
  if (is_local(u))
    return "can have no condition, since nothing flows; give the unknown a conductivity or a flux";
  if (c->closed + c->free + !!c->value + !!c->inflow + !!c->outflow + !!c->flux != 1)
    return "needs exactly one of value, inflow, outflow, flux, free and closed";
  if ((c->at_least || c->at_most) && !law_of(c))
    return "has a limit, which needs an inflow, an outflow or a flux";
  return NULL;
}

tufa_status boundary_check(const unknown *u) {
  const condition *all = u->boundary.entries;
  for (const condition *c = all; c < all + u->boundary.count; c++)
    if (fault_of(u, c))
      return tufa_blame(&c->entry, TUFA_ERROR(TUFA_INVALID, "the boundary '%s' of '%s' %s",
                                              c->entry.name, u->entry.name, fault_of(u, c)));
  return TUFA_OK;
}

void boundary_prepare(equations *e) {
  const tufa_mesh *mesh = e->mesh;
  e->surfaces = TUFA_NEW(e->instance, surface, e->n * mesh->boundary_face_count);
  for (unknown *u = e->first; u < e->end; u++) {
    u->is_fixed = TUFA_NEW(e->instance, bool, mesh->boundary_face_count);
    u->fixed_counts = TUFA_NEW(e->instance, int, mesh->vertex_count);
    const condition *all = u->boundary.entries;
    for (const condition *c = all; c < all + u->boundary.count; c++)
      for (int i = 0; c->value && i < c->entry.faces->count; i++) {
        const int face = c->entry.faces->members[i];
        u->is_fixed[face - mesh->interior_face_count] = true;
        for (int k = 0; k < mesh->dim; k++)
          u->fixed_counts[face_vertex(mesh, face, k)]++;
      }
  }
}

/* From points inside the face, since data may jump at its edge. Those of the rule lie √(dim + 1)
 * times nearer to its centre than the vertices do. */
static tufa_status update_values(equations *e, const unknown *u, const condition *c) {
  TUFA_SCRATCH(scratch);
  const int dim = e->mesh->dim;
  const tufa_group *faces = c->entry.faces;
  double *samples = TUFA_POOL_NEW(&scratch, double, dim * faces->count),
                                  *fixed = tufa_write(e->fixed);
  TUFA_TRY(tufa_sample_faces(c->value, faces, tufa_rule_of(dim - 1, 2), samples));
  for (int i = 0; i < faces->count; i++, samples += dim) {
    double mean = samples[0];
    for (int k = 1; k < dim; k++)
      mean += (samples[k] - samples[0]) / dim;
    for (int k = 0; k < dim; k++)
      fixed[e->n * (dim * faces->members[i] + k) + u->index] =
          mean + sqrt(dim + 1) * (samples[k] - mean);
  }
  return TUFA_OK;
}

tufa_status boundary_update_values(equations *e) {
  for (const unknown *u = e->first; u < e->end; u++) {
    const condition *all = u->boundary.entries;
    for (const condition *c = all; c < all + u->boundary.count; c++)
      if (c->value)
        TUFA_TRY(update_values(e, u, c));
  }
  return TUFA_OK;
}

/* A batch of the faces of one condition, in e->faces. */
typedef struct wall {
  equations *e;
  unknown *u;
  const condition *condition;
  int count;
} wall;

static trace *trace_at(const wall *w, int i) { return &w->e->faces[i].traces[w->u->index]; }

static surface *surface_at(const wall *w, int i) {
  const int number = w->e->faces[i].number - w->e->mesh->interior_face_count;
  return &w->e->surfaces[w->e->n * number + w->u->index];
}

/* The flow that the cells deliver to the faces' present values. */
static tufa_status deliver(const wall *w) {
  TUFA_TRY(faces_conduct(w->e, w->u, w->count));
  return faces_advect(w->e, w->u, w->count);
}

/* A law at the faces' present values. */
static tufa_status sample_wall(const wall *w, tufa_field *law, tufa_shape shape, number *results) {
  face_begin_samples(w->e);
  for (int i = 0; i < w->count; i++)
    face_add_sample(w->e, &w->e->faces[i], 0, w->u, trace_at(w, i)->seen);
  return sample_law(w->e, law, shape, results);
}

static tufa_status demand(const wall *w, number *flows) {
  const condition *c = w->condition;
  const tufa_shape shape = c->free || c->flux ? TUFA_VECTOR : TUFA_SCALAR;
  TUFA_TRY(sample_wall(w, c->free ? w->u->flux : law_of(c), shape, flows));
  for (int i = 0; i < w->count; i++)
    flows[i] = scaled(c->inflow ? -w->e->faces[i].area : w->e->faces[i].area, flows[i]);
  return TUFA_OK;
}

/* Finding the values at the faces */

/* Newton's method within a bracket, for delivery less demand, which falls as the value rises. */
typedef struct search {
  number value, demanded;
  double delivery_slope, demand_slope;
  double low, high;
} search;

static tufa_status find_slopes(const wall *w, search *searches) {
  tape *t = &w->e->tape;
  number demanded[FACE_BATCH];
  tape_clear(t);
  for (int i = 0; i < w->count; i++) {
    searches[i].value = variable(t, surface_at(w, i)->value);
    face_set_value(w->e, w->u, searches[i].value, &w->e->faces[i]);
  }
  TUFA_TRY(deliver(w));
  TUFA_TRY(demand(w, demanded));
  for (int of_demand = 0; of_demand < 2; of_demand++) {
    sweep_begin(t);
    for (int i = 0; i < w->count; i++)
      sweep_seed(of_demand ? demanded[i] : trace_at(w, i)->flow);
    sweep_finish(t);
    for (int i = 0; i < w->count; i++) {
      *(of_demand ? &searches[i].demand_slope : &searches[i].delivery_slope) =
          slope_by(searches[i].value);
      searches[i].demanded = demanded[i];
    }
  }
  return TUFA_OK;
}

/* Returns whether it has settled. Where neither flow follows the value, the demand holds. */
static bool improve(const unknown *u, const trace *t, search *s, surface *at) {
  const double excess = t->flow.value - s->demanded.value;
  const double slope = s->demand_slope - s->delivery_slope;
  const bool is_bracketed = isfinite(s->low) && isfinite(s->high);
  at->share = slope > 0 ? s->demand_slope / slope : 0;
  if (!(slope > 0) && !is_bracketed)
    return true;
  *(excess > 0 ? &s->low : &s->high) = at->value;
  const double settled =
      1e-9 * fabs(at->value - t->means[0].value) + 1e-13 * fabs(at->value) + 1e-10 * u->resolution;
  if (fabs(excess) <= settled * slope || s->high - s->low <= settled)
    return true;
  const double next = at->value + excess / slope;
  at->value = next > s->low && next < s->high ? next : (s->low + s->high) / 2;
  return false;
}

static tufa_status find_surfaces(const wall *w) {
  search searches[FACE_BATCH];
  for (int i = 0; i < w->count; i++) {
    searches[i] = (search){.low = -INFINITY, .high = INFINITY};
    surface_at(w, i)->value = trace_at(w, i)->means[0].value;
  }
  int unsettled = 0;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    TUFA_TRY(find_slopes(w, searches));
    unsettled = -1;
    for (int i = 0; i < w->count; i++)
      if (!improve(w->u, trace_at(w, i), &searches[i], surface_at(w, i)))
        unsettled = i;
    if (unsettled < 0)
      return TUFA_OK;
  }
  const int cell = w->e->mesh->face_cells[2 * w->e->faces[unsettled].number];
  return TUFA_ERROR(TUFA_RETRY, "no value of '%s' on the boundary '%s' of %s gives the flow there",
                    w->u->entry.name, w->condition->entry.name,
                    tufa_name_cell(w->e->mesh, cell).text);
}

/* The flows */

/* The blend is that in which an error of the face's value cancels, so its slopes are exact. */
static tufa_status meet_demand(const wall *w, bool differentiates, number *flows) {
  if (!differentiates)
    TUFA_TRY(find_surfaces(w));
  for (int i = 0; i < w->count; i++)
    face_set_value(w->e, w->u, constant(surface_at(w, i)->value), &w->e->faces[i]);
  TUFA_TRY(deliver(w));
  TUFA_TRY(demand(w, flows));
  for (int i = 0; i < w->count; i++)
    flows[i] = between(flows[i], trace_at(w, i)->flow, constant(surface_at(w, i)->share));
  return TUFA_OK;
}

/* At an upper limit of the value, more flows out than was given; at a lower one, less. */
static tufa_status apply_limit(const wall *w, tufa_field *limit, number *flows) {
  number values[FACE_BATCH];
  TUFA_TRY(sample_wall(w, limit, TUFA_SCALAR, values));
  for (int i = 0; i < w->count; i++)
    face_set_value(w->e, w->u, constant(values[i].value), &w->e->faces[i]);
  TUFA_TRY(deliver(w));
  for (int i = 0; i < w->count; i++) {
    const number at_limit = trace_at(w, i)->flow;
    flows[i] =
        limit == w->condition->at_most ? greater(flows[i], at_limit) : lesser(flows[i], at_limit);
  }
  return TUFA_OK;
}

static tufa_status find_flows(const wall *w, bool differentiates) {
  const condition *c = w->condition;
  if (c->value)
    return deliver(w);
  number flows[FACE_BATCH];
  const bool reads_value = !c->free && tufa_field_reads(law_of(c), w->u->value);
  TUFA_TRY(reads_value ? meet_demand(w, differentiates, flows) : demand(w, flows));
  if (c->at_least)
    TUFA_TRY(apply_limit(w, c->at_least, flows));
  if (c->at_most)
    TUFA_TRY(apply_limit(w, c->at_most, flows));
  for (int i = 0; i < w->count; i++)
    trace_at(w, i)->flow = flows[i];
  return TUFA_OK;
}

static tufa_status evaluate_condition(wall *w, terms *at, bool differentiates) {
  equations *e = w->e;
  const tufa_group *faces = w->condition->entry.faces;
  for (int first = 0; first < faces->count; first += FACE_BATCH) {
    w->count = batch_size(first, faces->count, FACE_BATCH);
    tape_clear(&e->tape);
    for (int i = 0; i < w->count; i++)
      face_load(e, at, faces->members[first + i], differentiates, &e->faces[i]);
    TUFA_TRY(find_flows(w, differentiates));
    for (int i = 0; i < w->count; i++)
      at->flows[e->n * faces->members[first + i] + w->u->index] = trace_at(w, i)->flow.value;
    if (differentiates)
      system_add_faces(e, w->u, w->count);
  }
  return TUFA_OK;
}

tufa_status boundary_evaluate(equations *e, terms *at, bool differentiates) {
  for (unknown *u = e->first; u < e->end; u++) {
    const condition *all = u->boundary.entries;
    for (const condition *c = all; c < all + u->boundary.count; c++)
      if (!c->closed && (u->flux || !c->free))
        TUFA_TRY(evaluate_condition(&(wall){e, u, c}, at, differentiates));
  }
  return TUFA_OK;
}
