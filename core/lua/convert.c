/* Between Lua's values and the core's. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "lua/binding.h"

enum { DEEPEST = 32 };

typedef struct converter {
  lua_State *L;
  pool *owner;
  const function_keeper *keeper;
  int depth;
} converter;

static tufa_status convert(converter *c, locator where, value *v);

static int by_key(const void *a, const void *b) {
  return strcmp(((const value *)a)->key, ((const value *)b)->key);
}

/* A constructor's table has its tag, and where it was written, in its metatable. */
static void read_tag(converter *c, locator *where, value *v) {
  lua_State *L = c->L;
  const int table = lua_gettop(L);
  if (luaL_getmetafield(L, table, "tufa_tag") == LUA_TSTRING)
    v->tag = pool_text(c->owner, lua_tostring(L, -1));
  if (luaL_getmetafield(L, table, "tufa_handle") == LUA_TLIGHTUSERDATA)
    v->handle = lua_touserdata(L, -1);
  if (luaL_getmetafield(L, table, "tufa_file") == LUA_TSTRING &&
      luaL_getmetafield(L, table, "tufa_line") == LUA_TNUMBER && lua_tointeger(L, -1) > 0) {
    *where = locate_line(L, lua_tostring(L, -2), (int)lua_tointeger(L, -1));
    v->place = locator_text(c->owner, *where);
  }
  lua_settop(L, table);
}

static tufa_status count_entries(lua_State *L, value *v) {
  lua_Integer last = 0;
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    const lua_Integer position = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
    if (position < 1 && lua_type(L, -2) != LUA_TSTRING)
      return TUFA_ERROR(TUFA_INVALID, "a table's keys must be names, or positions from 1");
    ++*(position ? &v->item_count : &v->member_count);
    last = position > last ? position : last;
  }
  if (last != v->item_count)
    return TUFA_ERROR(TUFA_INVALID, "a list has a nil in it; is a variable misspelt?");
  return TUFA_OK;
}

static tufa_status convert_table(converter *c, locator where, value *v) {
  lua_State *L = c->L;
  if (c->depth == DEEPEST || !lua_checkstack(L, 8))
    return TUFA_ERROR(TUFA_INVALID, "tables are nested too deeply; does one contain itself?");
  read_tag(c, &where, v);
  TUFA_TRY(count_entries(L, v));
  v->items = NEW(c->owner, value, v->item_count);
  v->members = NEW(c->owner, value, v->member_count);
  value *member = v->members;
  c->depth++;
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
    value *entry = lua_isinteger(L, -2) ? &v->items[lua_tointeger(L, -2) - 1] : member++;
    locator inner = where;
    entry->place = v->place;
    if (!lua_isinteger(L, -2)) {
      entry->key = pool_text(c->owner, lua_tostring(L, -2));
      inner = locate_key(where, entry->key);
      entry->place = locator_text(c->owner, inner);
    }
    TUFA_TRY(convert(c, inner, entry));
  }
  c->depth--;
  qsort(v->members, v->member_count, sizeof(value), by_key);
  return TUFA_OK;
}

static tufa_status convert_function(converter *c, value *v) {
  if (!c->keeper)
    return TUFA_ERROR(TUFA_INVALID, "a function cannot be used here");
  v->function = keep_function(c->keeper, c->L, -1);
  lua_Debug about;
  lua_pushvalue(c->L, -1);
  if (lua_getinfo(c->L, ">S", &about) && !is_library_source(c->L, about.source))
    v->place = locator_text(c->owner, (locator){about.source + 1, about.linedefined});
  return TUFA_OK;
}

static tufa_status convert(converter *c, locator where, value *v) {
  switch (lua_type(c->L, -1)) {
  case LUA_TNUMBER:
    v->kind = VALUE_NUMBER;
    v->number = lua_tonumber(c->L, -1);
    return TUFA_OK;
  case LUA_TBOOLEAN:
    v->kind = VALUE_FLAG;
    v->flag = lua_toboolean(c->L, -1);
    return TUFA_OK;
  case LUA_TSTRING:
    v->kind = VALUE_TEXT;
    v->text = pool_text(c->owner, lua_tostring(c->L, -1));
    return TUFA_OK;
  case LUA_TTABLE:
    v->kind = VALUE_TABLE;
    return error_at(convert_table(c, where, v), v->place);
  case LUA_TFUNCTION:
    v->kind = VALUE_FUNCTION;
    return error_at(convert_function(c, v), v->place);
  default:
    return error_at(TUFA_ERROR(TUFA_INVALID, "a value is %s, which cannot be used here",
                               luaL_typename(c->L, -1)),
                    v->place);
  }
}

