/* A plugin's material: which law holds in which cell, and the state at every point.
 *
 * The state is a stored field, so rollback, checkpoints and ranks need nothing more. A solve may
 * take several increments, and try each many times, so there are two copies besides. */
#include "model/material.h"

#include <math.h>
#include <string.h>
#include <tufa/parallel.h>

#include "base/error.h"
#include "base/guard.h"
#include "base/profile.h"
#include "base/ranks.h"

/* Cells that follow one another, have one law, and fit in a batch. */
typedef struct cell_run {
  stress_law *law;
  int first, count;
} cell_run;

/* The cell means of a variable. Laws share it by its name. */
typedef struct state_output {
  const tufa_option *variable;
  tufa_field *means;
} state_output;

struct tufa_material {
  tufa_instance *instance;
  const tufa_mesh *mesh;
  LIST(stress_law *) laws;
  stress_law **law_of; /* [cell] */
  LIST(cell_run) runs;
  LIST(state_output) outputs;
  int state_stride; /* that of the law with the most */
  tufa_field *state;
  double *kept, *tried;
  const tufa_material_increment *increment; /* that is being tried */
};

/* Making one */

static tufa_field *find_output(const tufa_material *m, const tufa_option *variable) {
  for (int i = 0; i < m->outputs.count; i++)
    if (!strcmp(m->outputs.items[i].variable->name, variable->name) &&
        m->outputs.items[i].variable->shape == variable->shape)
      return m->outputs.items[i].means;
  return NULL;
}

static tufa_status add_variable(tufa_material *m, const tufa_option *variable) {
  if (variable->shape != TUFA_SCALAR && variable->shape != TUFA_TENSOR_3D)
    return TUFA_ERROR(TUFA_INVALID, "the variable '%s' must be a scalar or a 3 x 3 tensor",
                      variable->name);
  if (find_output(m, variable))
    return TUFA_OK;
  const tufa_option option = {variable->name, .unit = variable->unit, .shape = variable->shape};
  state_output *added = APPEND(&m->instance->model->memory, m->outputs);
  added->variable = variable;
  return tufa_create_output(m->instance, &option, &added->means);
}

static tufa_status add_law(tufa_material *m, const value *v) {
  pool *owner = &m->instance->model->memory;
  stress_law *law = NULL;
  if (value_has_tag(v, "c_material"))
    TUFA_TRY(stress_law_in_c(m->instance, v, &law));
  else if (value_has_tag(v, "material"))
    TUFA_TRY(stress_law_in_script(m->instance, v, &law));
  else
    return EXPECTED(v, "a material, from laws.material, tufa.material or tufa.c_material");
  law->instance = m->instance;
  law->place = pool_text(owner, v->place);
  for (const tufa_option *variable = law->state; variable && variable->name; variable++) {
    TUFA_TRY(add_variable(m, variable));
    law->state_size += variable_size(variable);
  }
  if (law->state_size > TUFA_MAX_STATE)
    return TUFA_ERROR(TUFA_INVALID, "its state has %d numbers, of at most %d", law->state_size,
                      TUFA_MAX_STATE);
  if (law->state_size > m->state_stride)
    m->state_stride = law->state_size;
  *APPEND(owner, m->laws) = law;
  return TUFA_OK;
}

/* As in any by_region, the members are the regions' parts, and an item is for all other cells. */
static tufa_status add_laws(tufa_material *m, const value *v, const int **part_of) {
  if (!value_has_tag(v, "by_region"))
    return add_law(m, v);
  TUFA_TRY(by_region_find_parts(m->instance->fields, v, &m->instance->model->memory, part_of));
  for (int i = 0; i < v->member_count + v->item_count; i++) {
    const value *part = i < v->member_count ? &v->members[i] : v->items;
    TUFA_TRY(error_at(add_law(m, part), part->place));
  }
  return TUFA_OK;
}

static void assign_cell(tufa_material *m, int cell, stress_law *law) {
  pool *owner = &m->instance->model->memory;
  m->law_of[cell] = law;
  *APPEND(owner, law->cells) = cell;
  cell_run *last = m->runs.items ? &m->runs.items[m->runs.count - 1] : NULL;
  if (last && last->law == law && last->count < TUFA_BATCH / (m->mesh->dim + 1))
    last->count++;
  else
    *APPEND(owner, m->runs) = (cell_run){law, cell, 1};
}

