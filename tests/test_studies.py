"""tufa sweep, plot, check and run --help."""
import csv

import pytest
from support import read_summary, run_text, tufa

MEMBER = """
local tufa = require "tufa"
local a, b = tufa.parameter("a", 1, "the first"), tufa.parameter("b", "x", "the second")
assert(a ~= 3 or io.open "allowed", "three is not allowed")
tufa.record("square", a * a)
tufa.record("text", b)
"""

FLOW = """
local tufa = require "tufa"
local box = tufa.parameter("box", false, "")
local model = tufa.model { mesh = box and tufa.mesh.box { size = { 2, 1, 1 }, cells = { 4, 2, 2 } }
  or tufa.mesh.rectangle { size = { 2, 1 }, cells = { 8, 4 } } }
model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }
local flow = model:add("mixed-darcy", {
  initial = 0, boundary = { left = { pressure = 100 }, right = { pressure = 1 } },
})
model:run { step = flow, to = 1 }
"""


def sweep(folder, *arguments, **options):
    done = tufa("sweep", "s.lua", *arguments, "--out", "out", cwd=folder, **options)
    return done.stderr, list(csv.DictReader((folder / "out" / "sweep.csv").open()))


def test_a_sweep_carries_on_past_a_failure_and_skips_what_has_finished(tmp_path):
    (tmp_path / "s.lua").write_text(MEMBER)
    said, rows = sweep(tmp_path, "a=0.5,2:3", "b=f{p=1,q=2},../[up]", "-j", 2, status=1)
    assert "[6/6]" in said and "three is not allowed" in said and "2 of 6 members failed" in said
    assert [row["square"] for row in rows] == ["0.25", "0.25", "4", "4", "", ""]
    assert [row["text"] for row in rows[:2]] == ["f{p=1,q=2}", "../[up]"]
    records = [tmp_path / "out" / row["folder"] / "run.json" for row in rows[:4]]
    assert all("/" not in row["folder"] for row in rows)
    written = [record.stat().st_mtime_ns for record in records]

    (tmp_path / "allowed").touch()
    said, rows = sweep(tmp_path, "a=0.5,2:3", "b=f{p=1,q=2},../[up]")
    assert "4 of 6 members have already finished" in said and rows[5]["square"] == "9"
    assert [record.stat().st_mtime_ns for record in records] == written


def test_a_sweep_does_not_mix_two_scripts(tmp_path):
    (tmp_path / "s.lua").write_text(MEMBER)
    assert sweep(tmp_path, "a=1,2", "b=[p,q]", "--quiet")[0] == ""
    (tmp_path / "s.lua").write_text(MEMBER.replace("a * a", "-a"))
    assert "another script" in sweep(tmp_path, "a=1,2", "b=[p,q]", status=2)[0]
    assert [(row["square"], row["text"]) for row in sweep(tmp_path, "a=1,2", "b=[p,q]", "--overwrite")[1]] == \
        [("-1", "p,q"), ("-2", "p,q")]


@pytest.mark.parametrize("argument, words", [
    ("aa=1,2", "did you mean 'a'"), ("a=0.1:0.5", "whole numbers"), ("a=3:1", "must rise"), ("a=1,1", "twice"),
    ("b={", "do not match"), ("a", "name=values"), ("-j0", "-j takes")])
def test_a_bad_sweep(argument, words, tmp_path):
    (tmp_path / "s.lua").write_text(MEMBER)
    assert words in tufa("sweep", "s.lua", argument, cwd=tmp_path, status=2).stderr


def test_help_and_check_write_nothing(tmp_path):
    (tmp_path / "s.lua").write_text(MEMBER + FLOW)
    assert "a=1" in tufa("run", "s.lua", "--help", cwd=tmp_path).stdout
    tufa("check", "s.lua", cwd=tmp_path)
    (tmp_path / "s.lua").write_text(FLOW.replace("left", "lfet"))
    assert "did you mean 'left'" in tufa("check", "s.lua", cwd=tmp_path, status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.lua"]


def test_the_profile_counts_the_work(tmp_path):
    lines = run_text(tmp_path, FLOW, "--profile").stdout.splitlines()
    steps = read_summary(tmp_path / "out")["steps"]
    first = [line.split()[0] for line in lines].index("mixed-darcy")
    advance = next(line for line in lines[first:] if "advance" in line)
    assert int(advance.split()[-1]) == steps and any("factorisations" in line for line in lines)


@pytest.mark.parametrize("box, arguments, start", [
    ("false", ["pressure", "--log", "--contours", 5, "--arrows", "flux", "--out", "a.pdf"], b"%PDF"),
    ("false", ["flux_x", "--time", 0, "--range=-1:60", "--out", "a.svg"], b"<?xml"),
    ("false", ["dt", "--log"], b"\x89PNG"), ("true", ["flux", "--slice", "y=0.3", "--arrows", "flux"], b"\x89PNG")])
def test_plot(box, arguments, start, tmp_path):
    run_text(tmp_path, FLOW, f"box={box}")
    assert (tmp_path / tufa("plot", "out", *arguments, cwd=tmp_path).stdout.strip()).read_bytes().startswith(start)


@pytest.mark.parametrize("arguments, words", [
    (["presure"], "did you mean 'pressure'"), (["pressure", "--time", 0.5], "it has 0, 1"),
    (["pressure_x"], "no component"), (["pressure", "--slice", "z=0"], "3D"), (["dt", "--arrows", "flux"], "history"),
    (["pressure", "--out", "a.gif"], ".png, .svg or .pdf")])
def test_a_bad_plot(arguments, words, tmp_path):
    run_text(tmp_path, FLOW)
    assert words in tufa("plot", "out", *arguments, cwd=tmp_path, status=2).stderr
