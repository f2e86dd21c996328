"""Databases are read by PHREEQC's rules, and what is not understood gets a message."""
import math

import pytest
from support import REFERENCE_DATA, ROOT, needs_reference_data, run_text, tufa

BASE = """SOLUTION_MASTER_SPECIES
H  H+    -1 H    1.008
C  CO3--  2 HCO3 12.011
Ca Ca+2   0 Ca   40.08
Cl Cl-    0 Cl   35.45
Al Al+++  0 Al   26.98
SOLUTION_SPECIES
H+ = H+
CO3-2 = CO3-2
Ca+2 = Ca+2
Cl- = Cl-
Al+3 = Al+3
H2O = OH- + H+;      log_k -14
CO3-2 + H+ = HCO3-;  log_k 10
"""
SCRIPT = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 1 } }:define { porosity = 1, temperature = %s }
require("physics.geochemistry").add(model, { database = tufa.path "test.dat", initial = "w", transport = false, %s })
local function log_a(name) return math.log(model:mean("a(" .. name .. ")"), 10) end
local function gamma(name) return 1e3 * model:mean("a(" .. name .. ")") / model:mean("[" .. name .. "]") end
print(%s)
"""
DILUTE = "waters = { w = { pH = 8, Ca = 1e-3, C = 1e-3, Al = 1e-6 } }"
PAIR = 'log_a "CaCO3" - log_a "Ca+2" - log_a "CO3-2"'
B_DOT = """llnl_aqueous_model_parameters
-temperatures 0 25
  100
