#include "base/home.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"

tufa_status home_find(pool *owner, home *found) {
  char *program = realpath("/proc/self/exe", NULL);
  if (!program)
    return TUFA_ERROR(TUFA_FAILED, "cannot find the running program: %s", strerror(errno));
  const char *build = folder_of(owner, program);
  free(program);

  /* The build leaves the path of its sources beside the program. */
  char *source;
  size_t size;
  TUFA_TRY(read_file(owner, pool_format(owner, "%s/source-folder", build), &source, &size));
  source[strcspn(source, "\n")] = '\0';
  *found = (home){.plugins = pool_format(owner, "%s/plugins", build),
                  .backend = pool_format(owner, "%s/core/tufa-petsc.so", build),
                  .runtime = pool_format(owner, "%s/core/lua", source),
                  .library = source,
                  .share = pool_format(owner, "%s/share", source)};
  return TUFA_OK;
}
