/* A script's function as a law, a stage or a callback.
 *
 * A law gets a table of its inputs' values at one point. Which inputs those are is learnt as it
 * runs: reading a key that the table lacks ends the batch, and the core runs it again with that
 * field added. So any function works, whatever it branches on. */
#include <stdio.h>

#include "field/program.h"
#include "lua/binding.h"

typedef struct kept_function {
  script_function base;
  lua_State *main_thread;
  const void *model_key;
  int interpreted_batches;
  bool has_run;
} kept_function;

void push_weakly_held(lua_State *L, const void *key) {
  lua_getfield(L, LUA_REGISTRYINDEX, WEAK_KEY);
  lua_rawgetp(L, -1, key);
  lua_remove(L, -2);
}

void hold_weakly(lua_State *L, int index, const void *key) {
  lua_pushvalue(L, index);
  lua_getfield(L, LUA_REGISTRYINDEX, WEAK_KEY);
  lua_insert(L, -2);
  lua_rawsetp(L, -2, key);
  lua_pop(L, 1);
}

static int want_input(lua_State *L) {
  law_batch **running = lua_touserdata(L, lua_upvalueindex(1));
  if (lua_type(L, 2) != LUA_TSTRING || lua_rawlen(L, 2) == 0 || !*running)
    return 0;
  if (!(*running)->wanted[0])
    snprintf((*running)->wanted, sizeof(*running)->wanted, "%s", lua_tostring(L, 2));
  return lua_error(L);
}

static tufa_shape shape_of_result(lua_State *L, int dim) {
  if (!lua_istable(L, -1))
    return TUFA_SCALAR;
  const bool has_rows = lua_rawgeti(L, -1, 1) == LUA_TTABLE;
  lua_pop(L, 1);
  return !has_rows ? TUFA_VECTOR : lua_rawlen(L, -1) == (size_t)dim ? TUFA_TENSOR : TUFA_TENSOR_3D;
}

/* Pops a value into `*values`, and moves that on. */
static void take_result(lua_State *L, const char *verb, tufa_shape shape, int dim,
                        double **values) {
  const char *type = luaL_typename(L, -1);
  if (!read_shaped(L, shape, dim, *values)) {
    lua_pushfstring(L, "it %s a %s value that is not %s in %dD", verb, type, shape_name(shape),
                    dim);
    lua_error(L);
  }
  *values += shape_components(shape, dim);
  lua_pop(L, 1);
}

/* Where a law keeps state by assigning, a misspelt name would lose it unseen. */
static int refuse_assignment(lua_State *L) {
  return luaL_error(L, "s.%s is not a variable of its state", luaL_tolstring(L, 2, NULL));
}

/* The law's argument, with no entries yet. */
static void push_argument(lua_State *L, int running, const law_batch *batch) {
  lua_createtable(L, 0, batch->input_count);
  lua_createtable(L, 0, 2);
  lua_pushvalue(L, running);
  lua_pushcclosure(L, want_input, 1);
  lua_setfield(L, -2, "__index");
  if (batch->assignable_count) {
    lua_pushcfunction(L, refuse_assignment);
    lua_setfield(L, -2, "__newindex");
  }
  lua_setmetatable(L, -2);
}

/* Arguments: the function, and a userdata that points to the batch. */
static int run_batch(lua_State *L) {
  enum { FUNCTION = 1, RUNNING, INPUTS, FIRST_NAME };
  law_batch *batch = *(law_batch **)lua_touserdata(L, RUNNING);
  luaL_checkstack(L, batch->input_count + LUA_MINSTACK, NULL);
  push_argument(L, RUNNING, batch);
  for (int i = 0; i < batch->input_count; i++)
    lua_pushstring(L, batch->inputs[i].name);

  double *results = batch->values;
  for (int p = 0; p < batch->count && !batch->wanted[0]; p++) {
    batch->failed_point = p;
    for (int i = 0; i < batch->input_count; i++) {
      const law_input *input = &batch->inputs[i];
      lua_pushvalue(L, FIRST_NAME + i);
      push_shaped(L, input->shape, batch->dim, input->values + p * input->components);
      lua_rawset(L, INPUTS);
    }
    lua_pushvalue(L, FUNCTION);
    lua_pushvalue(L, INPUTS);
    lua_call(L, 1, 1);
    if (!batch->has_shape)
      batch->shape = shape_of_result(L, batch->dim);
    take_result(L, "returned", batch->shape, batch->dim, &results);
    for (int i = 0; i < batch->assignable_count; i++) {
      lua_pushvalue(L, FIRST_NAME + i);
      lua_rawget(L, INPUTS);
      take_result(L, "gave its state", batch->inputs[i].shape, batch->dim, &results);
    }
  }
  return 0;
}

