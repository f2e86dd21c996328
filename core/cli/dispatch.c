#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "base/guard.h"
#include "base/log.h"
#include "base/names.h"
#include "base/pages.h"
#include "base/ranks.h"
#include "cli/commands.h"

static const struct command {
  const char *name, *arguments, *help;
  tufa_status (*run)(int argc, char **argv);
} commands[] = {
    {"run",
     "SCRIPT [name=value ...] [--out DIR] [--threads N] [--resume | --overwrite] [--strict] "
     "[--profile] [--quiet]",
     "Run a script. DIR is results/ and its name by default. With --help, list its parameters.",
     command_run},
    {"check", "SCRIPT [name=value ...] [--strict]",
     "Check a script as far as its first solve, and write nothing.", command_check},
    {"new", "NAME", "Start an experiment in the folder NAME.", command_in_lua},
    {"sweep",
     "SCRIPT name=A,B name=FROM:TO ... [--out DIR] [-j JOBS] [--overwrite] [--strict] [--quiet]",
     "Run every combination of the values, and compare the results.", command_in_lua},
    {"converge", "SCRIPT [name=value ...] [--out DIR] [--cost] [--overwrite] [--quiet]",
     "Estimate the error of each result, from halved steps, a finer mesh and tighter tolerances.",
     command_in_lua},
    {"fit",
     "SCRIPT --data FILE --vary name=LOW:HIGH ... [name=value ...] [--weight COLUMN=W] [--out DIR] "
     "[-j JOBS] [--resume | --overwrite] [--strict] [--quiet]",
     "Fit parameters to measured series, by least squares.", command_in_lua},
    {"plot",
     "DIR FIELD[,FIELD] [--out FILE] [--time T,...] [--log] [--range FROM:TO]\n"
     "        [--title TEXT] [--label TEXT] [--width MM] [--dpi N]\n"
     "        [--unit UNIT] [--length-unit UNIT] [--time-unit UNIT] [--window "
     "x=FROM:TO,y=FROM:TO]\n"
     "        [--slice AXIS=AT] [--contours N|LEVEL,...] [--arrows FIELD] [--palette NAME]\n"
     "        [--shading smooth|flat] [--exaggeration N] [--deformed FIELD] [--magnification N]\n"
     "        [--along X,Y:X,Y] [--points FILE] [--legend TEXT,...] [--log-time] [--log-distance]",
     "Draw a map, a profile or columns of the history to a .png, .svg or .pdf file.",
     command_in_lua},
    {"mesh", "FILE [--json] [--merge-nodes]",
     "Describe a mesh file, and name its cracks and overlaps.", command_mesh},
    {"law", "LAW field=FROM:TO [field=value ...] [--points N] [--out FILE] [--log]",
     "Tabulate or plot a law. With no LAW, list the laws.", command_in_lua},
    {"plugins", "[NAME] [--annotations]", "List the plugins, or describe one.", command_in_lua},
    {"new-plugin", "NAME", "Start a plugin of your own in the folder NAME.", command_in_lua},
    {"check-plugin", "SCRIPT [name=value ...] [--tolerance X]",
     "Check that rollback, restart and the number of ranks do not change a script's result.",
     command_in_lua},
};
enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static void print_command(FILE *stream, const struct command *c) {
  fprintf(stream, "  tufa %s %s\n      %s\n", c->name, c->arguments, c->help);
}

static void print_usage(FILE *stream) {
  fputs("Tufa simulates coupled flow, deformation and chemistry in porous rock.\n\nUsage:\n",
        stream);
  for (int i = 0; i < COMMAND_COUNT; i++)
    print_command(stream, &commands[i]);
  fputs("  tufa --help | --version\n\nExit status: 0 success, 1 a failed run, 2 bad input.\n",
        stream);
}

static bool asks_for_help(const char *word) {
  return !strcmp(word, "--help") || !strcmp(word, "-h");
}

static tufa_status run_command(const struct command *c, int argc, char **argv) {
  opterr = 0;
  for (int i = 1; i < argc; i++)
    if (asks_for_help(argv[i])) {
      print_command(stdout, c);
      const bool names_script = c->run == command_run && argc > 2;
      return names_script ? command_run(argc, argv) : TUFA_OK;
    }
  return c->run(argc, argv);
}

static tufa_status dispatch(int argc, char **argv) {
  if (argc < 2) {
    print_usage(stderr);
    return TUFA_ERROR(TUFA_INVALID, "no command was given");
  }
  if (asks_for_help(argv[1])) {
    print_usage(stdout);
    return TUFA_OK;
  }
  if (!strcmp(argv[1], "--version")) {
    puts("tufa " TUFA_VERSION);
    return TUFA_OK;
  }
  candidates known = {.wrong = argv[1]};
  for (int i = 0; i < COMMAND_COUNT; i++) {
    if (!strcmp(commands[i].name, argv[1]))
      return run_command(&commands[i], argc - 1, argv + 1);
    candidates_add(&known, commands[i].name);
  }
  return UNKNOWN_NAME(&known, "command");
}

int tufa_main(int argc, char **argv) {
  return_freed_memory();
  signal(SIGXFSZ, SIG_IGN); /* a file over its limit is then an error like a full disk */
  tufa_status status = ranks_start();
  guard_catch_crashes(); /* after MPI, which sets handlers of its own */
  if (status == TUFA_OK)
    status = ranks_agree(dispatch(argc, argv));
  if (fflush(stdout) != 0 && status == TUFA_OK)
    status = cannot_write("to standard output");
  log_clear_status();
  if (status != TUFA_OK && ranks_is_root())
    fprintf(stderr, "tufa: %s\n", tufa_message());
  ranks_stop();
  return status == TUFA_OK ? 0 : status == TUFA_INVALID ? 2 : 1;
}
