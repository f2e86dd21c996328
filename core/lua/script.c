/* The Lua state of one script, and how its errors become exit statuses. */
#include <lualib.h>
#include <string.h>

#include "base/error.h"
#include "base/files.h"
#include "base/guard.h"
#include "base/inputs.h"
#include "base/log.h"
#include "base/names.h"
#include "base/warnings.h"
#include "lua/binding.h"

int finish(lua_State *L, tufa_status status, int results) {
  status = ranks_agree(status);
  if (status == TUFA_OK)
    return results;
  {
    SCRATCH_POOL(scratch);
    error_at(status, locator_text(&scratch, locate_caller(L)));
  }
  script *s = script_of(L);
  s->raised_status = without_retry(status, s->has_solved ? TUFA_FAILED : TUFA_INVALID);
  snprintf(s->raised, sizeof s->raised, "%.*s", (int)sizeof s->raised - 1, tufa_message());
  lua_pushstring(L, tufa_message());
  return lua_error(L);
}

tufa_status catch_error(lua_State *L, tufa_status otherwise) {
  const script *s = script_of(L);
  const char *text = lua_isstring(L, -1) ? lua_tostring(L, -1) : "an error that is not text";
  const bool ours = s->raised[0] && strstr(text, s->raised);
  const bool is_agreed = ours && error_now()->is_agreed;
  tufa_set_message("%s", text);
  error_now()->is_agreed = is_agreed;
  return ours ? s->raised_status : otherwise;
}

tufa_status stop_unless_running(lua_State *L) {
  script *s = script_of(L);
  const driver *d = s->request->driver;
  s->has_served_purpose = s->request->purpose != TO_RUN || (d && d->has_left);
  return s->has_served_purpose ? TUFA_ERROR(TUFA_INVALID, "the script is not being run") : TUFA_OK;
}

static int l_fail(lua_State *L) {
  return finish(L, TUFA_ERROR(TUFA_INVALID, "%s", luaL_checkstring(L, 1)), 0);
}

/* Arguments: the kind, the wrong name, and a list of the right ones. */
static int l_fail_unknown(lua_State *L) {
  candidates known = {.wrong = luaL_checkstring(L, 2)};
  for (lua_Integer i = 1; lua_rawgeti(L, 3, i) == LUA_TSTRING; i++, lua_pop(L, 1))
    candidates_add(&known, lua_tostring(L, -1));
  const tufa_status status = UNKNOWN_NAME(&known, luaL_checkstring(L, 1));
  {
    SCRATCH_POOL(scratch);
    error_at(status, locator_text(&scratch, locate_key(locate_caller(L), known.wrong)));
  }
  return finish(L, status, 0);
}

/* Arguments: the key, and the text. */
static int l_warn(lua_State *L) {
  const char *key = luaL_checkstring(L, 1), *text = luaL_checkstring(L, 2);
  warn_tentatively(key, "%s", text);
  return 0;
}

static int l_note(lua_State *L) {
  log_notice("%s", luaL_checkstring(L, 1));
  return 0;
}

static int l_caller(lua_State *L) {
  const locator where = locate_caller(L);
  lua_pushstring(L, where.file);
  lua_pushinteger(L, where.line);
  return 2;
}

const luaL_Reg script_functions[] = {{"fail", l_fail},     {"fail_unknown", l_fail_unknown},
                                     {"warn", l_warn},     {"note", l_note},
                                     {"caller", l_caller}, {NULL, NULL}};

/* Scripts and their modules go through read_text, so that they load however they were saved. */
static tufa_status load_source(lua_State *L, const char *path) {
  SCRATCH_POOL(scratch);
  char *text;
  TUFA_TRY(read_text(&scratch, path, &text));
  if (!*text)
    return TUFA_ERROR(TUFA_INVALID, "%s is empty", path);
  if (text[0] == '#')
    text += strcspn(text, "\n");
  return luaL_loadbufferx(L, text, strlen(text), pool_format(&scratch, "@%s", path), "t") == LUA_OK
             ? TUFA_OK
             : catch_error(L, TUFA_INVALID);
}

static int l_load_source(lua_State *L) {
  return finish(L, load_source(L, luaL_checkstring(L, 1)), 1);
}

