#include "base/guard.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/host.h"

static const char *volatile running_plugin, *volatile running_hook;
static char misuse[512]; /* the first in the running hook */

/* An empty message afterwards shows that the hook set none. */
guard guard_enter(const char *plugin, const char *hook) {
  const guard outer = {running_plugin, running_hook, error_now()->cause[0]};
  error_now()->cause[0] = '\0';
  running_plugin = plugin;
  running_hook = hook;
  return outer;
}

static tufa_status judge(const char *plugin, const char *hook, tufa_status status) {
  if (misuse[0])
    return TUFA_ERROR(TUFA_FAILED, "%s: in its hook '%s', %s", plugin, hook, misuse);
  if ((unsigned)status > TUFA_FAILED)
    return TUFA_ERROR(TUFA_FAILED, "%s: its hook '%s' returned %d, which is no tufa_status", plugin,
                      hook, (int)status);
  if (status != TUFA_OK && !error_now()->cause[0])
    return TUFA_ERROR(status, "%s: its hook '%s' failed with no message; give one with TUFA_ERROR",
                      plugin, hook);
  return status;
}

tufa_status guard_leave(const guard *outer, tufa_status status) {
  status = judge(running_plugin, running_hook, status);
  misuse[0] = '\0';
  running_plugin = outer->plugin;
  running_hook = outer->hook;
  if (!error_now()->cause[0])
    error_now()->cause[0] = outer->message_start;
  return status;
}

void guard_note_misuse(const char *format, ...) {
  if (misuse[0])
    return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(misuse, sizeof misuse, format, arguments);
  va_end(arguments);
  if (running_plugin)
    return;
  /* The fault is the core's own, and nothing would report it. */
  if (host_now())
    guard_abandon(misuse);
  abort();
}

/* Crashes. The heap may be damaged by then, so all is prepared beforehand, and the handler calls
 * only what is safe in one. */

static struct {
  char path[4096], temporary[4096 + 32];
  char *volatile text;
} last_record;

void guard_set_last_record(const char *path, const char *text) {
  char *old = last_record.text;
  last_record.text = NULL;
  free(old);
  if (!text || !strstr(text, CRASH_MARK))
    return;
  snprintf(last_record.path, sizeof last_record.path, "%s", path);
  snprintf(last_record.temporary, sizeof last_record.temporary, "%s.%d", path, (int)getpid());
  last_record.text = strdup(text);
}

/* JSON's special characters become question marks. */
static void write_plainly(int file, const char *text, size_t length, bool is_in_json) {
  if (!is_in_json) {
    (void)!write(file, text, length);
    return;
  }
  for (size_t i = 0; i < length; i++) {
    const bool is_plain = text[i] >= ' ' && text[i] <= '~' && !strchr("\"\\", text[i]);
    (void)!write(file, is_plain ? text + i : "?", 1);
  }
}

static bool is_abandoned; /* the event is then the whole account */

static void write_account(int file, const char *event, bool is_in_json) {
  if (is_abandoned) {
    write_plainly(file, event, strlen(event), is_in_json);
    return;
  }
  const char *const of_plugin[] = {running_plugin, ": its hook '", running_hook, "' ", event};
  const char *const of_core[] = {"", "", "", "outside any plugin's hook, the program ", event};
  const char *const *parts = running_plugin ? of_plugin : of_core;
  for (size_t i = 0; i < sizeof of_plugin / sizeof *of_plugin; i++)
    write_plainly(file, parts[i], strlen(parts[i]), is_in_json);
  if (misuse[0]) {
    write_plainly(file, ", after ", strlen(", after "), is_in_json);
    write_plainly(file, misuse, strlen(misuse), is_in_json);
  }
}

static void report_crash(const char *event) {
  write_plainly(STDERR_FILENO, "tufa: ", strlen("tufa: "), false);
  write_account(STDERR_FILENO, event, false);
  write_plainly(STDERR_FILENO, "\n", 1, false);
  const char *text = last_record.text;
  const int file = text ? open(last_record.temporary, O_WRONLY | O_CREAT | O_TRUNC, 0666) : -1;
  if (file < 0)
    return;
  const char *mark = strstr(text, CRASH_MARK), *rest = mark + strlen(CRASH_MARK);
  write_plainly(file, text, mark - text, false);
  write_account(file, event, true);
  write_plainly(file, rest, strlen(rest), false);
  close(file);
  rename(last_record.temporary, last_record.path);
}

void guard_abandon(const char *message) {
  if (host_now() && host_now()->escape) {
    tufa_set_message("%s", message);
    running_plugin = running_hook = NULL;
    misuse[0] = '\0';
    longjmp(*host_now()->escape, 1);
  }
  is_abandoned = true;
  report_crash(message);
  _exit(EXIT_FAILURE);
}

static struct {
  int number;
  const char *event;
  struct sigaction earlier;
} crashes[] = {{SIGSEGV, "crashed with a bad address (SIGSEGV)"},
               {SIGBUS, "crashed with a bad address (SIGBUS)"},
               {SIGFPE, "crashed in arithmetic (SIGFPE)"},
               {SIGILL, "crashed on a bad instruction (SIGILL)"},
               {SIGABRT, "aborted (SIGABRT)"}};
enum { CRASH_COUNT = sizeof crashes / sizeof *crashes };

/* The signal then takes its earlier course, for a core dump or a sanitizer's report. One that came
 * from a fault recurs by itself on return. */
static void on_crash(int number, siginfo_t *info, void *context) {
  for (int i = 0; i < CRASH_COUNT; i++) {
    sigaction(crashes[i].number, &crashes[i].earlier, NULL);
    if (crashes[i].number == number)
      report_crash(crashes[i].event);
  }
  if (info->si_code <= 0)
    raise(number);
}

/* exit(0) in a hook must not pass for success. */
static void on_early_exit(void) {
  if (!running_plugin)
    return;
  report_crash("called exit()");
  fflush(stdout);
  _exit(EXIT_FAILURE);
}

void guard_catch_crashes(void) {
  static char spare_stack[1 << 16]; /* the usual one may be what has overflowed */
  stack_t present;
  if (sigaltstack(NULL, &present) == 0 && present.ss_flags & SS_DISABLE)
    sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
  const struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  for (int i = 0; i < CRASH_COUNT; i++)
    sigaction(crashes[i].number, &action, &crashes[i].earlier);
  atexit(on_early_exit);
}
