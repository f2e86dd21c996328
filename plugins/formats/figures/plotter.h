/* The two kinds of picture. */
#pragma once

#include <tufa/output.h>

/* lines.c */
tufa_status draw_lines(FILE *stream, const char *ending, const tufa_line_plot *plot);

/* map.c, for a mesh in 2D or 3D */
tufa_status draw_map(FILE *stream, const char *ending, const tufa_field_plot *plot);
