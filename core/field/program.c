#include "field/program.h"

#include <math.h>
#include <string.h>

/* Each operation has its value v, from a, b and c, and its slope, from theirs: da, db and dc. */
// clang-format off
#define OPERATIONS(X)                                                                              \
  X(add,    a[i] + b[i],               da[i] + db[i])                                              \
  X(sub,    a[i] - b[i],               da[i] - db[i])                                              \
  X(mul,    a[i] * b[i],               da[i] * b[i] + a[i] * db[i])                                \
  X(div,    a[i] / b[i],               (da[i] - v[i] * db[i]) / b[i])                              \
  X(pow,    power(a[i], b[i]),         slope_of_power(a[i], b[i], v[i], da[i], db[i]))             \
  X(neg,    -a[i],                     -da[i])                                                     \
  X(abs,    fabs(a[i]),                choose(a[i] < 0, -da[i], da[i]))                            \
  X(sqrt,   sqrt(a[i]),                choose(da[i], da[i] / (2 * v[i]), 0))                       \
  X(exp,    exp(a[i]),                 da[i] * v[i])                                               \
  X(log,    log(a[i]),                 da[i] / a[i])                                               \
  X(log10,  log10(a[i]),               da[i] / (a[i] * M_LN10))                                    \
  X(sin,    sin(a[i]),                 da[i] * cos(a[i]))                                          \
  X(cos,    cos(a[i]),                 -da[i] * sin(a[i]))                                         \
  X(tan,    tan(a[i]),                 da[i] * (1 + v[i] * v[i]))                                  \
  X(lt,     a[i] < b[i] ? 1.0 : 0.0,   0)                                                          \
  X(le,     a[i] <= b[i] ? 1.0 : 0.0,  0)                                                          \
  X(eq,     a[i] == b[i] ? 1.0 : 0.0,  0)                                                          \
  X(select, choose(a[i], b[i], c[i]),  choose(a[i], db[i], dc[i]))

#define AS_ENUM(name, value, slope) OPERATION_##name,
#define AS_NAME(name, value, slope) #name,
#define CASE_OF(name, formula)                                                                     \
  case OPERATION_##name:                                                                           \
    for (int i = 0; i < count; i++)                                                                \
      out[i] = (formula);                                                                          \
    break;
#define AS_VALUE(name, value, slope) CASE_OF(name, value)
#define AS_SLOPE(name, value, slope) CASE_OF(name, slope)

enum operation { OPERATION_constant, OPERATION_input, OPERATIONS(AS_ENUM) };
const char *const operation_names[] = {"constant", "input", OPERATIONS(AS_NAME) NULL};
// clang-format on

size_t program_size(int count) {
  return sizeof(program) +
         count * (sizeof(instruction) + 2 * (sizeof(double *) + TUFA_BATCH * sizeof(double)));
}

program *program_lay_out(void *block, int count) {
  program *p = memset(block, 0, program_size(count));
  p->count = count;
  p->instructions = (instruction *)(p + 1);
  p->sources = (const double **)(p->instructions + count);
  p->slopes = p->sources + count;
  p->registers = (double *)(p->slopes + count);
  p->slope_registers = p->registers + count * TUFA_BATCH;
  return p;
}

void program_load_constants(program *p) {
  for (int r = 0; r < p->count; r++) {
    p->sources[r] = p->registers + r * TUFA_BATCH;
    for (int i = 0; i < TUFA_BATCH; i++)
      p->registers[r * TUFA_BATCH + i] = p->instructions[r].constant;
  }
}

/* Both values are loaded before the choice, which lets the loop vectorise. */
TUFA_KERNEL double choose(double condition, double if_true, double if_false) {
  return condition != 0 ? if_true : if_false;
}

TUFA_KERNEL double power(double a, double b) { return b == 2 ? a * a : pow(a, b); }

/* Of v = a^b. A term whose own slope is 0 is left out, since its factor may not be finite. */
TUFA_KERNEL double slope_of_power(double a, double b, double v, double da, double db) {
  double slope = 0;
  if (da != 0 && b != 0)
    slope += da * b * (isnormal(v) ? v / a : pow(a, b - 1));
  if (db != 0 && v != 0)
    slope += db * v * log(a);
  return slope;
}

