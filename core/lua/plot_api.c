/* Pictures from Lua. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/options.h"
#include "base/warnings.h"
#include "lua/binding.h"
#include "output/pictures.h"
#include "output/transect.h"

#define AT(type, name, path) name, offsetof(type, path)
#define OPTIONAL_TEXT TUFA_TEXT, .flags = TUFA_OPTIONAL
#define OPTIONAL_VALUE OPTION_VALUE, .flags = TUFA_OPTIONAL
#define PAGE_OPTIONS(type)                                                                         \
  {AT(type, "width", plot.page.width), TUFA_NUMBER, .flags = TUFA_OPTIONAL, .range = "[50, 600]"}, \
  {                                                                                                \
    AT(type, "dpi", plot.page.dpi), TUFA_NUMBER, .flags = TUFA_OPTIONAL, .range = "[30, 1200]"     \
  }

static const char *const shadings[] = {"automatic", "smooth", "flat", NULL};
static const char *const palettes[] = {"automatic", "sequential", "diverging", "grey", NULL};

/* An option that was left out is NAN, and the plotter takes 0 for that. */
static void zero_if_absent(double *number) { *number = isnan(*number) ? 0 : *number; }

static tufa_status read_range(pool *owner, const value *given, const double **range) {
  double *numbers;
  int count;
  if (!given)
    return TUFA_OK;
  TUFA_TRY(error_within(value_numbers(owner, given, &numbers, &count), "%s", given->key));
  if (count != 2 || numbers[0] >= numbers[1])
    return TUFA_ERROR(TUFA_INVALID, "%s takes the least value, then the greatest", given->key);
  *range = numbers;
  return TUFA_OK;
}

/* Lines */

typedef struct series_options {
  const value *x, *y, *breaks;
  const char *label;
  bool points;
} series_options;

/* Puts a NAN after each of the points that `breaks` lists. */
static tufa_status break_line(pool *owner, const value *breaks, tufa_series *s) {
  double *after;
  int count, used = 0;
  TUFA_TRY(value_numbers(owner, breaks, &after, &count));
  double *x = NEW(owner, double, s->count + count), *y = NEW(owner, double, s->count + count);
  for (int i = 0; i < s->count; i++) {
    x[i + used] = s->x[i];
    y[i + used] = s->y[i];
    if (used < count && after[used] == i + 1)
      y[i + ++used] = NAN;
  }
  *s = (tufa_series){s->label, s->count + used, x, y, s->as_points};
  return used == count ? TUFA_OK : EXPECTED(breaks, "rising positions of points");
}

static tufa_status read_series(pool *owner, const value *table, tufa_series *s) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(series_options, x), OPTION_VALUE, .help = "a list of numbers"},
      {TUFA_MEMBER(series_options, y), OPTION_VALUE, .help = "a list of numbers"},
      {TUFA_MEMBER(series_options, breaks), OPTIONAL_VALUE},
      {TUFA_MEMBER(series_options, label), OPTIONAL_TEXT},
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
  return given.breaks ? break_line(owner, given.breaks, s) : TUFA_OK;
}

typedef struct line_options {
  tufa_line_plot plot;
  const value *x_range, *y_range;
} line_options;

static const tufa_option of_lines[] = {
    {AT(line_options, "title", plot.title), OPTIONAL_TEXT},
    {AT(line_options, "x_label", plot.x.label), OPTIONAL_TEXT},
    {AT(line_options, "y_label", plot.y.label), OPTIONAL_TEXT},
    {AT(line_options, "x_unit", plot.x.unit), OPTIONAL_TEXT},
    {AT(line_options, "y_unit", plot.y.unit), OPTIONAL_TEXT},
    {AT(line_options, "x_display_unit", plot.x.display_unit), OPTIONAL_TEXT},
    {AT(line_options, "y_display_unit", plot.y.display_unit), OPTIONAL_TEXT},
    {AT(line_options, "x_log", plot.x.log), TUFA_FLAG},
    {AT(line_options, "y_log", plot.y.log), TUFA_FLAG},
    {TUFA_MEMBER(line_options, x_range), OPTIONAL_VALUE},
    {TUFA_MEMBER(line_options, y_range), OPTIONAL_VALUE},
    PAGE_OPTIONS(line_options),
    {0}};

/* Arguments: the path, and a table of series and options. */
static tufa_status draw_lines(lua_State *L) {
  SCRATCH_POOL(scratch);
  value table;
  TUFA_TRY(to_value(L, 2, &scratch, NULL, &table));
  tufa_series *all = NEW(&scratch, tufa_series, table.item_count);
  line_options given = {{.series_count = table.item_count, .series = all}};
  TUFA_TRY(options_read(&(option_reader){&scratch, .takes_items = true}, of_lines, &table, &given));
  TUFA_TRY(read_range(&scratch, given.x_range, &given.plot.x.range));
  TUFA_TRY(read_range(&scratch, given.y_range, &given.plot.y.range));
  zero_if_absent(&given.plot.page.width);
  zero_if_absent(&given.plot.page.dpi);
  for (int i = 0; i < table.item_count; i++)
    TUFA_TRY(error_within(read_series(&scratch, &table.items[i], &all[i]), "series %d", i + 1));
  return ranks_is_root() ? plot_lines(lua_tostring(L, 1), &given.plot) : TUFA_OK;
}

