"""A resumed script is the same script: its variables, records and files are those of an unbroken run."""
import json
import os
import random
import shutil
import signal
import subprocess
import time

import pytest
from support import ROOT, TUFA, mpi, needs_mpi, read_columns, read_record, run_text, tufa

FOLDER = ROOT / "tests" / "checkpoints"
RUN = ["run", FOLDER / "stages.lua", "--quiet", "--out"]
TIMED = {"summary.json", "report.html", "checkpoint.h5", "run.json", ".tufa-files"}

COLUMN = """local tufa = require "tufa"
local function column(name)
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 10 }, name = name }
  model:define { initial_porosity = 0.2, permeability = 1e-12, viscosity = 1e-3, fluid_compressibility = 1e-9 }
  model:define { fluid_source = 1e-9 }
  return model, model:add("mixed-darcy", { initial = 0 })
end
local model, flow = column()
local function run(to, options)
  options = options or {}
  options.step, options.to, options.first_step, options.max_step = flow, to, 1, 1
  options.output = { pictures = {} }
  return model:run(options)
end
"""  # Its pressure rises by 5 Pa a second.


def contents_of(folder):
    files = {str(path.relative_to(folder)): path.read_bytes()
             for path in folder.rglob("*") if path.is_file() and path.name not in TIMED}
    summaries = {(str(path.relative_to(folder)), key): value
                 for path in folder.rglob("summary.json") for key, value in json.loads(path.read_text()).items()
                 if "seconds" not in key and key not in ("peak_memory_bytes", "solvers")}
    return files, summaries, read_record(folder)


def assert_same(folder, whole):
    for found, expected in zip(contents_of(folder), contents_of(whole)):
        assert sorted(found) == sorted(expected)
        for name in expected:
            assert found[name] == expected[name], name


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    tufa(*RUN, folder)
    return folder


@pytest.mark.parametrize("step", [3, 67, 85])
def test_an_interruption(step, whole, tmp_path):
    tufa(*RUN, tmp_path, "--interrupt-after", step, status=1)
    tufa(*RUN, tmp_path, "--resume")
    assert_same(tmp_path, whole)


def test_a_finished_run_resumes_to_itself(whole, tmp_path):
    shutil.copytree(whole, tmp_path, dirs_exist_ok=True)
    tufa(*RUN, tmp_path, "--resume")
    assert_same(tmp_path, whole)


def kill_at_random(folder, seconds, draw):
    process = subprocess.Popen([TUFA, *RUN, folder, "--resume"], stderr=subprocess.PIPE)
    time.sleep(draw.uniform(0, seconds))
    process.kill()
    errors = process.communicate()[1]
    assert process.returncode in (0, -signal.SIGKILL), errors
    return process.returncode != 0


@pytest.mark.parametrize("kills", [6, pytest.param(50, marks=pytest.mark.slow)])
def test_seeded_kills(kills, whole, tmp_path):
    began = time.monotonic()
    tufa(*RUN, tmp_path / "timed")
    seconds, draw = time.monotonic() - began, random.Random(kills)
    while kills > 0:
        folder = tmp_path / str(draw.random())
        kills -= sum(kill_at_random(folder, seconds, draw) for _ in range(draw.randint(1, 2)))
        tufa(*RUN, folder, "--resume")
        assert_same(folder, whole)


def test_format_2_still_opens(tmp_path):
    shutil.copytree(FOLDER / "format-2", tmp_path, dirs_exist_ok=True)
    tufa("run", FOLDER / "pulses.lua", "--out", tmp_path, "--resume", "--strict")
    assert read_record(tmp_path)["results"] == pytest.approx({"first": 50, "steps": 30, "last": 250})


def test_format_2_with_materials_still_opens(tmp_path):
    shutil.copytree(FOLDER / "format-2-ground", tmp_path / "old")
    tufa("plot", tmp_path / "old", "plastic_strain")
    assert "resuming at" in tufa("run", FOLDER / "ground.lua", "--out", tmp_path / "old", "--resume").stderr
    tufa("run", FOLDER / "ground.lua", "--out", tmp_path / "new")
    assert read_record(tmp_path / "old")["results"] == pytest.approx(read_record(tmp_path / "new")["results"], rel=1e-4)


@needs_mpi
@pytest.mark.heavy
def test_the_journal_serves_any_number_of_ranks(tmp_path):
    command = ["run", FOLDER / "pulses.lua", "--out", tmp_path]
    mpi(2, *command, "--interrupt-after", 5, status=1)
    tufa(*command, "--resume", "--interrupt-after", 15, status=1)
    mpi(2, *command, "--resume", "--strict")
    assert read_record(tmp_path)["results"] == pytest.approx({"first": 50, "steps": 30, "last": 250})


