"""Materials from outside: Newton's convergence, restarts, ranks, threads and a law in C. lua/materials.lua has more."""
import math
import re

import pytest
from support import ROOT, compile_to, mpi, needs_mpi, read_columns, run_text, tufa

# A footing is pressed into a block, so that a part of it yields.
FOOTING = """
local tufa = require "tufa"
local material = require "physics.laws".material
local p0 = 1e5
local materials = {
  von_mises = material.von_mises { yield_stress = 2e4, hardening_modulus = 1e6 },
  drucker_prager = material.drucker_prager {
    cohesion = 1e3, friction_angle = 10, dilation_angle = 5, hardening_modulus = 1e6,
  },
  cam_clay = material.cam_clay {
    critical_slope = 1, lambda = 0.1, kappa = 0.02, void_ratio = 1, overconsolidation = 1.05,
  },
  cam_clay_rock = material.cam_clay_rock {
    critical_slope = 1, lambda = 0.05, void_ratio = 1, preconsolidation = 1.05e5,
  },
  power_law_creep = material.power_law_creep { creep_rate = 1e-2, reference_stress = 2e4, creep_exponent = 4 },
  mine = tufa.c_material("./mine.so", "mine", { yield_stress = 2e4, hardening_modulus = 1e6 }),
}
local dimension, n = tufa.parameter("dimension", 2, ""), tufa.parameter("divisions", 4, "")
local mesh = dimension == 2 and tufa.mesh.rectangle { size = { 1, 1 }, cells = { n, n } }
  or tufa.mesh.box { size = { 1, 1, 1 }, cells = { n, n, n } }
mesh:add_boundary("footing", function(s) return s.x < 0.501 and (dimension == 2 and s.y or s.z) > 0.999 end)
local model = tufa.model { mesh = mesh }:define { youngs_modulus = 1e7, poisson_ratio = 0.3, initial_stress = -p0 }
local solid = model:add("poroelastic", {
  material = materials[tufa.parameter("material", "von_mises", "")], monitor = tufa.parameter("monitor", false, ""),
  solver = { method = tufa.parameter("solver", "automatic", "") },
  boundary = {
    left = "roller", right = "roller", bottom = "fixed", top = { normal_traction = -p0 },
    front = dimension == 3 and "roller" or nil, back = dimension == 3 and "roller" or nil,
    footing = { normal_traction = tufa.time_table { { 0, 0 }, { 0.5, 0 }, { 1, -6e4 }, { 2, 0 } } },
  },
})
model:run {
  step = solid, to = tufa.parameter("to", 2, ""), first_step = tufa.parameter("dt", 0.1, ""), growth = 1,
  accuracy = false, output = { every = 1, probes = { top = dimension == 2 and { 0, 1 } or { 0, 0, 1 } } },
}
"""


def settlements(folder):
    columns = read_columns(folder / "out" / "history.csv")
    return columns.get("top.displacement_z", columns["top.displacement_y"])


def footing(folder, *arguments, **options):
    folder.mkdir(exist_ok=True)
    return run_text(folder, FOOTING, *arguments, "--strict", **options)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("material", ["von_mises", "drucker_prager", "cam_clay", "cam_clay_rock", "power_law_creep"])
def test_newton_converges_quadratically(material, dimension, tmp_path):
    """The whole load comes in one step. The order is that of the last errors above 1e-10 of it."""
    chosen = [f"material={material}", f"dimension={dimension}"]
    printed = footing(tmp_path, *chosen, "monitor=true", "dt=0.5", "to=1").stdout
    errors = [float(size) / 6e4 for size in re.findall(r"t = 1 s.*: (\S+) Pa", printed)]
    a, b, c = [error for error in errors if error > 1e-10][-3:]
    assert 5 <= len(errors) <= 10 and errors[-1] < 1e-8
    assert math.log(c / b) / math.log(b / a) > 1.7


@pytest.mark.parametrize("material", ["von_mises", "cam_clay"])
def test_a_resumed_run_has_the_same_bits(material, tmp_path):
    footing(tmp_path / "whole", f"material={material}")
    footing(tmp_path / "parts", f"material={material}", "to=1")
    run_text(tmp_path / "parts", FOOTING, f"material={material}", "--resume")
    assert settlements(tmp_path / "parts") == settlements(tmp_path / "whole")
    assert settlements(tmp_path / "whole")[-1] < -1e-4


@pytest.mark.heavy
@needs_mpi
@pytest.mark.parametrize("material, dimension", [("von_mises", 3), ("drucker_prager", 2)])
def test_two_ranks_take_over_from_one(material, dimension, tmp_path):
    chosen = [f"material={material}", f"dimension={dimension}"]
    footing(tmp_path / "one", *chosen)
    footing(tmp_path / "two", *chosen, "to=1")
    mpi(2, "run", tmp_path / "two" / "script.lua", *chosen, "--resume", "--out", tmp_path / "two" / "out")
    assert settlements(tmp_path / "two") == pytest.approx(settlements(tmp_path / "one"), rel=1e-6)


@pytest.mark.heavy
@pytest.mark.parametrize("option", [["solver=iterative"], ["--threads", 2]], ids=["multigrid", "threads"])
def test_solvers_and_threads_agree(option, tmp_path):
    chosen = ["divisions=40", "to=1", "dt=0.25"]
    footing(tmp_path / "usual", *chosen)
    footing(tmp_path / "other", *chosen, *option)
    assert settlements(tmp_path / "other") == pytest.approx(settlements(tmp_path / "usual"), rel=1e-6)


def test_a_law_in_c_needs_no_tangent(tmp_path):
    source = (ROOT / "docs" / "materials.md").read_text().split("```c\n")[1].split("```")[0]
    compile_to(tmp_path / "own" / "mine.so", source, headers=ROOT / "tests" / "abi" / "1.1" / "include")
    footing(tmp_path / "own", "material=mine")
    footing(tmp_path / "library")
    assert settlements(tmp_path / "own") == pytest.approx(settlements(tmp_path / "library"), rel=1e-6)


@pytest.mark.heavy
def test_acid_makes_a_limestone_compact(tmp_path):
    tufa("run", ROOT / "scripts" / "examples" / "acid_compaction.lua", "divisions=3", "--strict", "--out", tmp_path)
    shortening = read_columns(tmp_path / "history.csv")["inlet.displacement_x"]
    elastic = (25e6 - 0.9 * 5e6) * 0.08 / (12e9 * 0.7 / (1.3 * 0.4))
    assert shortening[0] == pytest.approx(elastic) and shortening[len(shortening) // 4] < elastic < shortening[-1] / 5
