/* Building and running models from Lua. */
#include "base/log.h"
#include "lua/binding.h"
#include "output/summary.h"
#include "schedule/review.h"
#include "schedule/start.h"

#define MODEL_KEY "tufa.model"

/* What a model's userdata keeps alive */
enum { ITS_MESH = 1, ITS_OBJECT, ITS_FUNCTIONS };

model_handle *check_model(lua_State *L, int index) { return luaL_checkudata(L, index, MODEL_KEY); }

static void add_to(json_t *sums, const char *key, double x) {
  json_object_set_new(sums, key, json_real(json_number_value(json_object_get(sums, key)) + x));
}

/* Starting a model, with its factorisations, is as much work as some twenty steps. */
static void add_effort(json_t *effort, const model *m) {
  if (!effort || m->phase != MODEL_STARTED)
    return;
  const double cell_steps = m->mesh->view.total_cell_count * ((double)m->counts.steps + 20);
  add_to(effort, "steps", (double)m->counts.steps);
  add_to(effort, "cells", m->mesh->view.total_cell_count);
  add_to(effort, "cell_steps", cell_steps);
  add_to(effort, "cell_steps_if_refined", cell_steps * (1 << m->mesh->view.dim));
}

/* It was made after its mesh, so Lua finalises it first. */
static int collect_model(lua_State *L) {
  const model_handle *handle = check_model(L, 1);
  if (!handle->has_failed && script_of(L)->request->purpose != TO_LIST_PARAMETERS)
    runner_review(&handle->runner);
  add_effort(script_of(L)->results.effort, handle->runner.model);
  checkpointer_remove(&script_of(L)->checkpointer, &handle->runner);
  model_destroy(handle->runner.model);
  return 0;
}

/* Arguments: the mesh, the object that callbacks get, the name or nil, whether it is
 * axisymmetric, and its number. */
static int l_model_create(lua_State *L) {
  script *s = script_of(L);
  const mesh *grid = check_mesh(L, 1);
  const char *name = luaL_optstring(L, 3, NULL);
  const bool is_axisymmetric = lua_toboolean(L, 4);
  const int number = (int)luaL_checkinteger(L, 5);
  model_handle *handle = lua_newuserdatauv(L, sizeof *handle, 3);
  model *m;
  const tufa_status status = model_create(grid, is_axisymmetric, s->request->refined, &m);
  *handle = (model_handle){
      .runner = {.model = m,
                 .number = number,
                 .stepper.logged = {s->request->is_trial ? &s->steps : NULL, number},
                 .driver = s->request->driver,
                 .disturbance = s->request->disturbance,
                 .only_checks = s->request->purpose != TO_RUN,
                 .target = {&s->results, pool_text(&m->memory, name), wall_seconds()}}};
  checkpointer_add(&s->checkpointer, &handle->runner);
  if (luaL_newmetatable(L, MODEL_KEY)) {
    lua_pushcfunction(L, collect_model);
    lua_setfield(L, -2, "__gc");
  }
  lua_setmetatable(L, -2);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, ITS_MESH);
  lua_pushvalue(L, 2);
  lua_setiuservalue(L, -2, ITS_OBJECT);
  lua_newtable(L);
  lua_setiuservalue(L, -2, ITS_FUNCTIONS);
  hold_weakly(L, 2, handle);
  /* Lua cannot see the model's memory, so it would let dead models pile up. Ranks would not collect
   * them together, as PETSc needs, so there they stay until the script ends. */
  if (ranks_count() > 1) {
    lua_pushvalue(L, -1);
    luaL_ref(L, LUA_REGISTRYINDEX);
  }
  lua_gc(L, LUA_GCCOLLECT);
  return finish(L, status, 1);
}

typedef tufa_status model_action(lua_State *L, model_handle *handle, const value *argument);

/* Runs an action on the model at index 1 with the value at index 2, whose functions it keeps. */
static tufa_status act(lua_State *L, model_action *action) {
  model_handle *handle = check_model(L, 1);
  lua_getiuservalue(L, 1, ITS_FUNCTIONS);
  const function_keeper keeper = {&handle->runner.model->memory, handle, lua_gettop(L)};
  SCRATCH_POOL(scratch);
  value argument;
  TUFA_TRY(to_value(L, 2, &scratch, &keeper, &argument));
  return action(L, handle, &argument);
}

static tufa_status define(lua_State *L, model_handle *handle, const value *definitions) {
  return model_define(handle->runner.model, definitions);
}

