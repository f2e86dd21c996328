"""However a run ends, --resume gives what an uninterrupted one would."""
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from xml.etree import ElementTree

import h5py
import meshio
import numpy as np
import pytest
from support import ROOT, TUFA, mpi, needs_mpi, read_columns, read_record, read_summary, run_text, tufa

FOLDER = ROOT / "tests" / "checkpoints"
RUN = ["run", FOLDER / "model.lua", "--quiet", "--out"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    tufa(*RUN, folder)
    return folder


def assert_same_bits(folder, whole):
    names = sorted(path.name for path in whole.glob("fields*"))
    assert sorted(path.name for path in folder.glob("fields*")) == names
    for name in [*names, "history.csv"]:
        assert (folder / name).read_bytes() == (whole / name).read_bytes(), name


def assert_close(folder, whole, first_row=0):
    found, expected = read_columns(folder / "history.csv"), read_columns(whole / "history.csv")
    for name in ("time", "middle.pressure", "middle.concentration", "solute_amount", "fluid_outflow"):
        assert found[name][first_row:] == pytest.approx(expected[name][first_row:], rel=1e-5)
    found, expected = (meshio.read(path / "fields-0005.vtu").cell_data for path in (folder, whole))
    for name in ("peak", "porosity", "concentration"):
        assert np.allclose(found[name], expected[name], rtol=1e-5)


def assert_whole_on_disk(folder):
    for path in folder.glob("*.vtu"):
        meshio.read(path)
    for path in folder.glob("*.json"):
        json.loads(path.read_text())
    for index in folder.glob("*.pvd"):
        assert all((folder / entry.get("file")).exists() for entry in ElementTree.parse(index).iter("DataSet"))
    for path in folder.glob("history.csv"):
        assert len({line.count(",") for line in path.read_text().splitlines()}) <= 1


def start_and_wait_for_rows(folder, rows, *flags):
    process = subprocess.Popen([TUFA, *RUN, folder, *flags], stderr=subprocess.PIPE, text=True)
    history = folder / "history.csv"
    while process.poll() is None and not (history.exists() and history.read_bytes().count(b"\n") > rows):
        time.sleep(0.001)
    return process


@pytest.mark.parametrize("step", [1, 4, 23])
def test_the_same_bits(step, whole, tmp_path):
    assert "--resume" in tufa(*RUN, tmp_path, "--interrupt-after", step, status=1).stderr
    tufa(*RUN, tmp_path, "--resume")
    assert_same_bits(tmp_path, whole)


def test_a_later_end(whole, tmp_path):
    tufa(*RUN, tmp_path, "to=400")
    tufa(*RUN, tmp_path, "--resume")
    assert_same_bits(tmp_path, whole)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint(how, whole, tmp_path):
    process = start_and_wait_for_rows(tmp_path, 3, "to=1e9")
    process.send_signal(how)
    assert "interrupted" in process.communicate()[1] and process.returncode == 1
    reached = read_summary(tmp_path)["time"]
    tufa(*RUN, tmp_path, "--resume", f"to={max(reached, 1000)}")
    assert (tmp_path / "history.csv").read_bytes().startswith((whole / "history.csv").read_bytes())


@pytest.mark.parametrize("seed", range(3))
def test_repeated_kills(seed, whole, tmp_path):
    draw = random.Random(seed)
    for rows in sorted(draw.sample(range(45), 6)):
        process = start_and_wait_for_rows(tmp_path, rows, "--resume")
        time.sleep(draw.uniform(0, 0.03))
        process.kill()
        process.communicate()
        assert_whole_on_disk(tmp_path)
    tufa(*RUN, tmp_path, "--resume")
    assert_same_bits(tmp_path, whole)


@pytest.mark.parametrize("room", [100, 20_000, 200_000])
def test_a_full_disk(room, whole, tmp_path):
    tufa(*RUN, tmp_path, "--interrupt-after", 5, status=1)
    done = tufa(*RUN, tmp_path, "--resume", status=1,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "cannot write" in done.stderr
    assert_whole_on_disk(tmp_path)
    tufa(*RUN, tmp_path, "--resume")
    assert_same_bits(tmp_path, whole)


@needs_mpi
@pytest.mark.slow
def test_other_numbers_of_ranks(whole, tmp_path):
    tufa(*RUN, tmp_path, "to=200")
    mpi(3, *RUN, tmp_path, "to=600", "--resume")
    tufa(*RUN, tmp_path, "--resume")
    assert_close(tmp_path, whole)


@pytest.mark.parametrize("change, words", [("k=2e-11", "another model"), ("size=10", "another model"),
                                           ("to=100", "before the checkpoint")])
def test_another_model_is_refused_and_nothing_is_lost(change, words, whole, tmp_path):
    shutil.copytree(whole, tmp_path, dirs_exist_ok=True)
    assert words in tufa(*RUN, tmp_path, change, "--resume", status=2).stderr
    assert all((tmp_path / path.name).read_bytes() == path.read_bytes() for path in whole.iterdir())


@pytest.mark.parametrize("damage", [lambda data: data[:-99], lambda data: data[:9999] + b"?" + data[10000:]])
def test_a_damaged_checkpoint_is_refused(damage, whole, tmp_path):
    shutil.copytree(whole, tmp_path, dirs_exist_ok=True)
    (tmp_path / "checkpoint.h5").write_bytes(damage((whole / "checkpoint.h5").read_bytes()))
    assert "checkpoint.h5 is damaged" in tufa(*RUN, tmp_path, "--resume", status=2).stderr


def test_a_checkpoint_is_plain_hdf5(whole):
    with h5py.File(whole / "checkpoint.h5") as file:
        assert file["format"][0] == 2


def test_format_1_still_opens(tmp_path):
    shutil.copytree(FOLDER / "format-1", tmp_path / "old")
    tufa("plot", tmp_path / "old", "pressure")
    assert "resuming at" in tufa(*RUN[:2], "size=2", "--out", tmp_path / "old", "--resume").stderr
    tufa(*RUN, tmp_path / "new", "size=2")
    assert (tmp_path / "old" / "history.csv").read_text().startswith((FOLDER / "format-1" / "history.csv").read_text())
    # In the fixture's own rows, a probe of the pressure is its cell's mean.
    assert_close(tmp_path / "old", tmp_path / "new", first_row=11)


def test_earlier_results_are_kept_unless_asked(whole, tmp_path):
    shutil.copytree(whole, tmp_path, dirs_exist_ok=True)
    assert "holds an earlier run" in tufa(*RUN, tmp_path, status=2).stderr
    assert_same_bits(tmp_path, whole)
    tufa(*RUN, tmp_path, "to=10", "--overwrite")
    assert len(list(tmp_path.glob("*.vtu"))) == 2


def test_two_runs_cannot_share_a_folder(tmp_path):
    process = start_and_wait_for_rows(tmp_path, 1, "to=1e9")
    try:
        assert "another run is writing" in tufa(*RUN, tmp_path, "--overwrite", status=2).stderr
    finally:
        process.kill()
        process.communicate()


def test_the_folder_records_its_run(tmp_path):
    (tmp_path / "a.csv").write_text("123456789")
    run_text(tmp_path, 'local t = require "tufa" t.parameter("a", 1, "") t.read_lines "a.csv" t.record("b", 3)', "a=2")
    record = read_record(tmp_path / "out")
    assert record["parameters"] == {"a": 2} and record["version"] in tufa("--version").stdout
    assert record["inputs"][str(tmp_path / "a.csv")]["crc32"] == "cbf43926"
    assert (tmp_path / "out" / "script.lua.txt").read_text() == (tmp_path / "script.lua").read_text()


@pytest.mark.parametrize("step", [2, 9, 60])
def test_the_same_bits_under_error_control(step, tmp_path):
    script = """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 20 } }
        model:define { initial_porosity = 0.2, viscosity = 1e-3, permeability = 1e-13, fluid_compressibility = 1e-7 }
        local pump = function(s) return s.t < 500 and 1e-5 * (1 + math.sin(s.t / 100)) or 0 end
        local boundary = { left = { inflow = pump }, right = { pressure = 0 } }
        local flow = model:add("mixed-darcy", { initial = 0, boundary = boundary })
        local tracer = model:add("eg-transport", { initial = 0, boundary = { left = { inflow = 1 } } })
        model:run { step = { flow, tracer }, to = 1000, output = { probes = { inlet = 0.01 }, pictures = {} } }"""
    (tmp_path / "whole").mkdir()
    run_text(tmp_path / "whole", script)
    run_text(tmp_path, script, "--interrupt-after", step, status=1)
    run_text(tmp_path, script, "--resume")
    assert_same_bits(tmp_path / "out", tmp_path / "whole" / "out")


RESERVOIR = ["run", FOLDER / "reservoir.lua", "--quiet", "--out"]


@pytest.fixture(scope="module")
def reservoir(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reservoir")
    tufa(*RESERVOIR, folder)
    assert set(read_columns(folder / "history.csv")["well_control"]) == {0, 1, 3}
    return folder


@pytest.mark.parametrize("step", [2, 13])
def test_wells_regions_and_plates_resume_to_the_same_bits(step, reservoir, tmp_path):
    tufa(*RESERVOIR, tmp_path, "--interrupt-after", step, status=1)
    tufa(*RESERVOIR, tmp_path, "--resume")
    assert_same_bits(tmp_path, reservoir)


@needs_mpi
@pytest.mark.heavy
def test_they_resume_on_other_ranks_of_which_one_has_no_reservoir(reservoir, tmp_path):
    tufa(*RESERVOIR, tmp_path, "--interrupt-after", 8, status=1)
    mpi(3, *RESERVOIR, tmp_path, "--resume", "--interrupt-after", 18, status=1)
    tufa(*RESERVOIR, tmp_path, "--resume")
    found, expected = (read_columns(folder / "history.csv") for folder in (tmp_path, reservoir))
    for name in ("well_pressure", "well_temperature", "well_control", "sand.pressure", "sand.displacement_y"):
        assert found[name] == pytest.approx(expected[name], rel=1e-4), name


def test_a_folder_of_format_1_with_wells_goes_on_with_its_own_columns(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    shutil.copytree(FOLDER / "format-1-wells", old)
    tufa("run", FOLDER / "doublet.lua", "--out", old, "--resume", "--strict")
    tufa("run", FOLDER / "doublet.lua", "--out", new)
    assert_whole_on_disk(old)
    resumed, fresh = read_columns(old / "history.csv"), read_columns(new / "history.csv")
    assert list(fresh) == [*resumed, "cold_control", "warm_control", "cold_temperature", "warm_temperature"]
    assert resumed["middle.pressure"][-1] == pytest.approx(fresh["middle.pressure"][-1], rel=0.02)
    assert resumed["heat_amount"][-1] == pytest.approx(fresh["heat_amount"][-1], rel=1e-4)


def test_chemistry_of_format_1_goes_on_although_its_waters_have_been_corrected(tmp_path):
    shutil.copytree(FOLDER / "format-1-chemistry", tmp_path / "old")
    resumed = tufa("run", FOLDER / "limestone.lua", "--out", tmp_path / "old", "--resume")
    fresh = tufa("run", FOLDER / "limestone.lua", "--out", tmp_path / "new")
    assert_whole_on_disk(tmp_path / "old")
    assert 100 - float(resumed.stdout) == pytest.approx(100 - float(fresh.stdout), rel=0.01)


def test_chemistry_resumes_bit_for_bit_from_long_steps(tmp_path):
    script = FOLDER / "limestone.lua"
    tufa("run", script, "--out", tmp_path / "whole")
    tufa("run", script, "--out", tmp_path / "parts", status=1, env={**os.environ, "STOP_AFTER": "1e5"})
    tufa("run", script, "S=2e-3", "--out", tmp_path / "parts", "--resume", status=2)
    assert read_columns(tmp_path / "parts" / "history.csv")["time"][-1] < 1.5e5
    tufa("run", script, "--out", tmp_path / "parts", "--resume")
    assert (tmp_path / "parts" / "history.csv").read_text() == (tmp_path / "whole" / "history.csv").read_text()