/* Null if it has none. It lasts until the law is next compiled. */
static program *program_of(kept_function *kept, law_batch *batch) {
  lua_State *L = kept->main_thread;
  const int top = lua_gettop(L);
  if (!lua_checkstack(L, LUA_MINSTACK))
    return NULL;
  push_weakly_held(L, kept);
  program *found = find_compiled(L, &kept->interpreted_batches, batch);
  lua_settop(L, top);
  return found;
}

static bool apply_compiled(void *context, law_batch *batch) {
  const program *p = program_of(context, batch);
  return p && program_run(p, batch);
}

static bool find_kernel(void *context, law_batch *batch, law_kernel *kernel) {
  program *p = program_of(context, batch);
  *kernel = program_as_kernel(p);
  return p != NULL;
}

static bool reads_only_position(const law_batch *batch) {
  for (int i = 0; i < batch->input_count; i++) {
    const char *name = batch->inputs[i].name;
    if (!name || name[0] < 'x' || name[0] > 'z' || name[1])
      return false;
  }
  return true;
}

/* Such a law runs once and for all, which in a resumed run may be later than in an unbroken one. */
static tufa_status note_first_run(kept_function *kept, const law_batch *batch) {
  const bool is_first = !kept->has_run;
  kept->has_run = true;
  if (!is_first || !reads_only_position(batch))
    return TUFA_OK;
  push_weakly_held(kept->main_thread, kept);
  return journal_note_constant_law(kept->main_thread);
}

static tufa_status apply(void *context, law_batch *batch) {
  kept_function *kept = context;
  lua_State *L = kept->main_thread;
  const int top = lua_gettop(L);
  if (!lua_checkstack(L, LUA_MINSTACK))
    return TUFA_ERROR(TUFA_FAILED, "Lua's stack is full");
  /* A law that runs once or twice is not worth compiling. */
  if (kept->interpreted_batches <= 2)
    kept->interpreted_batches++;
  else if (batch->has_shape && apply_compiled(kept, batch))
    return TUFA_OK;
  /* The law may keep its argument, which must not point to the batch once that is gone. */
  law_batch **running = lua_newuserdatauv(L, sizeof(law_batch *), 0);
  *running = batch;
  lua_pushcfunction(L, run_batch);
  push_weakly_held(L, kept);
  lua_pushvalue(L, top + 1);
  const bool failed = lua_pcall(L, 2, 0, 0) != LUA_OK;
  *running = NULL;
  const tufa_status status = failed && !batch->wanted[0] ? catch_error(L, TUFA_INVALID) : TUFA_OK;
  lua_settop(L, top);
  return failed || batch->wanted[0] ? status : note_first_run(kept, batch);
}

static tufa_status call(void *context, answer *said) {
  const kept_function *kept = context;
  lua_State *L = kept->main_thread;
  if (!lua_checkstack(L, LUA_MINSTACK))
    return TUFA_ERROR(TUFA_FAILED, "Lua's stack is full");
  push_weakly_held(L, kept);
  push_weakly_held(L, kept->model_key);
  return call_back(L, said);
}

const script_function *keep_function(const function_keeper *keeper, lua_State *L, int index) {
  index = lua_absindex(L, index);
  kept_function *kept = NEW(keeper->owner, kept_function, 1);
  lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
  *kept = (kept_function){
      {apply, apply_compiled, call, kept, find_kernel}, lua_tothread(L, -1), keeper->model_key};
  lua_pop(L, 1);
  hold_weakly(L, index, kept);
  if (keeper->anchors) {
    lua_pushvalue(L, index);
    lua_rawsetp(L, keeper->anchors, kept);
  }
  return &kept->base;
}