def resumed(folder, script, *arguments, after=15, second=None, **options):
    run_text(folder, COLUMN + script, "--interrupt-after", after, status=1)
    return run_text(folder, COLUMN + (second or script), "--resume", *arguments, **options)


def test_a_long_journal_goes_to_a_file_of_its_own(tmp_path):
    script = """local sum = 0
        run(20, { on_step = function() for _ = 1, 300 do sum = sum + model:values("pressure")[3] end end })
        print(sum / 300)"""
    assert float(resumed(tmp_path, script).stdout) == pytest.approx(5 * 210)
    journal = tmp_path / "out" / "journal.bin"
    journal.write_bytes(journal.read_bytes().replace(b"values", b"valves", 1))
    assert "journal.bin is missing or damaged" in run_text(tmp_path, COLUMN + script, "--resume", status=2).stderr


def test_a_law_that_reads_another_model(tmp_path):
    script = """run(10)
        local second, second_flow = column "second"
        second:define { at_start = tufa.initial(function(s) return model:probe("pressure", s.x) end) }
        second:step(second_flow, 1)
        run(20)
        print(second:mean "at_start")"""
    assert float(resumed(tmp_path, script).stdout) == pytest.approx(50)


def test_what_a_law_sets_and_draws(tmp_path):
    script = """local seen, sums = {}, {}
        model:define { fluid_source = function(s)
          latest, seen.t = s.t, s.t
          return 1e-9 + 0 * math.random()
        end }
        run(20, { on_step = function() sums[#sums + 1] = seen.t + latest end })
        print(table.concat(sums, " "))"""
    (tmp_path / "whole").mkdir()
    assert resumed(tmp_path, script).stdout == run_text(tmp_path / "whole", COLUMN + script).stdout


@pytest.mark.parametrize("law, words", [("calls = calls + 1 return 1e-9 + 0 * s.t", "'calls'"),
                                        ("return 1e-9 + 0 * s.t * math.random()", "math.random"),
                                        ("calls = s.t return 1e-9 + 0 * calls", None)])
def test_a_law_that_keeps_state_gets_a_warning(law, words, tmp_path):
    script = f"local calls = 0 model:define {{ fluid_source = function(s) {law} end }} run(20)"
    errors = resumed(tmp_path, script).stderr
    assert f"a law keeps state in {words}" in errors if words else "warning" not in errors


@pytest.mark.parametrize("again, is_warned", [("", True), ("model:define { fluid_source = law }", False)])
def test_a_variable_that_changes_behind_a_law(again, is_warned, tmp_path):
    script = f"""local q = 1e-9
        local function law() return q end
        run(5) model:define {{ fluid_source = law }} run(10)
        q = 2e-9 {again} run(20)"""
    assert ("'q' has changed since this law was defined" in resumed(tmp_path, script).stderr) == is_warned


def test_a_limit_on_wall_time_lets_the_run_go_on(tmp_path):
    script = COLUMN + 'run(20, { stop_when = function() return io.open(tufa.path "stop") end }) print(model:time())'
    (tmp_path / "stop").touch()
    assert float(run_text(tmp_path, script).stdout) == 1
    (tmp_path / "stop").unlink()
    assert float(run_text(tmp_path, script, "--resume").stdout) == 20


UNSTEADY = "tonumber(io.popen('date +%N'):read())"


@pytest.mark.parametrize("script, words", [
    (f"run(5) model:define {{ fluid_source = {UNSTEADY} * 1e-18 }} run(20)", "model:define gets other values"),
    (f"run(5) model:probe('pressure', {UNSTEADY} * 1e-9) run(20)", "the question to the model"),
    ("math.randomseed(%s) run(20)" % UNSTEADY, "math.randomseed gets other values"),
    (f"local q = {UNSTEADY} model:define {{ fluid_source = function(s) return q * 1e-18 * s.t end }} run(20)", "'q'"),
    ("local all = {} for _ = 1, 30 do model:mean(function(s) table.insert(all, s.x) return 1 end) end "
     "column() run(20)", "'all'"),
    (f"run(5) pcall(model.probe, model, 'pressure', {UNSTEADY} * 1e-9) pcall(run, 20)", "the question to the model"),
])
def test_what_defeats_the_journal_is_refused(script, words, tmp_path):
    errors = resumed(tmp_path, script, status=2).stderr
    assert "cannot resume" in errors and words in errors
    assert read_record(tmp_path / "out")["status"] == "failed"
    assert read_columns(tmp_path / "out" / "history.csv")["time"][-1] > 14


def test_a_script_cannot_catch_an_interruption(tmp_path):
    done = run_text(tmp_path, COLUMN + 'pcall(run, 20) tufa.record("p", 0)', "--interrupt-after", 3, status=1)
    assert "interrupted" in done.stderr