static int l_plot_lines(lua_State *L) {
  luaL_checkstring(L, 1);
  lua_settop(L, 2);
  return finish(L, draw_lines(L), 0);
}

/* Maps */

typedef struct map_options {
  tufa_field_plot plot;
  picture_fields fields;
  double slice[3];
  const value *arrows, *deformed, *range, *contours, *window;
} map_options;

static const tufa_option of_maps[] = {
    {AT(map_options, "title", plot.title), OPTIONAL_TEXT},
    {AT(map_options, "label", plot.scale.label), OPTIONAL_TEXT},
    {AT(map_options, "unit", plot.scale.unit), OPTIONAL_TEXT},
    {AT(map_options, "display_unit", plot.scale.display_unit), OPTIONAL_TEXT},
    {AT(map_options, "length_unit", plot.length_unit), OPTIONAL_TEXT},
    {AT(map_options, "time_unit", fields.time_unit), OPTIONAL_TEXT},
    {AT(map_options, "arrow_unit", plot.arrow_unit), OPTIONAL_TEXT},
    {AT(map_options, "log", plot.scale.log), TUFA_FLAG},
    {AT(map_options, "palette", plot.palette), TUFA_CHOICE, .fallback = "automatic",
     .choices = palettes},
    {AT(map_options, "shading", plot.shading), TUFA_CHOICE, .fallback = "automatic",
     .choices = shadings},
    {AT(map_options, "exaggeration", plot.exaggeration), TUFA_NUMBER, .flags = TUFA_OPTIONAL,
     .range = "(0, inf)"},
    {AT(map_options, "magnification", plot.magnification), TUFA_NUMBER, .flags = TUFA_OPTIONAL,
     .range = "(0, inf)"},
    {TUFA_MEMBER(map_options, contours), OPTIONAL_VALUE},
    {TUFA_MEMBER(map_options, arrows), OPTIONAL_VALUE},
    {TUFA_MEMBER(map_options, deformed), OPTIONAL_VALUE},
    {TUFA_MEMBER(map_options, range), OPTIONAL_VALUE},
    {TUFA_MEMBER(map_options, window), OPTIONAL_VALUE},
    {AT(map_options, "x", slice[0]), TUFA_NUMBER, .flags = TUFA_OPTIONAL},
    {AT(map_options, "y", slice[1]), TUFA_NUMBER, .flags = TUFA_OPTIONAL},
    {AT(map_options, "z", slice[2]), TUFA_NUMBER, .flags = TUFA_OPTIONAL},
    PAGE_OPTIONS(map_options),
    {0}};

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

static tufa_status read_window(pool *owner, const value *window, int dim, tufa_field_plot *plot) {
  static const char *const axes[] = {"x", "y", "z"};
  const int normal = plot->has_slice ? plot->slice_axis : 2;
  int found = 0;
  for (int a = 0; window->kind == VALUE_TABLE && a < 3; a++) {
    const value *side = a == normal || a >= dim ? NULL : value_member(window, axes[a]);
    TUFA_TRY(error_within(read_range(owner, side, &plot->window[a]), "window"));
    found += side != NULL;
  }
  if (found == 0 || found != window->member_count + window->item_count)
    return TUFA_ERROR(TUFA_INVALID,
                      "a window takes ranges by the axes of the picture, such as "
                      "{ %s = { 0, 1 } }",
                      axes[normal == 0]);
  return TUFA_OK;
}

static tufa_status read_contours(pool *owner, const value *given, tufa_field_plot *plot) {
  enum { MOST_CONTOURS = 200 };
  double *levels;
  TUFA_TRY(error_within(value_numbers(owner, given, &levels, &plot->contours), "contours"));
  const double count = given->kind == VALUE_NUMBER ? given->number : plot->contours;
  if (count != floor(count) || count < 0 || count > MOST_CONTOURS)
    return TUFA_ERROR(TUFA_INVALID, "contours takes a count up to %d, or a list of levels",
                      MOST_CONTOURS);
  plot->contours = (int)count;
  plot->levels = given->kind == VALUE_NUMBER ? NULL : levels;
  return TUFA_OK;
}

/* A script of release 0.1.0 may work in units of its own, so `unit` only names them. */
static void doubt_unit(const char *own, const char *given) {
  tufa_unit unit;
  if (own && given && tufa_find_unit(own, given, &unit) == TUFA_OK && unit.size != 1)
    warn("plot unit",
         "the picture calls the field's numbers %s, but they are %s; to convert them, "
         "give display_unit in place of unit",
         given, own);
}

