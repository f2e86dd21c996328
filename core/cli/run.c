/* The commands that start Lua. */
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/profile.h"
#include "base/ranks.h"
#include "base/threads.h"
#include "cli/commands.h"
#include "cli/flags.h"
#include "lua/script.h"

static tufa_status read_count(const char *flag, const char *text, int *count) {
  char *end;
  const long number = strtol(text, &end, 10);
  if (*end || number < 1 || number > INT_MAX)
    return TUFA_ERROR(TUFA_INVALID, "%s takes a whole number from 1, not '%s'", flag, text);
  *count = (int)number;
  return TUFA_OK;
}

/* One digit each for the steps, the mesh and the tolerances. */
static tufa_status read_refinement(const char *text, refinement *refined) {
  if (strlen(text) != 3 || strspn(text, "0123") != 3)
    return TUFA_ERROR(TUFA_INVALID, "--refine takes three digits from 0 to 3, not '%s'", text);
  *refined = (refinement){text[0] - '0', text[1] - '0', text[2] - '0'};
  return TUFA_OK;
}

typedef struct run_flags {
  script_request request;
  int threads;
  bool profile;
} run_flags;

static tufa_status take_flag(int found, char **argv, run_flags *given) {
  script_request *request = &given->request;
  switch (found) {
  case 'o':
    request->results_folder = optarg;
    return *optarg ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "--out needs a value");
  case 't':
    return read_count("--threads", optarg, &given->threads);
  case 'q':
    log_set_quiet(true);
    return TUFA_OK;
  case 'p':
    given->profile = true;
    return TUFA_OK;
  case 'h':
    request->purpose = TO_LIST_PARAMETERS;
    return TUFA_OK;
  case 'r':
  case 'w':
    if (request->earlier != KEEP_EARLIER)
      return TUFA_ERROR(TUFA_INVALID, "give only one of --resume and --overwrite");
    request->earlier = found == 'r' ? RESUME_EARLIER : OVERWRITE_EARLIER;
    return TUFA_OK;
  case 's':
    request->is_strict = true;
    return TUFA_OK;
  case 'e':
    request->disturbance.rehearse_steps = true;
    return TUFA_OK;
  case 'f':
    request->is_refined = true;
    return read_refinement(optarg, &request->refined);
  case 'a':
    request->is_trial = true;
    return TUFA_OK;
  case 'l':
    request->followed = optarg;
    return TUFA_OK;
  case 'i':
    return read_count("--interrupt-after", optarg, &request->disturbance.interrupt_after);
  default:
    return bad_flag(found, argv);
  }
}

static tufa_status read_flags(int argc, char **argv, run_flags *given) {
  static const struct option flags[] = {{"out", required_argument, NULL, 'o'},
                                        {"threads", required_argument, NULL, 't'},
                                        {"quiet", no_argument, NULL, 'q'},
                                        {"profile", no_argument, NULL, 'p'},
                                        {"help", no_argument, NULL, 'h'},
                                        {"resume", no_argument, NULL, 'r'},
                                        {"overwrite", no_argument, NULL, 'w'},
                                        {"strict", no_argument, NULL, 's'},
                                        {"rehearse-steps", no_argument, NULL, 'e'},
                                        {"refine", required_argument, NULL, 'f'},
                                        {"trial", no_argument, NULL, 'a'},
                                        {"follow", required_argument, NULL, 'l'},
                                        {"interrupt-after", required_argument, NULL, 'i'},
                                        {0}};
  for (int found; (found = getopt_long(argc, argv, ":qh", flags, NULL)) != -1;)
    TUFA_TRY(take_flag(found, argv, given));
  return TUFA_OK;
}

static tufa_status start_script(int argc, char **argv, script_purpose purpose) {
  SCRATCH_POOL(scratch);
  run_flags given = {.request.purpose = purpose, .threads = 1};
  script_request *request = &given.request;
  TUFA_TRY(read_flags(argc, argv, &given));
  if (optind == argc)
    return TUFA_ERROR(TUFA_INVALID, "tufa %s needs a script", argv[0]);
  request->path = argv[optind];
  request->parameters = argv + optind + 1;
  request->parameter_count = argc - optind - 1;
  TUFA_TRY(script_check_parameters(request));
  if (!request->results_folder)
    request->results_folder = default_results_folder(&scratch, request->path);
  threads_use(given.threads);
  const bool profiles = given.profile && ranks_is_root();
  if (profiles)
    profile_start();
  const tufa_status status = script_run(request);
  if (profiles)
    profile_finish(stdout);
  return status;
}

tufa_status command_run(int argc, char **argv) { return start_script(argc, argv, TO_RUN); }

tufa_status command_check(int argc, char **argv) {
  TUFA_TRY(start_script(argc, argv, TO_CHECK));
  log_info("%s has no fault before its first solve", argv[optind]);
  return TUFA_OK;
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
