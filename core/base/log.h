/* Diagnostics, on standard error. */
#pragma once

#include <stdbool.h>
#include <tufa/status.h>

void log_set_quiet(bool quiet);

/* For ranks other than the first: no notices or warnings either. */
void log_silence(void);
bool log_is_terminal(void);

/* Holds back standard error until each line ends. To be called before any output. */
void log_in_whole_lines(void);

/* Progress and other news, which --quiet hides. */
void log_info(const char *format, ...) TUFA_PRINTF(1);

/* What the user should know even with --quiet. */
void log_notice(const char *format, ...) TUFA_PRINTF(1);

/* For base/warnings.h, which also records it. */
void log_warning(const char *format, ...) TUFA_PRINTF(1);

/* A line on a terminal that the next message replaces. */
void log_status(const char *text);
void log_clear_status(void);

/* Wall time from an arbitrary origin. */
double wall_seconds(void);

/* The most memory that this process has held. */
double peak_memory_bytes(void);
