"""Tufa as a host: a plugin's fault is laid at its door, and a sound plugin runs as it would elsewhere."""
import os
import signal
import subprocess

import pytest
from support import ROOT, TUFA, compile_to, execute, mpi, mpirun, needs_mpi, read_record, run_text, tufa

PLUGIN = """
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <tufa/tufa.h>
typedef struct state { tufa_field *given, *u, *extra; } state;
static const tufa_option options[] = {
    {TUFA_MEMBER(state, given), TUFA_INPUT, "1", "an input", "1"},
    {TUFA_MEMBER(state, u), TUFA_OUTPUT, "1", "the unknown", .flags = TUFA_UNKNOWN},
    {TUFA_MEMBER(state, extra), TUFA_OUTPUT, "1", "a by-product"}, {0}};
static tufa_system *new_system(tufa_instance *self) {
  return tufa_create_system(self, "pair", tufa_space_of(tufa_mesh_of(self), TUFA_P0), 1, TUFA_GENERAL);
}
static int descend(volatile int depth) { return depth < 0 ? 0 : descend(depth + 1) + depth; }
static tufa_status advance(tufa_instance *self, void *data, const tufa_step *step) {
  const state *s = data;
  double *u = tufa_write(s->u);
  if (step->time > 2.5) {
    %s
  }
  return TUFA_OK;
}
TUFA_PLUGIN(.name = "guest", .state_size = sizeof(state), .options = options, .advance = advance);
"""
SCRIPT = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 8 } }
model:run { step = model:add "./guest.so", to = 4, first_step = 1, max_step = 1, accuracy = false }
print(model:mean "u")
"""


def host(folder, code, *arguments, **options):
    compile_to(folder / "guest.so", PLUGIN % code, "-fopenmp")
    return run_text(folder, SCRIPT, *arguments, **options)


@pytest.mark.parametrize("code, words", [
    ("u[0] = NAN;", "left 'u' NaN or infinite in cell"),
    ("u[0] = INFINITY;", "left 'u' NaN or infinite in cell"),
    ("return TUFA_FAILED;", "failed with no message"),
    ("return 7;", "returned 7"),
    ("u[0] = tufa_level(s->u, 2)[0];", "level 2 of 'u'"),
    ("u[0] = tufa_level(s->given, 0)[7];", "tufa_level was given 'given'"),
    ("tufa_write(s->given)[7] = 1;", "tufa_write was given 'given'"),
    ('tufa_create_state(self, "deep", TUFA_P0, 1, 99);', "'deep'"),
    ("u[0] = tufa_rule_of(1, 99)->weights[0];", "degree 99"),
    ("tufa_system_add(new_system(self), 0, 0, u);", "'pair' was added to before"),
    ("tufa_system_fix(new_system(self), 8);", "unknown 8 of 'pair'"),
    ("return tufa_system_solve(new_system(self), u, u, (tufa_tolerance){0, 0});", "'pair' was solved before"),
    ("exit(0);", "called exit()")])
def test_a_fault_names_the_plugin_and_the_hook(code, words, tmp_path):
    message = host(tmp_path, code, status=1).stderr.splitlines()[-1]
    assert "guest: " in message and "hook 'advance'" in message and words in message
    record = read_record(tmp_path / "out")
    assert record["status"] == "failed" and words in record["error"]


@pytest.mark.heavy  # a sanitizer would end the process in its own way
@pytest.mark.parametrize("code, number", [
    ("*(volatile int *)0 = 1;", signal.SIGSEGV), ("u[0] = descend(0);", signal.SIGSEGV), ("abort();", signal.SIGABRT)])
def test_a_crash_names_the_plugin_and_closes_the_record(code, number, tmp_path):
    assert "tufa: guest: its hook 'advance' " in host(tmp_path, code, status=-number, cwd=tmp_path).stderr
    record = read_record(tmp_path / "out")
    assert record["status"] == "failed" and number.name in record["error"]


@needs_mpi
@pytest.mark.heavy
@pytest.mark.parametrize("first_cell", ["< 0.1", "> 0.9"])
def test_a_crash_on_either_rank_closes_the_record(first_cell, tmp_path):
    compile_to(tmp_path / "guest.so", PLUGIN % f"""
        for (int cell = 0; cell < tufa_mesh_of(self)->owned_cell_count; cell++)
          if (tufa_mesh_of(self)->centroids[cell] {first_cell}) abort();""", "-fopenmp")
    (tmp_path / "s.lua").write_text(SCRIPT)
    subprocess.run([*map(str, mpirun(2)), TUFA, "run", "s.lua", "--out", "out"], cwd=tmp_path, capture_output=True)
    assert read_record(tmp_path / "out")["error"].startswith("guest: its hook 'advance' aborted")


@pytest.mark.heavy
def test_a_nan_in_a_by_product_is_a_warning_and_fails_the_check(tmp_path):
    assert "left 'extra' NaN in cell" in host(tmp_path, "tufa_write(s->extra)[0] = NAN;").stderr
    record = read_record(tmp_path / "out")
    assert record["status"] == "finished" and len(record["warnings"]) == 1
    assert "NaN in 'extra'" in tufa("check-plugin", tmp_path / "script.lua", status=1).stderr


def test_a_parallel_region_gets_the_threads_that_it_asks_for(tmp_path):
    assert float(host(tmp_path, """omp_set_dynamic(0);
        #pragma omp parallel num_threads(2)
        for (int cell = omp_get_thread_num(); cell < 8; cell += 2) u[cell] = 1;""").stdout) == 1


@pytest.mark.heavy
@pytest.mark.parametrize("threads", [1, 2])
def test_a_blas_that_sets_the_count_of_openmp_does_not_change_ours(threads, tmp_path):
    blas = compile_to(tmp_path / "blas.so", "#include <omp.h>\n"
                      "void openblas_set_num_threads(int count) { omp_set_num_threads(count); }", "-fopenmp")
    done = host(tmp_path, "u[0] = 8 * omp_get_max_threads();", "--threads", threads,
                env={**os.environ, "LD_PRELOAD": str(blas), "OMP_NUM_THREADS": "7"})
    assert float(done.stdout) == min(threads, len(os.sched_getaffinity(0)))


def test_a_plugin_and_a_law_in_cxx(tmp_path):
    headers = "".join(f"#include <tufa/{path.name}>\n" for path in (ROOT / "core" / "include" / "tufa").iterdir())
    compile_to(tmp_path / "guest.so", headers + """
        #include <algorithm>
        struct state { tufa_field *u; };
        static const tufa_option options[] = {{TUFA_MEMBER(state, u), TUFA_OUTPUT, "1", "the time"}, {}};
        static tufa_status advance(tufa_instance *self, void *data, const tufa_step *step) {
          TUFA_SCRATCH(scratch);
          TUFA_ARRAY(double) times = {};
          *TUFA_APPEND(&scratch, times) = step->time;
          std::fill_n(tufa_write(static_cast<state *>(data)->u), tufa_mesh_of(self)->cell_count, times.items[0]);
          return TUFA_OK;
        }
        TUFA_PLUGIN(.name = "guest", .state_size = sizeof(state), .options = options, .advance = advance);
        TUFA_LAW(twice, .inputs = TUFA_INPUTS("u"), .apply = [](const void *, const tufa_batch *b) {
          std::transform(b->inputs[0], b->inputs[0] + b->count, b->values, [](double u) { return 2 * u; });
          return TUFA_OK;
        });""", "-std=c++20", "-Wall", "-Werror", ending=".cpp")
    done = run_text(tmp_path, SCRIPT + 'print(model:mean(tufa.c_law("./guest.so", "twice")))')
    assert [float(word) for word in done.stdout.split()] == [4, 8]


@needs_mpi
@pytest.mark.heavy
def test_copies_that_mpi_does_not_join_get_a_warning(tmp_path):
    done = run_text(tmp_path, 'require "tufa"', env={**os.environ, "PMI_SIZE": "4"})
    assert "warning: the launcher started 4 copies, but MPI joined 1" in done.stderr


@needs_mpi
@pytest.mark.heavy
def test_the_partitioner_of_last_resort(tmp_path):
    compile_to(tmp_path / "guest.so", PLUGIN % """
        for (int cell = 0; cell < 4; cell++) u[cell] = tufa_mesh_of(self)->owned_cell_count;""", "-fopenmp")
    (tmp_path / "s.lua").write_text(SCRIPT)
    environment = {**os.environ, "PETSC_OPTIONS": "-mat_partitioning_type average"}
    assert float(mpi(2, "run", "s.lua", cwd=tmp_path, env=environment).stdout) == 4


@needs_mpi
@pytest.mark.heavy
def test_a_complex_petsc_is_refused_before_the_build(tmp_path):
    (tmp_path / "petscconf.h").write_text("#define PETSC_USE_COMPLEX 1\n#define PETSC_USE_REAL_DOUBLE 1\n")
    (tmp_path / "petsc.pc").write_text(f"Name: PETSc\nDescription: complex\nVersion: 3.20\nCflags: -I{tmp_path}\n")
    done = execute("meson", "setup", tmp_path / "build", ROOT, f"--pkg-config-path={tmp_path}", status=1)
    assert "complex scalars" in done.stdout
