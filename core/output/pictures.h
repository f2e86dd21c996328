/* Hands pictures to the plugin that draws files with their name's ending. */
#pragma once

#include <tufa/output.h>

#include "field/field.h"

/* On the root. */
tufa_status plot_lines(const char *path, const tufa_line_plot *plot);

typedef struct picture_fields {
  tufa_field *shown;
  tufa_field *arrows, *displacement; /* may be null */
  const char *time_unit;             /* of the title; may be null */
} picture_fields;

/* Collective. The plot needs no mesh or values, and its texts default to the fields' own. */
tufa_status plot_field(const char *path, const picture_fields *fields, tufa_field_plot plot);

/* Collective. The cell means of the whole mesh, or their norms. Null on all ranks but the root. */
tufa_status picture_values(pool *owner, tufa_field *field, const double **values);

/* Null for a field with no name. */
const char *picture_label(pool *owner, const tufa_field *field);

/* Such as "t = 2 years". With no unit's name, a readable one is chosen. */
tufa_status picture_time(pool *owner, double time, const char *unit_name, const char **text);
