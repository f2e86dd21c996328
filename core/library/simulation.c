/* <tufa/simulation.h>. Each call leaves an errand for the script's thread, and gives it a turn.
 * That thread runs errands wherever the script is waiting, until one sends the script on. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "library/exchange.h"
#include "library/turns.h"
#include "output/snapshots.h"

/* Times that differ by less than this share are one time, as a host's sums of steps are. */
static const double SAME_TIME = 1e-12;

/* The arguments of a call, and its answer. */
typedef struct errand {
  tufa_status (*run)(tufa_simulation *s, struct errand *e);
  const char *name;
  size_t count;
  const double *numbers;
  const void *answer;
} errand;

struct tufa_simulation {
  driver driver; /* first, so that its hooks find the rest */
  pool memory, answers;
  script_request request;
  turns turns;

  /* Where the script waits */
  runner *runner;          /* null if no model has run */
  const coming_step *step; /* null at the script's end */
  bool has_landed;         /* on a time that the host asked for */

  errand *errand;
  enum { WAIT, ONE_STEP, UNTIL } motion;
  double until;

  tufa_status status; /* of the last errand, or of the script once it has ended */
  error_record error;
};

/* On the script's thread */

static void keep_outcome(tufa_simulation *s, tufa_status status) {
  s->status = without_retry(status, TUFA_FAILED);
  if (status != TUFA_OK)
    s->error = *error_now();
}

static double time_of(const tufa_simulation *s) { return s->runner ? s->runner->model->time : 0; }

static bool is_before(double a, double b) { return a < b * (1 - SAME_TIME); }

/* Whether the motion that is under way has come to its end here, and how. */
static bool has_arrived(tufa_simulation *s, tufa_status *status) {
  const bool is_short = s->motion == UNTIL && is_before(time_of(s), s->until);
  const bool is_lone = s->step && isnan(s->step->output_time);
  *status = TUFA_OK;
  if (is_short && !s->step && isfinite(s->until))
    *status = TUFA_ERROR(TUFA_INVALID, "the script has ended at t = %.10g s, before %.10g s",
                         time_of(s), s->until);
  else if (is_short && is_lone && is_before(s->until, s->step->run_end))
    *status = TUFA_ERROR(TUFA_INVALID,
                         "the script's model:step from %.10g to %.10g s passes over %.10g s; "
                         "model:run can stop at any time",
                         time_of(s), s->step->run_end, s->until);
  return !is_short || !s->step || *status != TUFA_OK;
}

/* Returns when the script is to go on. */
static void serve(tufa_simulation *s) {
  tufa_status status;
  while (!s->driver.has_left && has_arrived(s, &status)) {
    if (s->motion != WAIT)
      s->has_landed = s->motion == UNTIL;
    if (status != TUFA_OK)
      keep_outcome(s, status);
    s->motion = WAIT;
    turns_yield(&s->turns);
    pool earlier_answers = s->answers; /* which may be this errand's arguments */
    s->answers = (pool){0};
    keep_outcome(s, s->errand->run(s, s->errand));
    pool_release(&earlier_answers);
    if (s->motion == ONE_STEP)
      return;
  }
}

static double await_step(driver *self, runner *r, const coming_step *step) {
  tufa_simulation *s = (tufa_simulation *)self;
  s->runner = r;
  s->step = step;
  serve(s);
  const bool is_sooner = s->motion == UNTIL && is_before(s->until, step->output_time);
  return is_sooner ? s->until : INFINITY;
}

static void await_close(driver *self, runner *last) {
  tufa_simulation *s = (tufa_simulation *)self;
  s->runner = last;
  s->step = NULL;
  serve(s);
}

static void watch(driver *self, struct script *running) {
  turns_watch(&((tufa_simulation *)self)->turns, running);
}

static void run_script(void *context) {
  tufa_simulation *s = context;
  keep_outcome(s, script_run(&s->request));
}

/* Errands */

static tufa_status leave(tufa_simulation *s, errand *e) {
  s->driver.has_left = true;
  return TUFA_OK;
}

static tufa_status take_one_step(tufa_simulation *s, errand *e) {
  if (!s->step)
    return TUFA_ERROR(TUFA_INVALID, "the script has ended, at t = %.10g s", time_of(s));
  s->motion = ONE_STEP;
  return TUFA_OK;
}

