"""Any number of ranks, and the iterative solvers, give the serial direct result."""
import os
import socket
import subprocess

import meshio
import numpy as np
import pytest
from support import ROOT, TUFA, assert_balanced, mpi, needs_mpi, read_columns, read_summary, run_text, tufa

pytestmark = [needs_mpi, pytest.mark.heavy]

CHANNEL = """
local tufa = require "tufa"
local laws = require "physics.laws"
local model, step = require "physics.channel".model {
  mesh = tufa.mesh.read(tufa.share "meshes/channel.msh"), rate = 2e-4,
  permeability = laws.permeability.log_normal { mean = 8.8e-10, variance = 0.5, lengths = { 5, 1 }, seed = 1 },
  solver = { method = tufa.parameter("solver", "automatic", "") },
}
model:run {
  step = step, to = 300, first_step = 10, max_step = 30, output = { probes = { a = { 1, 15 }, b = { 80, 3 } } },
}
print(("%.6g %.6g"):format(model:integrate "concentration", model:outflow("flux", "right")))
"""


@pytest.fixture(scope="module", params=["channel", "well_3d"])
def case(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "channel.lua").write_text(CHANNEL)
    arguments = ([folder / "channel.lua"] if request.param == "channel"
                 else [ROOT / "scripts" / "examples" / "well_3d.lua", "divisions=9", "steps=8"])
    return arguments, folder, tufa("run", *arguments, "solver=direct", "--out", folder).stdout


def assert_close(name, values, expected):
    assert np.abs(np.array(values) - expected).max() <= 1e-6 * np.abs(expected).max(), name


@pytest.mark.parametrize("ranks", [1, 2, pytest.param(4, marks=pytest.mark.slow)])
def test_ranks_agree_with_the_serial_direct_result(case, ranks, tmp_path):
    arguments, serial, printed = case
    done = mpi(ranks, "run", *arguments, "solver=iterative", "--out", tmp_path)
    assert done.stdout == printed and done.stderr.count("multigrid for displacement") == 1
    summary = read_summary(tmp_path)
    assert_balanced(summary)
    assert summary["unknowns"] == read_summary(serial)["unknowns"]

    ours, theirs = (meshio.read(folder / "fields-0001.vtu") for folder in (tmp_path, serial))
    assert (ours.cells[0].data == theirs.cells[0].data).all()
    assert (ours.cell_data["initial_permeability"][0] == theirs.cell_data["initial_permeability"][0]).all()
    assert_close("displacement", ours.point_data["displacement"], theirs.point_data["displacement"])
    for name in ("pressure", "flux", "concentration", "porosity", "stress"):
        assert_close(name, ours.cell_data[name][0], theirs.cell_data[name][0])
    history, expected = (read_columns(folder / "history.csv") for folder in (tmp_path, serial))
    for name in expected:
        if name.endswith(("amount", "inflow", "outflow", "pressure", "concentration")):
            assert_close(name, history[name], np.array(expected[name]))


def test_two_ranks_repeat_bit_for_bit(tmp_path):
    def history(name):
        mpi(2, "run", ROOT / "scripts" / "examples" / "well_3d.lua", "divisions=12", "steps=1", "solver=iterative",
            "--out", tmp_path / name)
        return (tmp_path / name / "history.csv").read_text()

    assert history("first") == history("second")


@pytest.mark.slow
def test_more_ranks_take_no_more_iterations(tmp_path):
    """Each rank forms its rows of a subspace's matrix alone. Wrong rows would still converge, but slowly."""
    def solvers(ranks):
        mpi(ranks, "run", ROOT / "scripts" / "examples" / "well_3d.lua", "divisions=12", "steps=3", "solver=iterative",
            "--out", tmp_path / str(ranks))
        return read_summary(tmp_path / str(ranks))["solvers"]

    one, four = solvers(1), solvers(4)
    for name in ("displacement", "pressure", "concentration"):
        assert four[name]["iterations"] <= 1.2 * one[name]["iterations"], name


@pytest.mark.parametrize("case", [pytest.param("channel", marks=pytest.mark.slow), "well_3d"], indirect=True)
def test_a_direct_solver_runs_in_parallel_too(case, tmp_path):
    arguments, serial, printed = case
    assert "MUMPS for pressure" in mpi(2, "run", *arguments, "solver=direct", "--out", tmp_path).stderr
    assert_close("outflow", *(read_columns(folder / "history.csv")["fluid_outflow"] for folder in (tmp_path, serial)))


@pytest.mark.parametrize("script", [pytest.param("verification/mandel.lua", marks=pytest.mark.slow),
                                    "verification/thiem.lua"])
def test_verification_holds_on_two_ranks(script, tmp_path):
    assert "ok " in mpi(2, "run", ROOT / "scripts" / script, "--out", tmp_path).stdout


@pytest.mark.parametrize("file, name", [
    ("solid", "rollers hold on tilted walls, in 2D and 3D"), ("solid", "a roller follows a curved wall"),
    ("fields", "by_region mixes shapes, and computes each part in its own cells"),
    ("flow", "dense water sinks beside light water"),
    ("time", "a pressure that follows a ramped rate at once is right at the end of a run"),
    ("coupling", "a lens finds its level, however much flows through a sand beside it"),
    ("transport", "probes of a limited scalar stay within its bounds")])
def test_cases_hold_on_three_ranks(file, name, tmp_path):
    assert "passed" in mpi(3, "run", ROOT / "tests" / "lua" / f"{file}.lua", f"case={name}", "--out", tmp_path).stdout


