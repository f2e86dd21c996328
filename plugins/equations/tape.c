#include "tape.h"

#include <string.h>

tape tape_create(tufa_instance *self) {
  tape t = {self, .room = 1024};
  tape_grow(&t);
  tape_clear(&t);
  return t;
}

void tape_clear(tape *t) { t->count = 1; }

void tape_grow(tape *t) {
  t->room *= 2;
  operation *larger = TUFA_NEW(t->instance, operation, t->room);
  if (t->count)
    memcpy(larger, t->operations, t->count * sizeof(operation));
  t->operations = larger;
  t->adjoints = TUFA_NEW(t->instance, double, t->room);
}

void sweep_begin(tape *t) { memset(t->adjoints, 0, t->count * sizeof(double)); }

void sweep_seed(number result) {
  if (result.tape)
    result.tape->adjoints[result.place] += 1;
}

void sweep_finish(tape *t) {
  for (int place = t->count - 1; place > 0; place--) {
    const double adjoint = t->adjoints[place];
    const operation *made = &t->operations[place];
    for (int k = 0; adjoint != 0 && k < 2; k++)
      t->adjoints[made->operands[k]] += adjoint * made->slopes[k];
  }
}
