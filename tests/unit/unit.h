#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_near(value, expected, tolerance)                                                    \
  do {                                                                                             \
    if (!(fabs((value) - (expected)) <= (tolerance)))                                              \
      fail_msg("%s is %.17g, not %.17g", #value, (double)(value), (double)(expected));             \
  } while (0)

int run_algebra_tests(void);
int run_space_tests(void);
