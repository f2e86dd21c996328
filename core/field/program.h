/* A law as straight-line arithmetic on whole batches. Each operation rounds exactly as the same one
 * does in Lua. */
#pragma once

#include "field/law.h"

/* In the order of `enum operation`. */
extern const char *const operation_names[];

/* Its result is register number i, for instruction i. Truth is 1 or 0. */
typedef struct instruction {
  int operation;
  int operands[3]; /* registers; for "input", its number and component */
  double constant;
} instruction;

typedef struct program {
  int count;
  int result_count, results[LAW_MAX_RESULTS]; /* registers, for each component */
  int unsure; /* a register that is true where the program cannot stand in for the law, or −1 */
  instruction *instructions;
  const double **sources; /* [count] where each register is */
  double *registers;      /* [count][TUFA_BATCH] */
  const double **slopes;  /* [count] the same for their derivatives; null where that is 0 */
  double *slope_registers;
} program;

/* A program is one block of this many bytes. */
size_t program_size(int count);
program *program_lay_out(void *block, int count);

/* Once the instructions are set. */
void program_load_constants(program *p);

/* It lasts as long as the program. */
law_kernel program_as_kernel(program *p);

/* Finds the slopes too, if the batch asks. Returns false if it was unsure at any point. */
bool program_run(const program *p, law_batch *batch);
