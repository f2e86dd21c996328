/* Meshes in Lua. A mesh never changes shape: transforming one makes another. Only the root rank
 * holds one; the others have an empty stand-in, and its description. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/options.h"
#include "lua/binding.h"
#include "output/summary.h"

#define MESH_KEY "tufa.mesh"

mesh *check_mesh(lua_State *L, int index) { return *(mesh **)luaL_checkudata(L, index, MESH_KEY); }

static int collect_mesh(lua_State *L) {
  mesh *m = check_mesh(L, 1);
  if (m)
    mesh_destroy(m);
  return 0;
}

static mesh **push_mesh(lua_State *L) {
  mesh **slot = lua_newuserdatauv(L, sizeof(mesh *), 0);
  *slot = ranks_is_root() ? NULL : mesh_create();
  if (luaL_newmetatable(L, MESH_KEY)) {
    lua_pushcfunction(L, collect_mesh);
    lua_setfield(L, -2, "__gc");
  }
  lua_setmetatable(L, -2);
  return slot;
}

/* Evaluates `call` on the root alone. */
#define ON_ROOT(call) (ranks_is_root() ? (call) : TUFA_OK)

typedef struct read_options {
  reading_options reading; /* first, so that its members' offsets serve here too */
  const value *merge_nodes;
} read_options;

static tufa_status read_mesh(lua_State *L, mesh **made) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(read_options, merge_nodes), OPTION_VALUE, .flags = TUFA_OPTIONAL},
      {TUFA_MEMBER(reading_options, allow_cracks), TUFA_FLAG},
      {TUFA_MEMBER(reading_options, allow_overlaps), TUFA_FLAG},
      {TUFA_MEMBER(reading_options, allow_dropped_groups), TUFA_FLAG},
      {0}};
  SCRATCH_POOL(scratch);
  value table;
  read_options given = {0};
  TUFA_TRY(to_value(L, 2, &scratch, NULL, &table));
  TUFA_TRY(options_read(&(option_reader){&scratch}, options, &table, &given));
  const value *merge = given.merge_nodes;
  const bool has_distance = merge && merge->kind == VALUE_NUMBER && merge->number >= 0;
  if (merge && merge->kind != VALUE_FLAG && !has_distance)
    return error_within(EXPECTED(merge, "true, or a distance in metres"), "merge_nodes");
  given.reading.merge_nodes = has_distance || (merge && merge->flag);
  given.reading.merge_distance = has_distance ? merge->number : NAN;
  return mesh_read(lua_tostring(L, 1), &given.reading, made);
}

/* Arguments: the path, and the options. */
static int l_mesh_read(lua_State *L) {
  luaL_checkstring(L, 1);
  lua_settop(L, 2);
  mesh **made = push_mesh(L);
  return finish(L, ON_ROOT(read_mesh(L, made)), 1);
}

typedef struct even_grid {
  double size[3], cells[3], origin[3];
} even_grid;

static tufa_status read_even_axes(pool *owner, const value *table, int dim, grid_axis *axes) {
  static const tufa_option options[] = {
      {TUFA_MEMBER(even_grid, size), TUFA_POINT, "m", "the length along each axis"},
      {TUFA_MEMBER(even_grid, cells), TUFA_POINT, "1", "the divisions along each axis"},
      {TUFA_MEMBER(even_grid, origin), TUFA_POINT, .flags = TUFA_OPTIONAL},
      {0}};
  even_grid given = {0};
  TUFA_TRY(options_read(&(option_reader){owner, dim}, options, table, &given));
  if (isnan(given.origin[0]))
    given.origin[0] = 0;
  for (int a = 0; a < dim; a++) {
    if (given.cells[a] != floor(given.cells[a]) || fabs(given.cells[a]) > 1e9)
      return TUFA_ERROR(TUFA_INVALID, "cells: expected a whole number, not %g", given.cells[a]);
    axes[a] = (grid_axis){(int)given.cells[a], given.origin[a], given.origin[a] + given.size[a]};
  }
  return TUFA_OK;
}

