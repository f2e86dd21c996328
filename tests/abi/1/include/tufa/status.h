/* How every call reports failure. Nothing exits or long-jumps across the plugin boundary. */
#ifndef TUFA_STATUS_H
#define TUFA_STATUS_H

#define TUFA_API __attribute__((visibility("default")))
#define TUFA_PRINTF(format_index) __attribute__((format(printf, format_index, format_index + 1)))

typedef enum tufa_status {
  TUFA_OK,
  TUFA_RETRY,   /* a shorter step may succeed */
  TUFA_INVALID, /* the user's input is wrong: exit status 2 */
  TUFA_FAILED,  /* the run cannot go on: exit status 1 */
} tufa_status;

/* Replaces the calling thread's error message. */
TUFA_API void tufa_set_message(const char *format, ...) TUFA_PRINTF(1);

/* The calling thread's last error, led by its place in the script. Valid until the next error. */
TUFA_API const char *tufa_message(void);

/* `return TUFA_ERROR(TUFA_INVALID, "...", ...)` fails with a message. */
#define TUFA_ERROR(status, ...) (tufa_set_message(__VA_ARGS__), (status))

/* Returns from the enclosing function if the call fails. */
#define TUFA_TRY(call)                                                                             \
  do {                                                                                             \
    const tufa_status tufa_tried = (call);                                                         \
    if (tufa_tried != TUFA_OK)                                                                     \
      return tufa_tried;                                                                           \
  } while (0)

#endif