-dh_a 0.49 0.51 0.60
-dh_b 0.325 0.329 0.342
-bdot 0.037 0.041 0.046
-co2_coefs -1.0312 0.0012806 255.9 0.4445 -0.001606
SOLUTION_SPECIES
Ca+2 = Ca+2; -llnl_gamma 6
Ca+2 + CO3-2 = CaCO3; -llnl_gamma 3
CO3-2 + 2 H+ = CO2 + H2O; log_k 16; -CO2_llnl_gamma
"""
BRINE = "waters = { w = { pH = 7, Ca = 0.5, Cl = 1, C = 1e-4 } }"


def evaluate(folder, text, expressions, setup=DILUTE, temperature=25, **options):
    (folder / "test.dat").write_text(BASE + text)
    done = run_text(folder, SCRIPT % (temperature, setup, expressions), "--quiet", **options)
    return [float(word) for word in done.stdout.split()], done.stderr


@pytest.mark.parametrize("text", [
    "Ca+2 + CO3-2 = CaCO3; -log 3",
    "Ca+2 + CO3-2 = CaCO3\n LOGK = 3",
    "Ca+++CO3--=CaCO3; -l 3",
    "+1.000Ca+2 +1.000HCO3- -1.000H+ = CaCO3; log_k -7",
    "Ca+2 + \\\n CO3-2 = CaCO3; log_k 1; -add_constant 2",
    "Ca+2 + CO3-2 = CaCO3; log_k 3; -analytic 0 0 0 0 0",
    "Ca+2 + CO3-2 = CaCO3; log_k 1; -an 3",
    "Ca+2 + CO3-2 = CaCO3; log_k 1\nSolution_Species again\nCa+2 + HCO3- = CaCO3 + H+; log_k -7",
    "Ca+2 + HCO3- = CaCO3 + H+; log_k 1\nCa+2 + CO3-2 = CaCO3; log_k 3; -dw 1e-9; -Vm 3 1 4",
    "Ca+2 + CO3-2 = CaCO3; log_k 3\nCa+2 + Cl- = CaCl+; -unknown_but_unused 1",
])
def test_one_constant_in_many_spellings(text, tmp_path):
    assert evaluate(tmp_path, text, PAIR) == ([pytest.approx(3)], "")


@pytest.mark.parametrize("enthalpy", ["41.84", "41.84 kJ/mol", "41840 Joules", "10 kcal", "10000 cal/mol"])
def test_enthalpies_in_any_unit(enthalpy, tmp_path):
    exact = 3 + 41840 / (8.314462618 * math.log(10)) * (1 / 298.15 - 1 / 333.15)
    values, _ = evaluate(tmp_path, f"Ca+2 + CO3-2 = CaCO3; log_k 3; -d {enthalpy}", PAIR, temperature=60)
    assert values == [pytest.approx(exact)]


def test_a_charge_is_the_same_however_it_is_written(tmp_path):
    asked = 'log_a "AlOH+2" - log_a "Al+3" - log_a "H2O"'
    values, _ = evaluate(tmp_path, "Al+++ + H2O = AlOH++ + H+1; log_k -5", asked)
    assert values == [pytest.approx(3)]


@pytest.mark.parametrize("name", ["BURNT_LIME", "Lime", "Ca-oxide"])
def test_phases_whose_names_look_like_something_else(name, tmp_path):
    phases = [f"{each}\n {each} = Ca+2 -2H+ +H2O\n log_k 30\n" for each in ["BURNT_LIME", "Lime", "Ca-oxide"]]
    asked, setup = f'model:mean "SI({name})" - log_a "Ca+2" - log_a "H2O"', f'{DILUTE}, watch = {{ "{name}" }}'
    values, _ = evaluate(tmp_path, "PHASES\n" + "".join(phases), asked, setup)
    assert values == [pytest.approx(16 - 30)]


@pytest.mark.parametrize("text, words", [
    ("Ca+2 + CO3-2 = CaCO3; -lg_k 3", "test.dat, line 15) has '-lg_k 3', which is not understood"),
    ("Ca+2 + CO3-2 = CaCO3; -mole_balance CaC", "has '-mole_balance CaC'"),
    ("Ca+2 + CO3-2 = CaCO3; -delta_h 3 eV", "has '-delta_h 3 eV'"),
    ("Ca+2 + CO3-2 = CaCO3; -analytic 1 2,5", "has '-analytic 1 2,5'"),
    ("Ca+2 + HCO3- = CaCO3", "makes a charge of -1"),
    ("Ca+2 + CO3-2 = CaCO3; -llnl_gamma 3", "ignored without LLNL_AQUEOUS_MODEL_PARAMETERS"),
])
def test_what_may_change_a_result_gets_a_warning(text, words, tmp_path):
    assert words in evaluate(tmp_path, text, PAIR)[1]


@pytest.mark.parametrize("text, words", [
    ("Ca+2 + CO3-2 = CaCO3 = X", "line 15: cannot read the reaction"),
    ("Ca+2 + CO3-2 = CaCO3\n-log_k", "line 16: cannot read '-log_k'"),
    ("Ca+2 + CO3-2 = CaCO3; -add_logk Other 1", "add_logk, which is not supported"),
    (B_DOT.replace("0.329 0.342", "0.329"), "dh_b and bdot at each"),
])
def test_what_cannot_be_read_is_refused(text, words, tmp_path):
    assert words in evaluate(tmp_path, text, PAIR, status=2)[1]


def test_a_database_for_the_b_dot_model_gets_that_model(tmp_path):
    asked = 'model:mean "ionic_strength", gamma "Ca+2", gamma "CaCO3", gamma "CO2"'
    (strength, calcium, pair, gas), messages = evaluate(tmp_path, B_DOT, asked, BRINE, temperature=50)
    root, kelvin = math.sqrt(strength), 323.15
    a, b, b_dot = 0.54, 0.329 + 0.013 / 3, 0.041 + 0.005 / 3
    salting = (-1.0312 + 0.0012806 * kelvin + 255.9 / kelvin) * strength
    assert calcium == pytest.approx(10 ** (-4 * a * root / (1 + 6 * b * root) + b_dot * strength))
    assert gas == pytest.approx(math.exp(salting - (0.4445 - 0.001606 * kelvin) * strength / (1 + strength)))
    assert pair == pytest.approx(1) and messages == ""


@pytest.mark.parametrize("text, setup, temperature, words", [
    (B_DOT, BRINE, 150, "B-dot table runs from 0 to 100"),
    ("", "waters = { w = { pH = 7, Ca = 2, Cl = 4 } }", 25, "the ionic strength is 6 mol/kg"),
    (B_DOT + "PHASES\nCO2(g)\nCO2 = CO2; log_k -1.5", "waters = { w = { pH = 3, CO2 = 5e6 } }", 25, "ideal gas"),
])
def test_use_beyond_a_model_gets_a_warning(text, setup, temperature, words, tmp_path):
    assert words in evaluate(tmp_path, text, 'model:mean "pH"', setup, temperature)[1]


@needs_reference_data
@pytest.mark.parametrize("name", ["phreeqc.dat", "core10.dat", "iso.dat"])
def test_the_databases_of_the_usgs_give_the_known_ph_of_limestone_water(name, tmp_path):
    water = 'waters = { w = { pH = "charge", CO2 = 10 ^ -3.5 * 101325, Ca = "Calcite" } }'
    text = (REFERENCE_DATA / "chemistry" / name).read_text("latin-1")
    values, messages = evaluate(tmp_path, text, 'model:mean "pH"', water)
    assert values == [pytest.approx(8.28, abs=0.03)] and messages == ""


@needs_reference_data
def test_random_mixtures_of_minerals_come_to_equilibrium(tmp_path):
    database = REFERENCE_DATA / "chemistry" / "phreeqc.dat"
    tufa("run", ROOT / "tests" / "assemblages.lua", f"database={database}", "--out", tmp_path)


def test_a_file_may_include_another_but_not_itself(tmp_path):
    (tmp_path / "more.dat").write_text("Ca+2 + CO3-2 = CaCO3; log_k 3\n")
    assert evaluate(tmp_path, "include$ more.dat", PAIR)[0] == [pytest.approx(3)]
    assert "include one another more than 8 deep" in evaluate(tmp_path, "INCLUDE$ test.dat", PAIR, status=2)[1]


@pytest.mark.parametrize("text, words", [
    ("PITZER\n-B0\n Ca+2 Cl- x", "test.dat, line 17: cannot read 'Ca+2 Cl- x'"),
    ("PITZER\n-MU\n Ca+2 Cl- CO3-2 0.1", "Pitzer's -mu is not supported"),
    ("SIT\n-epsilon\n Ca+2 Cl- 0.14", "the SIT model of activity is not supported"),
])
def test_parameters_of_activity_that_are_not_understood_are_refused(text, words, tmp_path):
    assert words in evaluate(tmp_path, text, "1", BRINE, status=2)[1]