static tufa_status read_listed_axes(pool *owner, const value *table, int dim, grid_axis *axes) {
  static const char *const names[] = {"x", "y", "z"};
  tufa_option options[4] = {0};
  tufa_list lists[3] = {0};
  for (int a = 0; a < dim; a++)
    options[a] = (tufa_option){names[a], a * sizeof *lists, TUFA_NUMBERS, "m",
                               "the coordinates between the divisions, with those of both ends"};
  TUFA_TRY(options_read(&(option_reader){owner, dim}, options, table, lists));
  for (int a = 0; a < dim; a++)
    axes[a] = (grid_axis){lists[a].count - 1, .planes = lists[a].entries};
  return TUFA_OK;
}

static tufa_status make_grid(lua_State *L, int dim, mesh **made) {
  SCRATCH_POOL(scratch);
  value table;
  TUFA_TRY(to_value(L, 2, &scratch, NULL, &table));
  bool is_listed = false;
  for (int i = 0; table.kind == VALUE_TABLE && i < table.member_count; i++)
    is_listed = is_listed || strlen(table.members[i].key) == 1;
  grid_axis axes[3];
  TUFA_TRY((is_listed ? read_listed_axes : read_even_axes)(&scratch, &table, dim, axes));
  draft grid;
  TUFA_TRY(draft_grid(&scratch, dim, axes, &grid));
  return mesh_build(&grid, made);
}

static int l_mesh_grid(lua_State *L) {
  const int dim = (int)luaL_checkinteger(L, 1);
  luaL_argcheck(L, dim >= 1 && dim <= 3, 1, "the dimension must be 1, 2 or 3");
  lua_settop(L, 2);
  mesh **made = push_mesh(L);
  return finish(L, ON_ROOT(make_grid(L, dim, made)), 1);
}

static int l_mesh_refine(lua_State *L) {
  const mesh *coarse = check_mesh(L, 1);
  mesh **made = push_mesh(L);
  return finish(L, ON_ROOT(mesh_refine(coarse, made)), 1);
}

/* Calls the function at index 2 with { x, y, z }, and leaves its result. */
static tufa_status call_at(lua_State *L, int dim, const double *x) {
  lua_pushvalue(L, 2);
  lua_createtable(L, 0, 3);
  for (int a = 0; a < 3; a++) {
    lua_pushnumber(L, a < dim ? x[a] : 0);
    lua_setfield(L, -2, (const char[]){"xyz"[a], '\0'});
  }
  return lua_pcall(L, 1, 1, 0) == LUA_OK ? TUFA_OK : catch_error(L, TUFA_INVALID);
}

static tufa_status move_vertex(lua_State *L, int dim, double *x) {
  TUFA_TRY(call_at(L, dim, x));
  tufa_shape shape = dim == 1 && !lua_istable(L, -1) ? TUFA_SCALAR : TUFA_VECTOR;
  const int top = lua_gettop(L);
  if (!read_shaped(L, shape, dim, x))
    return TUFA_ERROR(TUFA_INVALID, "the function must return a list of %d coordinates", dim);
  lua_settop(L, top - 1);
  return TUFA_OK;
}

static tufa_status transform(lua_State *L, const mesh *from, mesh **made) {
  SCRATCH_POOL(scratch);
  const draft moved = mesh_to_draft(&scratch, from);
  for (int v = 0; v < moved.vertex_count; v++)
    TUFA_TRY(move_vertex(L, moved.dim, moved.vertices + moved.dim * v));
  return mesh_build(&moved, made);
}

static int l_mesh_transform(lua_State *L) {
  const mesh *from = check_mesh(L, 1);
  mesh **made = push_mesh(L);
  return finish(L, ON_ROOT(transform(L, from, made)), 1);
}

static tufa_status holds_at(lua_State *L, int dim, const double *x, bool *holds) {
  TUFA_TRY(call_at(L, dim, x));
  *holds = lua_toboolean(L, -1);
  lua_pop(L, 1);
  return TUFA_OK;
}

