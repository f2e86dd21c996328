"""The Python package, from build/python."""
import math
import pickle
import signal
import subprocess
import sys

import meshio
import numpy as np
import pytest
import support
from support import BUILD, ROOT, execute, read_columns
from test_library import DECAY
from test_output import SCRIPT

sys.path.insert(0, str(BUILD / "python"))
import tufa  # noqa: E402

pytestmark = pytest.mark.heavy  # Python cannot load a library that was built with AddressSanitizer

PRELUDE = f"import sys; sys.path.insert(0, {str(BUILD / 'python')!r}); import tufa\n"


def saved(folder, text):
    (folder / "script.lua").write_text(text)
    return folder / "script.lua"


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_run_gives_what_the_program_writes(dimension, tmp_path):
    script = saved(tmp_path, SCRIPT + 'tufa.record("answer", 42)')
    results = tufa.run(script, dimension=dimension)
    support.tufa("run", script, f"dimension={dimension}", "--out", tmp_path / "out")
    assert (results.status, results.records, results.parameters["dimension"]) == ("finished", {"answer": 42}, dimension)
    assert {name: list(values) for name, values in results.history.items()} == \
        read_columns(tmp_path / "out" / "history.csv")
    last = meshio.read(max((tmp_path / "out").glob("*.vtu")))
    assert np.array_equal(results.field("flux"), last.cell_data["flux"][0])
    assert np.array_equal(results.mesh.cells, last.cells[0].data)
    # The field is x + t.
    assert results.field("a <b> & c", time=0) == pytest.approx(results.mesh.centroids[:, 0])
    assert results.field("flux_x").unit == "m/s" and results.history["time"].unit == "s"


def test_units_last_as_long_as_they_hold():
    pressure = tufa.Array([1, 2], "Pa")
    assert pressure[1:].unit == pickle.loads(pickle.dumps(pressure)).unit == "Pa"
    assert not hasattr(pressure * pressure, "unit") and isinstance(pressure.max(), float)


def test_a_folder_of_the_first_release_opens():
    results = tufa.open_results(ROOT / "tests" / "checkpoints" / "format-1")
    assert results.field("pressure").shape == results.mesh.volumes.shape and results.field("pressure").unit == "Pa"
    assert list(results.history["time"]) == read_columns(results.folder / "history.csv")["time"]


def test_a_sweep_opens(tmp_path):
    support.tufa("sweep", saved(tmp_path, DECAY + 'tufa.record("left", model:mean "u")'), "rate=1,2", "--out",
                 tmp_path / "many")
    sweep = tufa.open_sweep(tmp_path / "many")
    exact = np.exp(-2 * sweep.table["rate"])
    assert sweep.table["left"] == pytest.approx(exact, abs=1e-3)
    assert [member.field("u")[0] for member in sweep] == pytest.approx(exact, abs=1e-3)
    with pytest.raises(tufa.BadInput, match="open_sweep"):
        tufa.open_results(tmp_path / "many")


def test_what_decays_may_pass_the_least_number(tmp_path):
    assert abs(tufa.run(saved(tmp_path, DECAY.replace("to = 2", "to = 900, max_step = 1"))).field("u")[0]) < 1e-100


def test_errors_are_exceptions(tmp_path):
    with pytest.raises(tufa.BadInput, match="did you mean 'rate'"):
        tufa.run(saved(tmp_path, DECAY), rat=1)
    with pytest.raises(KeyError, match="did you mean 'time'"):
        tufa.run(saved(tmp_path, DECAY)).history["tim"]
    with pytest.raises(tufa.Error, match="script.lua:9: no luck"):
        tufa.run(saved(tmp_path, DECAY + 'error "no luck"'), out=tmp_path / "out")
    assert tufa.open_results(tmp_path / "out").status == "failed"


def test_two_simulations_take_turns(tmp_path):
    script = saved(tmp_path, DECAY)
    with tufa.Simulation(script, rate=1) as slow, tufa.Simulation(script, rate=2) as fast:
        for time in (0.5, 1):
            slow.advance(time)
            fast.advance(time)
        assert [slow.probe("u", [0.2]), fast.probe("u", [0.2])] == pytest.approx(np.exp([-1, -2]), abs=1e-3)
    assert slow.close().status == "stopped" and list(slow.close().times) == [0, 1]