@pytest.mark.parametrize("file", ["regions", "loading",
                                  *(pytest.param(file, marks=pytest.mark.slow)
                                    for file in ("wells", "rings", "materials", "joined"))])
def test_whole_files_of_cases_hold_on_two_ranks(file, tmp_path):
    assert "passed" in mpi(2, "run", ROOT / "tests" / "lua" / f"{file}.lua", "--strict", "--out", tmp_path).stdout


FAILING = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 8, 1 }, cells = { 40, 4 } } }
model:define { permeability = 1, initial_porosity = 0.2, viscosity = 1, shown = 0 }
model:define { FAULT }
local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = { inflow = 1 }, right = { pressure = 0 } } })
local transport = model:add("eg-transport", { initial = 0, boundary = { left = { inflow = 1 } } })
model:run { step = { flow, transport }, to = 1, first_step = 0.2, min_step = 0.02, output = { every = 0.5 } }
"""


@pytest.mark.parametrize("corner", ["s.x < 0.1", "s.x > 7.9"])
@pytest.mark.parametrize("fault, status, words", [
    ("viscosity = function(s) return CORNER and -1 or 1 end", 2, "viscosity must lie in"),
    ("viscosity = function(s) return CORNER and s.t > 0.3 and 0 / 0 or 1 end", 1, "its value is NaN"),
    ("viscosity = function(s) return CORNER and s.t > 0.3 and error 'broken' or 1 end", 2, "broken"),
    ("shown = function(s) return CORNER and s.t > 0.3 and 0 / 0 or 1 end", 1, "the law 'shown'"),
])
def test_a_failure_on_one_rank_stops_all_with_one_message(fault, status, words, corner, tmp_path):
    (tmp_path / "s.lua").write_text(FAILING.replace("FAULT", fault.replace("CORNER", corner)))
    lines = mpi(3, "run", tmp_path / "s.lua", "--out", tmp_path / "out", status=status, timeout=600).stderr.splitlines()
    messages = [line for line in lines if line.startswith("tufa:")]
    assert len(messages) == 1 and words in messages[0]


def test_a_failure_on_one_rank_makes_all_retry(tmp_path):
    script = FAILING.replace("FAULT", "viscosity = function(s) return s.x > 7.9 and s.dt > 0.1 and 0 / 0 or 1 end")
    run_text(tmp_path, script)
    mpi(3, "run", tmp_path / "script.lua", "--out", tmp_path / "parallel")
    serial, parallel = read_summary(tmp_path / "out"), read_summary(tmp_path / "parallel")
    assert parallel["rejected_steps"] == serial["rejected_steps"] > 0 and parallel["steps"] == serial["steps"]


def test_a_script_can_pass_petsc_options(tmp_path):
    script = FAILING.replace("FAULT", "").replace(
        '"mixed-darcy", {', '"mixed-darcy", { solver = { petsc = "-pc_type jacobi -ksp_converged_reason" },')
    assert "CONVERGED_RTOL" in run_text(tmp_path, script).stdout
    solvers = read_summary(tmp_path / "out")["solvers"]
    assert solvers["pressure"]["iterations"] > 100 and solvers["concentration"]["method"] == "KLU"


def test_a_small_serial_run_loads_no_back_end(tmp_path):
    loaded = run_text(tmp_path, FAILING.replace("FAULT", ""), env={**os.environ, "LD_DEBUG": "files"}).stderr
    assert "libklu" in loaded and "libpetsc" not in loaded
    assert "libmpi" not in loaded or "libsundials_core" in loaded  # SUNDIALS 7 may link it


@pytest.mark.parametrize("solver", ["method = 'iterative'", "petsc = '-ksp_type preonly -pc_type jacobi'"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_column_is_solved_by_multigrid_or_else_by_a_direct_solver(solver, ranks, tmp_path):
    (tmp_path / "s.lua").write_text(f"""
        local tufa = require "tufa"
        local model = tufa.model {{ mesh = tufa.mesh.interval {{ size = 1, cells = 100 }} }}
        model:define {{ initial_porosity = 0.2, permeability = 1e-12, viscosity = 1e-3 }}
        model:add("mixed-darcy", {{ solver = {{ {solver} }}, initial = 0, steady_start = true,
          boundary = {{ left = {{ pressure = 1e5 }}, right = {{ pressure = 0 }} }} }})
        print(model:outflow("flux", "right"))""")
    done = mpi(ranks, "run", tmp_path / "s.lua")
    assert float(done.stdout) == pytest.approx(1e-4, rel=1e-7)
    assert ("takes over" in done.stderr) == ("preonly" in solver)


def test_a_launcher_is_given_whole_lines(tmp_path):
    """Open MPI 5 may put the start of a line of standard error into standard output."""
    (tmp_path / "s.lua").write_text("""
        io.stderr:write("in ", "three ", "pieces\\n")
        require "tufa".warn("a warning")
        error(("a long error "):rep(40))""")
    launcher, rank = socket.socketpair(type=socket.SOCK_SEQPACKET)  # which keeps the writes apart
    with launcher, rank:
        subprocess.run([TUFA, "run", tmp_path / "s.lua", "--out", tmp_path / "out"], stderr=rank, timeout=60,
                       env={**os.environ, "OMPI_COMM_WORLD_SIZE": "1"})
        rank.close()
        writes = list(iter(lambda: launcher.recv(65536), b""))
    assert all(text in b"".join(writes) for text in (b"in three pieces", b"a warning", b"a long error"))
    assert [text for text in writes if not text.endswith(b"\n")] == []
