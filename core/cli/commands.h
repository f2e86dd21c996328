/* The `tufa` command. Each subcommand gets its own arguments, led by its name. */
#pragma once

#include <tufa/status.h>

/* Returns the exit status. It is exported for the program alone. */
TUFA_API int tufa_main(int argc, char **argv);

tufa_status command_run(int argc, char **argv);
tufa_status command_check(int argc, char **argv);

/* For the commands in the Lua package tufa.commands. */
tufa_status command_in_lua(int argc, char **argv);

tufa_status command_mesh(int argc, char **argv);
