/* tufa run */
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/pool.h"
#include "base/threads.h"
#include "cli/commands.h"
#include "lua/script.h"

static tufa_status read_count(const char *flag, const char *text, int *count) {
  char *end;
  const long number = strtol(text, &end, 10);
  if (*end || number < 1 || number > INT_MAX)
    return TUFA_ERROR(TUFA_INVALID, "%s takes a whole number from 1, not '%s'", flag, text);
  *count = (int)number;
  return TUFA_OK;
}

static tufa_status read_flags(int argc, char **argv, script_request *request, int *threads) {
  static const struct option flags[] = {{"out", required_argument, NULL, 'o'},
                                        {"threads", required_argument, NULL, 't'},
                                        {"quiet", no_argument, NULL, 'q'},
                                        {"resume", no_argument, NULL, 'r'},
                                        {"overwrite", no_argument, NULL, 'w'},
                                        {"rehearse-steps", no_argument, NULL, 'e'},
                                        {"interrupt-after", required_argument, NULL, 'i'},
                                        {0}};
  for (int found; (found = getopt_long(argc, argv, ":q", flags, NULL)) != -1;) {
    if (found == 'o' && *optarg)
      request->results_folder = optarg;
    else if (found == 't')
      TUFA_TRY(read_count("--threads", optarg, threads));
    else if (found == 'q')
      log_set_quiet(true);
    else if ((found == 'r' || found == 'w') && request->earlier != KEEP_EARLIER)
      return TUFA_ERROR(TUFA_INVALID, "give only one of --resume and --overwrite");
    else if (found == 'r' || found == 'w')
      request->earlier = found == 'r' ? RESUME_EARLIER : OVERWRITE_EARLIER;
    else if (found == 'e')
      request->disturbance.rehearse_steps = true;
    else if (found == 'i')
      TUFA_TRY(read_count("--interrupt-after", optarg, &request->disturbance.interrupt_after));
    else
      return found == 'o' ? TUFA_ERROR(TUFA_INVALID, "--out needs a value") : bad_flag(found, argv);
  }
  return TUFA_OK;
}

static tufa_status check_parameters(const script_request *request) {
  for (int i = 0; i < request->parameter_count; i++) {
    const char *pair = request->parameters[i];
    const size_t length = strcspn(pair, "=");
    if (length == 0 || !pair[length])
      return TUFA_ERROR(TUFA_INVALID, "expected name=value, not '%s'", pair);
    for (int j = 0; j < i; j++)
      if (!strncmp(pair, request->parameters[j], length + 1))
        return TUFA_ERROR(TUFA_INVALID, "the parameter '%.*s' is given twice", (int)length, pair);
  }
  return TUFA_OK;
}

static const char *default_folder(pool *owner, const char *script) {
  const char *name = strrchr(script, '/') ? strrchr(script, '/') + 1 : script;
  const char *dot = strrchr(name, '.');
  return pool_format(owner, "results/%.*s", (int)(dot ? (size_t)(dot - name) : strlen(name)), name);
}

tufa_status command_run(int argc, char **argv) {
  SCRATCH_POOL(scratch);
  script_request request = {0};
  int threads = 1;
  TUFA_TRY(read_flags(argc, argv, &request, &threads));
  if (optind == argc)
    return TUFA_ERROR(TUFA_INVALID, "tufa run needs a script");
  request.path = argv[optind];
  request.parameters = argv + optind + 1;
  request.parameter_count = argc - optind - 1;
  TUFA_TRY(check_parameters(&request));
  if (!request.results_folder)
    request.results_folder = default_folder(&scratch, request.path);
  threads_use(threads);
  return script_run(&request);
}

tufa_status command_in_lua(int argc, char **argv) {
  SCRATCH_POOL(scratch);
  char *module = pool_format(&scratch, "%s", argv[0]);
  if (strchr(module, '-'))
    *strchr(module, '-') = '_';
  threads_use(1);
  return script_run(&(script_request){.path = argv[0],
                                      .results_folder = ".",
                                      .parameter_count = argc - 1,
                                      .parameters = argv + 1,
                                      .command = module});
}