/* The searcher for modules beside the script. */
static int find_module(lua_State *L) {
  const char *file = luaL_gsub(L, luaL_checkstring(L, 1), ".", "/");
  for (int i = 0; i < 2; i++) {
    const char *path = lua_pushfstring(L, i ? "%s/%s/init.lua" : "%s/%s.lua",
                                       lua_tostring(L, lua_upvalueindex(1)), file);
    if (file_exists(path))
      return finish(L, load_source(L, path), 1);
  }
  lua_pushfstring(L, "no file '%s/%s.lua'", lua_tostring(L, lua_upvalueindex(1)), file);
  return 1;
}

static int open_native(lua_State *L) {
  const luaL_Reg *const parts[] = {
      script_functions, parameter_functions, process_functions, system_functions,  mesh_functions,
      model_functions,  query_functions,     plot_functions,    journal_functions, fit_functions};
  lua_newtable(L);
  for (size_t i = 0; i < sizeof parts / sizeof(luaL_Reg *); i++)
    luaL_setfuncs(L, parts[i], 0);
  lua_pushliteral(L, TUFA_VERSION);
  lua_setfield(L, -2, "version");
  lua_pushcfunction(L, l_load_source);
  lua_setfield(L, -2, "load_source");
  luaL_newmetatable(L, TENSOR_KEY);
  lua_setfield(L, -2, "tensor_metatable");
  return 1;
}

static int set_up(lua_State *L) {
  script *s = script_of(L);
  luaL_openlibs(L);
  if (s->request->driver)
    forbid_exit(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, WEAK_KEY);
  lua_createtable(L, 0, 1);
  lua_pushliteral(L, "v");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);
  luaL_requiref(L, "tufa.native", open_native, false);

  lua_getglobal(L, "package");
  lua_getfield(L, -1, "searchers");
  lua_pushstring(L, folder_of(&s->memory, s->request->path));
  lua_pushcclosure(L, find_module, 1);
  lua_rawseti(L, -2, luaL_len(L, -2) + 1);
  lua_pop(L, 1);
  const char *const folders[] = {s->home.library, s->home.tools, s->home.runtime};
  /* Not the working folder, so that a script does the same wherever it is run from. */
  lua_getfield(L, -1, "path");
  luaL_gsub(L, lua_tostring(L, -1), "./?.lua;./?/init.lua", "");
  lua_setfield(L, -3, "path");
  lua_pop(L, 1);
  for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
    lua_getfield(L, -1, "path");
    lua_pushfstring(L, "%s/?.lua;%s/?/init.lua;%s", folders[i], folders[i], lua_tostring(L, -1));
    lua_setfield(L, -3, "path");
    lua_pop(L, 1);
  }
  lua_getglobal(L, "require");
  lua_pushliteral(L, "tufa.repeatable");
  lua_call(L, 1, 0);
  /* Before the script runs, so that it knows the functions of `math` as they really are. */
  lua_getglobal(L, "require");
  lua_pushliteral(L, "tufa.compile");
  lua_call(L, 1, 1);
  lua_setfield(L, LUA_REGISTRYINDEX, COMPILER_KEY);
  journal_connect(L);
  return 0;
}

/* An error from inside a library names the script's line as well. */
static int add_script_line(lua_State *L) {
  const locator where = locate_caller(L);
  const char *text = luaL_tolstring(L, 1, NULL);
  const char *name = strrchr(where.file, '/') ? strrchr(where.file, '/') + 1 : where.file;
  if (where.line > 0 && !strstr(text, name) && strcmp(text, tufa_message()) != 0)
    lua_pushfstring(L, "%s:%d: %s", where.file, where.line, text);
  return 1;
}

static int run_command(lua_State *L) {
  const script_request *request = script_of(L)->request;
  lua_getglobal(L, "require");
  lua_pushfstring(L, "tufa.commands.%s", request->command);
  lua_call(L, 1, 1);
  lua_createtable(L, request->parameter_count, 0);
  for (int i = 0; i < request->parameter_count; i++) {
    lua_pushstring(L, request->parameters[i]);
    lua_rawseti(L, -2, i + 1);
  }
  lua_call(L, 1, 0);
  return 0;
}

