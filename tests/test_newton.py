"""Newton's method for sparse systems, as an outside plugin uses it, and the plugins that stand on it."""
import math
import re

import pytest
from support import ROOT, compile_to, mpi, needs_mpi, on_path, tufa

# Two unknowns a cell, joined across the faces, with the solution a = 1 + x and b = 1e9 (2 − x).
PLUGIN = r"""
#include <math.h>
#include <stdio.h>
#include <tufa/tufa.h>
typedef struct state { bool fresh; tufa_field *out; const tufa_mesh *mesh; tufa_system *system; int cells, faces;
                       int jacobians; double *load; } state;
static const tufa_option options[] = {{TUFA_MEMBER(state, fresh), TUFA_FLAG},
                                      {TUFA_MEMBER(state, out), TUFA_OUTPUT, "1", "error"}, {0}};
static tufa_status residual(void *data, const double *x, double *F) {
  const state *s = data;
  for (int i = 0; i < 2 * s->mesh->cell_count; i += 2) {
    if (x[i] <= 0) return TUFA_ERROR(TUFA_RETRY, "no logarithm");
    F[i] = 5 * log(x[i]) + 1e-9 * x[i + 1] - s->load[i];
    F[i + 1] = 1e-20 * (1e-18 * pow(x[i + 1], 3) - 1e9 * x[i]) - s->load[i + 1];
  }
  for (int face = 0; face < s->mesh->interior_face_count; face++) {
    const int *c = s->mesh->face_cells + 2 * face;
    F[2 * c[0]] += 0.01 * (x[2 * c[0]] - x[2 * c[1]]);
    F[2 * c[1]] -= 0.01 * (x[2 * c[0]] - x[2 * c[1]]);
  }
  return TUFA_OK;
}
static tufa_status jacobian(void *data, const double *x) {
  state *s = data;
  s->jacobians++;
  for (int c = 0; c < s->mesh->cell_count; c++)
    tufa_system_add(s->system, s->cells, c, (double[]){5 / x[2 * c], 1e-9, -1e-11, 3e-38 * pow(x[2 * c + 1], 2)});
  for (int face = 0; face < s->mesh->interior_face_count; face++)
    tufa_system_add(s->system, s->faces, face, (double[16]){[0] = 0.01, [2] = -0.01, [8] = -0.01, [10] = 0.01});
  return TUFA_OK;
}
static void monitor(void *data, int iteration, double size) {
  printf("residual %g\n", size);
}
static tufa_status equilibrate(tufa_instance *self, void *data) {
  state *s = data;
  const tufa_mesh *mesh = s->mesh = tufa_mesh_of(self);
  const int n = mesh->cell_count;
  s->system = tufa_create_system(self, "pair", tufa_space_of(mesh, TUFA_P0), 2, TUFA_GENERAL);
  s->cells = tufa_system_couple_cells(s->system);
  s->faces = tufa_system_couple(s->system, &(tufa_stencil){mesh->interior_face_count, 2, 2, mesh->face_cells,
                                                           mesh->face_cells});
  double *exact = TUFA_NEW(self, double, 2 * n), *x = TUFA_NEW(self, double, 2 * n);
  double *load = TUFA_NEW(self, double, 2 * n);
  s->load = TUFA_NEW(self, double, 2 * n);
  for (int c = 0; c < n; c++) {
    exact[2 * c] = 1 + mesh->centroids[2 * c], exact[2 * c + 1] = 1e9 * (2 - mesh->centroids[2 * c]);
    x[2 * c] = 30, x[2 * c + 1] = 3e9; /* so far off that a full step has no logarithm */
  }
  residual(s, exact, load);
  s->load = load;
  tufa_sparse_newton *newton;
  TUFA_TRY(tufa_create_sparse_newton(self, s->system, &newton));
  const tufa_sparse_problem problem = {residual, jacobian, s, 1e-13, .always_renews = s->fresh, .monitor = monitor};
  TUFA_TRY(tufa_sparse_newton_solve(newton, &problem, x));
  for (int c = 0; c < n; c++)
    tufa_write(s->out)[c] = fabs(x[2 * c] / exact[2 * c] - 1) + fabs(x[2 * c + 1] / exact[2 * c + 1] - 1);
  printf("jacobians %d\n", s->jacobians);
  return TUFA_OK;
}
TUFA_PLUGIN(.name = "pair", .state_size = sizeof(state), .options = options, .equilibrate = equilibrate);
"""
SCRIPT = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 30, 30 } } }
model:add("pair", { fresh = tufa.parameter("fresh", true), solver = { method = tufa.parameter("method", "direct") } })
assert(select(2, model:range "out") < 1e-11)
"""


def solve(folder, *parameters, ranks=1):
    """Returns what the plugin prints."""
    compile_to(folder / "pair.so", PLUGIN)
    (folder / "pair.lua").write_text(SCRIPT)
    arguments = ["run", "pair.lua", "--quiet", *parameters]
    where = {"cwd": folder, "env": on_path(folder)}
    return (tufa(*arguments, **where) if ranks == 1 else mpi(ranks, *arguments, **where)).stdout


def residuals_in(printed):
    return [float(size) for size in re.findall(r"residual (\S+)", printed)]


def test_fresh_jacobians_converge_quadratically(tmp_path):
    a, b, c = [size for size in residuals_in(solve(tmp_path)) if size > 1e-12][-3:]
    assert math.log(c / b) / math.log(b / a) == pytest.approx(2, abs=0.15)


def test_a_jacobian_is_kept_while_it_serves(tmp_path):
    printed = solve(tmp_path, "fresh=false")
    assert int(printed.split()[-1]) < len(residuals_in(printed)) - 4


@needs_mpi
@pytest.mark.heavy
@pytest.mark.parametrize("method, ranks", [("iterative", 1), ("iterative", 3), ("direct", 2)])
def test_with_petsc(method, ranks, tmp_path):
    assert "jacobians" in solve(tmp_path, f"method={method}", ranks=ranks)


QUICK = ["gardner", "monod"]
SLOW = ["hantush", "celia", "buckley_leverett", "cross_diffusion", "monod form=solute", "monod form=network",
        "mobile_immobile", "mobile_immobile form=network"]


@pytest.mark.heavy
@pytest.mark.parametrize("case", QUICK + [pytest.param(case, marks=pytest.mark.slow) for case in SLOW])
def test_check_plugin(case):
    name, *parameters = case.split()
    tufa("check-plugin", ROOT / "scripts" / "verification" / f"{name}.lua", *parameters)