tufa_status to_value(lua_State *L, int index, pool *owner, const function_keeper *keeper,
                     value *v) {
  const int top = lua_gettop(L);
  const locator where = locate_caller(L);
  *v = (value){.place = locator_text(owner, where)};
  lua_pushvalue(L, index);
  const tufa_status status = convert(&(converter){L, owner, keeper}, where, v);
  lua_settop(L, top);
  return status;
}

void push_numbers(lua_State *L, int count, const double *values) {
  lua_createtable(L, count, 0);
  for (int i = 0; i < count; i++) {
    lua_pushnumber(L, values[i]);
    lua_rawseti(L, -2, i + 1);
  }
}

static void push_vector(lua_State *L, int count, const double *values) {
  push_numbers(L, count, values);
  luaL_setmetatable(L, TENSOR_KEY);
}

void push_shaped(lua_State *L, tufa_shape shape, int dim, const double *values) {
  const int side = shape == TUFA_TENSOR_3D ? 3 : dim;
  if (shape == TUFA_SCALAR) {
    lua_pushnumber(L, *values);
  } else if (shape == TUFA_VECTOR) {
    push_vector(L, dim, values);
  } else {
    lua_createtable(L, side, 0);
    for (int row = 0; row < side; row++) {
      push_vector(L, side, values + row * side);
      lua_rawseti(L, -2, row + 1);
    }
    luaL_setmetatable(L, TENSOR_KEY);
  }
}

static bool read_numbers(lua_State *L, int count, double *values) {
  if (!lua_istable(L, -1) || lua_rawlen(L, -1) != (size_t)count)
    return false;
  for (int i = 0; i < count; i++) {
    if (lua_rawgeti(L, -1, i + 1) != LUA_TNUMBER)
      return false;
    values[i] = lua_tonumber(L, -1);
    lua_pop(L, 1);
  }
  return true;
}

bool read_shaped(lua_State *L, tufa_shape shape, int dim, double *values) {
  if (shape == TUFA_SCALAR) {
    *values = lua_tonumber(L, -1);
    return lua_type(L, -1) == LUA_TNUMBER;
  }
  if (shape == TUFA_VECTOR)
    return read_numbers(L, dim, values);
  const int side = shape == TUFA_TENSOR ? dim : 3;
  if (!lua_istable(L, -1) || lua_rawlen(L, -1) != (size_t)side)
    return false;
  for (int row = 0; row < side; row++) {
    lua_rawgeti(L, -1, row + 1);
    if (!read_numbers(L, side, values + row * side))
      return false;
    lua_pop(L, 1);
  }
  return true;
}

/* An empty table is an object, unless its metatable has `__list`. */
static bool is_marked_as_list(lua_State *L, int index) {
  const bool is_marked = luaL_getmetafield(L, index, "__list") != LUA_TNIL;
  lua_pop(L, is_marked);
  return is_marked;
}

static json_t *table_to_json(lua_State *L, int index) {
  const lua_Integer length = (lua_Integer)lua_rawlen(L, index);
  json_t *json = length || is_marked_as_list(L, index) ? json_array() : json_object();
  for (lua_Integer i = 1; i <= length; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, index, i);
    json_array_append_new(json, to_json(L, lua_gettop(L)));
  }
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1))
    if (!length && lua_type(L, -2) == LUA_TSTRING)
      json_object_set_new(json, lua_tostring(L, -2), to_json(L, lua_gettop(L)));
  return json;
}

json_t *to_json(lua_State *L, int index) {
  enum { HIGHEST_INDEX = 100 };
  if (lua_istable(L, index))
    return index < HIGHEST_INDEX && lua_checkstack(L, 3) ? table_to_json(L, index) : json_null();
  if (lua_isboolean(L, index))
    return json_boolean(lua_toboolean(L, index));
  json_t *json = lua_type(L, index) == LUA_TNUMBER ? json_real(lua_tonumber(L, index)) : NULL;
  json = json ? json : json_string(lua_tostring(L, index));
  return json ? json : json_null();
}

void push_json(lua_State *L, const json_t *json) {
  const char *key;
  json_t *entry;
  size_t position;
  if (json_is_object(json)) {
    lua_newtable(L);
    json_object_foreach((json_t *)json, key, entry) {
      push_json(L, entry);
      lua_setfield(L, -2, key);
    }
  } else if (json_is_array(json)) {
    lua_newtable(L);
    json_array_foreach(json, position, entry) {
      push_json(L, entry);
      lua_rawseti(L, -2, (lua_Integer)position + 1);
    }
  } else if (json_is_string(json)) {
    lua_pushstring(L, json_string_value(json));
  } else if (json_is_boolean(json)) {
    lua_pushboolean(L, json_is_true(json));
  } else if (json_is_integer(json)) {
    lua_pushinteger(L, json_integer_value(json));
  } else if (json_is_real(json)) {
    lua_pushnumber(L, json_real_value(json));
  } else {
    lua_pushnil(L);
  }
}
