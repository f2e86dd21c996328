/* Finding and opening the shared objects of plugins and laws. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/names.h"
#include "model/model.h"

static void close_library(void *library) { dlclose(library); }

/* How every descriptor starts. */
typedef struct descriptor_head {
  unsigned abi_version;
  size_t size;
} descriptor_head;

/* A descriptor from an older release is shorter, and its later members stay null. */
static tufa_status read_descriptor(pool *owner, const char *path, const char *symbol, void *into,
                                   size_t size) {
  if (!file_exists(path))
    return TUFA_ERROR(TUFA_INVALID, "there is no file %s", path);
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library)
    return TUFA_ERROR(TUFA_INVALID, "cannot load %s as a shared object: %s", path, dlerror());
  pool_defer(owner, close_library, library);
  const descriptor_head *head = dlsym(library, symbol);
  if (!head)
    return TUFA_ERROR(TUFA_INVALID, "%s does not export the symbol %s", path, symbol);
  if (head->abi_version != TUFA_ABI_VERSION)
    return TUFA_ERROR(TUFA_INVALID, "%s was built for ABI version %u, but this Tufa has version %d",
                      path, head->abi_version, TUFA_ABI_VERSION);
  if (head->size > size)
    return TUFA_ERROR(TUFA_INVALID, "%s was built for a newer release of Tufa", path);
  memcpy(into, head, head->size);
  note_input_file(path);
  return TUFA_OK;
}

tufa_status shared_objects_find(pool *owner, bool of_laws, shared_objects *found) {
  home where;
  TUFA_TRY(home_find(owner, &where));
  const char *extra = getenv("TUFA_PLUGIN_PATH");
  char *rest, *folders = pool_format(owner, "%s:%s", extra ? extra : "",
                                     of_laws ? where.laws : where.plugins);
  for (char *folder = strtok_r(folders, ":", &rest); folder; folder = strtok_r(NULL, ":", &rest)) {
    const name_list names = list_folder(owner, folder);
    for (int i = 0; i < names.count; i++) {
      const int stem = (int)strlen(names.items[i]) - 3;
      char *path = stem > 0 && !strcmp(names.items[i] + stem, ".so")
                       ? realpath(pool_format(owner, "%s/%s", folder, names.items[i]), NULL)
                       : NULL;
      pool_defer(owner, free, path);
      if (path)
        *APPEND(owner, *found) =
            (shared_object){pool_format(owner, "%.*s", stem, names.items[i]), path};
    }
  }
  return TUFA_OK;
}

static tufa_status find_by_name(pool *owner, bool of_laws, const char *name, const char **path) {
  *path = strchr(name, '/') ? name : NULL;
  if (*path)
    return TUFA_OK;
  shared_objects all = {0};
  TUFA_TRY(shared_objects_find(owner, of_laws, &all));
  candidates known = {.wrong = name};
  for (const shared_object *o = all.items; o < all.items + all.count; o++) {
    candidates_add(&known, o->name);
    if (strcmp(o->name, name) != 0)
      continue;
    if (*path && strcmp(*path, o->path) != 0)
      return TUFA_ERROR(TUFA_INVALID, "two plugins are named '%s': %s and %s; give a path instead",
                        name, *path, o->path);
    *path = o->path;
  }
  return *path ? TUFA_OK : UNKNOWN_NAME(&known, of_laws ? "library of laws" : "plugin");
}

tufa_status plugin_load(pool *owner, const char *name, const tufa_plugin **loaded) {
  const char *path;
  tufa_plugin *plugin = NEW(owner, tufa_plugin, 1);
  *loaded = plugin;
  TUFA_TRY(find_by_name(owner, false, name, &path));
  TUFA_TRY(read_descriptor(owner, path, "tufa_plugin_entry", plugin, sizeof *plugin));
  return plugin->name ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "the plugin %s has no name", path);
}

tufa_status law_load(pool *owner, const char *library, const char *name, tufa_law *law) {
  const char *path;
  TUFA_TRY(find_by_name(owner, true, library, &path));
  TUFA_TRY(read_descriptor(owner, path, pool_format(owner, "tufa_law_%s", name), law, sizeof *law));
  return law->apply ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "the law '%s' has no function", name);
}
