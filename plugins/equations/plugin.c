/* The options and the hooks. equations.h has the method. */
#include <string.h>

#include "faces.h"

#define LAW (TUFA_OPTIONAL | TUFA_ON_DEMAND | TUFA_IMPLICIT)
#define RATE (LAW | TUFA_STEP_MEAN)
#define SIDE(member) TUFA_MEMBER(condition, member)

static const tufa_option boundary_options[] = {
    {SIDE(value), TUFA_INPUT, NULL, "the unknown's value", .flags = TUFA_OPTIONAL},
    {SIDE(inflow), TUFA_INPUT, NULL, "the whole flux F − K∇u, into the domain", .flags = RATE},
    {SIDE(outflow), TUFA_INPUT, NULL, "the same, out of it", .flags = RATE},
    {SIDE(flux), TUFA_INPUT, NULL, "the same as a vector, whose normal part counts", .flags = RATE,
     TUFA_VECTOR},
    {SIDE(at_most), TUFA_INPUT, NULL, "a value that holds where that flux would exceed it",
     .flags = TUFA_OPTIONAL},
    {SIDE(at_least), TUFA_INPUT, NULL, "the same from below", .flags = TUFA_OPTIONAL},
    {SIDE(free), TUFA_FLAG, NULL, "F passes, and nothing is conducted"},
    {SIDE(closed), TUFA_FLAG, NULL, "no flux, as on every boundary that is not listed"},
    {0}};

#define UNKNOWN(member) TUFA_MEMBER(unknown, member)

static const tufa_option unknown_options[] = {
    {UNKNOWN(initial), TUFA_INPUT, NULL, "the value at time 0, or the guess for a steady start",
     .flags = TUFA_ON_DEMAND},
    {UNKNOWN(storage), TUFA_INPUT, NULL, "m, the amount per volume; by default the unknown",
     .flags = LAW},
    {UNKNOWN(conductivity), TUFA_INPUT, NULL, "K", NULL, "[0, inf)", RATE, TUFA_TENSOR},
    {UNKNOWN(flux), TUFA_INPUT, NULL, "F", .flags = RATE, TUFA_VECTOR},
    {UNKNOWN(source), TUFA_INPUT, NULL, "f", .flags = RATE},
    {UNKNOWN(boundary), TUFA_BOUNDARIES, NULL, "values and fluxes", .flags = TUFA_DISJOINT,
     .members = boundary_options, sizeof(condition)},
    {UNKNOWN(unit), TUFA_TEXT, NULL, "of the unknown, for labels", .flags = TUFA_OPTIONAL},
    {UNKNOWN(amount_unit), TUFA_TEXT, NULL, "of m times a volume", .flags = TUFA_OPTIONAL},
    {"balance", offsetof(unknown, balance_name), TUFA_TEXT, NULL,
     "name of its balance; by default the unknown's", .flags = TUFA_OPTIONAL},
    {0}};

#define OPTION(member) TUFA_MEMBER(equations, member)

static const tufa_option options[] = {
    {OPTION(unknowns), TUFA_GROUPS, NULL, "each with its ∂m/∂t + ∇·(F − K∇u) = f, by name",
     .members = unknown_options, sizeof(unknown)},
    {OPTION(steady_start), TUFA_FLAG, NULL, "start from the steady state of the data at time 0"},
    {OPTION(order), TUFA_INTEGER, "1", "order of the time stepping", "2", "[1, 2]"},
    {0}};

static void create_state(equations *e) {
  tufa_instance *self = e->instance;
  e->means = tufa_create_state(self, "means", TUFA_P0, e->n, 2);
  e->amounts = tufa_create_state(self, "amounts", TUFA_P0, e->n, 1);
  e->owed = tufa_create_state(self, "owed", TUFA_P0, e->n, 1);
  e->mean_flows = tufa_create_state(self, "mean_flows", TUFA_FACE0, e->n, 1);
  e->end_flows = tufa_create_state(self, "end_flows", TUFA_FACE0, e->n, 1);
  e->mean_sources = tufa_create_state(self, "mean_sources", TUFA_P0, e->n, 1);
  e->end_sources = tufa_create_state(self, "end_sources", TUFA_P0, e->n, 1);
  e->fixed = tufa_create_state(self, "fixed", TUFA_TRACE1, e->n, 1);
  e->bounds = tufa_create_state(self, "bounds", TUFA_UNIFORM, 4 * e->n, 1);
}

static tufa_status declare(tufa_instance *self, void *state) {
  equations *e = state;
  e->instance = self;
  e->mesh = tufa_mesh_of(self);
  e->n = e->unknowns.count;
  if (e->n == 0 || e->n > MOST_UNKNOWNS)
    return TUFA_ERROR(TUFA_INVALID, "'unknowns' must have from 1 to %d entries, but has %d",
                      MOST_UNKNOWNS, e->n);
  e->first = e->unknowns.entries;
  e->end = e->first + e->n;
  create_state(e);
  for (unknown *u = e->first; u < e->end; u++) {
    u->index = (int)(u - e->first);
    TUFA_TRY(boundary_check(u));
    TUFA_TRY(tufa_blame(&u->entry, results_declare(e, u)));
  }
  return TUFA_OK;
}

