"""What may be wrong is said once, is recorded, and fails a strict run. What is sound is left in peace."""
import csv

import pytest
from support import mpi, needs_mpi, read_record, run_text, tufa

COLUMN = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 40 } }
model:define { initial_porosity = 0.2, viscosity = 1e-3, permeability = 1e-13, fluid_compressibility = 5e-10 }
local function flow(left, steady)
  local boundary = { left = left, right = { pressure = 0 } }
  return model:add("mixed-darcy", { initial = 0, steady_start = steady, boundary = boundary })
end
local function tracer(inflow)
  return model:add("eg-transport", { initial = 1, boundary = { left = inflow and { inflow = inflow } } })
end
local function other(mesh, fields, axisymmetric)
  model = tufa.model { mesh = mesh, axisymmetric = axisymmetric }:define(fields)
end
local function square(fields, axisymmetric)
  local mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 4, 4 } }
  mesh:add_boundary("patch", function(s) return s.y == 1 and s.x < 0.6 end)
  other(mesh:add_interface("fault", function(s) return s.x == 0.5 end), fields, axisymmetric)
end
local function solid(boundary, options)
  options = options or {}
  options.boundary = boundary
  return model:add("poroelastic", options)
end
local ROCK, WATER = { youngs_modulus = 1e9, poisson_ratio = 0.25 }, { initial_porosity = 0.2, viscosity = 1 }
local function run(step, to, options)
  options = options or {}
  options.step, options.to, options.output = step, to, options.output or false
  model:run(options)
