#include "cli/flags.h"

#include <getopt.h>

tufa_status bad_flag(int found, char **argv) {
  if (found == ':')
    return TUFA_ERROR(TUFA_INVALID, "%s needs a value", argv[optind - 1]);
  return TUFA_ERROR(TUFA_INVALID, "unknown flag %s; see tufa %s --help", argv[optind - 1], argv[0]);
}
