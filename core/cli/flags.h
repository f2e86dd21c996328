/* What the commands share in reading their flags. */
#pragma once

#include <tufa/status.h>

/* The error for the option at which getopt_long returned '?' or ':'. */
tufa_status bad_flag(int found, char **argv);