COLUMN = """
local tufa = require "tufa"
local meshes = {
  tufa.mesh.interval { size = 1, cells = 20 }, tufa.mesh.rectangle { size = { 1, 1 }, cells = { 10, 2 } },
  tufa.mesh.box { size = { 1, 1, 1 }, cells = { 6, 1, 1 } },
}
local model = tufa.model { mesh = meshes[tufa.parameter("dimension", 2, "")] }
local schedule = tufa.parameter("schedule", "none", "")
model:define {
  permeability = 1e-12, viscosity = 1e-3, initial_porosity = 0.25, fluid_compressibility = 1e-6,
  longitudinal_dispersivity = 0.05,
  rate = schedule == "table" and tufa.time_table { { 500, 1e-4 }, { 500, 3e-4 } } or 1e-4,
}
local flow = model:add("mixed-darcy", {
  initial = 0, boundary = { left = { inflow = "rate" }, right = { pressure = 0 } },
})
local solute = model:add("eg-transport", { initial = 0, boundary = { left = { inflow = 1 } } })
local steps = tufa.parameter("fixed", false, "") and 10 or nil
local function run(to) model:run { step = { flow, solute }, to = to, first_step = steps, max_step = steps } end
if schedule == "runs" then
  run(500)
  model:define { rate = 3e-4 }
end
run(1000)
"""


