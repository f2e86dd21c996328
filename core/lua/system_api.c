/* Files, folders and plugins, for the Lua package and the commands that are written in it. */
#include <stdlib.h>

#include "base/inputs.h"
#include "base/ownership.h"
#include "base/shared_object.h"
#include "lua/binding.h"
#include "mesh/readers.h"
#include "model/describe.h"
#include "output/reports.h"

static int l_results_folder(lua_State *L) {
  results_root *root = &script_of(L)->results;
  lua_pushstring(L, root->folder);
  const tufa_status status = stop_unless_running(L);
  return finish(L, status == TUFA_OK ? results_root_claim(root) : status, 1);
}

static int l_write_file(lua_State *L) {
  size_t size;
  const char *path = luaL_checkstring(L, 1), *bytes = luaL_checklstring(L, 2, &size);
  return finish(L, ranks_is_root() ? write_file(path, bytes, size) : TUFA_OK, 0);
}

static tufa_status push_text_of(lua_State *L, const char *path) {
  SCRATCH_POOL(scratch);
  char *text;
  TUFA_TRY(read_text(&scratch, path, &text));
  lua_pushstring(L, text);
  return TUFA_OK;
}

static int l_read_text(lua_State *L) {
  return finish(L, push_text_of(L, luaL_checkstring(L, 1)), 1);
}

static void push_names(lua_State *L, int count, const char *const *names) {
  lua_createtable(L, count, 0);
  for (int i = 0; i < count; i++) {
    lua_pushstring(L, names[i]);
    lua_rawseti(L, -2, i + 1);
  }
}

static tufa_status push_values(lua_State *L, tufa_file_values *wanted) {
  SCRATCH_POOL(scratch);
  TUFA_TRY(read_values_with(&scratch, lua_tostring(L, 1), lua_tostring(L, 2), wanted));
  if (wanted->values)
    push_numbers(L, wanted->count, wanted->values);
  else
    lua_pushnil(L);
  push_names(L, wanted->names.count, wanted->names.items);
  return TUFA_OK;
}

/* Arguments: the reader, the path, the array's name, and whether it is wanted in SI units. Returns
 * its values, or else nil and the names that there are. */
static int l_read_values(lua_State *L) {
  luaL_checkstring(L, 1);
  luaL_checkstring(L, 2);
  tufa_file_values wanted = {luaL_checkstring(L, 3), lua_toboolean(L, 4)};
  return finish(L, push_values(L, &wanted), 2);
}

/* Nil if it cannot be read. */
static int l_input_checksum(lua_State *L) {
  json_t *entry = input_checksum(luaL_checkstring(L, 1));
  push_json(L, entry);
  json_decref(entry);
  return 1;
}

static tufa_status keep_foreign_files(lua_State *L, const char *folder) {
  SCRATCH_POOL(scratch);
  TUFA_TRY(make_folder(folder));
  TUFA_TRY(ownership_begin(&script_of(L)->memory, folder, COMMAND, lua_toboolean(L, 2)));
  for (int i = 3; i <= lua_gettop(L); i++)
    TUFA_TRY(ownership_take(pool_format(&scratch, "%s/%s", folder, lua_tostring(L, i))));
  return TUFA_OK;
}

/* For a command. Arguments: its folder, whether it has written there before, and its files. */
static int l_keep_foreign_files(lua_State *L) {
  return finish(L, keep_foreign_files(L, luaL_checkstring(L, 1)), 0);
}

static int l_make_folder(lua_State *L) { return finish(L, make_folder(luaL_checkstring(L, 1)), 0); }

static int l_list_folder(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  SCRATCH_POOL(scratch);
  const name_list names = list_folder(&scratch, path);
  push_names(L, names.count, names.items);
  return 1;
}

/* Nil if it is absent, or not JSON. */
static int l_read_json(lua_State *L) {
  json_t *json = json_read(luaL_checkstring(L, 1));
  push_json(L, json);
  json_decref(json);
  return 1;
}

static tufa_status push_plugin_paths(lua_State *L) {
  SCRATCH_POOL(scratch);
  shared_objects all = {0};
  TUFA_TRY(shared_objects_find(&scratch, ROLE_PHYSICS, &all));
  lua_createtable(L, all.count, 0);
  for (int i = 0; i < all.count; i++) {
    lua_pushstring(L, all.items[i].path);
    lua_rawseti(L, -2, i + 1);
  }
  return TUFA_OK;
}

static int l_plugin_paths(lua_State *L) { return finish(L, push_plugin_paths(L), 1); }

static tufa_status push_plugin(lua_State *L, const char *name) {
  SCRATCH_POOL(scratch);
  const tufa_plugin *plugin;
  TUFA_TRY(plugin_load(&scratch, name, &plugin));
  json_t *description = plugin_description(plugin);
  push_json(L, description);
  json_decref(description);
  return TUFA_OK;
}

static int l_describe_plugin(lua_State *L) {
  return finish(L, push_plugin(L, luaL_checkstring(L, 1)), 1);
}

/* Arguments: the path, and a table. */
static int l_write_json(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  json_t *document = to_json(L, 2);
  const tufa_status status = json_write(path, document);
  json_decref(document);
  return finish(L, status, 0);
}

/* Arguments: "sweep" or "fit", its folder, and its table. */
static int l_report_study(lua_State *L) {
  static const char *const kinds[] = {"sweep", "fit", NULL};
  const report_kind kind = luaL_checkoption(L, 1, NULL, kinds) ? REPORT_OF_FIT : REPORT_OF_SWEEP;
  const char *folder = luaL_checkstring(L, 2);
  json_t *table = to_json(L, 3);
  char *text = json_dumps(table, JSON_COMPACT);
  const tufa_finished_study study = {text, script_of(L)->home.share};
  const tufa_status status = reports_write_study(kind, folder, &study);
  free(text);
  json_decref(table);
  return finish(L, status, 0);
}

/* Arguments: an SI unit, and the name of another of its kind. Returns the size of that. */
static int l_unit_size(lua_State *L) {
  tufa_unit unit;
  const tufa_status status =
      tufa_find_unit(luaL_optstring(L, 1, NULL), luaL_checkstring(L, 2), &unit);
  lua_pushnumber(L, unit.size);
  return finish(L, status, 1);
}

static int l_safe_file_name(lua_State *L) {
  const char *text = luaL_checkstring(L, 1);
  SCRATCH_POOL(scratch);
  lua_pushstring(L, safe_file_name(&scratch, text));
  return 1;
}

static int l_home(lua_State *L) {
  const home *where = &script_of(L)->home;
  json_t *json = json_pack("{ss ss ss ss ss sb}", "program", where->program, "pkg_config",
                           where->pkg_config, "runtime", where->runtime, "library", where->library,
                           "share", where->share, "has_mpi", backend_is_installed());
  push_json(L, json);
  json_decref(json);
  return 1;
}

const luaL_Reg system_functions[] = {{"results_folder", l_results_folder},
                                     {"write_file", l_write_file},
                                     {"read_text", l_read_text},
                                     {"input_checksum", l_input_checksum},
                                     {"keep_foreign_files", l_keep_foreign_files},
                                     {"read_values", l_read_values},
                                     {"make_folder", l_make_folder},
                                     {"list_folder", l_list_folder},
                                     {"read_json", l_read_json},
                                     {"plugin_paths", l_plugin_paths},
                                     {"describe_plugin", l_describe_plugin},
                                     {"write_json", l_write_json},
                                     {"report_study", l_report_study},
                                     {"unit_size", l_unit_size},
                                     {"safe_file_name", l_safe_file_name},
                                     {"home", l_home},
                                     {NULL, NULL}};
