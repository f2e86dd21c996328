/* How every call reports failure. Nothing exits or long-jumps across the plugin boundary. */
#ifndef TUFA_STATUS_H
#define TUFA_STATUS_H

#ifdef __cplusplus
#define TUFA_BEGIN_C extern "C" {
#define TUFA_END_C }
#define TUFA_EXTERN extern "C"
#else
#define TUFA_BEGIN_C
#define TUFA_END_C
#define TUFA_EXTERN extern
#endif

#define TUFA_API __attribute__((visibility("default")))
#define TUFA_NEVER_NULL __attribute__((returns_nonnull))
#define TUFA_PRINTF(format_index) __attribute__((format(printf, format_index, format_index + 1)))

#define TUFA_ABI_VERSION 1

/* Defines a descriptor for the core to find. Each starts with the version and its own size. */
#define TUFA_ENTRY(type, symbol, ...)                                                              \
  TUFA_EXTERN TUFA_API const type symbol;                                                          \
  const type symbol = {.abi_version = TUFA_ABI_VERSION, .size = sizeof(type), __VA_ARGS__}

typedef enum tufa_status {
  TUFA_OK,
  TUFA_RETRY,   /* a shorter step may succeed */
  TUFA_INVALID, /* the user's input is wrong: exit status 2 */
  TUFA_FAILED,  /* the run cannot go on: exit status 1 */
} tufa_status;

TUFA_BEGIN_C

/* Replaces the calling thread's error message. */
TUFA_API void tufa_set_message(const char *format, ...) TUFA_PRINTF(1);

/* The calling thread's last error, led by its place in the script. Valid until the next error. */
TUFA_API const char *tufa_message(void);

/* Puts "context: " before the present error's cause, unless `status`, which it returns, is good. */
TUFA_API tufa_status tufa_error_within(tufa_status status, const char *context);

TUFA_END_C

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
