/* Pictures from Lua. */
#include <math.h>

#include "base/error.h"
#include "base/options.h"
#include "lua/binding.h"
#include "output/pictures.h"

typedef struct series_options {
  const value *x, *y;
  const char *label;
  bool points;
} series_options;

static tufa_status read_series(pool *owner, const value *table, tufa_series *s) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(series_options, x), OPTION_VALUE, .help = "a list of numbers"},
      {TUFA_MEMBER(series_options, y), OPTION_VALUE, .help = "a list of numbers"},
      {TUFA_MEMBER(series_options, label), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(series_options, points), TUFA_FLAG},
      {0}};
  series_options given = {0};
  TUFA_TRY(options_read(&(option_reader){owner}, options, table, &given));
  double *x, *y;
  int x_count, y_count;
  TUFA_TRY(value_numbers(owner, given.x, &x, &x_count));
  TUFA_TRY(value_numbers(owner, given.y, &y, &y_count));
  if (x_count != y_count)
    return TUFA_ERROR(TUFA_INVALID, "x has %d numbers, but y has %d", x_count, y_count);
  *s = (tufa_series){given.label, x_count, x, y, given.points};
  return TUFA_OK;
}

/* Arguments: the path, and a table of series and options. */
static tufa_status draw_lines(lua_State *L) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(tufa_line_plot, title), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(tufa_line_plot, x_label), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(tufa_line_plot, y_label), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(tufa_line_plot, x_log), TUFA_FLAG},
      {TUFA_MEMBER(tufa_line_plot, y_log), TUFA_FLAG},
      {0}};
  SCRATCH_POOL(scratch);
  value table;
  TUFA_TRY(to_value(L, 2, &scratch, NULL, &table));
  tufa_series *all = NEW(&scratch, tufa_series, table.item_count);
  tufa_line_plot plot = {.series_count = table.item_count, .series = all};
  TUFA_TRY(options_read(&(option_reader){&scratch, .takes_items = true}, options, &table, &plot));
  for (int i = 0; i < table.item_count; i++)
    TUFA_TRY(error_within(read_series(&scratch, &table.items[i], &all[i]), "series %d", i + 1));
  return ranks_is_root() ? plot_lines(lua_tostring(L, 1), &plot) : TUFA_OK;
}

static int l_plot_lines(lua_State *L) {
  luaL_checkstring(L, 1);
  lua_settop(L, 2);
  return finish(L, draw_lines(L), 0);
}

typedef struct map_options {
  tufa_field_plot plot; /* first, so that its members' offsets serve here too */
  double slice[3];
  const value *arrows;
  tufa_list range;
} map_options;

static tufa_status choose_slice(map_options *given, int dim) {
  for (int a = 0; a < 3; a++) {
    if (isnan(given->slice[a]))
      continue;
    if (given->plot.has_slice || dim < 3)
      return TUFA_ERROR(TUFA_INVALID, "a slice takes one of x, y and z, and a 3D mesh");
    given->plot.has_slice = true;
    given->plot.slice_axis = a;
    given->plot.slice_at = given->slice[a];
  }
  return TUFA_OK;
}

/* Arguments: the model, the field, the path, the options. */
static tufa_status draw_field(lua_State *L) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(tufa_field_plot, title), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(tufa_field_plot, unit), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(tufa_field_plot, arrow_unit), TUFA_TEXT, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(tufa_field_plot, log), TUFA_FLAG},
      {TUFA_MEMBER(tufa_field_plot, contours), TUFA_INTEGER, .fallback = "0", .range = "[0, 200]"},
      {TUFA_MEMBER(map_options, arrows), OPTION_VALUE, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(map_options, range), TUFA_NUMBERS, .flags = TUFA_OPTIONAL},
      {"x", offsetof(map_options, slice[0]), TUFA_NUMBER, .flags = TUFA_OPTIONAL},
      {"y", offsetof(map_options, slice[1]), TUFA_NUMBER, .flags = TUFA_OPTIONAL},
      {"z", offsetof(map_options, slice[2]), TUFA_NUMBER, .flags = TUFA_OPTIONAL},
      {0}};
  SCRATCH_POOL(scratch);
  tufa_field *field;
  value table;
  TUFA_TRY(to_field(L, &scratch, &field));
  TUFA_TRY(to_value(L, 4, &scratch, &(function_keeper){&scratch, lua_touserdata(L, 1)}, &table));
  map_options given = {0};
  TUFA_TRY(options_read(&(option_reader){&scratch}, options, &table, &given));
  TUFA_TRY(choose_slice(&given, field->set->mesh->dim));
  const double *range = given.plot.range = given.range.count ? given.range.entries : NULL;
  if (range && (given.range.count != 2 || range[0] >= range[1]))
    return TUFA_ERROR(TUFA_INVALID, "range takes the least value, then the greatest");
  tufa_field *arrows = NULL;
  if (given.arrows)
    TUFA_TRY(field_from_value(field->set, &scratch, given.arrows, &arrows));
  return plot_field(lua_tostring(L, 3), field, arrows, given.plot);
}

static int l_plot_field(lua_State *L) {
  check_model(L, 1);
  luaL_checkstring(L, 3);
  lua_settop(L, 4);
  return finish(L, draw_field(L), 0);
}

const luaL_Reg plot_functions[] = {
    {"plot_lines", l_plot_lines}, {"plot_field", l_plot_field}, {NULL, NULL}};