static tufa_status step_until(tufa_simulation *s, errand *e) {
  s->until = *e->numbers;
  if (isnan(s->until) || is_before(s->until, time_of(s)))
    return TUFA_ERROR(TUFA_INVALID, "cannot step to %.10g s from the model's time, %.10g s",
                      s->until, time_of(s));
  s->motion = is_before(time_of(s), s->until) ? UNTIL : WAIT;
  return TUFA_OK;
}

static tufa_status read_clock(tufa_simulation *s, errand *e) {
  tufa_clock *clock = NEW(&s->answers, tufa_clock, 1);
  e->answer = clock;
  *clock = (tufa_clock){.time = time_of(s), .end_time = time_of(s), .has_ended = !s->step};
  if (!s->step)
    return TUFA_OK;
  clock->end_time = s->step->run_end;
  clock->next_step = isnan(s->step->output_time)
                         ? clock->end_time - clock->time
                         : stepper_next_length(&s->runner->stepper, s->step->output_time);
  return TUFA_OK;
}

static tufa_status check_has_model(const tufa_simulation *s) {
  return s->runner ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "the script has run no model");
}

static tufa_status read_mesh(tufa_simulation *s, errand *e) {
  TUFA_TRY(check_has_model(s));
  const tufa_snapshot bare = snapshot_of_mesh(&s->answers, s->runner->model->fields);
  e->answer = pool_copy(&s->answers, &bare, 1, sizeof bare);
  return TUFA_OK;
}

static tufa_status read_names(tufa_simulation *s, errand *e) {
  TUFA_TRY(check_has_model(s));
  e->answer = exchange_names(&s->answers, s->runner->model);
  return TUFA_OK;
}

static tufa_status read_field(tufa_simulation *s, errand *e) {
  TUFA_TRY(check_has_model(s));
  tufa_reading *reading = NEW(&s->answers, tufa_reading, 1);
  e->answer = reading;
  return exchange_get(&s->answers, s->runner->model, e->name, reading);
}

static tufa_status read_point(tufa_simulation *s, errand *e) {
  TUFA_TRY(check_has_model(s));
  model *m = s->runner->model;
  if (e->count != (size_t)m->mesh->view.dim)
    return TUFA_ERROR(TUFA_INVALID, "a point of this mesh has %d coordinates, not %zu",
                      m->mesh->view.dim, e->count);
  tufa_reading *reading = NEW(&s->answers, tufa_reading, 1);
  e->answer = reading;
  return exchange_probe(&s->answers, m, e->name, e->numbers, reading);
}

/* At a time that the host chose, a change is a jump in the data, as between two runs. After any
 * other step it is like one in `on_step`: to start anew after each step would get nowhere. */
static tufa_status write_field(tufa_simulation *s, errand *e) {
  TUFA_TRY(check_has_model(s));
  bool has_changed = false;
  TUFA_TRY(exchange_set(s->runner, e->name, e->count, e->numbers, &has_changed));
  s->driver.has_changed_model |= has_changed;
  s->runner->stepper.is_new_run |= has_changed && s->has_landed;
  return TUFA_OK;
}

/* On the host's thread */

static tufa_status outcome(const tufa_simulation *s) {
  if (s->status != TUFA_OK)
    *error_now() = s->error;
  return s->status;
}

static tufa_status send(tufa_simulation *s, errand *e) {
  if (!s)
    return TUFA_ERROR(TUFA_INVALID, "the simulation is null");
  if (s->turns.has_ended)
    return error_within(outcome(s), "the script has failed");
  s->errand = e;
  TUFA_TRY(turns_give(&s->turns));
  return outcome(s);
}

static tufa_status send_named(tufa_simulation *s, errand *e) {
  return e->name ? send(s, e) : TUFA_ERROR(TUFA_INVALID, "the field's name is null");
}

static void destroy(tufa_simulation *s) {
  pool_release(&s->answers);
  pool_release(&s->memory);
  free(s);
}

/* The host may change its working folder while the script waits. */
static const char *absolute(pool *owner, const char *path) {
  char here[4096];
  const bool is_relative = path[0] != '/' && getcwd(here, sizeof here);
  return is_relative ? pool_format(owner, "%s/%s", here, path) : pool_text(owner, path);
}

