/* A script in another program's process, which must outlive whatever the script does. */
#include "base/host.h"
#include "base/signals.h"
#include "lua/binding.h"

#define LAST_MODEL_KEY "tufa.last_model"

enum { INSTRUCTIONS_A_LOOK = 1000 };

/* A run gets its grace to finish the step and write a checkpoint. */
static void look_for_interruption(lua_State *L, lua_Debug *where) {
  const checkpointer *c = &script_of(L)->checkpointer;
  if (c->depth > 0 || c->is_interrupted)
    finish(L, signals_check_grace(), 0);
  else if (signals_ask_to_stop())
    finish(L, TUFA_ERROR(TUFA_FAILED, "interrupted"), 0);
}

void script_interrupt(script *running) {
  lua_sethook(running->main_thread, look_for_interruption, LUA_MASKCOUNT, INSTRUCTIONS_A_LOOK);
}

static int l_exit(lua_State *L) {
  return finish(L,
                TUFA_ERROR(TUFA_FAILED, "os.exit would end the program that runs this script; end "
                                        "it with return, or with tufa.fail"),
                0);
}

void forbid_exit(lua_State *L) {
  lua_getglobal(L, "os");
  lua_pushcfunction(L, l_exit);
  lua_setfield(L, -2, "exit");
  lua_pop(L, 1);
}

void keep_for_host(lua_State *L) {
  const script *s = script_of(L);
  if (!s->request->driver || s->checkpointer.depth > 0)
    return;
  lua_pushvalue(L, 1);
  lua_setfield(L, LUA_REGISTRYINDEX, LAST_MODEL_KEY);
}

static tufa_status execute_and_wait(lua_State *L, driver *d) {
  TUFA_TRY(script_execute(L));
  lua_getfield(L, LUA_REGISTRYINDEX, LAST_MODEL_KEY);
  model_handle *last = lua_touserdata(L, -1);
  const bool is_readable = last && last->runner.model->phase == MODEL_STARTED;
  d->await_close(d, is_readable ? &last->runner : NULL);
  return TUFA_OK;
}

/* With no memory left, the script jumps out of whatever it was doing. Its models are still freed.
 */
static tufa_status execute_or_escape(lua_State *L, driver *d) {
  jmp_buf escape;
  host_now()->escape = &escape;
  if (setjmp(escape))
    return TUFA_FAILED;
  return execute_and_wait(L, d);
}

tufa_status script_execute_hosted(lua_State *L) {
  script *s = script_of(L);
  driver *d = s->request->driver;
  d->watch(d, s);
  const tufa_status status = execute_or_escape(L, d);
  host_now()->escape = NULL;
  d->watch(d, NULL);
  lua_sethook(L, NULL, 0, 0);
  return status;
}