/* The content is there from the start, for plugins that check it before any solve. */
static tufa_status initialise(tufa_instance *self, void *state) {
  equations *e = state;
  const int count = e->mesh->cell_count;
  for (const unknown *u = e->first; u < e->end; u++) {
    tufa_mark_passive(self, u->initial);
    TUFA_TRY(tufa_field_update(u->initial));
    TUFA_TRY(tufa_field_set_outside(u->value, u->initial));
    if (is_local(u))
      memcpy(tufa_write(u->value), tufa_cells(u->initial), count * sizeof(double));
    else
      TUFA_TRY(tufa_project_onto_eg(self, u->initial, u->value));
    for (int cell = 0; cell < count; cell++)
      tufa_write(e->means)[e->n * cell + u->index] = tufa_cells(u->initial)[cell];
  }
  for (const unknown *u = e->first; u < e->end; u++) {
    tufa_field *storage = u->storage ? u->storage : u->initial;
    TUFA_TRY(tufa_field_update(storage));
    memcpy(tufa_write(u->content), tufa_cells(storage), count * sizeof(double));
  }
  return TUFA_OK;
}

static terms create_terms(const equations *e) {
  const size_t n = e->n;
  terms made = {0};
  made.vertices = TUFA_NEW(e->instance, double, n * e->mesh->vertex_count);
  made.flows = TUFA_NEW(e->instance, double, n * e->mesh->face_count);
  made.amounts = TUFA_NEW(e->instance, double, n * e->mesh->cell_count);
  made.sources = TUFA_NEW(e->instance, double, n * e->mesh->cell_count);
  return made;
}

static void allocate(equations *e) {
  tufa_instance *self = e->instance;
  const size_t n = e->n;
  e->tape = tape_create(self);
  e->samples = TUFA_NEW(self, samples, 1);
  e->faces = TUFA_NEW(self, face, FACE_BATCH);
  e->now = create_terms(e);
  e->trial = create_terms(e);
  e->step.old_amounts = TUFA_NEW(self, double, n * e->mesh->cell_count);
  e->step.past_sources = TUFA_NEW(self, double, n * e->mesh->cell_count);
  e->step.past_flows = TUFA_NEW(self, double, n * e->mesh->face_count);
  e->patches = patches_create(self);
  for (unknown *u = e->first; u < e->end; u++)
    u->weights = TUFA_NEW(self, double, e->patches.starts[e->mesh->vertex_count]);
}

static tufa_status prepare(tufa_instance *self, void *state) {
  equations *e = state;
  allocate(e);
  boundary_prepare(e);
  TUFA_TRY(boundary_update_values(e));
  bounds_start(e);
  for (unknown *u = e->first; u < e->end; u++) {
    tufa_field_changed(u->conductivity, &u->seen_conductivity);
    TUFA_TRY(vertices_weigh(e, u));
  }
  TUFA_TRY(local_prepare(e));
  return e->ode && !e->steady_start ? TUFA_OK : system_create(e);
}

static tufa_status equilibrate(tufa_instance *self, void *state) {
  equations *e = state;
  TUFA_TRY(boundary_update_values(e));
  bounds_start(e);
  TUFA_TRY(system_refresh(e));
  TUFA_TRY(system_evaluate(e, &e->now));
  if (e->steady_start)
    TUFA_TRY(steady_solve(e));
  results_keep_terms(e);
  memcpy(tufa_write(e->mean_flows), e->now.flows, sizeof(double) * e->n * e->mesh->face_count);
  memcpy(tufa_write(e->mean_sources), e->now.sources, sizeof(double) * e->n * e->mesh->cell_count);
  results_publish(e);
  return TUFA_OK;
}

static tufa_status advance(tufa_instance *self, void *state, const tufa_step *step) {
  equations *e = state;
  TUFA_TRY(e->ode ? local_advance(e, step) : step_advance(e, step));
  results_keep_terms(e);
  results_publish(e);
  results_record_turnover(e, step->dt);
  return TUFA_OK;
}

static tufa_status conclude(tufa_instance *self, void *state, const tufa_step *step) {
  results_conclude(state, step);
  return TUFA_OK;
}

TUFA_PLUGIN(.name = "equations",
            .summary = "Conservation laws that a script states, by finite volumes",
            .state_size = sizeof(equations), .options = options, .declare = declare,
            .initialise = initialise, .prepare = prepare, .equilibrate = equilibrate,
            .advance = advance, .conclude = conclude, .is_implicit = true,
            .supports_axisymmetry = true);
