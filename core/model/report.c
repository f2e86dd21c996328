/* Reports, and the balances that are built from them. */
#include <math.h>
#include <tufa/parallel.h>

#include "model/model.h"

static tufa_status create(tufa_instance *self, const tufa_report_spec *spec, unsigned flags,
                          tufa_field **field) {
  model *m = self->model;
  const tufa_option output = {
      .name = spec->name, .unit = spec->unit, .element = TUFA_UNIFORM, .flags = flags};
  TUFA_TRY(tufa_create_output(self, &output, field));
  *APPEND(&m->memory, m->reports) =
      (report){*field, spec->peak, pool_text(&m->memory, spec->summary_key), 0, flags & TUFA_ADDED};
  return TUFA_OK;
}

tufa_status tufa_create_report(tufa_instance *self, const tufa_report_spec *spec,
                               tufa_field **field) {
  return create(self, spec, TUFA_HIDDEN, field);
}

tufa_status tufa_create_added_report(tufa_instance *self, const tufa_report_spec *spec,
                                     tufa_field **field) {
  return create(self, spec, TUFA_HIDDEN | TUFA_ADDED, field);
}

void model_note_peaks(model *m, tufa_peak when) {
  for (int i = 0; i < m->reports.count; i++) {
    report *r = &m->reports.items[i];
    if (r->when == when)
      r->peak = fmax(r->peak, *tufa_level(r->field, 0));
  }
}

enum { INFLOW, OUTFLOW, GENERATED, TOTAL_COUNT, AMOUNT = TOTAL_COUNT };
enum { FIRST_AMOUNT, LARGEST_AMOUNT, MARK_COUNT };

struct tufa_balance {
  const tufa_mesh *mesh;
  double scale;
  tufa_field *columns[AMOUNT + 1], *error, *marks;
};

tufa_status tufa_create_balance(tufa_instance *self, const char *name, const char *kind,
                                const char *unit, tufa_balance **balance) {
  static const char *const suffixes[] = {"inflow", "outflow", "generated", "amount"};
  tufa_balance *b = *balance = TUFA_NEW(self, tufa_balance, 1);
  b->mesh = tufa_mesh_of(self);
  b->scale = 1;
  b->marks =
      tufa_create_state(self, tufa_format(self, "%s_marks", name), TUFA_UNIFORM, MARK_COUNT, 1);
  for (int i = 0; i <= AMOUNT; i++) {
    const tufa_report_spec column = {tufa_format(self, "%s_%s", name, suffixes[i]), unit};
    TUFA_TRY(tufa_create_report(self, &column, &b->columns[i]));
  }
  const tufa_report_spec error = {tufa_format(self, "%s_balance_error", name), "1",
                                  TUFA_PEAK_OF_STEPS, tufa_format(self, "%s_balance_error", kind)};
  return tufa_create_report(self, &error, &b->error);
}

void tufa_balance_set_scale(tufa_balance *b, double scale) { b->scale = scale; }

void tufa_balance_record(tufa_balance *b, const tufa_turnover *turnover) {
  double sums[TOTAL_COUNT] = {turnover->inflow, turnover->outflow, turnover->generated};
  tufa_sum_each(b->mesh, TOTAL_COUNT, sums);
  for (int i = 0; i < TOTAL_COUNT; i++)
    *tufa_write(b->columns[i]) = *tufa_level(b->columns[i], 1) + b->scale * sums[i];
}

void balance_add_generated(tufa_balance *b, double amount) {
  *tufa_write(b->columns[GENERATED]) += b->scale * amount;
  *tufa_write(b->columns[AMOUNT]) += b->scale * amount;
}

void tufa_balance_close(tufa_balance *b, const tufa_step *step, const double *density) {
  const double amount = *tufa_write(b->columns[AMOUNT]) =
      b->scale * tufa_integral(b->mesh, density);
  double gross = 0; /* so that a quantity of either sign has a scale */
  for (int cell = 0; cell < b->mesh->owned_cell_count; cell++)
    gross += b->mesh->volumes[cell] * fabs(density[cell]);
  double *marks = tufa_write(b->marks);
  if (step->time == 0)
    marks[FIRST_AMOUNT] = amount;
  marks[LARGEST_AMOUNT] = fmax(marks[LARGEST_AMOUNT], b->scale * tufa_sum(b->mesh, gross));
  const double expected = marks[FIRST_AMOUNT] + *tufa_level(b->columns[INFLOW], 0) -
                          *tufa_level(b->columns[OUTFLOW], 0) +
                          *tufa_level(b->columns[GENERATED], 0);
  /* Where nothing is stored, the scale is what has passed through. */
  double scale = marks[LARGEST_AMOUNT];
  for (int i = 0; marks[LARGEST_AMOUNT] == 0 && i < TOTAL_COUNT; i++)
    scale += fabs(*tufa_level(b->columns[i], 0));
  *tufa_write(b->error) = amount == expected ? 0 : fabs(amount - expected) / scale;
}
