/* What goes into a script from the command line, and the numbers that it gives back. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/names.h"
#include "lua/binding.h"

tufa_status script_check_parameters(const script_request *request) {
  for (int i = 0; i < request->parameter_count; i++) {
    const char *pair = request->parameters[i];
    const size_t length = strcspn(pair, "=");
    if (length == 0 || !pair[length])
      return TUFA_ERROR(TUFA_INVALID, "expected name=value, not '%s'", pair);
    for (int j = 0; j < i; j++)
      if (!strncmp(pair, request->parameters[j], length + 1))
        return TUFA_ERROR(TUFA_INVALID, "the parameter '%.*s' is given twice", (int)length, pair);
  }
  return TUFA_OK;
}

tufa_status check_parameters_used(lua_State *L) {
  const script *s = script_of(L);
  SCRATCH_POOL(scratch);
  for (int i = 0; !s->request->command && i < s->request->parameter_count; i++) {
    const char *pair = s->request->parameters[i], *name;
    candidates known = {.wrong = pool_format(&scratch, "%.*s", (int)strcspn(pair, "="), pair)};
    if (json_object_get(s->results.parameters, known.wrong))
      continue;
    json_t *declared;
    json_object_foreach(s->results.parameters, name, declared) candidates_add(&known, name);
    return error_at(UNKNOWN_NAME(&known, "parameter"), s->request->path);
  }
  return TUFA_OK;
}

/* The command line's text for a parameter, or nil. */
static int l_argument(lua_State *L) {
  const script_request *request = script_of(L)->request;
  const char *prefix = lua_pushfstring(L, "%s=", luaL_checkstring(L, 1));
  lua_pushnil(L);
  for (int i = 0; i < request->parameter_count; i++)
    if (!strncmp(request->parameters[i], prefix, strlen(prefix)))
      lua_pushstring(L, request->parameters[i] + strlen(prefix));
  return 1;
}

/* Arguments: the name, the value, and the help or nil. */
static int l_declare(lua_State *L) {
  const char *name = luaL_checkstring(L, 1), *help = luaL_optstring(L, 3, "");
  json_object_set_new(script_of(L)->results.parameters, name, to_json(L, 2));
  json_object_set_new(script_of(L)->parameter_help, name, json_string(help));
  return 0;
}

/* As the command line would give it. */
static const char *as_argument(pool *owner, const json_t *given) {
  if (json_is_number(given))
    return pool_format(owner, "%.12g", json_number_value(given));
  if (json_is_boolean(given))
    return json_is_true(given) ? "true" : "false";
  const char *text = json_is_string(given) ? json_string_value(given) : "";
  for (size_t i = 0; i < json_array_size(given); i++)
    text = pool_format(owner, "%s%s%s", text, i ? "," : "",
                       as_argument(owner, json_array_get(given, i)));
  return text;
}

void print_parameters(const script *s) {
  SCRATCH_POOL(scratch);
  const char *name;
  json_t *given;
  printf("\nParameters of %s:%s\n", s->request->path,
         json_object_size(s->results.parameters) ? "" : " none");
  json_object_foreach(s->results.parameters, name, given) {
    printf("  %-32s %s\n", pool_format(&scratch, "%s=%s", name, as_argument(&scratch, given)),
           as_argument(&scratch, json_object_get(s->parameter_help, name)));
  }
}

static int l_record(lua_State *L) {
  results_root *root = &script_of(L)->results;
  json_object_set_new(root->recorded, luaL_checkstring(L, 1), to_json(L, 2));
  return 0;
}

const luaL_Reg parameter_functions[] = {
    {"argument", l_argument}, {"declare", l_declare}, {"record", l_record}, {NULL, NULL}};