static tufa_status read_map_options(pool *owner, const value *table, map_options *given) {
  tufa_field_plot *plot = &given->plot;
  field_set *set = given->fields.shown->set;
  TUFA_TRY(options_read(&(option_reader){owner}, of_maps, table, given));
  TUFA_TRY(choose_slice(given, set->mesh->dim));
  TUFA_TRY(read_range(owner, given->range, &plot->scale.range));
  if (given->window)
    TUFA_TRY(read_window(owner, given->window, set->mesh->dim, plot));
  if (given->contours)
    TUFA_TRY(read_contours(owner, given->contours, plot));
  if (given->arrows)
    TUFA_TRY(field_from_value(set, owner, given->arrows, &given->fields.arrows));
  if (given->deformed)
    TUFA_TRY(field_from_value(set, owner, given->deformed, &given->fields.displacement));
  else if (!isnan(plot->magnification))
    return TUFA_ERROR(TUFA_INVALID, "a magnification needs a deformed shape");
  double *const numbers[] = {&plot->page.width, &plot->page.dpi, &plot->exaggeration,
                             &plot->magnification};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
    zero_if_absent(numbers[i]);
  return TUFA_OK;
}

/* Arguments: the model, the field, the path, the options. */
static tufa_status draw_field(lua_State *L) {
  SCRATCH_POOL(scratch);
  map_options given = {0};
  value table;
  TUFA_TRY(to_field(L, &scratch, &given.fields.shown));
  TUFA_TRY(to_value(L, 4, &scratch, &(function_keeper){&scratch, lua_touserdata(L, 1)}, &table));
  TUFA_TRY(read_map_options(&scratch, &table, &given));
  TUFA_TRY(plot_field(lua_tostring(L, 3), &given.fields, given.plot));
  doubt_unit(field_target(given.fields.shown)->unit, given.plot.scale.unit);
  return TUFA_OK;
}

static int l_plot_field(lua_State *L) {
  check_model(L, 1);
  luaL_checkstring(L, 3);
  lua_settop(L, 4);
  return finish(L, draw_field(L), 0);
}

/* Profiles */

static tufa_status read_point(lua_State *L, int index, int dim, double *point) {
  SCRATCH_POOL(scratch);
  value given;
  TUFA_TRY(to_value(L, index, &scratch, NULL, &given));
  return error_within(value_point(&given, dim, point), "an end of the line");
}

/* The root's points, on every rank. */
static void push_transect(lua_State *L, pool *scratch, const transect *line) {
  double count = 2.0 * line->count;
  ranks_reduce(TUFA_REDUCE_SUM, 1, &count);
  double *numbers = NEW(scratch, double, (size_t)count);
  if (line->count)
    memcpy(numbers, line->items, line->count * sizeof(transect_point));
  ranks_reduce(TUFA_REDUCE_SUM, (int)count, numbers);
  push_numbers(L, (int)count, numbers);
}

static tufa_status find_profile(lua_State *L, tufa_shading shading) {
  SCRATCH_POOL(scratch);
  tufa_field *field;
  const double *means;
  double from[3], to[3];
  TUFA_TRY(to_field(L, &scratch, &field));
  TUFA_TRY(read_point(L, 3, field->set->mesh->dim, from));
  TUFA_TRY(read_point(L, 4, field->set->mesh->dim, to));
  TUFA_TRY(picture_values(&scratch, field, &means));
  transect line = {0};
  if (means)
    line = transect_of(&scratch, whole_of(field->set->mesh), means, shading, from, to);
  push_transect(L, &scratch, &line);
  lua_pushstring(L, picture_label(&scratch, field));
  lua_pushstring(L, field_target(field)->unit);
  return TUFA_OK;
}

/* Arguments: the model, the field, two points, and the shading. Returns each share of the way with
 * its value, the field's label, and its unit. */
static int l_profile(lua_State *L) {
  check_model(L, 1);
  const tufa_shading shading = luaL_checkoption(L, 5, "automatic", shadings);
  lua_settop(L, 4);
  return finish(L, find_profile(L, shading), 3);
}

/* Arguments: a time, and perhaps a unit. */
static int l_time_text(lua_State *L) {
  const double time = luaL_checknumber(L, 1);
  const char *unit = luaL_optstring(L, 2, NULL), *text = NULL;
  pool scratch = {0};
  const tufa_status status = picture_time(&scratch, time, unit, &text);
  lua_pushstring(L, text);
  pool_release(&scratch);
  return finish(L, status, 1);
}

const luaL_Reg plot_functions[] = {{"plot_lines", l_plot_lines},
                                   {"plot_field", l_plot_field},
                                   {"profile", l_profile},
                                   {"time_text", l_time_text},
                                   {NULL, NULL}};
