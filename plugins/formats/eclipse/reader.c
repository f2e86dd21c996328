/* Eclipse decks and GRDECL files: as meshes with their properties, and as single arrays. */
#include <math.h>
#include <string.h>
#include <tufa/kernel.h>

#include "grid.h"

static const char *name_at(const deck *d, int name) { return d->names.items[name].text; }

/* An array that the grid's part does not give may lie in the part that could not be read. */
static bool is_whole(const deck *d, int name) {
  for (int i = 0; d->missing && i < d->grid_statements; i++)
    if (d->statements.items[i].target == name)
      return true;
  return !d->missing;
}

/* Meshes */

static void add_array(const grid *g, const char *name, const double *by_block, double unit,
                      const int *blocks) {
  double *values = TUFA_POOL_NEW(g->file->pool, double, g->file->elements.count);
  for (int e = 0; e < g->file->elements.count; e++)
    values[e] = unit * by_block[blocks[e]];
  *TUFA_APPEND(g->file->pool, g->file->arrays) = (tufa_file_array){name, false, 1, values};
}

static void add_indices(const grid *g, const int *blocks) {
  TUFA_SCRATCH(scratch);
  double *indices = TUFA_POOL_NEW(&scratch, double, blocks_in(g));
  for (int a = 0; a < 3; a++) {
    for (long number = 0; number < blocks_in(g); number++) {
      const block b = block_at(g, number);
      indices[number] = 1 + (int[]){b.i, b.j, b.k}[a];
    }
    add_array(g, (const char *[]){"I", "J", "K"}[a], indices, 1, blocks);
  }
}

/* The mean of a block's four edges along i or j, at length 1. */
static void find_direction(const grid *g, block b, int side, double *direction) {
  for (int c = 0; c < 8; c++)
    for (int a = 0; a < 3; a++)
      direction[a] += (c & side ? 1 : -1) * g->file->nodes.items[g->nodes[corner_of(g, b, c)]].x[a];
  const double length = sqrt(tufa_dot(3, direction, direction));
  for (int a = 0; a < 3; a++)
    direction[a] /= length;
}

static void add_directions(const grid *g, const char *name, int side, const int *blocks) {
  double *values = TUFA_POOL_NEW(g->file->pool, double, 3L * g->file->elements.count);
  for (long e = 0; e < g->file->elements.count; e++)
    find_direction(g, block_at(g, blocks[e]), side, values + 3 * e);
  *TUFA_APPEND(g->file->pool, g->file->arrays) = (tufa_file_array){name, false, 3, values};
}

/* Inactive blocks need no values. */
static tufa_status read_property(deck *d, const grid *g, tufa_pool *owner, int name,
                                 numbers *array) {
  TUFA_TRY(deck_evaluate(d, owner, name, array));
  if (array->count != blocks_in(g))
    return TUFA_ERROR(TUFA_INVALID, "it has %d values for %ld blocks", array->count, blocks_in(g));
  for (int b = 0; b < array->count; b++)
    array->values[b] = g->is_active[b] ? array->values[b] : 0;
  return check_defined(d, name, *array);
}

static bool is_geometry(const char *name) {
  return name[0] == 'D' || !strcmp(name, "TOPS") || !strcmp(name, "ACTNUM");
}

static void add_properties(deck *d, const grid *g, const int *blocks) {
  for (int name = 0; name < d->names.count; name++) {
    TUFA_SCRATCH(scratch);
    const char *text = name_at(d, name);
    numbers array;
    if (!is_property(text) || is_geometry(text) || deck_find(d, text) < 0 || !is_whole(d, name))
      continue;
    const double memory_left = d->memory_left;
    if (read_property(d, g, &scratch, name, &array) == TUFA_OK)
      add_array(g, text, array.values, unit_of(d, text), blocks);
    else
      TELL(g, dropped, "%s (%s)", text, tufa_message());
    d->memory_left = memory_left;
  }
}

/* Null if the deck has none that can be used. */
static const double *read_regions(deck *d, const grid *g) {
  const int name = deck_find(d, "FIPNUM");
  numbers array;
  return name >= 0 && is_whole(d, name) && read_property(d, g, d->owner, name, &array) == TUFA_OK
             ? array.values
             : NULL;
}

