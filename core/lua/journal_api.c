/* Between the checkpoints and the journal, which is the package tufa/journal. */
#include <fcntl.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/inputs.h"
#include "base/log.h"
#include "base/ownership.h"
#include "lua/binding.h"

/* The journal's hooks */

static void push_hook(lua_State *L, const char *name) {
  lua_getfield(L, LUA_REGISTRYINDEX, JOURNAL_KEY);
  lua_getfield(L, -1, name);
  lua_remove(L, -2);
}

/* Leaves one value, whether or not it fails. */
static tufa_status call_hook(lua_State *L, int arguments) {
  return lua_pcall(L, arguments, 1, 0) == LUA_OK ? TUFA_OK : catch_error(L, TUFA_FAILED);
}

/* The same, and leaves none. `said` may be null. */
static tufa_status ask_hook(lua_State *L, int arguments, answer *said) {
  const tufa_status status = call_hook(L, arguments);
  if (said)
    *said = lua_isnil(L, -1) ? ANSWER_NONE : lua_toboolean(L, -1) ? ANSWER_TRUE : ANSWER_FALSE;
  lua_pop(L, 1);
  return status;
}

tufa_status call_back(lua_State *L, answer *said) {
  push_hook(L, "call_back");
  lua_insert(L, -3);
  return ask_hook(L, 2, said);
}

tufa_status journal_note_constant_law(lua_State *L) {
  push_hook(L, "note_constant_law");
  lua_insert(L, -2);
  return ask_hook(L, 1, NULL);
}

/* Models that the script has let go of are first collected, and so reviewed and not saved. */
static tufa_status save(void *context, pool *owner, bytes *state) {
  lua_State *L = context;
  if (script_of(L)->checkpointer.runners->next)
    lua_gc(L, LUA_GCCOLLECT);
  push_hook(L, "save");
  const tufa_status status = call_hook(L, 0);
  const char *data = status == TUFA_OK ? lua_tolstring(L, -1, &state->size) : NULL;
  state->data = data ? pool_copy(owner, data, state->size, 1) : NULL;
  lua_pop(L, 1);
  fflush(NULL); /* what the script has written through `io` */
  return status;
}

static tufa_status catch_up(void *context, answer *stops) {
  lua_State *L = context;
  push_hook(L, "catch_up");
  return ask_hook(L, 0, stops);
}

static tufa_status go_on(void *context, double time) {
  lua_State *L = context;
  push_hook(L, "go_on");
  lua_pushnumber(L, time);
  return ask_hook(L, 1, NULL);
}

void journal_connect(lua_State *L) {
  script *s = script_of(L);
  s->checkpointer =
      (checkpointer){&s->results, {L, save, catch_up, go_on}, .last_time = wall_seconds()};
  lua_getglobal(L, "require");
  lua_pushliteral(L, "tufa.journal");
  lua_call(L, 1, 1);
  lua_setfield(L, LUA_REGISTRYINDEX, JOURNAL_KEY);
}

tufa_status journal_begin(lua_State *L) {
  const script_request *request = script_of(L)->request;
  push_hook(L, "begin");
  lua_pushstring(L, request->path);
  lua_pushstring(L, request->results_folder);
  lua_pushboolean(L, request->earlier == RESUME_EARLIER);
  return ask_hook(L, 3, NULL);
}

tufa_status journal_end(lua_State *L) {
  push_hook(L, "finish");
  return ask_hook(L, 0, NULL);
}

/* What the journal calls */

static tufa_status push_heading(lua_State *L) {
  SCRATCH_POOL(scratch);
  checkpoint_heading heading;
  TUFA_TRY(checkpoint_read_heading(&script_of(L)->checkpointer, &scratch, &heading));
  if (heading.journal.data)
    lua_pushlstring(L, heading.journal.data, heading.journal.size);
  else
    lua_pushnil(L);
  lua_newtable(L);
  for (int i = 0; i < heading.model_count; i++) {
    lua_pushboolean(L, true);
    lua_rawseti(L, -2, (lua_Integer)heading.model_numbers[i]);
  }
  return TUFA_OK;
}

/* Returns the journal's state or nil, and the set of the saved models' numbers. */
static int l_read_checkpoint(lua_State *L) { return finish(L, push_heading(L), 2); }

static tufa_status extend_file(const char *path, bytes added, off_t length, bool is_durable) {
  TUFA_TRY(ownership_take(path));
  const int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  FILE *stream = file >= 0 && ftruncate(file, length) == 0 ? fdopen(file, "a") : NULL;
  if (!stream) {
    const tufa_status status = cannot_write(path);
    if (file >= 0)
      close(file);
    return status;
  }
  const bool is_written = fwrite(added.data, 1, added.size, stream) == added.size;
  tufa_status status = is_written && fflush(stream) == 0 ? TUFA_OK : cannot_write(path);
  if (status == TUFA_OK && is_durable)
    status = make_durable(stream, path);
  fclose(stream);
  return status;
}

