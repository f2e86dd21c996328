"""The chemistry on threads and ranks, and its warnings."""
import pytest
from support import mpi, needs_mpi, run_text, tufa

FLOOD = """
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 0.1, 0.05 }, cells = { 10, 5 } } }
model:define {
  initial_porosity = 0.2, viscosity = 1e-3, temperature = 25, porosity = laws.porosity.rigid(),
  permeability = laws.permeability.log_normal { mean = 1e-13, variance = 1, lengths = 0.02, seed = 1 },
}
local flow = model:add("mixed-darcy", {
  initial = 0, boundary = { left = { inflow = 1e-5 }, right = { pressure = 0 } },
})
local chemistry, transport = geochemistry.add(model, {
  waters = {
    pore = { pH = "charge", C = 1e-3, Ca = "Calcite", S = 0.012, Na = 0.02 }, acid = { pH = "charge", C = 0.05 },
  },
  minerals = { Calcite = { amount = 1000, rate = laws.mineral.two_thirds { k = 3e-3 } }, Gypsum = { amount = 50 } },
  exchange = { X = 10 }, initial = "pore", inflow = { left = "acid" },
})
model:run { step = { chemistry, flow, %s }, to = 2e4, max_step = 1e3, output = false }
print(1000 - model:mean "Calcite", 50 - model:mean "Gypsum", model:mean "sorbed(Ca)")
"""
BEAKER = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 1 } }:define { porosity = 0.3, %s }
require("physics.geochemistry").add(model, { initial = "w", transport = false, %s })
print(model:mean "pH")
"""
CALCITE = 'minerals = { Calcite = { amount = 1 } }, waters = { w = { pH = 7, Ca = 1e-3, C = 1e-3, %s } }'
NO_VOLUMES = """database = {
  masters = { C = { species = "CO2" } }, phases = { ["CO2(g)"] = { reaction = "CO2 = CO2", log_k = -1.47 } },
  species = { { reaction = "H+ = H+" }, { reaction = "CO2 = CO2" }, { reaction = "H2O = OH- + H+", log_k = -14 } },
}, waters = { w = { pH = 7, CO2 = %g } }"""


@pytest.fixture(scope="module")
def flood(tmp_path_factory):
    script = tmp_path_factory.mktemp("flood") / "flood.lua"
    script.write_text(FLOOD % "transport")
    return script, tufa("run", script, "--threads", 1, "--out", script.parent / "out").stdout


@pytest.mark.heavy
def test_threads_change_no_digit(flood, tmp_path):
    script, serial = flood
    assert tufa("run", script, "--threads", 2, "--out", tmp_path).stdout == serial


@needs_mpi
@pytest.mark.slow
def test_two_ranks_agree_with_one(flood, tmp_path):
    script, serial = flood
    found = [float(word) for word in mpi(2, "run", script, "--out", tmp_path).stdout.split()]
    assert found == pytest.approx([float(word) for word in serial.split()], rel=1e-3)


@pytest.mark.heavy
def test_long_steps_around_a_subcycled_transport_get_a_warning(tmp_path):
    done = run_text(tmp_path, FLOOD % "tufa.subcycle { transport, count = 4 }")
    assert "too long for reaction and transport to take turns" in done.stderr


@pytest.mark.parametrize("fields, setup, words", [
    ("temperature = 120", CALCITE % "", "hold only to 90, and are extrapolated"),
    ("temperature = 250", CALCITE % "temperature = 250", "hold only to 200"),
    ("temperature = 25, pressure = 150e6", CALCITE % "", "the pressure is 150 MPa"),
    ("temperature = 150", CALCITE % "temperature = 150", "holds 0.92 kg of H₂O"),
    ("temperature = 25, pressure = 20e6", NO_VOLUMES % 1e3, "the database has no volumes of species"),
    ("temperature = 25", NO_VOLUMES % 2e6, "taken as an ideal gas"),
    ("temperature = 25", (CALCITE % "").replace("C = 1e-3", "C = 0.5"), "over 0.2 mol/L of C"),
    ("temperature = 25", "waters = { w = { pH = 7, Na = 2e-3, alkalinity = 1e-3 } }", "a charge error of +33."),
])
def test_use_beyond_a_range_gets_a_warning(fields, setup, words, tmp_path):
    warnings = [line for line in run_text(tmp_path, BEAKER % (fields, setup)).stderr.splitlines() if "warning" in line]
    assert any(words in line for line in warnings), warnings


def test_a_reservoir_within_the_ranges_gets_none(tmp_path):
    water = 'temperature = 150, Na = 1, Cl = 1, unit = "mol/kg"'
    run_text(tmp_path, BEAKER % ("temperature = 150, pressure = 40e6", CALCITE % water), "--strict")
