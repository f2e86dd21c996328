#include "unit.h"

/* An argument picks one test by its name. */
int main(int argc, char **argv) {
  if (argc > 1)
    cmocka_set_test_filter(argv[1]);
  return run_algebra_tests() + run_space_tests() != 0;
}