tufa_status script_execute(lua_State *L) {
  script *s = script_of(L);
  lua_pushcfunction(L, set_up);
  if (lua_pcall(L, 0, 0, 0) != LUA_OK)
    return catch_error(L, TUFA_FAILED);
  if (s->request->command) {
    lua_pushcfunction(L, run_command);
    return lua_pcall(L, 0, 0, 0) == LUA_OK ? TUFA_OK : catch_error(L, TUFA_FAILED);
  }
  lua_pushcfunction(L, add_script_line);
  if (s->request->followed)
    TUFA_TRY(step_log_follow(&s->steps, s->request->followed));
  TUFA_TRY(load_source(L, s->request->path));
  if (s->request->purpose == TO_RUN)
    TUFA_TRY(journal_begin(L));
  if (lua_pcall(L, 0, 0, 1) != LUA_OK && !s->has_served_purpose)
    return catch_error(L, s->has_solved ? TUFA_FAILED : TUFA_INVALID);
  TUFA_TRY(check_not_interrupted(&s->checkpointer));
  TUFA_TRY(journal_end(L));
  TUFA_TRY(check_parameters_used(L));
  s->results.was_left = s->request->driver && s->request->driver->has_left;
  return json_object_size(s->results.recorded) && s->request->purpose == TO_RUN
             ? results_root_claim(&s->results)
             : TUFA_OK;
}

/* The script's own failure comes before any in reporting it. */
static tufa_status conclude(script *s, tufa_status status) {
  if (!ranks_is_root())
    return status;
  if (s->request->purpose == TO_LIST_PARAMETERS)
    print_parameters(s);
  if (status == TUFA_OK)
    status = warnings_enforce();
  if (s->request->purpose != TO_RUN || s->request->command)
    return status;
  if (status == TUFA_OK && s->request->is_trial && s->results.is_claimed)
    status = step_log_write(&s->steps, pool_format(&s->memory, "%s/steps.bin", s->results.folder));
  const error_record failure = *error_now();
  const char *message = status == TUFA_OK ? NULL : pool_text(&s->memory, tufa_message());
  const tufa_status closed = results_root_close(&s->results, message, s->home.share);
  if (status == TUFA_OK)
    return closed == TUFA_OK ? TUFA_OK : TUFA_FAILED;
  if (closed != TUFA_OK)
    log_notice("%s", tufa_message());
  *error_now() = failure;
  return status;
}

const char *default_results_folder(pool *owner, const char *path) {
  const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  const char *dot = strrchr(name, '.');
  return pool_format(owner, "results/%.*s", (int)(dot ? (size_t)(dot - name) : strlen(name)), name);
}

tufa_status script_run(const script_request *request) {
  const double began = wall_seconds();
  script s = {.request = request};
  s.results = (results_root){&s.memory,
                             request->results_folder,
                             request->path,
                             request->earlier,
                             json_owned(&s.memory, json_object()),
                             json_owned(&s.memory, json_object()),
                             json_owned(&s.memory, json_array())};
  s.results.is_trial = request->is_trial;
  s.steps.owner = &s.memory;
  s.parameter_help = json_owned(&s.memory, json_object());
  s.results.effort = request->is_refined ? json_owned(&s.memory, json_object()) : NULL;
  warnings_begin(&s.memory, request->is_strict);
  ranks_check_launch();
  tufa_status status = home_find(&s.memory, &s.home);
  lua_State *L = status == TUFA_OK ? luaL_newstate() : NULL;
  if (L) {
    *(script **)lua_getextraspace(L) = &s;
    s.main_thread = L;
    status = ranks_agree(request->driver ? script_execute_hosted(L) : script_execute(L));
    if (status == TUFA_OK)
      status = ranks_agree(warnings_gather());
    lua_close(L); /* which reviews the models that are left */
    json_object_set_new(s.results.effort, "seconds", json_real(wall_seconds() - began));
    json_object_set_new(s.results.effort, "bytes", json_real(peak_memory_bytes()));
    status = conclude(&s, status);
  } else if (status == TUFA_OK) {
    status = TUFA_ERROR(TUFA_FAILED, "there is no memory for Lua");
  }
  guard_set_last_record(NULL, NULL);
  pool_release(&s.memory);
  forget_inputs();
  return status;
}