static tufa_status check_launch(const tufa_launch *launch) {
  if (!launch || launch->size != sizeof *launch)
    return TUFA_ERROR(TUFA_INVALID, "a launch needs .size = sizeof(tufa_launch), from the headers "
                                    "of this release or an earlier one");
  if (!launch->script || (launch->out && !launch->out[0]))
    return TUFA_ERROR(TUFA_INVALID, "the path of the script or of the results is empty");
  if (launch->overwrite && launch->resume)
    return TUFA_ERROR(TUFA_INVALID, "give only one of resume and overwrite");
  if (launch->threads < 0)
    return TUFA_ERROR(TUFA_INVALID, "there cannot be %d threads", launch->threads);
  return TUFA_OK;
}

static script_request request_for(pool *owner, const tufa_launch *launch) {
  LIST(char *) parameters = {0};
  for (const char *const *pair = launch->parameters; pair && *pair; pair++)
    *APPEND(owner, parameters) = pool_format(owner, "%s", *pair);
  const char *out = launch->out ? launch->out : default_results_folder(owner, launch->script);
  const earlier_results unless_resumed = launch->overwrite ? OVERWRITE_EARLIER : KEEP_EARLIER;
  return (script_request){.path = absolute(owner, launch->script),
                          .results_folder = absolute(owner, out),
                          .parameter_count = parameters.count,
                          .parameters = parameters.items,
                          .earlier = launch->resume ? RESUME_EARLIER : unless_resumed,
                          .is_strict = launch->strict};
}

static tufa_status start(tufa_simulation *s, const tufa_launch *launch) {
  s->driver = (driver){await_step, await_close, watch};
  s->request = request_for(&s->memory, launch);
  s->request.driver = &s->driver;
  s->turns = (turns){.body = run_script,
                     .context = s,
                     .host.interrupt = launch->interrupt,
                     .threads = launch->threads ? launch->threads : 1,
                     .is_quiet = !launch->shows_progress};
  TUFA_TRY(script_check_parameters(&s->request));
  TUFA_TRY(turns_start(&s->turns));
  return outcome(s);
}

tufa_status tufa_simulation_open(const tufa_launch *launch, tufa_simulation **opened) {
  *opened = NULL;
  TUFA_TRY(check_launch(launch));
  tufa_simulation *s = calloc(1, sizeof *s);
  if (!s)
    return TUFA_ERROR(TUFA_FAILED, "out of memory");
  const tufa_status status = start(s, launch);
  if (status == TUFA_OK)
    *opened = s;
  else
    destroy(s);
  return status;
}

tufa_status tufa_simulation_close(tufa_simulation *s) {
  if (!s)
    return TUFA_OK;
  const tufa_status status = s->turns.has_ended ? TUFA_OK : send(s, &(errand){leave});
  destroy(s);
  return status;
}

tufa_status tufa_simulation_step(tufa_simulation *s) { return send(s, &(errand){take_one_step}); }

tufa_status tufa_simulation_advance(tufa_simulation *s, double time) {
  return send(s, &(errand){step_until, .numbers = &time});
}

tufa_status tufa_simulation_clock(tufa_simulation *s, const tufa_clock **clock) {
  errand e = {read_clock};
  TUFA_TRY(send(s, &e));
  *clock = e.answer;
  return TUFA_OK;
}

tufa_status tufa_simulation_mesh(tufa_simulation *s, const tufa_snapshot **bare) {
  errand e = {read_mesh};
  TUFA_TRY(send(s, &e));
  *bare = e.answer;
  return TUFA_OK;
}

tufa_status tufa_simulation_names(tufa_simulation *s, const char *const **names) {
  errand e = {read_names};
  TUFA_TRY(send(s, &e));
  *names = e.answer;
  return TUFA_OK;
}

tufa_status tufa_simulation_get(tufa_simulation *s, const char *name,
                                const tufa_reading **reading) {
  errand e = {read_field, name};
  TUFA_TRY(send_named(s, &e));
  *reading = e.answer;
  return TUFA_OK;
}

tufa_status tufa_simulation_probe(tufa_simulation *s, const char *name, int dimension,
                                  const double *point, const tufa_reading **reading) {
  errand e = {read_point, name, dimension, point};
  TUFA_TRY(send_named(s, &e));
  *reading = e.answer;
  return TUFA_OK;
}

tufa_status tufa_simulation_set(tufa_simulation *s, const char *name, size_t count,
                                const double *values) {
  return send_named(s, &(errand){write_field, name, count, values});
}
