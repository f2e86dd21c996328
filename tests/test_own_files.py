"""Tufa replaces or deletes only the files that it wrote, and a sweep never mixes old members with new."""
import json
import os
import resource
import shutil

import pytest
from support import ROOT, compile_to, run_text, tufa

SMALL = """local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 1, 1 } } }
model:define { c = "x" }:run { step = {}, to = tufa.parameter("to", 1, ""), output = { pictures = { "c" } } }
tufa.write_text("table.csv", "computed")
"""


@pytest.mark.parametrize("flags", [[], ["--overwrite"], ["--resume"]])
@pytest.mark.parametrize("name", ["history.csv", "run.json", "fields-0007.vtu", "table.csv", "c-1s.png"])
def test_a_file_of_the_users_is_not_replaced(name, flags, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("measured")
    assert f"{name} would be replaced" in run_text(tmp_path, SMALL, *flags, status=2).stderr
    assert (tmp_path / "out" / name).read_text() == "measured"


@pytest.mark.parametrize("has_list", [True, False])
def test_overwriting_removes_the_earlier_run_and_nothing_else(has_list, tmp_path):
    run_text(tmp_path, SMALL, "to=5")
    out, kept = tmp_path / "out", ["core-12-thin-sections.png", "core-12s.png", "c-5 days.png"]
    for name in kept:
        (out / name).write_text("photograph")
    if not has_list:  # as release 0.1.0 left a folder
        (out / ".tufa-files").unlink()
    for _ in range(2):
        run_text(tmp_path, SMALL, "--overwrite")
    assert sorted(path.name for path in out.glob("*.png")) == sorted(["c-0s.png", "c-1s.png", *kept])


def test_a_file_that_took_the_place_of_a_deleted_one(tmp_path):
    run_text(tmp_path, SMALL, "to=5")
    run_text(tmp_path, SMALL, "--overwrite")
    (tmp_path / "out" / "c-5s.png").write_text("photograph")
    run_text(tmp_path, SMALL, "--overwrite")
    assert (tmp_path / "out" / "c-5s.png").exists()


def test_a_plot_replaces_its_own_picture_and_no_other(tmp_path):
    run_text(tmp_path, SMALL.replace('pictures = { "c" }', 'fields = { "c", "x" }'))
    (tmp_path / "out" / "x.png").write_text("photograph")
    for _ in range(2):
        tufa("plot", tmp_path / "out", "c")
    assert "would be replaced" in tufa("plot", tmp_path / "out", "x", status=2).stderr


def test_a_folder_of_format_1_is_overwritten(tmp_path):
    shutil.copytree(ROOT / "tests" / "checkpoints" / "format-1-pulses", tmp_path / "out")
    run_text(tmp_path, SMALL.replace("to = tufa", "to = 0 * tufa"), "--overwrite")
    assert [path.name for path in (tmp_path / "out").glob("*.vtu")] == ["fields-0000.vtu"]


def test_a_table_of_the_users_stops_a_sweep_before_it_starts(tmp_path):
    (tmp_path / "s.lua").write_text(SMALL)
    (tmp_path / "sweep.csv").write_text("measured")
    assert "would be replaced" in tufa("sweep", tmp_path / "s.lua", "--out", tmp_path, status=2).stderr
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("name, reading", [
    ("k.txt", 'tufa.read_numbers("k.txt", 1)[1]'), ("k.txt", 'io.open(tufa.path "k.txt"):read "n"'),
    ("k.lua", 'require "k"'), ("k.lua", 'dofile(tufa.path "k.lua")'),
    ("lib/k.lua", '(function() package.path = tufa.path "lib/?.lua" return require "k" end)()')])
def test_a_sweep_notices_a_changed_input(name, reading, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "s.lua").write_text(
        f'local tufa = require "tufa" tufa.parameter("n", 1, "") tufa.record("k", ({reading}))')
    command = ["sweep", "s.lua", "--out", "many"]
    prefix = "return " * name.endswith(".lua")
    (tmp_path / name).write_text(prefix + "1")
    tufa(*command, "n=1,2", cwd=tmp_path)
    elsewhere = tufa("sweep", tmp_path / "s.lua", "n=1,2", "--out", tmp_path / "many", cwd=tmp_path / "lib")
    assert "2 of 2 members have already finished" in elsewhere.stderr
    (tmp_path / name).write_text(prefix + "7")
    assert f"{name} changed" in tufa(*command, "n=1,2,3", cwd=tmp_path, status=2).stderr
    tufa(*command, "n=1,2,3", "--overwrite", cwd=tmp_path)
    assert (tmp_path / "many" / "sweep.csv").read_text().count("finished,7,") == 3


def test_members_from_another_build_of_tufa_are_kept_with_a_warning(tmp_path):
    (tmp_path / "s.lua").write_text('require "tufa".record("day", require "physics.units".day)')
    command = ["sweep", tmp_path / "s.lua", "--out", tmp_path / "many"]
    tufa(*command)
    path = tmp_path / "many" / "run" / "run.json"
    record = json.loads(path.read_text())
    record["inputs"][str(ROOT / "physics" / "units.lua")]["crc32"] = "00000000"
    path.write_text(json.dumps(record))
    assert "warning: some members ran with another build" in tufa(*command).stderr


def test_an_input_that_changes_during_a_sweep_leaves_no_table(tmp_path):
    (tmp_path / "k.txt").write_text("1")
    (tmp_path / "s.lua").write_text("""local tufa = require "tufa"
        tufa.record("k", tufa.read_numbers("k.txt", 1)[1])
        io.open(tufa.path "k.txt", "w"):write(tufa.parameter("n", 1, "")):close()""")
    done = tufa("sweep", tmp_path / "s.lua", "n=2,3", "--out", tmp_path / "many", status=1)
    assert "has changed since" in done.stderr
    assert not (tmp_path / "many" / "sweep.csv").exists()


@pytest.mark.heavy
@pytest.mark.parametrize("megabytes", [150, 240, 290, 350])
def test_a_run_with_too_little_memory_ends_with_a_message(megabytes, tmp_path):
    done = run_text(tmp_path, """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.box { size = { 1, 1, 1 }, cells = { 16, 16, 16 } } }
        model:define { initial_porosity = 0.2, permeability = 1e-12, viscosity = 1e-3 }
        model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { left = { pressure = 1 } },
          solver = { method = "direct" } })
        model:solve(false)""", status=1, timeout=120,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20)))
    assert "out of memory" in done.stderr


def limit_to_4_gb():
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


@pytest.mark.heavy
def test_a_library_that_waits_for_memory_as_it_is_loaded_ends_the_run(tmp_path):
    greedy = compile_to(tmp_path / "greedy.so", """#include <stdlib.h>
        __attribute__((constructor)) static void start(void) { while (!malloc(1UL << 33)); }""")
    done = run_text(tmp_path, "", status=1, timeout=120, preexec_fn=limit_to_4_gb,
                    env={**os.environ, "LD_PRELOAD": str(greedy)})
    assert "out of memory: its libraries cannot start" in done.stderr


@pytest.mark.heavy
def test_only_the_loading_is_timed_under_a_limit_on_memory(tmp_path):
    done = run_text(tmp_path, 'while os.clock() < 2.2 do end print "done"', preexec_fn=limit_to_4_gb)
    assert "done" in done.stdout
