"""<tufa/simulation.h>, from a C program that has its own signals, threads and allocator."""
import math

import pytest
from support import BUILD, ROOT, execute, needs_mpi

HOST = r"""
#define _GNU_SOURCE
#include <assert.h>
#include <dirent.h>
#include <fenv.h>
#include <malloc.h>
#include <math.h>
#include <omp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/simulation.h>
#include <unistd.h>
#define MUST(call) ((call) == TUFA_OK ? 0 : (puts(tufa_message()), exit(3), 0))
static tufa_simulation *s;
static const tufa_reading *reading;
static volatile int interrupt;
static void on_signal(int number) { interrupt = 1; }
static tufa_status start(const char *parameter) {
  const char *const parameters[] = {parameter, NULL};
  return tufa_simulation_open(&(tufa_launch){sizeof(tufa_launch), "script.lua", parameters, "out", 2,
                                             .overwrite = true, .interrupt = &interrupt}, &s);
}
static int thread_count(void) {
  int count = 0;
  DIR *tasks = opendir("/proc/self/task");
  while (readdir(tasks))
    count++;
  return closedir(tasks), count;
}
int main(void) {
  %s
  return 0;
}
"""

# u' = -rate u, from 1.
DECAY = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 2 } }
model:define { rate = tufa.parameter("rate", 1, "") }
local decay = model:add("equations", {
  unknowns = { u = { initial = 1, source = function(s) return -s.rate * s.u end } },
})
model:run { step = decay, to = 2, output = { pictures = {} } }
"""

FLOW = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.box { size = { 1, 1, 1 }, cells = { 9, 9, 9 } } }
model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }
local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 1 }, right = { pressure = 0 } } })
local solute = model:add("eg-transport", {
  initial = 0, boundary = { left = { inflow = 1 } }, solver = { method = tufa.parameter("method", "direct", "") },
})
model:run { step = { flow, solute }, to = 0.002, first_step = 0.001, accuracy = false, output = false }
"""


def host(folder, script, body):
    (folder / "script.lua").write_text(script)
    (folder / "host.c").write_text(HOST % body)
    sanitizers = ["-fsanitize=address,undefined"] if "libasan" in execute("ldd", BUILD / "tufa").stdout else []
    execute("cc", "-fopenmp", *sanitizers, "-I", ROOT / "core" / "include", "host.c", "-L", BUILD / "core",
            "-ltufa", "-lm", f"-Wl,-rpath,{BUILD / 'core'}", "-o", "host", cwd=folder)
    return execute("./host", cwd=folder, timeout=300).stdout.splitlines()


def test_a_host_steps_reads_and_sets(tmp_path):
    lines = host(tmp_path, DECAY, r"""
        const tufa_clock *clock;
        MUST(start("rate=0.5"));
        MUST(tufa_simulation_advance(s, 1));
        MUST(tufa_simulation_set(s, "rate", 2, (double[]){0, 1}));
        do {
          MUST(tufa_simulation_step(s));
          MUST(tufa_simulation_clock(s, &clock));
        } while (!clock->has_ended);
        MUST(tufa_simulation_get(s, "u", &reading));
        printf("%.9g\n%.9g\n", reading->values[0], reading->values[1]);
        MUST(tufa_simulation_close(s));""")
    assert list(map(float, lines)) == pytest.approx([math.exp(-0.5), math.exp(-1.5)], rel=2e-3)


def test_errors_come_back_as_messages(tmp_path):
    lines = host(tmp_path, DECAY + "os.exit(0)", r"""
        #define FAILS(call) assert((call) != TUFA_OK), puts(tufa_message())
        FAILS(start("rat=1"));
        MUST(start(NULL));
        FAILS(tufa_simulation_get(s, "uu", &reading));
        FAILS(tufa_simulation_set(s, "rate", 3, (double[]){1, 2, 3}));
        FAILS(tufa_simulation_set(s, "rate", 1, (double[]){NAN}));
        FAILS(tufa_simulation_probe(s, "u", 1, (double[]){7}, &reading));
        MUST(tufa_simulation_advance(s, 1));
        FAILS(tufa_simulation_advance(s, 0.5));
        FAILS(tufa_simulation_advance(s, INFINITY));
        FAILS(tufa_simulation_step(s));
        MUST(tufa_simulation_close(s));""")
    expected = ["did you mean 'rate'", "did you mean 'u'", "not 3 numbers", "must be finite", "outside", "cannot step",
                "script.lua:9: os.exit", "the script has failed"]
    assert len(lines) == len(expected) and all(words in line for words, line in zip(expected, lines)), lines


@pytest.mark.heavy
@pytest.mark.parametrize("method", ["direct", pytest.param("iterative", marks=needs_mpi)])
def test_the_process_stays_the_hosts(method, tmp_path):
    host(tmp_path, FLOW, r"""
        struct sigaction before[NSIG] = {0}, after;
        signal(SIGINT, on_signal);
        for (int number = 1; number < NSIG; number++)
          sigaction(number, NULL, &before[number]);
        omp_set_num_threads(5);
        fesetround(FE_UPWARD);
        const int threads = thread_count();
        MUST(start("method=%s"));
        MUST(tufa_simulation_advance(s, INFINITY));
        MUST(tufa_simulation_close(s));
        for (int number = 1; number < SIGRTMIN - 2; number++)
          assert(sigaction(number, NULL, &after) == 0 && after.sa_handler == before[number].sa_handler);
        assert(omp_get_max_threads() == 5 && fegetround() == FE_UPWARD);
        usleep(200000);
        assert(thread_count() == threads || %d); /* MPI keeps threads of its own */
        const size_t mapped = mallinfo2().hblks; /* the program `tufa` turns this off */
        void *volatile block = malloc(1 << 28);
        assert(block && mallinfo2().hblks == mapped + 1);""" % (method, method == "iterative"))


@pytest.mark.parametrize("script", ["while true do end", DECAY.replace("to = 2", "to = 1e9, max_step = 1")],
                         ids=["in Lua", "in a run"])
def test_a_flag_interrupts(script, tmp_path):
    lines = host(tmp_path, script, r"""
        signal(SIGALRM, on_signal);
        ualarm(300000, 0);
        assert(start(NULL) != TUFA_OK || tufa_simulation_advance(s, INFINITY) != TUFA_OK);
        puts(tufa_message());
        MUST(tufa_simulation_close(s));""")
    assert "interrupted" in lines[0]