TUFA_KERNEL void execute(const program *p, const instruction *step, int count,
                         double *restrict out) {
  const double *a = p->sources[step->operands[0]], *b = p->sources[step->operands[1]];
  const double *c = p->sources[step->operands[2]];
  switch (step->operation) { OPERATIONS(AS_VALUE) }
}

/* Returns the slopes of register r, or null if those of all its operands are. */
TUFA_KERNEL const double *differentiate(const program *p, int r, int count, double *restrict out) {
  static const double zeros[TUFA_BATCH];
  const int *operands = p->instructions[r].operands;
  const double *a = p->sources[operands[0]], *b = p->sources[operands[1]], *v = p->sources[r];
  const double *da = p->slopes[operands[0]], *db = p->slopes[operands[1]];
  const double *dc = p->slopes[operands[2]];
  if (!da && !db && !dc)
    return NULL;
  da = da ? da : zeros;
  db = db ? db : zeros;
  dc = dc ? dc : zeros;
  switch (p->instructions[r].operation) { OPERATIONS(AS_SLOPE) }
  return out;
}

/* One component of `values`, which are those of an input or its slopes. */
static const double *load(const double *values, int components, int component, int count,
                          double *room) {
  if (components == 1)
    return values;
  for (int i = 0; i < count; i++)
    room[i] = values[i * components + component];
  return room;
}

static void store(const program *p, const double *const *registers, int count, double *into) {
  for (int k = 0; k < p->result_count; k++) {
    const double *from = registers[p->results[k]];
    for (int i = 0; i < count; i++)
      into[i * p->result_count + k] = from ? from[i] : 0;
  }
}

static bool are_all_zero(int count, const double *values) {
  for (int i = 0; i < count; i++)
    if (values[i] != 0)
      return false;
  return true;
}

TUFA_VECTORISED static void find_slopes(const program *p, law_batch *batch) {
  for (int r = 0; r < p->count; r++) {
    const instruction *step = &p->instructions[r];
    double *out = p->slope_registers + r * TUFA_BATCH;
    if (step->operation == OPERATION_input) {
      const law_input *input = &batch->inputs[step->operands[0]];
      const double *slopes =
          load(input->slopes, input->components, step->operands[1], batch->count, out);
      p->slopes[r] = are_all_zero(batch->count, slopes) ? NULL : slopes;
    } else if (step->operation != OPERATION_constant) {
      p->slopes[r] = differentiate(p, r, batch->count, out);
    }
  }
  store(p, p->slopes, batch->count, batch->slopes);
}

TUFA_VECTORISED bool program_run(const program *p, law_batch *batch) {
  for (int r = 0; r < p->count; r++) {
    const instruction *step = &p->instructions[r];
    double *out = p->registers + r * TUFA_BATCH;
    if (step->operation == OPERATION_input) {
      const law_input *input = &batch->inputs[step->operands[0]];
      p->sources[r] = load(input->values, input->components, step->operands[1], batch->count, out);
    } else if (step->operation != OPERATION_constant) {
      execute(p, step, batch->count, out);
    }
  }
  if (p->unsure >= 0 && !are_all_zero(batch->count, p->sources[p->unsure]))
    return false;
  if (p->result_count == 1)
    memcpy(batch->values, p->sources[p->results[0]], batch->count * sizeof(double));
  else
    store(p, p->sources, batch->count, batch->values);
  if (batch->slopes)
    find_slopes(p, batch);
  return true;
}

/* A thread's room is a copy of the program, with registers of its own. */
static void *copy_program(void *context, pool *owner) {
  const program *p = context;
  program *copy = program_lay_out(pool_allocate(owner, 1, program_size(p->count)), p->count);
  copy->result_count = p->result_count;
  copy->unsure = p->unsure;
  memcpy(copy->results, p->results, sizeof p->results);
  memcpy(copy->instructions, p->instructions, p->count * sizeof(instruction));
  program_load_constants(copy);
  return copy;
}

static bool run_copy(void *context, void *room, law_batch *batch) {
  return program_run(room ? room : context, batch);
}

law_kernel program_as_kernel(program *p) { return (law_kernel){run_copy, copy_program, p}; }
