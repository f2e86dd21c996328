#include "base/home.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/host.h"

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

const char *home_library_file(void) {
  static const char own_data = 0;
  Dl_info about;
  return dladdr(&own_data, &about) ? about.dli_fname : "";
}

/* A build has the library in core/, and an installed tree in its libdir. */
static const char *program_beside(pool *owner, const char *library) {
  const char *above = folder_of(owner, folder_of(owner, library));
  if (file_exists(pool_format(owner, "%s/source-folder", above)))
    return pool_format(owner, "%s/tufa", above);
  for (const char *slash = TUFA_LIBDIR; (slash = strchr(slash, '/')); slash++)
    above = folder_of(owner, above);
  return pool_format(owner, "%s/bin/tufa", above);
}

tufa_status home_find(pool *owner, home *found) {
  const char *link = host_now() ? home_library_file() : "/proc/self/exe";
  char *running = realpath(link, NULL);
  if (!running)
    return TUFA_ERROR(TUFA_FAILED, "cannot find Tufa's files from %s: %s", link, strerror(errno));
  pool_defer(owner, free, running);
  found->program = host_now() ? program_beside(owner, running) : running;
  const char *folder = folder_of(owner, found->program);
  const char *marker = pool_format(owner, "%s/source-folder", folder);
  if (file_exists(marker))
    return find_in_build(owner, folder, marker, found);
  find_installed(owner, folder_of(owner, folder), found);
  return TUFA_OK;
}