tufa_status material_create(tufa_instance *self, const value *v, tufa_material **made) {
  tufa_material *m = *made = TUFA_NEW(self, tufa_material, 1);
  *m = (tufa_material){self, tufa_mesh_of(self), .state_stride = 1};
  const int *part_of = NULL;
  TUFA_TRY(add_laws(m, v, &part_of));
  m->law_of = TUFA_NEW(self, stress_law *, m->mesh->cell_count);
  for (int cell = 0; m->laws.items && cell < m->mesh->cell_count; cell++)
    assign_cell(m, cell, m->laws.items[part_of ? part_of[cell] : 0]);
  m->state =
      tufa_create_state(self, "material_state", TUFA_P0, (m->mesh->dim + 1) * m->state_stride, 1);
  m->kept = TUFA_NEW(self, double, m->state->size);
  m->tried = TUFA_NEW(self, double, m->state->size);
  return TUFA_OK;
}

bool tufa_material_has_own_moduli(const tufa_material *m, int cell) {
  return m->law_of[cell]->has_own_moduli;
}

/* Running it */

static tufa_status read_constants(const tufa_material *m) {
  for (int i = 0; i < m->laws.count; i++) {
    stress_law *law = m->laws.items[i];
    if (law->read_constants)
      TUFA_TRY(error_at(error_within(law->read_constants(law), "%s", law->name), law->place));
  }
  return TUFA_OK;
}

tufa_status tufa_material_begin(tufa_material *m, const tufa_step *step) {
  TUFA_TRY(read_constants(m));
  for (int i = 0; i < m->state->size; i++)
    m->kept[i] = step ? m->state->levels[1][i] : 0;
  return TUFA_OK;
}

static tufa_material_increment slice_from(tufa_material_increment all, size_t point) {
  all.strain_increment += 9 * point;
  all.strain += 9 * point;
  all.initial_stress += 9 * point;
  all.old_stress += 9 * point;
  all.stress += 9 * point;
  all.tangent += 81 * point;
  return all;
}

static tufa_status check_finite(stress_batch *batch, const char *what, const double *values,
                                int stride) {
  for (int i = 0; i < stride * batch->count; i++)
    if (!isfinite(values[i])) {
      batch->failed_point = i / stride;
      return TUFA_ERROR(TUFA_RETRY, "its %s is %s", what, isnan(values[i]) ? "NaN" : "infinite");
    }
  return TUFA_OK;
}

static tufa_status run_batch(stress_law *law, stress_batch *batch) {
  memset(batch->increment.tangent, 0, sizeof(double) * 81 * batch->count);
  TUFA_TRY(law->update(law, batch));
  TUFA_TRY(check_finite(batch, "stress", batch->increment.stress, 9));
  TUFA_TRY(check_finite(batch, "state", batch->state, batch->state_stride));
  bool is_found = false;
  TUFA_TRY(law->derive(law, batch, &is_found));
  if (!is_found)
    TUFA_TRY(tangent_by_differences(law, batch));
  return check_finite(batch, "tangent", batch->increment.tangent, 81);
}

static tufa_status try_run(const tufa_material *m, const cell_run *run, int *failed_cell) {
  const int points = m->mesh->dim + 1;
  const size_t first = (size_t)points * run->first;
  int cells[TUFA_BATCH] = {0};
  for (int p = 0; p < points * run->count; p++)
    cells[p] = run->first + p / points;
  stress_batch batch = {.count = points * run->count,
                        .cells = cells,
                        .increment = slice_from(*m->increment, first),
                        .state_stride = m->state_stride,
                        .old_state = m->kept + first * m->state_stride,
                        .state = m->tried + first * m->state_stride};
  const tufa_status status = run_batch(run->law, &batch);
  *failed_cell = cells[batch.failed_point];
  return status;
}

/* Returns 1 if any fails. */
static double try_pure_runs(void *context, int first, int end) {
  const tufa_material *m = context;
  int unused;
  for (const cell_run *run = m->runs.items + first; run < m->runs.items + end; run++)
    if (run->law->is_pure && try_run(m, run, &unused) != TUFA_OK)
      return 1;
  return 0;
}

