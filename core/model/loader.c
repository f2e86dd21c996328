/* Finding and opening plugins. */
#include <dirent.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/names.h"
#include "model/model.h"

static void close_library(void *library) { dlclose(library); }

static tufa_status open_plugin(pool *owner, const char *path, const tufa_plugin **plugin) {
  if (!file_exists(path))
    return TUFA_ERROR(TUFA_INVALID, "there is no plugin file %s", path);
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library)
    return TUFA_ERROR(TUFA_INVALID, "cannot load the plugin: %s", dlerror());
  pool_defer(owner, close_library, library);
  const tufa_plugin *entry = dlsym(library, "tufa_plugin_entry");
  if (!entry)
    return TUFA_ERROR(TUFA_INVALID, "%s is not a Tufa plugin: it has no symbol tufa_plugin_entry",
                      path);
  if (entry->abi_version != TUFA_ABI_VERSION)
    return TUFA_ERROR(TUFA_INVALID, "%s was built for plugin ABI %u, but this Tufa has ABI %d",
                      path, entry->abi_version, TUFA_ABI_VERSION);
  if (entry->size > sizeof *entry)
    return TUFA_ERROR(TUFA_INVALID, "%s was built for a newer release of Tufa", path);
  /* An older plugin's descriptor is shorter, and lacks the later hooks. */
  *plugin = memcpy(NEW(owner, tufa_plugin, 1), entry, entry->size);
  return (*plugin)->name ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "the plugin %s has no name", path);
}

static void list_plugins(pool *scratch, const char *folder, candidates *known) {
  DIR *listing = opendir(folder);
  if (!listing)
    return;
  for (const struct dirent *entry; (entry = readdir(listing));) {
    const int stem = (int)strlen(entry->d_name) - 3;
    if (stem > 0 && !strcmp(entry->d_name + stem, ".so"))
      candidates_add(known, pool_format(scratch, "%.*s", stem, entry->d_name));
  }
  closedir(listing);
}

tufa_status plugin_load(pool *owner, const home *where, const char *name,
                        const tufa_plugin **plugin) {
  if (strchr(name, '/'))
    return open_plugin(owner, name, plugin);
  SCRATCH_POOL(scratch);
  const char *extra = getenv("TUFA_PLUGIN_PATH"), *found = NULL;
  char *folders = pool_format(&scratch, "%s:%s", extra ? extra : "", where->plugins), *rest;
  candidates known = {.wrong = name};
  for (char *folder = strtok_r(folders, ":", &rest); folder; folder = strtok_r(NULL, ":", &rest)) {
    list_plugins(&scratch, folder, &known);
    char *path = realpath(pool_format(&scratch, "%s/%s.so", folder, name), NULL);
    if (!path)
      continue;
    pool_defer(&scratch, free, path);
    if (found && strcmp(found, path) != 0)
      return TUFA_ERROR(TUFA_INVALID, "two plugins are named '%s': %s and %s; give a path instead",
                        name, found, path);
    found = path;
  }
  return found ? open_plugin(owner, found, plugin) : UNKNOWN_NAME(&known, "plugin");
}
