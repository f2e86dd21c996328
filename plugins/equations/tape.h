/* Numbers that remember how they were made, so that one backward sweep gives their derivatives
 * (reverse automatic differentiation). The scheme is written once, and its Jacobian is exact. */
#pragma once

#include <tufa/tufa.h>

typedef struct operation {
  int operands[2];
  double slopes[2];
} operation;

/* Place 0 stands for every constant. */
typedef struct tape {
  tufa_instance *instance;
  int count, room;
  operation *operations;
  double *adjoints;
} tape;

typedef struct number {
  double value;
  tape *tape; /* null for a constant */
  int place;
} number;

tape tape_create(tufa_instance *self);
void tape_clear(tape *t);
void tape_grow(tape *t);

/* Begin a sweep, seed it with some results, and finish it. It then gives the slope of their sum by
 * any variable. */
void sweep_begin(tape *t);
void sweep_seed(number result);
void sweep_finish(tape *t);

static inline double slope_by(number x) { return x.tape ? x.tape->adjoints[x.place] : 0; }

TUFA_KERNEL number constant(double value) { return (number){value}; }

TUFA_KERNEL number record(tape *t, double value, operation made) {
  if (!t)
    return constant(value);
  if (t->count == t->room)
    tape_grow(t);
  t->operations[t->count] = made;
  return (number){value, t, t->count++};
}

/* With a null tape it is a constant. */
TUFA_KERNEL number variable(tape *t, double value) { return record(t, value, (operation){{0}}); }

/* A function of two numbers, with its slope by each. */
TUFA_KERNEL number function_of(double value, number a, double by_a, number b, double by_b) {
  return record(a.tape ? a.tape : b.tape, value, (operation){{a.place, b.place}, {by_a, by_b}});
}

/* sum + factor · a */
TUFA_KERNEL number add_times(number sum, double factor, number a) {
  return function_of(sum.value + factor * a.value, sum, 1, a, factor);
}

TUFA_KERNEL number plus(number a, number b) { return add_times(a, 1, b); }
TUFA_KERNEL number minus(number a, number b) { return add_times(a, -1, b); }
TUFA_KERNEL number scaled(double factor, number a) { return add_times(constant(0), factor, a); }

TUFA_KERNEL number times(number a, number b) {
  return function_of(a.value * b.value, a, b.value, b, a.value);
}

TUFA_KERNEL number over(number a, number b) {
  const double ratio = a.value / b.value;
  return function_of(ratio, a, 1 / b.value, b, -ratio / b.value);
}

/* a at share 0, and b at share 1. */
TUFA_KERNEL number between(number a, number b, number share) {
  return plus(a, times(share, minus(b, a)));
}

TUFA_KERNEL number lesser(number a, number b) { return b.value < a.value ? b : a; }
TUFA_KERNEL number greater(number a, number b) { return b.value > a.value ? b : a; }

TUFA_KERNEL number along(int dim, const double *direction, const number *vector) {
  number sum = scaled(direction[0], vector[0]);
  for (int a = 1; a < dim; a++)
    sum = add_times(sum, direction[a], vector[a]);
  return sum;
}
