/* libFuzzer for the parsers of parsers.lua: `fuzz drive.lua target=NAME [libFuzzer's arguments]`.
 * An input must be read, or refused as bad input. Anything else is a finding. */
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/log.h"
#include "lua/binding.h"

int LLVMFuzzerRunDriver(int *argc, char ***argv, int (*try_input)(const uint8_t *, size_t));
TUFA_API int fuzz_parser(lua_State *L);

/* The interpreter's own branches say little about a parser in Lua, so its lines count too. */
static uint8_t line_counts[1 << 15] __attribute__((section("__libfuzzer_extra_counters"), used));

static int argument_count, input_file;
static char **arguments;
static lua_State *state;

static void count_line(lua_State *L, lua_Debug *at) {
  static unsigned previous;
  line_counts[(previous * 509 + at->currentline) % sizeof line_counts]++;
  previous = at->currentline;
}

static int try_input(const uint8_t *bytes, size_t size) {
  if (ftruncate(input_file, 0) != 0 || pwrite(input_file, bytes, size, 0) != (ssize_t)size)
    abort();
  lua_settop(state, 1);
  lua_pushvalue(state, 1);
  lua_pushfstring(state, "/proc/self/fd/%d", input_file);
  if (lua_pcall(state, 1, 0, 0) != LUA_OK && catch_error(state, TUFA_FAILED) != TUFA_INVALID) {
    printf("not a clean refusal: %s\n", tufa_message());
    fflush(stdout);
    abort();
  }
  lua_gc(state, LUA_GCSTEP, 64); /* Lua does not see the memory of a mesh */
  return 0;
}

int fuzz_parser(lua_State *L) {
  state = L;
  input_file = memfd_create("input", 0);
  lua_sethook(L, count_line, LUA_MASKLINE, 0);
  return LLVMFuzzerRunDriver(&argument_count, &arguments, try_input);
}

int main(int argc, char **argv) {
  if (argc < 3)
    return 2;
  const char *script = argv[1];
  char *target = argv[2];
  argv[2] = argv[0];
  argument_count = argc - 2;
  arguments = argv + 2;
  log_set_quiet(true);
  script_run(&(script_request){
      .path = script, .results_folder = ".", .parameter_count = 1, .parameters = &target});
  fprintf(stderr, "%s\n", tufa_message()); /* libFuzzer exits by itself, so this is a failure */
  return 1;
}
