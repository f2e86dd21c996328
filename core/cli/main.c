#include <alloca.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "cli/commands.h"

/* As it is loaded, OpenBLAS starts a thread for each core, and each tries for ever to get a large
 * buffer. Only a variable of the environment stops that, so under a limit on memory the program
 * starts again with one. This runs before any library has been set up. */
static void restart_without_blas_threads(int argc, char **argv, char **environment) {
  static char setting[] = "OPENBLAS_NUM_THREADS=1";
  struct rlimit space, data;
  if (getrlimit(RLIMIT_AS, &space) || getrlimit(RLIMIT_DATA, &data) ||
      (space.rlim_cur == RLIM_INFINITY && data.rlim_cur == RLIM_INFINITY))
    return;
  size_t count = 0;
  while (environment[count])
    count++;
  if (count > 0 && !strcmp(environment[0], setting))
    return;
  char **extended = alloca((count + 2) * sizeof(char *));
  extended[0] = setting;
  memcpy(extended + 1, environment, (count + 1) * sizeof(char *));
  char program[4096] = {0};
  if (readlink("/proc/self/exe", program, sizeof program - 1) > 0)
    execve(program, argv, extended);
}

__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(int, char **,
                                                            char **) = restart_without_blas_threads;

int main(int argc, char **argv) { return tufa_main(argc, argv); }
