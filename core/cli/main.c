#include "cli/commands.h"

int main(int argc, char **argv) { return tufa_main(argc, argv); }