end
"""

FAULTS = {
    "nothing reads 'dispersivity'": "model:define { dispersivity = 1 } run(flow { pressure = 1 }, 1)",
    "nothing reads 'zones'": "model:define { zones = tufa.by_region { 2 } } run(flow { pressure = 1 }, 1)",
    "more water has been taken": "run(flow { outflow = 1 }, 1)",
    "more than its volume of water": "run(flow { inflow = 10 }, 1)",
    "a sink has taken more": "model:define { solute_source = -1 } run({ flow { inflow = 0 }, tracer() }, 1)",
    "below absolute zero": """model:define { thermal_conductivity = 1, solid_heat_capacity = 1e6, heat_source = -1e9 }
        run({ flow { inflow = 0 }, model:add("heat", { initial = 20 }) }, 1)""",
    "pressed to less than nothing": """model:define { youngs_modulus = 10, poisson_ratio = 0, biot_coefficient = 1 }
        flow { inflow = 0 } model:add("poroelastic", { boundary = { left = "fixed", right = { traction = -1e5 } } })
        model:solve(false)""",
    "has no condition": "run({ flow { inflow = 1e-5 }, tracer() }, 1e3)",
    "it was in no step, so it kept its initial state;": "flow { inflow = 1e-5 } run(tracer(0), 1)",
    "its input 'viscosity' changed": """model:define { viscosity = function(s) return 1e-3 * (1 + s.concentration) end }
        flow({ inflow = 1e-5 }, true) run(tracer(0), 1e3)""",
    "too long for 'pressure': before t = 0.1 s": "run(flow { pressure = 1 }, 0.1, { first_step = 0.1 })",
    "too long for 'pressure': before t = 5 s":
        "run(flow { pressure = function(s) return math.sin(6 * s.t) end }, 5, { max_step = 0.2 })",
    "too long for 'concentration'": """model:define { longitudinal_dispersivity = 0.002 }
        flow({ inflow = 1e-5 }, true) run(tracer(0), 1e4, { max_step = 5e3 })""",
    "too long for 'inflow'": """flow({ inflow = 1e-5 }, true)
        local function pulse(s) return 1 + math.exp(-(s.t - 50.5) ^ 2 * 50) end
        run(tracer(pulse), 100, { first_step = 1, max_step = 1 })""",
    "could pass over a shorter pulse":
        "run(flow { inflow = function(s) return s.t > 1 and s.t < 2 and 1 or 0 end }, 1e9)",
    "to take turns": """model:define { porosity = 0.2, surface_area = 100, flux = 1e-4 }
        local function cubic(s) return 5e-6 * (1 - s.concentration) ^ 3 end
        local calcite = model:add("calcite-chemistry", { rate = cubic })
        run({ calcite, tracer(0) }, 1e6, { max_step = 1e4 })""",
    "the porosity rises by": """model:define { porosity = function(s) return 0.2 + 1e-8 * s.pressure end }
        run(flow { pressure = 1e5 }, 1)""",
    "reads no unknown": 'run(model:add("equations", { unknowns = { u = { initial = 0, storage = 0.3, conductivity = 1,'
                        'boundary = { left = { value = 1 } } } } }), 1)',
    "the reactions and the transport to take turns": """model:define { porosity = 0.2, flux = 1e-4 }
        local decay = { stoichiometry = { concentration = -1 }, rate = function(s) return 1e-3 * s.concentration end }
        run({ model:add("reactions", { reactions = { decay = decay } }), tracer(1) }, 1e5, { max_step = 300 })""",
    "the well 'pump' has turned round": """local target = tufa.time_table { { 1, -1 }, { 1, 1 } }
        run(model:add("mixed-darcy", { initial = 0, wells = { pump = { at = 0.5, pressure = target } } }), 2)""",
    "beyond what the data allow at t = 0 s": """square(WATER)
        model:define { permeability = { { 1, -0.999 }, { -0.999, 1 } } }
        local drained = { pressure = 0 }
        model:add("mixed-darcy", { initial = 0, steady_start = true,
          boundary = { patch = { pressure = 1 }, bottom = drained, right = drained } }) model:solve(false)""",
    "thinner than a cell": "run(flow { pressure = 1 }, 1e-4)",
    "define fluid_dilation": """model:define { free_dilation = tufa.after(0, 1e-4), biot_coefficient = 1 }:define(ROCK)
        local rock = solid { left = "fixed" }
        run(tufa.iterate { model:add("mixed-darcy", { initial = 0 }), rock }, 1)""",
    "the flow lags the solid": """model:define { biot_coefficient = 1 }:define(ROCK)
        local rock = solid { left = "fixed", right = { normal_traction = tufa.after(0, -1e5) } }
        run({ flow(nil), rock }, 10, { first_step = 1, max_step = 1, accuracy = false })""",
    "'left' lies on the axis": """square(WATER, true) model:define { permeability = 1 }
        run(flow { inflow = 1 }, 1)""",
    "which is a boundary to the flow": """square(WATER) model:define { permeability = 1 }
        local drain = model:add("mixed-darcy", { initial = 0,
          boundary = { left = { inflow = 1 }, fault = { pressure = 0 } } })
        run({ drain, tracer(1) }, 1e-3)""",
    "parts the mesh there": """square { porosity = 0.2, flux = { 0, 0 } }
        run(model:add("eg-transport", { initial = 0,
          solutes = { a = { boundary = { fault = { concentration = 0 } } }, b = {} } }), 1)""",
    "holds at one displacement": """square(ROCK)
        run(solid { top = "fixed", patch = { displacement_y = tufa.after(0, 1e-3) } }, 1)""",
    "so that load is lost": 'square(ROCK) run(solid { top = "fixed", patch = { normal_traction = 1 } }, 1)',
    "frees what the second": 'square(ROCK) run(solid { top = "fixed", patch = "free" }, 1)',
    "far from equilibrium": 'square(ROCK) model:define { initial_stress = -1e6 } run(solid { bottom = "fixed" }, 1)',
    "the elements lock": """other(tufa.mesh.box { size = { 1, 1, 1 }, cells = { 3, 3, 3 } },
          { youngs_modulus = 1, poisson_ratio = 0.49999 })
        local held = { displacement = function(s) return { math.exp(s.x) * math.cos(s.y) / 1e3,
          -math.exp(s.x) * math.sin(s.y) / 1e3, 0 } end }
        run(solid { left = held, top = held, bottom = held, front = held, back = held }, 1)""",
    "the pin 'prop' carries": """square(ROCK)
        run(solid({ left = "roller", top = { normal_traction = -1 } },
          { pins = { prop = { at = { 0.5, 0 }, displacement_y = 0 } } }), 1)""",
    "the moduli have grown under load": """square(ROCK)
        model:define { youngs_modulus = tufa.time_table { { 0, 1e9 }, { 1, 2e9 } } }
        run(solid { bottom = "fixed", top = { normal_traction = -1 } }, 1)""",
    "script.lua:30: my own words": 'for _ = 1, 3 do tufa.warn "my own words" end',
}

SOUND = {
    "a constant that is read after the run":
        "model:define { weight = 2 } run(flow { pressure = 1 }, 1) model:mean(function(s) return s.weight end)",
    "a law that is there for the output":
        "model:define { head = function(s) return s.pressure / 1e4 end } run(flow { pressure = 1 }, 1)",
    "a steady flow that is left out": "flow({ inflow = 1e-5 }, true) run(tracer(0), 1e4)",
    "a plugin that joins in the second run":
        "local water, salt = flow { inflow = 1e-5 }, tracer(0) run(water, 10) run({ water, salt }, 1e3)",
    "fifty equal steps": "run(flow { pressure = 1 }, 0.3, { first_step = 0.006, max_step = 0.006 })",
    "a smooth law of time": "run(flow { pressure = function(s) return math.sin(6 * s.t) end }, 2)",
    "a law of time that switches": "run(flow { pressure = function(s) return s.t > 1 and 1 or 0 end }, 2)",
    "long steps that the script stands by": "run(flow { pressure = 1 }, 0.1, { first_step = 0.1, accuracy = false })",
    "a well that is meant to turn round": """local target = tufa.time_table { { 1, -1 }, { 1, 1 } }
        local well = { at = 0.5, pressure = target, direction = "both" }
        run(model:add("mixed-darcy", { initial = 0, wells = { pump = well } }), 2)""",
    "grains that expand in an open aquifer": """model:define(ROCK):define { biot_coefficient = 1,
          free_dilation = tufa.time_table { { 0, 0 }, { 1e6, 1e-4 } } }
        local rock = solid { left = "fixed" }
        run(tufa.iterate { flow({ pressure = 1e5 }, true), rock }, 1e6)""",
    "supports that agree, and loads that add": """square(ROCK)
        run(solid { bottom = "fixed", top = { normal_traction = -1 }, patch = { normal_traction = -2 } }, 1)
        square(ROCK) run(solid { top = "roller", patch = "fixed", bottom = { normal_traction = -1 } }, 1)""",
    "rock that softens under load": """square(ROCK)
        model:define { youngs_modulus = tufa.time_table { { 0, 2e9 }, { 1, 1e9 } } }
        run(solid { bottom = "fixed", top = { normal_traction = -1 } }, 1)""",
    "nearly incompressible rock under an even stress": """square { youngs_modulus = 1e9, poisson_ratio = 0.49999 }
        run(solid { bottom = "roller", left = "roller", top = { normal_traction = -1 } }, 1)""",
    "a warning in a step that is undone": """
        local function refuse() if model:mean "dt" > 0.5 then tufa.warn "undone" return false end end
        run({ flow { pressure = 0 }, refuse }, 1, { first_step = 1 })""",
}


def warnings_in(done):
    return [line.removeprefix("warning: ") for line in done.stderr.splitlines() if line.startswith("warning: ")]


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named_once_and_recorded(words, tmp_path):
    said = warnings_in(run_text(tmp_path, COLUMN + FAULTS[words], "--quiet"))
    assert sum(words in text for text in said) == 1 and all("script.lua:" in text for text in said)
    assert read_record(tmp_path / "out")["warnings"] == said
    assert "with --strict" in run_text(tmp_path, COLUMN + FAULTS[words], "--strict", status=1).stderr


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_model_gets_none(name, tmp_path):
    assert warnings_in(run_text(tmp_path, COLUMN + SOUND[name], "--strict")) == []


def test_a_strict_run_fails_even_if_the_script_catches_the_error(tmp_path):
    run_text(tmp_path, COLUMN + "pcall(run, flow { outflow = 1 }, 1)", "--strict", status=1)


def test_a_check_warns_of_unread_data(tmp_path):
    (tmp_path / "s.lua").write_text(COLUMN + FAULTS["nothing reads 'dispersivity'"])
    assert "dispersivity" in warnings_in(tufa("check", "s.lua", "--strict", cwd=tmp_path, status=1))[0]
    assert not (tmp_path / "results").exists()


def test_warnings_alone_neither_block_a_run_nor_displace_one(tmp_path):
    run_text(tmp_path, 'require "tufa".warn "first"')
    run_text(tmp_path, 'require "tufa".record("kept", 1)')
    run_text(tmp_path, 'require "tufa".warn "third"')
    assert read_record(tmp_path / "out")["results"] == {"kept": 1}


def test_a_line_with_ever_new_texts_is_cut_short(tmp_path):
    said = warnings_in(run_text(tmp_path, 'for i = 1, 100 do require "tufa".warn("number " .. i) end'))
    assert len(said) == 11 and "left out" in said[-1]


def test_a_resumed_run_keeps_its_warnings(tmp_path):
    script = COLUMN + """run(flow { pressure = 1 }, 1, {
        output = {}, on_step = function() if model:summary().steps == 2 then tufa.warn "early" end end })"""
    run_text(tmp_path, script, "--interrupt-after", 5, status=1)
    run_text(tmp_path, script, "--resume")
    warnings = read_record(tmp_path / "out")["warnings"]
    assert len(warnings) == 1 and "early" in warnings[0]


def test_a_sweep_lists_them(tmp_path):
    (tmp_path / "s.lua").write_text("""local tufa = require "tufa"
        if tufa.parameter("a", 1, "") == 2 then tufa.warn "two, of all things" end tufa.record("b", 1)""")
    sweep = ["sweep", "s.lua", "a=1,2", "--out", "out"]
    assert "1 of 2 members have warnings" in warnings_in(tufa(*sweep, cwd=tmp_path))[0]
    rows = list(csv.DictReader((tmp_path / "out" / "sweep.csv").open()))
    assert [row["warnings"] for row in rows] == ["", "s.lua:2: two, of all things"]
    assert "1 of 2 members failed" in tufa(*sweep, "--strict", cwd=tmp_path, status=1).stderr


@needs_mpi
@pytest.mark.heavy
@pytest.mark.parametrize("end", ["s.x < 0.1", "s.x > 0.9"])
def test_a_warning_on_one_rank_is_given_once_and_stops_all(end, tmp_path):
    (tmp_path / "s.lua").write_text(COLUMN + f"""
        model:define {{ sink = -1, solute_source = function(s) return {end} and s.sink or 0 end }}
        run({{ flow {{ inflow = 0 }}, tracer() }}, 1, {{ first_step = 0.1, max_step = 0.1 }})""")
    said = warnings_in(mpi(2, "run", tmp_path / "s.lua", "--out", tmp_path / "out"))
    assert len(said) == 1 and "a sink" in said[0] and read_record(tmp_path / "out")["warnings"] == said
    mpi(2, "run", tmp_path / "s.lua", "--out", tmp_path / "out", "--strict", status=1)
