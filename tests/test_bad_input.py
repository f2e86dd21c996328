"""Bad input stops before any solve, with exit status 2, the script's line and the cause."""
import pytest
from support import read_summary, run_text

SCRIPT = """
local tufa = require "tufa"
local laws = require "physics.laws"
local unit = require "physics.units"
local mesh = tufa.mesh.rectangle { size = { 2, 1 }, cells = { 4, 2 } }
mesh:add_region("west", function(s) return s.x < 1 end):add_region("east", function(s) return s.x > 1 end)
local model = tufa.model { mesh = mesh }
model:define {
  bulk_modulus = 8 * unit.GPa,
  poisson_ratio = 0.2,
  biot_coefficient = 0.8,
  initial_porosity = 0.2,
  fluid_compressibility = 1e-10,
  porosity = laws.porosity.biot(),
  permeability = 1e-12,
  viscosity = function(s) return 1e-3 * (1 + s.concentration) end,
  surface_area = laws.surface_area.logarithmic { initial = 5000 },
}
local solid = model:add("poroelastic", {
  boundary = {
    left = "roller",
    bottom = "roller",
  },
})
local flow = model:add("mixed-darcy", {
  initial = 0,
  boundary = {
    left = { inflow = 1e-6 },
    right = { pressure = 0 },
  },
  wells = { pump = { at = { 1.2, 0.3 }, production_rate = 1e-8 } },
})
local solute = model:add("eg-transport", {
  initial = 1,
  order = 2,
  boundary = { left = { inflow = 0 } },
})
local calcite = model:add("calcite-chemistry", { rate = 1e-9 })
model:run {
  step = { calcite, tufa.iterate { flow, solid, watch = "porosity" }, solute },
  to = 10,
  output = { at = { 5 } },
}
"""

# What is replaced, by what, and words of the message. The line is that of the change, unless a
# fourth entry quotes another.
CASES = [
    ("order = 2", "ordre = 2", "unknown option 'ordre'; did you mean 'order'?"),
    ("order = 2", "order = 5", "must lie in [1, 4]"),
    ("order = 2", "order = 2.5", "expected a whole number"),
    ("order = 2", 'scheme = "sipgg"', "did you mean 'sipg'?"),
    ("order = 2", "limiter = 0", "expected true or false"),
    ("order = 2", 'concentration = "pressure"', "has two writers", "local solute"),
    ("order = 2", "wells = { pumpp = { concentration = 1 } }", "did you mean 'pump'?"),
    ('bottom = "roller"', 'botom = "roller"', "unknown boundary 'botom'; did you mean 'bottom'?"),
    ('bottom = "roller"', 'bottom = "rolle"', "did you mean 'roller'?"),
    ('bottom = "roller"', "bottom = { roller = true, fixed = true }", "contradict"),
    ('bottom = "roller"', 'top = "free"', "free to translate along y", "local solid"),
    ('left = "roller",\n    bottom = "roller",', "", "free to translate along x", "local solid"),
    ('left = "roller",\n    bottom = "roller"', "left = { displacement_y = 0 }, bottom = { displacement_x = 0 }",
     "free to rotate about an axis along z", "local solid"),
    ("right = { pressure = 0 }", "right = { presure = 0 }", "did you mean 'pressure'?"),
    ("right = { pressure = 0 }", "right = { pressure = 0, inflow = 1 }", "exactly one of"),
    ("right = { pressure = 0 }", 'right = { pressure = "outlet" }', "unknown field 'outlet'"),
    ("right = { pressure = 0 }", "right = { pressure = tufa.time_table { { 2, 0 }, { 1, 0 } } }", "time goes back"),
    ("at = { 1.2, 0.3 }", "at = { 3, 0.3 }", "the well 'pump' lies outside the mesh"),
    ("at = { 1.2, 0.3 }", "from = { 1, 0.5 }, to = { 1, 1.5 }", "part of the well 'pump' lies outside"),
    ("production_rate = 1e-8", "production_rate = -1e-8", "production_rate must lie in [0, inf)"),
    ("production_rate = 1e-8", "pressure = 0", "needs a radius"),
    ("production_rate = 1e-8", "pressure = 0, radius = 1", "too small for its radius"),
    ('"mixed-darcy"', '"mixed-darcey"', "unknown plugin 'mixed-darcey'; did you mean 'mixed-darcy'?"),
    ("poisson_ratio = 0.2", "poisson_ratio = 0.5", "poisson_ratio must lie in (-1, 0.5), but is 0.5"),
    ("poisson_ratio = 0.2", "poison_ratio = 0.2", "did you mean 'poisson_ratio'?"),
    ("poisson_ratio = 0.2,", "", "'poisson_ratio' is not defined", "local solid"),
    ("fluid_compressibility", "fluid_compresibility", "did you mean 'fluid_compressibility'?"),
    ("initial_porosity = 0.2", "initial_porosity = 1.2", "initial_porosity must lie in (0, 1], but is 1.2"),
    ("permeability = 1e-12", "permeability = { { 1, 2 }, { 2, 1 } }", "permeability must be positive definite"),
    ("permeability = 1e-12", "permeability = { { 2, 1 }, { 0, 2 } }", "permeability must be symmetric"),
    ("permeability = 1e-12", "permeability = { 1, 2, 3 }", "in 2D a vector has 2 components"),
    ("permeability = 1e-12", "permeability = 0 / 0", "expected a finite number"),
    ("permeability = 1e-12", "permeability = tufa.by_region { west = 1 }", "no value for the region 'east'"),
    ("permeability = 1e-12", "permeability = tufa.by_region { west = 1, eastt = 1 }", "did you mean 'east'?"),
    ("permeability = 1e-12", "permeability = tufa.by_cell { 1, 2 }", "2 cell values, but the mesh has 16"),
    ("permeability = 1e-12", "permeability = function(s) return s.permeability end", "depends on itself"),
    ("permeability = 1e-12", 'permeability = tufa.read_csv("absent.csv")', "cannot read"),
    ("s.concentration", "s.concentation", "unknown field 'concentation'; did you mean 'concentration'?"),
    ("1e-3 * (1 + s.concentration)", "math.sqrt(1.8 - s.x)",
     "the law 'viscosity' in cell 7 at (1.8333333, 0.16666667)"),
    ("1e-3 * (1 + s.concentration)", "s.x - 1", "viscosity must lie in (0, inf)"),
    ("1e-3 * (1 + s.concentration)", "nil", "returned a nil value"),
    ("1e-3 * (1 + s.concentration)", "{ 1, 2 }", "viscosity must be a number"),
    ("unit.GPa", "unit.Gpa", "unknown unit 'Gpa'; did you mean 'GPa'?"),
    ("laws.porosity.biot", "laws.porosity.boit", "did you mean 'biot'?"),
    ("initial = 5000", "initail = 5000", "did you mean 'initial'?"),
    ('watch = "porosity"', 'watch = "porosty"', "did you mean 'porosity'?"),
    ("{ calcite, tufa", "{ calcit, tufa", "a list has a nil in it"),
    ("to = 10", "to = 10, cfl = -1", "cfl: it must lie in"),
    ("to = 10", "too = 10", "did you mean 'to'?"),
    ("at = { 5 }", 'fields = { "presure" }', "did you mean 'pressure'?"),
    ("at = { 5 }", "probes = { far = { 9, 9 } }", "probe 'far': the point (9, 9) lies outside the mesh"),
    ("tufa.mesh.rectangle { size = { 2, 1 }, cells = { 4, 2 } }", 'tufa.mesh.read "absent.msh"',
     "absent.msh: No such file"),
    ("cells = { 4, 2 }", "cells = { 4, 0 }", "at least one cell along y"),
    ("model:define", "model:defien", "did you mean 'define'?"),
    ("order = 2", "order = = 2", "unexpected symbol"),
]


