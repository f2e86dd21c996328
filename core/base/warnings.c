#include "base/warnings.h"

#include <string.h>

#include "base/log.h"
#include "base/ranks.h"

static _Thread_local struct {
  pool *owner; /* null outside a script, where a warning is only shown */
  warning_list all;
  int open_attempts; /* a stage of one model may step another */
  bool is_strict;
} state;

static void end(void *unused) { memset(&state, 0, sizeof state); }

void warnings_begin(pool *owner, bool is_strict) {
  state.owner = owner;
  state.is_strict = is_strict;
  pool_defer(owner, end, NULL);
}

const warning_list *warnings_given(void) { return &state.all; }

static warning *find(const char *key) {
  for (int i = 0; i < state.all.count; i++)
    if (!strcmp(state.all.items[i].key, key))
      return &state.all.items[i];
  return NULL;
}

bool warning_is_known(const char *key) { return find(key) != NULL; }

static void add(const char *key, bool is_tentative, const char *format, va_list arguments) {
  if (find(key))
    return;
  SCRATCH_POOL(scratch);
  const char *text = pool_vformat(state.owner ? state.owner : &scratch, format, arguments);
  if (state.owner)
    *APPEND(state.owner, state.all) = (warning){pool_text(state.owner, key), text, is_tentative};
  if (!is_tentative)
    log_warning("%s", text);
}

void warn(const char *key, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add(key, false, format, arguments);
  va_end(arguments);
}

void warn_tentatively(const char *key, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add(key, state.open_attempts > 0, format, arguments);
  va_end(arguments);
}

int warnings_open_attempt(void) {
  state.open_attempts++;
  return state.all.count;
}

void warnings_close_attempt(int mark, bool is_accepted) {
  state.open_attempts--;
  int kept = mark;
  for (int i = mark; i < state.all.count; i++) {
    warning raised = state.all.items[i];
    if (raised.is_tentative && !is_accepted)
      continue;
    if (raised.is_tentative)
      log_warning("%s", raised.text);
    raised.is_tentative = false;
    state.all.items[kept++] = raised;
  }
  state.all.count = kept;
}

static const warning *first_unshared(void) {
  for (int i = 0; i < state.all.count; i++)
    if (!state.all.items[i].is_shared && !state.all.items[i].is_tentative)
      return &state.all.items[i];
  return NULL;
}

tufa_status warnings_enforce(void) {
  for (int i = 0; state.is_strict && i < state.all.count; i++)
    if (!state.all.items[i].is_tentative)
      return TUFA_ERROR(TUFA_FAILED, "with --strict, a warning is a failure: %s",
                        state.all.items[i].text);
  return TUFA_OK;
}

tufa_status warnings_gather(void) {
  SCRATCH_POOL(scratch);
  while (ranks_count() > 1 && ranks_are_well()) {
    const warning *own = first_unshared();
    const char *key = ranks_first_text(&scratch, own ? own->key : NULL);
    if (!key)
      break;
    warn(key, "%s", ranks_first_text(&scratch, own ? own->text : NULL));
    find(key)->is_shared = true;
  }
  return warnings_enforce();
}
