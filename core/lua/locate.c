/* Finding the script's line for an error. Lua knows only the line on which a call starts, so the
 * line of one entry of a long table is found in the source text. */
#include <ctype.h>
#include <string.h>

#include "base/error.h"
#include "lua/binding.h"

static bool lies_in(const char *path, const char *folder, const char *package) {
  const size_t length = strlen(folder);
  return !strncmp(path, folder, length) && !strncmp(path + length, package, strlen(package));
}

bool is_library_source(lua_State *L, const char *source) {
  const home *where = &script_of(L)->home;
  return source[0] != '@' || lies_in(source + 1, where->runtime, "/tufa/") ||
         lies_in(source + 1, where->tools, "/tufa/") ||
         lies_in(source + 1, where->library, "/physics/");
}

/* The registry keeps each file's text, and with it the pointer. */
static const char *source_text(lua_State *L, const char *file) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, "tufa.sources");
  if (lua_getfield(L, -1, file) == LUA_TNIL) {
    SCRATCH_POOL(scratch);
    const error_record present = *error_now();
    char *text = "";
    if (read_text(&scratch, file, &text) != TUFA_OK)
      *error_now() = present;
    lua_pop(L, 1);
    lua_pushstring(L, text ? text : "");
    lua_pushvalue(L, -1);
    lua_setfield(L, -3, file);
  }
  const char *text = lua_tostring(L, -1);
  lua_pop(L, 2);
  return text;
}

locator locate_line(lua_State *L, const char *file, int line) {
  const char *text = source_text(L, file);
  for (int i = 1; text && i < line; i++) {
    text = strchr(text, '\n');
    text = text ? text + 1 : NULL;
  }
  return (locator){file, line, line > 0 ? text : NULL};
}

locator locate_caller(lua_State *L) {
  lua_Debug frame;
  for (int level = 0; lua_getstack(L, level, &frame); level++)
    if (lua_getinfo(L, "Sl", &frame) && !is_library_source(L, frame.source))
      return locate_line(L, frame.source + 1, frame.currentline);
  return (locator){script_of(L)->request->path, 0, NULL};
}

static bool is_word(char c) { return isalnum((unsigned char)c) || c == '_'; }

static bool assigns_key(const char *at, const char *key) {
  if (strncmp(at, key, strlen(key)) != 0)
    return false;
  at += strlen(key);
  at += strspn(at, "\"'] \t");
  return at[0] == '=' && at[1] != '=';
}

locator locate_key(locator outer, const char *key) {
  locator found = outer;
  int depth = 0, found_depth = 0, line = outer.line;
  for (const char *c = outer.text; c && *c && depth >= 0 && (*c != '\n' || depth > 0); c++) {
    if (c[0] == '-' && c[1] == '-')
      c += strcspn(c, "\n") - 1;
    line += *c == '\n';
    depth += (*c == '{' || *c == '(') - (*c == '}' || *c == ')');
    /* Of several, the outermost. */
    if (depth > 0 && c > outer.text && !is_word(c[-1]) && assigns_key(c, key) &&
        (!found_depth || depth < found_depth)) {
      found = (locator){outer.file, line, c};
      found_depth = depth;
    }
  }
  return found;
}

const char *locator_text(pool *owner, locator where) {
  return where.line > 0 ? pool_format(owner, "%s:%d", where.file, where.line)
                        : pool_text(owner, where.file);
}
