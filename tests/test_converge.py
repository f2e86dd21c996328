"""tufa converge, on problems whose true errors are known."""
import csv

import pytest
from support import ROOT, read_record, tufa

PROBLEMS = ROOT / "tests" / "converge"


def converge(folder, script, *arguments, **options):
    done = tufa("converge", script, *arguments, "--out", folder, **options)
    return done, {row["name"]: row for row in csv.DictReader((folder / "converge.csv").open())}


@pytest.mark.heavy
@pytest.mark.parametrize("problem, arguments, cure", [
    ("consolidation", ["cells=100", "steps=10"], "steps"), ("consolidation", ["cells=3", "steps=2000"], "mesh"),
    ("consolidation", ["cells=40"], "steps"), ("front", [], "mesh"), ("front", ["cells=200", "cfl=2"], "steps"),
    ("mound", [], "mesh")], ids=str)
def test_the_estimate_is_within_a_factor_of_3(problem, arguments, cure, tmp_path):
    row = converge(tmp_path, PROBLEMS / f"{problem}.lua", *arguments)[1]["result"]
    exact = read_record(tmp_path / "base")["results"]["exact"]
    assert 1 / 3 < float(row["error"]) / abs(float(row["value"]) - exact) < 3 and row["improve"] == cure


def test_probes_have_rows_and_the_cost_comes_first(tmp_path):
    done, rows = converge(tmp_path, PROBLEMS / "front.lua")
    assert float(rows["middle.concentration"]["error"]) > 0 and float(rows["middle.concentration (rms)"]["error"]) > 0
    assert rows["exact"]["improve"] == "nothing" and "result" in done.stdout
    assert done.stderr.index("will take about") < done.stderr.index("steps-1")
    assert "--overwrite" in tufa("converge", PROBLEMS / "front.lua", "--out", tmp_path, status=2).stderr


def test_the_cost_alone(tmp_path):
    assert "will take about" in tufa("converge", PROBLEMS / "front.lua", "--cost", "--out", tmp_path).stdout
    assert [path.name for path in tmp_path.glob("[!.]*")] == ["base"]


def test_a_script_still_sees_its_own_cells_and_steps(tmp_path):
    (tmp_path / "s.lua").write_text("""
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 1, 1 } } }
        model:define { k = tufa.by_cell { 3, 5 } }
        model:step({}, 2)
        local k = model:values "k"
        assert(#k == 2 and k[1] == 3 and k[2] == 5 and model:time() == 2)
        tufa.record("cells", model:summary().cells)
        tufa.record("steps", model:summary().steps)""")
    rows = converge(tmp_path / "out", tmp_path / "s.lua")[1]
    assert rows["cells"]["change_mesh"] == "6" and rows["steps"]["change_steps"] == "1"


def test_the_mean_of_a_ring_does_not_change_when_it_is_split(tmp_path):
    (tmp_path / "s.lua").write_text("""
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 1 }, axisymmetric = true }
        model:define { radius = function(s) return s.x end }:solve(false)
        tufa.record("radius", model:values("radius")[1])""")
    row = converge(tmp_path / "out", tmp_path / "s.lua")[1]["radius"]
    assert abs(float(row["value"]) - 2 / 3) < 1e-9 and abs(float(row["change_mesh"])) < 1e-9


def test_a_refined_run_that_fails_leaves_the_error_open(tmp_path):
    (tmp_path / "s.lua").write_text("""
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 2 } }
        assert(model:solve(false).cells == 2, "too fine")
        tufa.record("one", 1)""")
    done, rows = converge(tmp_path / "out", tmp_path / "s.lua", status=1)
    assert "too fine" in done.stderr and rows["one"]["error"] == ""


def test_a_script_with_no_result_is_refused(tmp_path):
    (tmp_path / "s.lua").write_text("print 'nothing'")
    assert "tufa.record" in tufa("converge", tmp_path / "s.lua", "--out", tmp_path / "out", status=2).stderr
