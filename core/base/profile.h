/* Where the time goes, for --profile. Zones nest, and each keeps only its own time. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

void profile_start(void);

/* A null owner is that of the enclosing zone, and a null phase opens no zone. Main thread only. */
bool profile_enter(const char *owner, const char *phase);
void profile_leave(const bool *entered);

/* A zone that lasts to the end of the scope. */
#define PROFILE(owner, phase)                                                                      \
  __attribute__((cleanup(profile_leave), unused)) const bool is_in_zone =                          \
      profile_enter(owner, phase)

/* Prints the table, and ends the profile. */
void profile_finish(FILE *stream);
