/* Hands pictures to the plugin that draws files with their name's ending. */
#pragma once

#include <tufa/output.h>

#include "field/field.h"

/* On the root. */
tufa_status plot_lines(const char *path, const tufa_line_plot *plot);

/* Collective. Draws the cell means; of a vector or tensor, the norm. `arrows` may be null. The plot
 * needs no mesh, values or arrows, and its texts default to the fields' own. */
tufa_status plot_field(const char *path, tufa_field *field, tufa_field *arrows,
                       tufa_field_plot plot);
