#include "base/shared_object.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/home.h"
#include "base/host.h"
#include "base/names.h"

static const struct {
  const char *ending, *title;
} roles[] = {
    [ROLE_PHYSICS] = {".so", "plugin"},
    [ROLE_LAWS] = {".so", "library of laws"},
    [ROLE_READER] = {"-reader.so", "mesh reader"},
    [ROLE_WRITER] = {"-writer.so", "snapshot format"},
    [ROLE_PLOTTER] = {"-plotter.so", "plotter"},
    [ROLE_REPORTER] = {"-reporter.so", "reporter"},
};

/* The length of what comes before the role's ending; 0 if the file does not end so. */
static int stem_length(const char *file, role kind) {
  const int length = (int)strlen(file) - (int)strlen(roles[kind].ending);
  return length > 0 && !strcmp(file + length, roles[kind].ending) ? length : 0;
}

static void add_if_in_role(pool *owner, role kind, const char *folder, const char *file,
                           shared_objects *found) {
  const int length = stem_length(file, kind);
  char *path = length ? realpath(pool_format(owner, "%s/%s", folder, file), NULL) : NULL;
  if (!path)
    return;
  pool_defer(owner, free, path);
  *APPEND(owner, *found) = (shared_object){pool_format(owner, "%.*s", length, file), path};
}

tufa_status shared_objects_find(pool *owner, role kind, shared_objects *found) {
  home where;
  TUFA_TRY(home_find(owner, &where));
  const char *own = getenv("TUFA_PLUGIN_PATH");
  const char *bundled = where.formats;
  if (kind == ROLE_PHYSICS || kind == ROLE_LAWS)
    bundled = kind == ROLE_LAWS ? where.laws : where.plugins;
  char *rest, *folders = pool_format(owner, "%s:%s", own ? own : "", bundled);
  for (char *folder = strtok_r(folders, ":", &rest); folder; folder = strtok_r(NULL, ":", &rest)) {
    const name_list files = list_folder(owner, folder);
    for (int i = 0; i < files.count; i++)
      add_if_in_role(owner, kind, folder, files.items[i], found);
  }
  return TUFA_OK;
}

tufa_status shared_object_named(pool *owner, role kind, const char *name, const char **path) {
  *path = strchr(name, '/') ? name : NULL;
  if (*path)
    return TUFA_OK;
  shared_objects all = {0};
  TUFA_TRY(shared_objects_find(owner, kind, &all));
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
  return *path ? TUFA_OK : UNKNOWN_NAME(&known, roles[kind].title);
}

static void close_library(void *library) { dlclose(library); }

/* Each dlclose in a threaded host leaks a little in glibc, so Tufa's own plugins stay loaded there.
 * A user's may be rebuilt between two runs. */
static bool stays_loaded(const char *path) {
  SCRATCH_POOL(scratch);
  home where;
  if (!host_now() || home_find(&scratch, &where) != TUFA_OK)
    return false;
  const char *folder = folder_of(&scratch, path);
  return !strcmp(folder, where.plugins) || !strcmp(folder, where.laws) ||
         !strcmp(folder, where.formats);
}

/* A plugin that was not linked to libtufa finds it only among the process's global symbols. It is
 * put there last of all, since its own libraries come along and may shadow a host's. */
static void *open_library(const char *path) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (library || !host_now())
    return library;
  (void)dlopen(home_library_file(), RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
  return dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

/* How every descriptor starts. */
typedef struct descriptor_head {
  unsigned abi_version;
  size_t size;
} descriptor_head;

tufa_status descriptor_load(pool *owner, const char *path, const char *symbol, void *into,
                            size_t size) {
  if (!file_exists(path))
    return TUFA_ERROR(TUFA_INVALID, "there is no file %s", path);
  void *library = open_library(path);
  if (!library)
    return TUFA_ERROR(TUFA_INVALID, "cannot load %s as a shared object: %s", path, dlerror());
  if (owner && !stays_loaded(path))
    pool_defer(owner, close_library, library);
  const descriptor_head *head = dlsym(library, symbol);
  if (!head)
    return TUFA_ERROR(TUFA_INVALID, "%s does not export the symbol %s", path, symbol);
  if (head->abi_version != TUFA_ABI_VERSION)
    return TUFA_ERROR(TUFA_INVALID, "%s was built for ABI version %u, but this Tufa has version %d",
                      path, head->abi_version, TUFA_ABI_VERSION);
  if (head->size > size)
    return TUFA_ERROR(TUFA_INVALID, "%s was built for a newer release of Tufa", path);
  memset(into, 0, size);
  memcpy(into, head, head->size);
  return TUFA_OK;
}
