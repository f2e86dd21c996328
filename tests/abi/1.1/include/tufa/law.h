/* A law written in C. A shared object may hold any number; a script names the one it wants. */
#ifndef TUFA_LAW_H
#define TUFA_LAW_H

#include <tufa/plugin.h>

typedef struct tufa_batch {
  int count; /* at most TUFA_BATCH */
  int dim;
  const double *const *inputs; /* [input][point][component], in the order of `inputs` */
  double *values;              /* [point][component], to be filled */
} tufa_batch;

typedef struct tufa_law {
  unsigned abi_version;
  size_t size;
  /* Names of fields, ending with null. A script may bind any of them to another field; a
   * law keeps state by an input that is bound to its own previous value. */
  const char *const *inputs;
  const tufa_option *options; /* its constants: numbers, integers, flags and choices */
  size_t constants_size;
  tufa_shape shape;
  /* It must depend on its arguments alone. */
  tufa_status (*apply)(const void *constants, const tufa_batch *batch);
  const tufa_shape *input_shapes; /* [input]; null if all are scalars */
} tufa_law;

/* Exports a law under a name. */
#define TUFA_LAW(name, ...) TUFA_ENTRY(tufa_law, tufa_law_##name, __VA_ARGS__)

#ifdef __cplusplus
#define TUFA_INPUTS(...)                                                                           \
  [] {                                                                                             \
    static const char *const names[] = {__VA_ARGS__, nullptr};                                     \
    return names;                                                                                  \
  }()
#define TUFA_SHAPES(...)                                                                           \
  [] {                                                                                             \
    static const tufa_shape shapes[] = {__VA_ARGS__};                                              \
    return shapes;                                                                                 \
  }()
#else
#define TUFA_INPUTS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define TUFA_SHAPES(...) ((const tufa_shape[]){__VA_ARGS__})
#endif

#endif
