/* What a run depends on besides its parameters, each with a checksum from when it was first read.
 */
#pragma once

#include "base/json.h"

/* A file that Tufa itself has written in the results folder is no input. */
void note_input_file(const char *path);

/* A variable of the environment, under the name $NAME. One that is not set counts as empty. */
void note_input_variable(const char *name);

/* By name: { bytes, crc32 }. It lasts until the process ends. */
json_t *noted_inputs(void);
void forget_inputs(void);

/* The same entry for a file or $NAME as it is now: a new reference, or null if it cannot be read.
 */
json_t *input_checksum(const char *name);
