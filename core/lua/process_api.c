/* Other processes, for the commands that are written in Lua. No shell sees their arguments. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/guard.h"
#include "lua/binding.h"

enum { MOST_CHILDREN = 4096 };
static volatile pid_t children[MOST_CHILDREN]; /* 0 for a free place */

/* Each child then writes its checkpoint, and none is left to hold its folder. */
static void stop_children(int number, siginfo_t *sender, void *context) {
  const bool is_alone = sender->si_code != SI_KERNEL; /* a terminal tells the children itself */
  for (int i = 0; i < MOST_CHILDREN; i++)
    if (children[i] > 0 && is_alone)
      kill(children[i], number);
  while (wait(NULL) > 0)
    continue;
  guard_abandon("interrupted");
}

static void replace_child(pid_t old, pid_t new) {
  for (int i = 0; i < MOST_CHILDREN; i++)
    if (children[i] == old) {
      children[i] = new;
      return;
    }
}

static tufa_status spawn(lua_State *L, const char *log, pid_t *child) {
  SCRATCH_POOL(scratch);
  const int count = (int)lua_rawlen(L, 1);
  char **words = NEW(&scratch, char *, count + 1);
  for (int i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, 1, i + 1);
    words[i] = (char *)pool_text(&scratch, lua_tostring(L, -1));
  }
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC,
                                   0666);
  posix_spawn_file_actions_adddup2(&streams, STDOUT_FILENO, STDERR_FILENO);
  const int fault =
      words[0] ? posix_spawnp(child, words[0], &streams, NULL, words, environ) : EINVAL;
  posix_spawn_file_actions_destroy(&streams);
  return fault ? TUFA_ERROR(TUFA_FAILED, "cannot start %s, writing to %s: %s", words[0], log,
                            strerror(fault))
               : TUFA_OK;
}

/* Arguments: the words of a command, and the file for all that it prints. Returns its number. */
static int l_spawn(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  pid_t child = 0;
  const tufa_status status = spawn(L, luaL_checkstring(L, 2), &child);
  replace_child(0, status == TUFA_OK ? child : 0);
  const struct sigaction stop = {.sa_sigaction = stop_children, .sa_flags = SA_SIGINFO};
  sigaction(SIGTERM, &stop, NULL);
  sigaction(SIGINT, &stop, NULL);
  lua_pushinteger(L, child);
  return finish(L, status, 1);
}

/* Returns the number of the next process to end, and its exit status as a shell would give it. */
static int l_wait(lua_State *L) {
  int how = 0;
  const pid_t child = wait(&how);
  replace_child(child, 0);
  lua_pushinteger(L, child);
  lua_pushinteger(L, WIFEXITED(how) ? WEXITSTATUS(how) : 128 + WTERMSIG(how));
  return finish(L, child < 0 ? TUFA_ERROR(TUFA_FAILED, "no process is running") : TUFA_OK, 2);
}

const luaL_Reg process_functions[] = {{"spawn", l_spawn}, {"wait", l_wait}, {NULL, NULL}};
