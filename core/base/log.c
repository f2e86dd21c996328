#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static _Thread_local bool is_quiet;
static bool is_silent, status_shown;

void log_set_quiet(bool quiet) { is_quiet = quiet || is_silent; }

void log_silence(void) { is_quiet = is_silent = true; }

bool log_is_terminal(void) {
  const char *terminal = getenv("TERM");
  return isatty(STDERR_FILENO) && !(terminal && !strcmp(terminal, "dumb"));
}

void log_in_whole_lines(void) {
  static char buffer[BUFSIZ];
  setvbuf(stderr, buffer, _IOLBF, sizeof buffer);
}

void log_clear_status(void) {
  if (!status_shown)
    return;
  fputs("\r\033[K", stderr);
  fflush(stderr);
  status_shown = false;
}

void log_status(const char *text) {
  if (is_quiet)
    return;
  fprintf(stderr, "\r%s\033[K", text);
  fflush(stderr);
  status_shown = true;
}

static void write_line(const char *lead, const char *format, va_list arguments) {
  log_clear_status();
  fputs(lead, stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
}

void log_info(const char *format, ...) {
  if (is_quiet)
    return;
  va_list arguments;
  va_start(arguments, format);
  write_line("", format, arguments);
  va_end(arguments);
}

void log_notice(const char *format, ...) {
  if (is_silent)
    return;
  va_list arguments;
  va_start(arguments, format);
  write_line("note: ", format, arguments);
  va_end(arguments);
}

void log_warning(const char *format, ...) {
  if (is_silent)
    return;
  va_list arguments;
  va_start(arguments, format);
  write_line("warning: ", format, arguments);
  va_end(arguments);
}

double wall_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double peak_memory_bytes(void) {
  struct rusage usage;
  return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024.0 * (double)usage.ru_maxrss : 0;
}
