/* What the parts of the Lua binding share.
 *
 * The module tufa.native holds thin functions, and the package in tufa/ is what scripts use. A
 * Lua error long-jumps, so it is only ever raised after the core has returned and cleaned up. */
#pragma once

#include <lauxlib.h>
#include <lua.h>

#include "base/ranks.h"
#include "base/text.h"
#include "field/law.h"
#include "lua/script.h"
#include "schedule/run.h"

typedef struct script {
  pool memory;
  const script_request *request;
  lua_State *main_thread;
  home home;
  results_root results;
  checkpointer checkpointer;
  step_log steps;
  json_t *parameter_help; /* by name */
  bool has_solved, has_served_purpose;

  /* The last error that the core raised, to know its status when it comes back as text. */
  tufa_status raised_status;
  char raised[256];
} script;

static inline script *script_of(lua_State *L) { return *(script **)lua_getextraspace(L); }

/* Sets Lua up, and runs the script or the command. */
tufa_status script_execute(lua_State *L);

/* hosted.c. The first also waits at the script's end. The second keeps the model at index 1 for
 * that time. */
tufa_status script_execute_hosted(lua_State *L);
void keep_for_host(lua_State *L);
void forbid_exit(lua_State *L);

/* Returns `results`, or raises the present error at the script's line if the status is bad. */
int finish(lua_State *L, tufa_status status, int results);

/* Takes the error on top of the stack as the present error. It is `otherwise` unless ours. */
tufa_status catch_error(lua_State *L, tufa_status otherwise);

/* Before a solve or a write. Unless the script is to run, it fails in a way that ends it well. */
tufa_status stop_unless_running(lua_State *L);

/* Fails if the command line has a parameter that the script has not declared. */
tufa_status check_parameters_used(lua_State *L);

/* Where in the script something is written. */
typedef struct locator {
  const char *file;
  int line;         /* 0 if unknown */
  const char *text; /* the source from there on; may be null */
} locator;

/* The innermost call that is not in Tufa's own modules. */
locator locate_caller(lua_State *L);
locator locate_line(lua_State *L, const char *file, int line);

/* Where `key =` stands within the statement or entry at `outer`; `outer` itself if nowhere. */
locator locate_key(locator outer, const char *key);

const char *locator_text(pool *owner, locator where);
bool is_library_source(lua_State *L, const char *source);

/* The core finds Lua's objects in a weak table, so that a law which refers to its own model does
 * not keep that model alive. */
void hold_weakly(lua_State *L, int index, const void *key);

void push_weakly_held(lua_State *L, const void *key);

/* The law on top of the stack as a vector program, which is held under `key`. Null if it needs
 * the interpreter. It may leave more on the stack. */
struct program *find_compiled(lua_State *L, const void *key, law_batch *batch);

typedef struct function_keeper {
  pool *owner;
  const void *model_key; /* under which the callbacks' argument is held */
  int anchors; /* stack index of a table that keeps the functions alive; 0 if the caller does */
} function_keeper;

const script_function *keep_function(const function_keeper *keeper, lua_State *L, int index);

/* The Lua value at `index`, as a tree in `owner`. With no keeper, it may hold no function. */
tufa_status to_value(lua_State *L, int index, pool *owner, const function_keeper *keeper, value *v);

void push_numbers(lua_State *L, int count, const double *numbers);

/* A number, a list, or a list of rows. */
void push_shaped(lua_State *L, tufa_shape shape, int dim, const double *values);

/* The inverse, from the top of the stack. If it fails, it may leave more on the stack. */
bool read_shaped(lua_State *L, tufa_shape shape, int dim, double *values);

/* Prints the parameters that the script has declared. */
void print_parameters(const script *s);

/* Null for what JSON cannot hold. An infinite number becomes text. */
json_t *to_json(lua_State *L, int index);

void push_json(lua_State *L, const json_t *json);

typedef struct model_handle {
  runner runner;
  bool is_stepping;
  bool has_failed; /* its last run or step */
} model_handle;

mesh *check_mesh(lua_State *L, int index);
model_handle *check_model(lua_State *L, int index);

/* Starts the model, unless it has started or is starting. */
tufa_status ensure_started(lua_State *L, model_handle *handle);

/* The value at index 2, as a temporary field of the model at index 1. */
tufa_status to_field(lua_State *L, pool *scratch, tufa_field **field);

/* journal_api.c. The first loads the journal, and may raise an error. It keeps no entries but
 * between the other two. */
void journal_connect(lua_State *L);
tufa_status journal_begin(lua_State *L);
tufa_status journal_end(lua_State *L);

/* Pops a law that reads no field but the position, and has just run for the first time. */
tufa_status journal_note_constant_law(lua_State *L);

/* Calls a stage or a callback through the journal. Pops it and its argument. */
tufa_status call_back(lua_State *L, answer *said);

/* The parts of tufa.native */
extern const luaL_Reg script_functions[], parameter_functions[], process_functions[],
    system_functions[], mesh_functions[], model_functions[], query_functions[], plot_functions[],
    journal_functions[], fit_functions[];

/* Keys in the registry */
#define COMPILER_KEY "tufa.compiler"
#define JOURNAL_KEY "tufa.journal"
#define WEAK_KEY "tufa.weak"
#define TENSOR_KEY "tufa.tensor"