/* Arguments: the path, the bytes to add, the length before them, and whether to wait for the disk.
 * With only a path, returns whether there is a folder yet. It is not collective, since laws may add
 * to a journal. */
static int l_extend_journal(lua_State *L) {
  bytes added;
  const char *path = luaL_checkstring(L, 1);
  added.data = luaL_optlstring(L, 2, NULL, &added.size);
  const off_t length = luaL_optinteger(L, 3, 0);
  const bool is_claimed = script_of(L)->results.is_claimed;
  if (added.data && ranks_is_root() && extend_file(path, added, length, lua_toboolean(L, 4)))
    return finish(L, TUFA_FAILED, 0);
  lua_pushboolean(L, is_claimed);
  return 1;
}

/* Arguments: the bytes, and the checksum of those before them or nil. */
static int l_crc32(lua_State *L) {
  size_t size;
  const char *data = luaL_checklstring(L, 1, &size);
  lua_pushinteger(L, libdeflate_crc32((uint32_t)luaL_optinteger(L, 2, 0), data, size));
  return 1;
}

static bool comes_with_tufa(lua_State *L, const char *path) {
  SCRATCH_POOL(scratch);
  const home *where = &script_of(L)->home;
  const char *const folders[] = {where->plugins, where->laws, where->formats, where->share};
  for (size_t i = 0; i < sizeof folders / sizeof *folders; i++)
    if (!strncmp(path, pool_format(&scratch, "%s/", folders[i]), strlen(folders[i]) + 1))
      return true;
  return is_library_source(L, pool_format(&scratch, "@%s", path));
}

/* The last two parts of a path, since many modules are named init.lua. */
static const char *name_within_folder(const char *path) {
  const char *name = path;
  for (const char *at = path, *last = path; *at; at++)
    if (*at == '/') {
      name = last;
      last = at + 1;
    }
  return name;
}

/* Collective. So far: the parameters, the user's inputs, and the checksums of Tufa's own files by
 * their names. */
static int l_provenance(lua_State *L) {
  SCRATCH_POOL(scratch);
  json_t *inputs = json_object(), *own = json_pack("{ss}", "version", TUFA_VERSION), *entry;
  const char *path;
  json_object_foreach(noted_inputs(), path, entry) {
    if (comes_with_tufa(L, path))
      json_object_set(own, name_within_folder(path), json_object_get(entry, "crc32"));
    else
      json_object_set(inputs, path, entry);
  }
  json_t *all =
      json_owned(&scratch, json_pack("{sO so so}", "parameters", script_of(L)->results.parameters,
                                     "inputs", inputs, "own", own));
  char *text = json_dumps(all, JSON_COMPACT);
  pool_defer(&scratch, free, text);
  const char *shared = ranks_first_text(&scratch, ranks_is_root() ? text : NULL);
  push_json(L, json_owned(&scratch, json_loads(shared ? shared : "{}", 0, NULL)));
  return 1;
}

static int l_record_change(lua_State *L) {
  json_array_append_new(script_of(L)->results.changes, to_json(L, 1));
  return 0;
}

static int l_note_input(lua_State *L) {
  note_input_file(luaL_checkstring(L, 1));
  return 0;
}

static int l_note_variable(lua_State *L) {
  note_input_variable(luaL_checkstring(L, 1));
  return 0;
}

/* Arguments: the path, and whether the script appends. Returns whether it lies in the folder. */
static int l_note_output(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  if ((lua_toboolean(L, 2) ? ownership_rewind(path) : ownership_note(path)) != TUFA_OK)
    return finish(L, TUFA_FAILED, 0);
  lua_pushboolean(L, !ranks_is_root() || ownership_of(path) != ELSEWHERE);
  return 1;
}

/* Whether a path is that of a result, or of one that may yet be written. Collective. */
static int l_is_result(lua_State *L) {
  const ownership whose = ownership_of(luaL_checkstring(L, 1));
  lua_pushboolean(L, ranks_any(whose == OWN_FILE || whose == NO_FILE));
  return 1;
}

static int l_comes_with_tufa(lua_State *L) {
  lua_pushboolean(L, comes_with_tufa(L, luaL_checkstring(L, 1)));
  return 1;
}

static int l_is_parallel(lua_State *L) {
  lua_pushboolean(L, ranks_count() > 1);
  return 1;
}

static int l_is_library(lua_State *L) {
  lua_pushboolean(L, is_library_source(L, luaL_checkstring(L, 1)));
  return 1;
}

const luaL_Reg journal_functions[] = {{"read_checkpoint", l_read_checkpoint},
                                      {"extend_journal", l_extend_journal},
                                      {"crc32", l_crc32},
                                      {"provenance", l_provenance},
                                      {"record_change", l_record_change},
                                      {"note_input", l_note_input},
                                      {"note_variable", l_note_variable},
                                      {"note_output", l_note_output},
                                      {"is_result", l_is_result},
                                      {"comes_with_tufa", l_comes_with_tufa},
                                      {"is_parallel", l_is_parallel},
                                      {"is_library", l_is_library},
                                      {NULL, NULL}};
