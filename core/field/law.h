/* Laws that work point by point on a batch of their inputs' values. */
#pragma once

#include "field/field.h"

enum { LAW_MAX_INPUTS = 64, LAW_MAX_RESULTS = 64 };

typedef struct law_input {
  const char *name; /* as the law knows it */
  tufa_shape shape;
  int components;
  double *values, *slopes; /* [point][component] */
} law_input;

typedef struct law_batch {
  int count, dim;
  int input_count;
  const law_input *inputs;
  /* It may assign to so many of the first inputs. Their new values then follow each result. */
  int assignable_count;
  double *values;   /* the result, [point][component] */
  double *slopes;   /* null unless the law's `derive` is called, to fill these from the inputs' */
  bool has_shape;   /* if not, the batch has one point, and the law sets the shape */
  tufa_shape shape; /* scalar unless set */
  int failed_point; /* with an error: where it happened */
  char wanted[128]; /* the law sets this and returns to be run again with one more input */
} law_batch;

typedef tufa_status law_apply(void *context, law_batch *batch);

/* Fills the values and the slopes, or returns false. */
typedef bool law_derive(void *context, law_batch *batch);

/* A form of a law that any thread may run. It returns false where the law itself must. */
typedef struct law_kernel {
  bool (*run)(void *context, void *room, law_batch *batch);
  void *(*make_room)(void *context, pool *owner); /* for each thread but the first; may be null */
  void *context;
} law_kernel;

/* Returns false if the law has none at present, for inputs like those of the batch. */
typedef bool law_find_kernel(void *context, law_batch *batch, law_kernel *kernel);

typedef enum answer { ANSWER_NONE, ANSWER_FALSE, ANSWER_TRUE } answer;

/* A function from a script. `context` is its own. */
typedef struct script_function {
  law_apply *apply;
  law_derive *derive;
  /* Runs it as a stage or a callback. */
  tufa_status (*call)(void *context, answer *said);
  void *context;
  law_find_kernel *find_kernel;
} script_function;

/* With a null `derive` it is differenced. */
void law_init(tufa_field *law, law_apply *apply, law_derive *derive, void *context);
void law_init_from_script(tufa_field *law, const script_function *function);

/* Says that any thread may call its `apply`. */
void law_set_pure(tufa_field *law);

tufa_status law_add_input(tufa_field *law, const char *name, tufa_field *input);
tufa_status law_add_named_input(tufa_field *law, const char *name);

/* bulk.c. Fills the law's cells from that batch on, and marks the batches in which it could. */
void law_run_in_bulk(const tufa_field *law, const law_kernel *kernel, const law_batch *like,
                     int first_batch, bool *is_done);

/* arrangement.c. The caller adds the entries or the factors as inputs. */
void list_init(tufa_field *law, tufa_shape shape);
void product_init(tufa_field *law);