/* A thread's message is its own, so after a failure the main one runs them all again. */
static tufa_status try_all_runs(tufa_material *m) {
  const guard on_threads = guard_enter(m->instance->name, "material");
  const bool has_failed = tufa_for_range(m->runs.count, try_pure_runs, m) > 0;
  TUFA_TRY(guard_leave(&on_threads, TUFA_OK));
  for (const cell_run *run = m->runs.items; run < m->runs.items + m->runs.count; run++) {
    if (run->law->is_pure && !has_failed)
      continue;
    int cell = run->first;
    const guard call = guard_enter(run->law->name, "update");
    const tufa_status status = guard_leave(&call, try_run(m, run, &cell));
    if (status != TUFA_OK)
      return error_at(
          error_within(status, "%s in %s", run->law->name, tufa_name_cell(m->mesh, cell).text),
          run->law->place);
  }
  return TUFA_OK;
}

/* The caller may go on after a failure here, which it must not after one that a rank had before. */
tufa_status tufa_material_try(tufa_material *m, const tufa_material_increment *increment) {
  PROFILE("laws", "material");
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  m->increment = increment;
  return ranks_agree(try_all_runs(m));
}

/* Of the variable that lies at `offset` in the state of a law. */
static void write_means(const tufa_material *m, const stress_law *law, int offset,
                        tufa_field *output) {
  const int dim = m->mesh->dim, size = output->components;
  const tufa_rule *rule = tufa_rule_of(dim, 2);
  double *means = tufa_write(output);
  for (int i = 0; i < law->cells.count; i++) {
    const int cell = law->cells.items[i];
    double *mean = memset(means + size * cell, 0, size * sizeof(double));
    for (int q = 0; q <= dim; q++) {
      const double *state = m->kept + ((size_t)(dim + 1) * cell + q) * m->state_stride + offset;
      const double weight =
          rule->weights[q] * tufa_cell_weight(m->mesh, cell, rule->points + (dim + 1) * q);
      for (int k = 0; k < size; k++)
        mean[k] += weight * state[k];
    }
  }
}

void tufa_material_keep(tufa_material *m, double noise) {
  memcpy(m->kept, m->tried, m->state->size * sizeof(double));
  memcpy(tufa_write(m->state), m->tried, m->state->size * sizeof(double));
  for (int i = 0; i < m->laws.count; i++) {
    const stress_law *law = m->laws.items[i];
    int offset = 0;
    for (const tufa_option *variable = law->state; variable && variable->name; variable++) {
      write_means(m, law, offset, find_output(m, variable));
      offset += variable_size(variable);
    }
  }
  for (int i = 0; i < m->outputs.count; i++)
    tufa_field_set_noise(m->outputs.items[i].means, noise);
}

/* Constants that read the state */

bool tufa_material_reads_state(const tufa_material *m) {
  bool reads = false;
  for (int i = 0; i < m->instance->inputs.count; i++)
    for (int k = 0; k < m->outputs.count && !reads; k++)
      reads = tufa_field_reads(m->instance->inputs.items[i].field, m->outputs.items[k].means);
  return ranks_any(reads);
}

/* Returns what the output had. */
static const double *put_back_to_start(pool *owner, tufa_field *output, const tufa_step *step) {
  double *values = tufa_write(output);
  const double *present = pool_copy(owner, values, output->size, sizeof(double));
  for (int k = 0; k < output->size; k++)
    values[k] = step ? output->levels[1][k] : 0;
  return present;
}

tufa_status tufa_material_try_lagged(tufa_material *m, const tufa_step *step,
                                     const tufa_material_increment *increment) {
  if (!ranks_are_well())
    return RANK_HAS_FAILED;
  SCRATCH_POOL(scratch);
  const double **present = NEW(&scratch, const double *, m->outputs.count);
  for (int i = 0; i < m->outputs.count; i++)
    present[i] = put_back_to_start(&scratch, m->outputs.items[i].means, step);
  tufa_status status = ranks_agree(read_constants(m));
  if (status == TUFA_OK)
    status = tufa_material_try(m, increment);
  for (int i = 0; i < m->outputs.count; i++) {
    tufa_field *output = m->outputs.items[i].means;
    memcpy(tufa_write(output), present[i], output->size * sizeof(double));
  }
  return status == TUFA_OK ? ranks_agree(read_constants(m)) : status;
}