/* A cell is chosen by its centroid, and a face if all its vertices are. */
static tufa_status is_chosen(lua_State *L, const tufa_mesh *view, bool is_face, int i,
                             bool *chosen) {
  if (!is_face)
    return holds_at(L, view->dim, view->centroids + view->dim * i, chosen);
  *chosen = true;
  for (int k = 0; k < view->dim && *chosen; k++) {
    const int vertex = tufa_side_vertex(view->face_sides[2 * i], k);
    TUFA_TRY(
        holds_at(L, view->dim, tufa_cell_vertex(view, view->face_cells[2 * i], vertex), chosen));
  }
  return TUFA_OK;
}

typedef enum group_kind { REGION, BOUNDARY, INTERFACE } group_kind;

static tufa_status choose_group(lua_State *L, mesh *m, const char *name, group_kind kind) {
  static const char *const candidates[] = {"cell", "boundary face, at all its vertices",
                                           "interior face, at all its vertices"};
  SCRATCH_POOL(scratch);
  int_list members = {0};
  const tufa_mesh *view = &m->view;
  const bool of_faces = kind != REGION;
  const int ends[] = {view->cell_count, view->face_count, view->interior_face_count};
  for (int i = kind == BOUNDARY ? view->interior_face_count : 0; i < ends[kind]; i++) {
    bool chosen;
    TUFA_TRY(is_chosen(L, view, of_faces, i, &chosen));
    if (chosen)
      *APPEND(&scratch, members) = i;
  }
  if (members.count == 0)
    return TUFA_ERROR(TUFA_INVALID, "the test for '%s' holds for no %s", name, candidates[kind]);
  mesh_set_group(m, of_faces ? &m->boundaries : &m->regions, name, members.items, members.count);
  return TUFA_OK;
}

/* Arguments: the mesh, the test, the name, and the kind of group. */
static int l_mesh_choose(lua_State *L) {
  mesh *m = check_mesh(L, 1);
  static const char *const kinds[] = {"region", "boundary", "interface", NULL};
  const group_kind kind = luaL_checkoption(L, 4, NULL, kinds);
  return finish(L, ON_ROOT(choose_group(L, m, luaL_checkstring(L, 3), kind)), 0);
}

static json_t *describe(const mesh *m) {
  SCRATCH_POOL(scratch);
  json_t *own = ranks_is_root() ? description_of(m) : NULL;
  char *text = own ? json_dumps(own, JSON_COMPACT) : NULL;
  pool_defer(&scratch, free, text);
  const char *shared = ranks_first_text(&scratch, text);
  return own ? own : json_loads(shared ? shared : "{}", 0, NULL);
}

static int l_mesh_describe(lua_State *L) {
  json_t *description = describe(check_mesh(L, 1));
  push_json(L, description);
  json_decref(description);
  return 1;
}

/* Arguments: the mesh, and the position of one of its arrays. Returns the numbers, and how many of
 * them each cell has. */
static int l_mesh_array(lua_State *L) {
  const mesh *m = check_mesh(L, 1);
  const lua_Integer position = luaL_checkinteger(L, 2);
  const cell_data *data =
      position >= 1 && position <= m->data.count ? &m->data.items[position - 1] : NULL;
  double sizes[] = {data ? data->components : 0, m->view.cell_count};
  ranks_reduce(TUFA_REDUCE_MAX, 2, sizes);
  const int count = (int)(sizes[0] * sizes[1]);
  double *numbers =
      memset(lua_newuserdatauv(L, count * sizeof(double), 0), 0, count * sizeof(double));
  if (data)
    memcpy(numbers, data->values, count * sizeof(double));
  ranks_reduce(TUFA_REDUCE_SUM, count, numbers);
  push_numbers(L, count, numbers);
  lua_pushinteger(L, (lua_Integer)sizes[0]);
  return 2;
}

const luaL_Reg mesh_functions[] = {
    {"mesh_array", l_mesh_array},         {"mesh_read", l_mesh_read},
    {"mesh_grid", l_mesh_grid},           {"mesh_refine", l_mesh_refine},
    {"mesh_transform", l_mesh_transform}, {"mesh_choose", l_mesh_choose},
    {"mesh_describe", l_mesh_describe},   {NULL, NULL}};
