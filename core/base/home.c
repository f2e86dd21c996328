#include "base/home.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"

/* A build leaves the path of its sources beside the program. */
static tufa_status find_in_build(pool *owner, const char *build, const char *marker, home *found) {
  char *source;
  size_t size;
  TUFA_TRY(read_file(owner, marker, &source, &size));
  source[strcspn(source, "\n")] = '\0';
  found->plugins = pool_format(owner, "%s/plugins", build);
  found->laws = pool_format(owner, "%s/physics", build);
  found->formats = pool_format(owner, "%s/plugins/formats", build);
  found->backend = pool_format(owner, "%s/plugins/petsc/tufa-petsc.so", build);
  found->pkg_config = pool_format(owner, "%s/core/uninstalled", build);
  found->runtime = pool_format(owner, "%s/core/lua", source);
  found->tools = pool_format(owner, "%s/share/lua", source);
  found->library = source;
  found->share = pool_format(owner, "%s/share", source);
  return TUFA_OK;
}

static void find_installed(pool *owner, const char *prefix, home *found) {
  found->plugins = pool_format(owner, "%s/" TUFA_LIBDIR "/tufa/plugins", prefix);
  found->laws = pool_format(owner, "%s/" TUFA_LIBDIR "/tufa/laws", prefix);
  found->formats = pool_format(owner, "%s/" TUFA_LIBDIR "/tufa/formats", prefix);
  found->backend = pool_format(owner, "%s/" TUFA_LIBDIR "/tufa/tufa-petsc.so", prefix);
  found->pkg_config = pool_format(owner, "%s/" TUFA_LIBDIR "/pkgconfig", prefix);
  found->share = pool_format(owner, "%s/" TUFA_DATADIR "/tufa", prefix);
  found->runtime = found->tools = found->library = pool_format(owner, "%s/lua", found->share);
}

tufa_status home_find(pool *owner, home *found) {
  char *program = realpath("/proc/self/exe", NULL);
  if (!program)
    return TUFA_ERROR(TUFA_FAILED, "cannot find the running program: %s", strerror(errno));
  pool_defer(owner, free, program);
  found->program = program;
  const char *folder = folder_of(owner, program);
  const char *marker = pool_format(owner, "%s/source-folder", folder);
  if (file_exists(marker))
    return find_in_build(owner, folder, marker, found);
  find_installed(owner, folder_of(owner, folder), found);
  return TUFA_OK;
}