def test_the_script_itself_is_good(tmp_path):
    run_text(tmp_path, SCRIPT)
    assert read_summary(tmp_path / "out")["time"] == 10


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[1] or f"no {case[0]}")
def test_stops_before_any_solve(case, tmp_path):
    old, new, words = case[:3]
    line = SCRIPT[:SCRIPT.index(case[3] if len(case) > 3 else old)].count("\n")
    done = run_text(tmp_path, SCRIPT.replace(old, new, 1), status=2)
    assert f"script.lua:{line}: " in done.stderr
    assert words in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_closed_incompressible_domain_with_a_source_is_named(tmp_path):
    done = run_text(tmp_path, """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 4 } }
        model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }
        local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = { inflow = 0.25 } } })
        model:run { step = flow, to = 1 }
        """, status=2)
    assert "script.lua:4: mixed-darcy: the domain is closed and incompressible" in done.stderr
    assert "net source of 0.25" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_nan_during_the_run_fails_it_and_names_the_law_and_the_cell(tmp_path):
    done = run_text(tmp_path,
                    SCRIPT.replace("1 + s.concentration", "1 + math.sqrt(s.x > 1.8 and 7 - s.t or 0)"), status=1)
    assert "the law 'viscosity' in cell 7 at" in done.stderr and "its value is NaN" in done.stderr
    summary = read_summary(tmp_path / "out")
    assert summary["status"] == "failed" and 6.99 < summary["time"] <= 7


def test_a_porosity_that_leaves_its_range_fails_the_run_by_name(tmp_path):
    done = run_text(tmp_path,
                    SCRIPT.replace("laws.porosity.biot()", "function(s) return 0.2 - 0.025 * s.t end"), status=1)
    assert "porosity must lie in (0, 1]" in done.stderr and "NaN" not in done.stderr