static tufa_status read_grid(deck *d, tufa_mesh_file *file) {
  grid g;
  TUFA_TRY(grid_read(d, file, &g));
  TUFA_TRY(grid_add_nodes(&g));
  const int *blocks = grid_add_cells(&g, read_regions(d, &g));
  add_properties(d, &g, blocks);
  add_indices(&g, blocks);
  add_directions(&g, "ALONG_I", NEXT_I, blocks);
  add_directions(&g, "ALONG_J", NEXT_J, blocks);
  if (!d->system && d->grid_unit == 0)
    TELL(&g, notes, "it names no units, so its lengths are taken as metres");
  if (d->missing)
    TELL(&g, notes, "only its grid is read, since later %s", d->missing);
  for (int i = 0; i < d->left_out.count; i++)
    TELL(&g, dropped, "the deck's %s", d->left_out.items[i]);
  return TUFA_OK;
}

/* Faults in an included file name that file themselves. */
static tufa_status in_file(const tufa_mesh_file *file, tufa_status status) {
  return status == TUFA_OK || strstr(tufa_message(), ", line ")
             ? status
             : tufa_error_within(status, file->path);
}

static tufa_status read_mesh(tufa_mesh_file *file) {
  deck d;
  TUFA_TRY(deck_read(file, &d));
  return in_file(file, read_grid(&d, file));
}

/* A deck has no mark of its own, so other formats' marks are ruled out first. */
static bool recognises(const tufa_mesh_file *file) {
  const char *start = file->bytes + strspn(file->bytes, " \t\n");
  if (*start == '<' || strstr(start, "$MeshFormat") || !strncmp(start, "# vtk", strlen("# vtk")))
    return false;
  cursor c = {file->path, file->bytes};
  for (next_line(&c); *c.at; next_line(&c)) {
    const keyword k = take_keyword(&c);
    if (!strcmp(k.text, "RUNSPEC") || !strcmp(k.text, "DIMENS") || !strcmp(k.text, "SPECGRID") ||
        !strcmp(k.text, "ZCORN") || !strcmp(k.text, "INCLUDE"))
      return true;
  }
  return false;
}

/* Single arrays */

static tufa_status convert_to_si(const deck *d, const char *name, numbers array) {
  const double unit = unit_of(d, name);
  if (isnan(unit) || (!d->system && d->grid_unit == 0))
    return TUFA_ERROR(
        TUFA_INVALID,
        "it does not say what %s is measured in; give the unit, which is a factor to SI", name);
  for (int i = 0; i < array.count; i++)
    array.values[i] *= unit;
  return TUFA_OK;
}

/* TOPS may be given for the first layer alone. */
static void drop_undefined_layers(const deck *d, const char *name, numbers *array) {
  const int layer = d->blocks[0] * d->blocks[1];
  while (!strcmp(name, "TOPS") && layer > 0 && array->count > layer &&
         isnan(array->values[array->count - layer]))
    array->count -= layer;
}

static tufa_status read_keyword(deck *d, tufa_file_values *wanted, numbers *array) {
  const keyword k = as_keyword(wanted->name);
  const int name = deck_find(d, k.text);
  if (!is_whole(d, name))
    return TUFA_ERROR(TUFA_INVALID, "%s", d->missing);
  for (int i = 0; name < 0 && i < d->names.count; i++)
    *TUFA_APPEND(d->owner, wanted->names) = name_at(d, i);
  if (name < 0)
    return TUFA_OK;
  TUFA_TRY(deck_evaluate(d, d->owner, name, array));
  drop_undefined_layers(d, k.text, array);
  TUFA_TRY(check_defined(d, name, *array));
  return wanted->wants_si ? convert_to_si(d, k.text, *array) : TUFA_OK;
}

static tufa_status read_values(tufa_mesh_file *file, tufa_file_values *wanted) {
  deck d = {.work_left = INFINITY, .memory_left = INFINITY};
  numbers array = {0};
  if (wanted->name[0]) {
    TUFA_TRY(deck_read(file, &d));
    TUFA_TRY(in_file(file, read_keyword(&d, wanted, &array)));
  } else {
    const statement all = {ASSIGN, .place = {file->path, file->bytes, 1}};
    TUFA_TRY(read_list(&d, file->pool, &all, AT_END_OF_FILE, &array));
  }
  wanted->values = array.values;
  wanted->count = array.count;
  return TUFA_OK;
}

TUFA_MESH_READER(.summary = "Eclipse decks and GRDECL files", .recognises = recognises,
                 .read = read_mesh, .read_values = read_values);