static int l_model_define(lua_State *L) {
  lua_settop(L, 2);
  return finish(L, act(L, define), 0);
}

static tufa_status add(lua_State *L, model_handle *handle, const value *options) {
  tufa_instance *instance;
  TUFA_TRY(model_add(handle->runner.model, lua_tostring(L, 3), options, &instance));
  lua_pushlightuserdata(L, instance);
  return TUFA_OK;
}

/* Arguments: the model, the options, the plugin's name. */
static int l_model_add(lua_State *L) {
  luaL_checkstring(L, 3);
  return finish(L, act(L, add), 1);
}

static tufa_status check_not_stepping(const model_handle *handle) {
  return handle->is_stepping
             ? TUFA_ERROR(TUFA_INVALID, "a model cannot be stepped from inside its own run")
             : TUFA_OK;
}

static tufa_status set_step(lua_State *L, model_handle *handle, const value *step) {
  TUFA_TRY(check_not_stepping(handle));
  return runner_set_step(&handle->runner, step);
}

static int l_model_set_step(lua_State *L) {
  lua_settop(L, 2);
  return finish(L, act(L, set_step), 0);
}

static tufa_status note_progress(lua_State *L, const model_handle *handle, tufa_status status) {
  if (handle->runner.model->phase == MODEL_STARTED)
    script_of(L)->has_solved = true;
  return status;
}

tufa_status ensure_started(lua_State *L, model_handle *handle) {
  if (handle->runner.model->phase == MODEL_STARTED)
    return TUFA_OK;
  TUFA_TRY(check_parameters_used(L));
  TUFA_TRY(model_check(handle->runner.model));
  TUFA_TRY(stop_unless_running(L));
  return note_progress(L, handle, model_start(handle->runner.model));
}

/* A table is the options of a run, and a number the length of one step. */
static tufa_status advance(lua_State *L, model_handle *handle, const value *how) {
  TUFA_TRY(check_not_stepping(handle));
  TUFA_TRY(check_parameters_used(L));
  TUFA_TRY(check_not_interrupted(&script_of(L)->checkpointer));
  runner *r = &handle->runner;
  if (r->driver && r->driver->has_left)
    return stop_unless_running(L);
  keep_for_host(L);
  const bool resumes = lua_toboolean(L, 3);
  handle->is_stepping = true;
  const tufa_status status = how->kind == VALUE_NUMBER ? runner_step(r, how->number, resumes)
                                                       : runner_run(r, how, resumes);
  handle->is_stepping = false;
  handle->has_failed = status != TUFA_OK;
  TUFA_TRY(note_progress(L, handle, status));
  return stop_unless_running(L);
}

/* Arguments: the model, how to advance it, and whether the checkpoint is from this call. */
static int l_model_advance(lua_State *L) {
  lua_settop(L, 3);
  return finish(L, act(L, advance), 0);
}

static tufa_status recall(lua_State *L, model_handle *handle, const value *how) {
  TUFA_TRY(check_parameters_used(L));
  const value *table = how->kind == VALUE_TABLE ? how : NULL;
  return note_progress(L, handle, runner_recall(&handle->runner, table, lua_toboolean(L, 3)));
}

/* Arguments: the model, the options of a run or else false, and whether it is to start. */
static int l_model_recall(lua_State *L) {
  lua_settop(L, 3);
  return finish(L, act(L, recall), 0);
}

static int l_model_has_started(lua_State *L) {
  lua_pushboolean(L, check_model(L, 1)->runner.model->phase == MODEL_STARTED);
  return 1;
}

static int l_model_time(lua_State *L) {
  lua_pushnumber(L, *tufa_level(check_model(L, 1)->runner.model->fields->time, 0));
  return 1;
}

static int l_model_summary(lua_State *L) {
  json_t *summary = summary_of(check_model(L, 1)->runner.model);
  push_json(L, summary);
  json_decref(summary);
  return 1;
}

const luaL_Reg model_functions[] = {{"model_create", l_model_create},
                                    {"model_define", l_model_define},
                                    {"model_add", l_model_add},
                                    {"model_set_step", l_model_set_step},
                                    {"model_advance", l_model_advance},
                                    {"model_time", l_model_time},
                                    {"model_summary", l_model_summary},
                                    {"model_recall", l_model_recall},
                                    {"model_has_started", l_model_has_started},
                                    {NULL, NULL}};
