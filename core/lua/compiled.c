/* Holds the programs that tufa.compile makes of laws, and checks that they still apply. */
#include <math.h>
#include <string.h>

#include "field/program.h"
#include "lua/binding.h"

/* A userdata with this at its start, then the program. Its user value is the list of guards. */
typedef struct compiled {
  const void *function; /* the address of `key` may have been used before */
  int input_count;
  uint64_t shapes;  /* a hash of the inputs' shapes */
  program *program; /* null if the law cannot be compiled */
} compiled;

static uint64_t hash_inputs(const law_batch *batch) {
  uint64_t hash = 0;
  for (int i = 0; i < batch->input_count; i++) {
    hash = hash * 1099511628211U + batch->inputs[i].shape;
    hash = hash * 1099511628211U + (uintptr_t)batch->inputs[i].name;
  }
  return hash;
}

static int integer_at(lua_State *L, int position) {
  lua_rawgeti(L, -1, position);
  const int number = (int)lua_tointeger(L, -1);
  lua_pop(L, 1);
  return number;
}

/* The code is a list of { name, operands... } or { "constant", x }, counted from 0. */
static void read_code(lua_State *L, int code, program *p) {
  for (int r = 0; r < p->count; r++) {
    instruction *step = &p->instructions[r];
    lua_rawgeti(L, code, r + 1);
    /* An operand that it lacks repeats the first, so that none brings in another's slopes. */
    for (int k = 0, given = (int)lua_rawlen(L, -1) - 1; k < 3; k++)
      step->operands[k] = integer_at(L, k < given ? k + 2 : 2);
    lua_rawgeti(L, -1, 1);
    step->operation = luaL_checkoption(L, -1, NULL, operation_names);
    lua_rawgeti(L, -2, 2);
    step->constant = lua_tonumber(L, -1);
    lua_pop(L, 3);
  }
  program_load_constants(p);
}

/* The list { number, rank, side }. */
static void push_facts(lua_State *L, int number, tufa_shape shape, int dim) {
  const int rank = shape > TUFA_TENSOR ? 2 : (int)shape;
  const int facts[] = {number, rank, shape == TUFA_TENSOR_3D ? 3 : dim};
  lua_createtable(L, 3, 0);
  for (int k = 0; k < 3; k++) {
    lua_pushinteger(L, facts[k]);
    lua_rawseti(L, -2, k + 1);
  }
}

static void push_inputs(lua_State *L, const law_batch *batch) {
  lua_createtable(L, 0, batch->input_count);
  for (int i = 0; i < batch->input_count; i++) {
    push_facts(L, i, batch->inputs[i].shape, batch->dim);
    lua_setfield(L, -2, batch->inputs[i].name);
  }
}

static void read_results(lua_State *L, int results, program *p) {
  lua_pushvalue(L, results);
  p->result_count = (int)lua_rawlen(L, -1);
  for (int k = 0; k < p->result_count; k++)
    p->results[k] = integer_at(L, k + 1);
  lua_pop(L, 1);
}

static void push_assignable_names(lua_State *L, const law_batch *batch) {
  lua_createtable(L, batch->assignable_count, 0);
  for (int i = 0; i < batch->assignable_count; i++) {
    lua_pushstring(L, batch->inputs[i].name);
    lua_rawseti(L, -2, i + 1);
  }
}

/* Arguments: the law, the batch and the key. Returns the new userdata. */
static int compile(lua_State *L) {
  enum { LAW = 1, BATCH, KEY, CODE, RESULT, UNSURE, GUARDS, KEEPER, COMPILED };
  const law_batch *batch = lua_touserdata(L, BATCH);
  lua_getfield(L, LUA_REGISTRYINDEX, COMPILER_KEY);
  lua_pushvalue(L, LAW);
  push_inputs(L, batch);
  push_facts(L, 0, batch->shape, batch->dim);
  push_assignable_names(L, batch);
  lua_call(L, 4, 5);
  const int count = (int)lua_rawlen(L, CODE);
  compiled *c = lua_newuserdatauv(L, sizeof *c + program_size(count), 1);
  *c = (compiled){lua_topointer(L, LAW), batch->input_count, hash_inputs(batch)};
  if (!lua_isnil(L, RESULT)) {
    c->program = program_lay_out(c + 1, count);
    read_results(L, RESULT, c->program);
    c->program->unsure = (int)luaL_optinteger(L, UNSURE, -1);
    read_code(L, CODE, c->program);
  }
  lua_pushvalue(L, GUARDS);
  lua_setiuservalue(L, COMPILED, 1);
  lua_pushvalue(L, COMPILED);
  lua_rawsetp(L, KEEPER, lua_touserdata(L, KEY));
  hold_weakly(L, COMPILED, lua_touserdata(L, KEY));
  return 1;
}

/* Equality, except that 1 is not 1.0 and 0.0 is not −0.0. */
static bool top_two_are_identical(lua_State *L) {
  return lua_rawequal(L, -1, -2) &&
         (lua_type(L, -1) != LUA_TNUMBER ||
          (lua_isinteger(L, -1) == lua_isinteger(L, -2) &&
           !signbit(lua_tonumber(L, -1)) == !signbit(lua_tonumber(L, -2))));
}

/* Each guard is three entries: a function and the number of an upvalue, or a table and a key, and
 * then the value that the program takes it to have. */
static bool guards_hold(lua_State *L) {
  lua_getiuservalue(L, -1, 1);
  const int guards = lua_gettop(L);
  bool hold = true;
  for (int i = 1; hold && lua_rawgeti(L, guards, i) != LUA_TNIL; i += 3) {
    lua_rawgeti(L, guards, i + 1);
    if (lua_isfunction(L, -2))
      lua_getupvalue(L, -2, (int)lua_tointeger(L, -1));
    else
      lua_rawget(L, -2);
    lua_rawgeti(L, guards, i + 2);
    hold = top_two_are_identical(L);
    lua_settop(L, guards);
  }
  return hold;
}

program *find_compiled(lua_State *L, const void *key, law_batch *batch) {
  const int law = lua_gettop(L);
  push_weakly_held(L, key);
  const compiled *c = lua_type(L, -1) == LUA_TUSERDATA ? lua_touserdata(L, -1) : NULL;
  if (!c || c->function != lua_topointer(L, law) || c->input_count != batch->input_count ||
      c->shapes != hash_inputs(batch) || (c->program && !guards_hold(L))) {
    lua_pushcfunction(L, compile);
    lua_pushvalue(L, law);
    lua_pushlightuserdata(L, batch);
    lua_pushlightuserdata(L, (void *)key);
    if (lua_pcall(L, 3, 1, 0) != LUA_OK)
      return NULL;
    c = lua_touserdata(L, -1);
  }
  return c->program;
}