def test_changes_are_named_and_both_values_kept(tmp_path):
    script = """local rate = tufa.parameter("rate", 1, "") * tufa.read_csv("rate.csv").factor[1] * require "scale"
        model:define { fluid_source = function(s) return 1e-9 * (s.t > 0 and rate or 1) end }
        run(20)
        print(model:mean "pressure")"""
    (tmp_path / "rate.csv").write_text("factor\n1\n")
    (tmp_path / "scale.lua").write_text("return 1")
    run_text(tmp_path, COLUMN + script, "--interrupt-after", 10, status=1)
    (tmp_path / "rate.csv").write_text("factor\n2\n")
    (tmp_path / "scale.lua").write_text("return 3")
    run_text(tmp_path, COLUMN + script + " -- edited", "rate=5", "--resume", "--interrupt-after", 15, status=1)
    done = run_text(tmp_path, COLUMN + script + " -- edited", "rate=5", "--resume")
    assert float(done.stdout) == pytest.approx(5 * (10 + 30 * 10), rel=0.05)
    changes = read_record(tmp_path / "out")["changes"]
    assert changes[0] == {"kind": "parameter", "name": "rate", "before": 1, "after": 5, "time": 10}
    assert [os.path.basename(change["name"]) for change in changes[1:]] == [
        "script.lua, line 18", "rate.csv", "scale.lua"]
    assert done.stderr.count("warning: ") == 4 and "from 1 to 5" in done.stderr
    assert '"before":1.0' in (tmp_path / "out" / "report.html").read_text()


def test_an_edited_script_may_drop_questions_and_add_them_to_a_callback(tmp_path):
    first = 'run(5) print(model:mean "x") local p = model:mean "pressure" run(20, { on_step = function() end })'
    second = 'run(5) local p = model:mean "pressure" run(20, { on_step = function(m) m:range "pressure" end }) print(p)'
    done = resumed(tmp_path, first, second=second)
    assert float(done.stdout) == pytest.approx(25) and "on_step asks for something" in done.stderr


def test_a_new_question_about_the_past_is_refused(tmp_path):
    done = resumed(tmp_path, "run(5) run(20)", second='run(5) model:mean "pressure" run(20)', status=2)
    assert "script.lua:15: cannot resume" in done.stderr


def test_appending_outside_the_folder(tmp_path):
    script = 'run(20, { on_step = function(m) io.open(tufa.path "log", "a"):write(m:time(), "\\n"):close() end })'
    assert "outside its results folder" in resumed(tmp_path, script).stderr
    assert list(map(float, (tmp_path / "log").read_text().split())) == list(range(1, 21))


def test_earlier_runs_of_format_1_are_computed_again(tmp_path):
    shutil.copytree(FOLDER / "format-1-pulses", tmp_path, dirs_exist_ok=True)
    done = tufa("run", FOLDER / "pulses.lua", "--out", tmp_path, "--resume")
    assert "from Tufa 0.1.0" in done.stderr
    results = read_record(tmp_path)["results"]
    assert (results["first"], results["last"]) == pytest.approx((50, 250))
    assert read_columns(tmp_path / "history.csv")["time"] == pytest.approx(range(31))


ENDLESS_STEP = COLUMN + """flow = { flow, function(m)
      if m:time() > 5 then io.open(tufa.result_path "stuck", "w"):close() end
      while m:time() > 5 and not io.open(tufa.path "free") do end
    end }
    model:run { step = flow, to = 20, first_step = 1, max_step = 1, output = { checkpoint_steps = 2, pictures = {} } }
    tufa.record("p", model:mean "pressure")"""


def terminate_once_stuck(marker, *command):
    process = subprocess.Popen([TUFA, *command], stderr=subprocess.PIPE, text=True)
    try:
        while process.poll() is None and not marker.exists():
            time.sleep(0.01)
        process.terminate()
        assert "interrupted" in process.communicate(timeout=120)[1] and process.returncode == 1
    finally:
        process.kill()


def test_a_signal_ends_a_step_that_does_not(tmp_path):
    (tmp_path / "script.lua").write_text(ENDLESS_STEP)
    command = ["sweep", tmp_path / "script.lua", "--out", tmp_path / "out"]
    terminate_once_stuck(tmp_path / "out" / "run" / "stuck", *command)
    assert "interrupted in a long step" in read_record(tmp_path / "out" / "run")["error"]
    (tmp_path / "free").touch()
    tufa(*command)
    assert "resuming at t = 4 s" in (tmp_path / "out" / "run" / "log.txt").read_text()
    assert read_record(tmp_path / "out" / "run")["results"]["p"] == pytest.approx(100)
