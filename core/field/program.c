#include "field/program.h"

#include <math.h>
#include <string.h>

// clang-format off
#define OPERATIONS(X)                                                                              \
  X(add, a[i] + b[i])   X(sub, a[i] - b[i])   X(mul, a[i] * b[i])   X(div, a[i] / b[i])            \
  X(pow, b[i] == 2 ? a[i] * a[i] : pow(a[i], b[i]))                 X(neg, -a[i])                  \
  X(abs, fabs(a[i]))    X(sqrt, sqrt(a[i]))   X(exp, exp(a[i]))     X(log, log(a[i]))              \
  X(log10, log10(a[i])) X(sin, sin(a[i]))     X(cos, cos(a[i]))     X(tan, tan(a[i]))              \
  X(lt, a[i] < b[i] ? 1.0 : 0.0)   X(le, a[i] <= b[i] ? 1.0 : 0.0)  X(eq, a[i] == b[i] ? 1.0 : 0.0)\
  X(select, choose(a[i], b[i], c[i]))

#define AS_ENUM(name, formula) OPERATION_##name,
#define AS_NAME(name, formula) #name,
#define AS_CASE(name, formula)                                                                     \
  case OPERATION_##name:                                                                           \
    for (int i = 0; i < count; i++)                                                                \
      out[i] = (formula);                                                                          \
    break;

enum operation { OPERATION_constant, OPERATION_input, OPERATIONS(AS_ENUM) };
const char *const operation_names[] = {"constant", "input", OPERATIONS(AS_NAME) NULL};
// clang-format on

size_t program_size(int count) {
  return sizeof(program) +
         count * (sizeof(instruction) + sizeof(double *) + TUFA_BATCH * sizeof(double));
}

program *program_lay_out(void *block, int count) {
  program *p = memset(block, 0, program_size(count));
  p->count = count;
  p->instructions = (instruction *)(p + 1);
  p->sources = (const double **)(p->instructions + count);
  p->registers = (double *)(p->sources + count);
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

TUFA_KERNEL void execute(const program *p, const instruction *step, int count,
                         double *restrict out) {
  const double *a = p->sources[step->operands[0]], *b = p->sources[step->operands[1]];
  const double *c = p->sources[step->operands[2]];
  switch (step->operation) { OPERATIONS(AS_CASE) }
}

static const double *load(const law_input *input, int component, int count, double *room) {
  if (input->components == 1)
    return input->values;
  for (int i = 0; i < count; i++)
    room[i] = input->values[i * input->components + component];
  return room;
}

TUFA_VECTORISED bool program_run(const program *p, law_batch *batch) {
  for (int r = 0; r < p->count; r++) {
    const instruction *step = &p->instructions[r];
    double *out = p->registers + r * TUFA_BATCH;
    if (step->operation == OPERATION_input)
      p->sources[r] = load(&batch->inputs[step->operands[0]], step->operands[1], batch->count, out);
    else if (step->operation != OPERATION_constant)
      execute(p, step, batch->count, out);
  }
  for (int i = 0; p->unsure >= 0 && i < batch->count; i++)
    if (p->sources[p->unsure][i] != 0)
      return false;
  memcpy(batch->values, p->sources[p->result], batch->count * sizeof(double));
  return true;
}