def values(model, name):
    return model.get_value(name, np.empty(model.get_var_nbytes(name) // 8))


@pytest.mark.parametrize("dimension, fixed", [(1, False), (2, False), (2, True), (3, False)])
def test_a_rate_that_is_changed_on_the_way_is_a_schedule(dimension, fixed, tmp_path):
    script = saved(tmp_path, COLUMN)
    model = tufa.Bmi(dimension=dimension, fixed=fixed)
    model.initialize(str(script))
    model.update_until(500)
    model.set_value("rate", np.array([3e-4]))
    while model.get_current_time() < model.get_end_time():
        model.update()
    stepped = {name: values(model, name) for name in ("pressure", "concentration")}
    model.finalize()
    in_lua = tufa.run(script, schedule="table", dimension=dimension, fixed=fixed)
    for name, found in stepped.items():
        assert found == pytest.approx(in_lua.field(name), abs=(1e-9 if fixed else 1e-3) * found.max())
    assert model.results.history["fluid_inflow"][-1] == pytest.approx(500 * 1e-4 + 500 * 3e-4, rel=1e-4)


def test_a_concentration_that_is_set_keeps_the_balance(tmp_path):
    model = tufa.Bmi()
    model.initialize(saved(tmp_path, COLUMN))
    shared = model.get_value_ptr("concentration")
    model.update_until(100)
    assert shared.max() > 0.1
    shared += 2
    assert values(model, "concentration") == pytest.approx(shared)
    model.update_until(200)
    assert shared.max() > 2
    with pytest.raises(tufa.BadInput, match="comes from mixed-darcy"):
        model.set_value("flux_x", shared)
    model.finalize()
    assert model.results.summary["solute_balance_error"] < 1e-9 and model.results.warnings == []


def test_the_grid_of_the_interface(tmp_path):
    model = tufa.Bmi()
    model.initialize(saved(tmp_path, COLUMN))
    grid = model.get_var_grid("pressure")
    assert (model.get_grid_type(grid), model.get_var_location("pressure")) == ("unstructured", "face")
    nodes, edges, faces = (getattr(model, f"get_grid_{part}_count")(grid) for part in ("node", "edge", "face"))
    assert (nodes, faces, nodes - edges + faces) == (33, 40, 1) and len(values(model, "pressure")) == faces
    corners = model.get_grid_face_nodes(grid, np.empty(3 * faces, int)).reshape(-1, 3)
    x, y = model.get_grid_x(grid, np.empty(nodes))[corners], model.get_grid_y(grid, np.empty(nodes))[corners]
    assert (x * np.roll(y, -1, 1) - y * np.roll(x, -1, 1)).sum(1) / 2 == pytest.approx(1 / 40)  # anticlockwise
    ends = model.get_grid_edge_nodes(grid, np.empty(2 * edges, int)).reshape(-1, 2)
    sides = ends[model.get_grid_face_edges(grid, np.empty(3 * faces, int))].reshape(-1, 6)
    assert all(set(around) == set(own) for around, own in zip(sides, corners))
    assert model.get_grid_type(model.get_var_grid("rate")) == "scalar"
    assert [model.get_var_units(name) for name in ("flux_x", "concentration")] == ["m s-1", "mol m-3"]
    assert {"rate", "concentration"} <= set(model.get_input_var_names()) and "flux_x" not in model.get_input_var_names()
    model.finalize()


# The C library counts what it keeps for later threads as in use: up to 8 kB, once two of them happen to overlap.
NO_THREAD_CACHES = "glibc.malloc.tcache_count=0:glibc.malloc.arena_max=1:glibc.pthread.stack_cache_size=0"


@pytest.mark.parametrize("runs", [60, pytest.param(1000, marks=pytest.mark.slow)])
def test_runs_leak_nothing(runs, tmp_path):
    """The C library's own count of the bytes in use. A leak of 50 bytes a run would show."""
    saved(tmp_path, COLUMN.replace("run(1000)", 'run(20) assert(tufa.parameter("ends", true, ""))')
          .replace("local steps", 'tufa.parameter("ends", true, "") local steps'))
    printed = execute(sys.executable, "-c", PRELUDE + f"""if True:
        import ctypes, gc, os
        class Usage(ctypes.Structure):
            _fields_ = [("counts", ctypes.c_size_t * 10)]
        usage = ctypes.CDLL(None).mallinfo2
        usage.restype = Usage
        for runs in (20, {runs}):
            for number in range(runs):
                try:
                    tufa.run("script.lua", fixed=True, ends=number % 10 > 0).field("pressure")
                except tufa.Error:
                    assert number % 10 == 0
            gc.collect()
            counts = usage().counts
            print(counts[4] + counts[7], len(os.listdir("/proc/self/fd")), len(os.listdir("/proc/self/task")))
        """, cwd=tmp_path, env={"GLIBC_TUNABLES": NO_THREAD_CACHES}).stdout
    before, after = np.array(printed.split(), int).reshape(2, 3)
    assert after[0] - before[0] < 50 * runs and list(after[1:]) == list(before[1:])


def test_ctrl_c_interrupts_a_run_and_the_next_resumes_it(tmp_path):
    saved(tmp_path, DECAY.replace("to = 2", """to = tufa.parameter("to", 1e9, ""), max_step = 1,
        on_step = function() if model:time() == 0 or not started then started = print "started" or true end
        io.stdout:flush() end"""))
    program = PRELUDE + """if True:
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            tufa.run("script.lua", out="out", rate=0)
        except KeyboardInterrupt:
            reached = tufa.open_results("out").history["time"][-1]
        print(tufa.run("script.lua", out="out", rate=0, to=reached + 5, resume=True).history["time"][-1] - reached)"""
    with subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "started\n"
            child.send_signal(signal.SIGINT)
            assert math.isclose(float(child.communicate(timeout=60)[0].split()[-1]), 5)
        finally:
            child.kill()


def test_ctrl_c_as_a_call_begins_stops_that_call(tmp_path):
    saved(tmp_path, DECAY.replace("to = 2", "to = 1e9, max_step = 1"))
    program = PRELUDE + """if True:
        import threading, time
        simulation, start = tufa.Simulation("script.lua", rate=0), threading.Thread.start
        def start_and_interrupt(thread):
            start(thread)
            time.sleep(0.1)
            threading.Thread.start = start
            raise KeyboardInterrupt
        threading.Thread.start = start_and_interrupt
        try:
            simulation.advance(1e9)
        except KeyboardInterrupt:
            print("interrupted")"""
    assert execute(sys.executable, "-c", program, cwd=tmp_path, timeout=30).stdout == "interrupted\n"
