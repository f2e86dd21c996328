"""Plugins and laws from outside: finding them, refusing bad ones, and the promised ABI."""
import math

import pytest
from support import BUILD, ROOT, assert_balanced, compile_to, mpi, needs_mpi, on_path, read_summary, run_text, tufa

TEMPLATE = ROOT / "share" / "templates" / "plugin"
RELEASED = ROOT / "tests" / "abi" / "1"
MODEL = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 4 } }
"""


def from_template(folder, change=("", "")):
    for name in ("example.lua", "test.lua"):
        (folder / name).write_text((TEMPLATE / name).read_text().replace("@NAME@", "mine"))
    return (TEMPLATE / "plugin.c").read_text().replace("@NAME@", "mine").replace(*change)


@pytest.mark.parametrize("release", sorted(RELEASED.parent.glob("*/include")), ids=lambda path: path.parent.name)
def test_a_plugin_built_against_the_released_headers_runs(release, tmp_path):
    from_template(tmp_path)
    compile_to(tmp_path / "mine.so", (release.parent / "plugin.c").read_text(), headers=release)
    tufa("run", "test.lua", cwd=tmp_path, env=on_path(tmp_path))
    assert str(tmp_path / "mine.so") in tufa("plugins", env=on_path(tmp_path)).stdout


def test_a_released_plugin_acts_on_regions_but_is_refused_about_an_axis(tmp_path):
    compile_to(tmp_path / "mine.so", (RELEASED / "plugin.c").read_text(), headers=RELEASED / "include")
    script = """
        local tufa = require "tufa"
        local mesh = tufa.mesh.interval { size = 2, cells = 100 }:add_region("near", function(s) return s.x < 1 end)
        local model = tufa.model { mesh = mesh, axisymmetric = tufa.parameter("turned", false, "") }
        local spread = model:add("mine", { regions = "near", diffusivity = 1, initial = function(s) return s.x end })
        model:step(spread, 1e4)
        print(model:probe("amount", 0.9), model:probe("amount", 1.1))"""
    inside, outside = map(float, run_text(tmp_path, script, env=on_path(tmp_path)).stdout.split())
    assert inside == pytest.approx(0.5, rel=1e-4) and outside == 0
    assert "supports_axisymmetry" in run_text(tmp_path, script, "turned=true", env=on_path(tmp_path), status=2).stderr


@needs_mpi
@pytest.mark.heavy
@pytest.mark.parametrize("kind", ["TUFA_POSITIVE_DEFINITE", "TUFA_GENERAL"])
def test_a_plugin_that_knows_nothing_of_ranks_runs_on_two(kind, tmp_path):
    compile_to(tmp_path / "mine.so", from_template(tmp_path, ("TUFA_POSITIVE_DEFINITE", kind)))
    assert "multigrid for amount" in mpi(2, "run", "test.lua", cwd=tmp_path, env=on_path(tmp_path)).stderr


def test_a_plugin_is_described():
    shown = tufa("plugins", "calcite-chemistry").stdout
    assert "Fields that it writes" in shown and "kg/m³, in (0, inf), default 2500" in shown


@pytest.mark.parametrize("source, words", [
    ("TUFA_API const tufa_plugin tufa_plugin_entry = {99, sizeof(tufa_plugin)};", "built for ABI version 99"),
    ("TUFA_API const tufa_plugin tufa_plugin_entry = {1, 9999};", "a newer release"),
    ("int something_else;", "does not export the symbol tufa_plugin_entry"),
    ('void tufa_absent(void *); TUFA_PLUGIN(.name = "bad", .destroy = tufa_absent);', "undefined symbol: tufa_absent"),
    (None, "as a shared object")])
def test_a_bad_plugin_is_refused_with_the_cause(source, words, tmp_path):
    if source:
        compile_to(tmp_path / "bad.so", "#include <tufa/tufa.h>\n" + source)
    else:
        (tmp_path / "bad.so").write_text("text")
    message = run_text(tmp_path, MODEL + 'model:add "./bad.so"', status=2).stderr
    assert words in message and "bad.so" in message and "script.lua:3" in message


def test_two_plugins_with_one_name(tmp_path):
    compile_to(tmp_path / "heat.so", from_template(tmp_path))
    message = run_text(tmp_path, MODEL + 'model:add "heat"', status=2, env=on_path(tmp_path)).stderr
    assert "two plugins are named 'heat'" in message and str(tmp_path) in message and str(BUILD) in message


@pytest.mark.heavy
def test_check_plugin_finds_state_that_is_kept_outside_the_fields(tmp_path):
    line = "  tufa_system_clear(s->system);"
    compile_to(tmp_path / "mine.so", from_template(tmp_path, (line, line + "((state *)data)->decay += 0.1;")))
    shown = tufa("check-plugin", "example.lua", status=1, cwd=tmp_path, env=on_path(tmp_path)).stdout
    assert "FAILED   rollback" in shown and "FAILED   restart" in shown


def table(*arguments, **options):
    return [float(line.split(",")[1]) for line in tufa("law", *arguments, "--points", 2, **options).stdout.split()[1:]]


ROCK = ["porosity=0.2:0.4", "initial_porosity=0.2", "initial_permeability=3"]
WATER = ["concentration=0.5:2", "solubility=1", "temperature=25"]


@pytest.mark.parametrize("law, inputs, expected", [
    ("permeability.exponential{b=2}", ROCK, [3, 3 * math.exp(2)]),
    ("permeability.kozeny_carman", ROCK, [3, 3 * 8 * (0.8 / 0.6) ** 2]),
    ("permeability.power{exponent=4}", ROCK, [3, 48]),
    ("permeability.verma_pruess{critical_porosity=0.1}", ROCK, [3, 27]),
    ("surface_area.logarithmic{initial=10}", ROCK, [10, 20 * math.log(0.4) / math.log(0.2)]),
    ("surface_area.two_thirds{initial=10}", ROCK, [10, 10 * 0.75 ** (2 / 3)]),
    ("calcite.first_order{k=2,solubility=1}", WATER, [1, -2]),
    ("calcite.transition_state{k=2,solubility=1}", WATER, [1.5, -6]),
    ("channel-laws:power_rate{k=2,order=3}", WATER, [0.25, -2]),
])
def test_laws_by_name(law, inputs, expected):
    assert table(law, *inputs) == pytest.approx(expected)


def test_the_viscosity_of_water_is_that_of_the_tables():
    assert table("viscosity.water", "temperature=20:80") == pytest.approx([1.002e-3, 0.355e-3], rel=0.015)


def test_laws_from_files_of_ones_own(tmp_path):
    (tmp_path / "mine.lua").write_text("return function(s) return s.a ^ 2 end")
    compile_to(tmp_path / "mine.so", """#include <tufa/law.h>
        static tufa_status cube(const void *constants, const tufa_batch *b) {
          for (int i = 0; i < b->count; i++) b->values[i] = b->inputs[0][i] * b->inputs[0][i] * b->inputs[0][i];
          return TUFA_OK;
        }
        TUFA_LAW(cube, .apply = cube, .inputs = TUFA_INPUTS("a"));""")
    assert table("mine.lua", "a=2:3", "--out", "a.svg", cwd=tmp_path) == [4, 9]
    assert table("./mine.so:cube", "a=2:3", cwd=tmp_path) == [8, 27]
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()


@pytest.mark.heavy
@pytest.mark.parametrize("script, parameters, folder", [
    ("three_laws", ["days=0.3"], "law-3"), ("geothermal_doublet", ["years=0.2"], "."),
    ("wormholes", ["divisions=8", "volumes=3"], "."), ("biofilm", ["divisions=6", "days=3"], "."),
    ("co2_brine", ["divisions=4", "days=1"], "."),
    ("henry", ["divisions=8"], ".")])
def test_examples(script, parameters, folder, tmp_path):
    tufa("run", ROOT / "scripts" / "examples" / f"{script}.lua", *parameters, "--strict", "--out", tmp_path)
    assert_balanced(read_summary(tmp_path / folder))


def test_a_law_in_c_reads_vectors_and_tensors_and_has_derivatives(tmp_path):
    compile_to(tmp_path / "mine.so", """#include <tufa/law.h>
        static tufa_status work(const void *constants, const tufa_batch *b) {
          for (int i = 0; i < b->count; i++)
            b->values[i] = tufa_quadratic(b->dim, b->inputs[1] + b->dim * b->dim * i, b->inputs[0] + b->dim * i);
          return TUFA_OK;
        }
        TUFA_LAW(work, .apply = work, .inputs = TUFA_INPUTS("q", "k"),
                 .input_shapes = TUFA_SHAPES(TUFA_VECTOR, TUFA_TENSOR));""")
    script = """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 2, 2 } } }
        model:define { q = %s, k = { { 2, 1 }, { 1, 4 } }, work = tufa.c_law("./mine.so", "work") }
        assert(model:values("work")[1] == 2 * 9 + 2 * 15 + 4 * 25)
        assert(math.abs(model:mean(tufa.derivative("work", "q_y")) - (2 * 3 + 8 * 5)) < 1e-7)"""
    run_text(tmp_path, script % "{ 3, 5 }")
    assert "'q' is not a vector" in run_text(tmp_path, script % "3", "--overwrite", status=2).stderr
