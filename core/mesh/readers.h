/* The plugins that read files. */
#pragma once

#include <tufa/mesh_reader.h>

#include "base/pool.h"

/* Fills the file's nodes, elements and so on, by the first reader that recognises it. */
tufa_status read_with_a_plugin(pool *owner, const char *path, tufa_mesh_file *file);

/* By the reader of that name. */
tufa_status read_values_with(pool *owner, const char *reader, const char *path,
                             tufa_file_values *wanted);
