"""The work that the solvers do, in counts and never in seconds, and that none of it changes an answer."""
import itertools

import numpy as np
import pytest
from support import ROOT, mpi, needs_mpi, read_columns, read_record, run_text, tufa

FLAT_CELLS = ROOT / "scripts" / "benchmarks" / "flat_cells.lua"
SYSTEMS = ["system=pressure", "flux_space=rt0", "system=concentration", "system=displacement"]


def results(folder):
    return read_record(folder)["results"]


def iterations(folder, words, ranks=1):
    arguments = ["run", FLAT_CELLS, "n=8", *words.split(), "--out", folder, "--overwrite"]
    mpi(ranks, *arguments) if ranks > 1 else tufa(*arguments)
    return results(folder)["iterations"]


@pytest.mark.heavy
@pytest.mark.parametrize("system", SYSTEMS)
def test_multigrid_minds_neither_flat_cells_nor_anisotropy(system, tmp_path):
    on_cubes = iterations(tmp_path, f"{system} width=1")
    for shape in ("width=500", "width=500 slope=0.2", "width=1 anisotropy=1e5", "width=1 anisotropy=1e-5"):
        assert iterations(tmp_path, f"{system} {shape}") <= 2 * on_cubes, shape


@needs_mpi
@pytest.mark.heavy
def test_ranks_keep_columns_whole(tmp_path):
    assert iterations(tmp_path, "width=500", 2) <= 2 * iterations(tmp_path, "width=1", 2)


ROCK = """
local tufa = require "tufa"
local n = tufa.parameter("n", 6, "")
local model = tufa.model { mesh = tufa.mesh.box { size = { 100, 80, 5 }, cells = { n, n, n } } }
model:define {
  g = tufa.random_field { seed = 1, lengths = { 20, 20, 1 } }, viscosity = 1e-3, initial_porosity = 0.2,
  permeability = function(s) return 1e-12 * math.exp(1.5 * s.g) end, fluid_compressibility = 1e-8,
}
local flow = model:add("mixed-darcy", {
  solver = { method = tufa.parameter("method", "automatic", "") }, flux_space = tufa.parameter("space", "bdm1", ""),
  initial = 0, steady_start = tufa.parameter("steady", false, ""), boundary = { left = { pressure = 0 } },
  wells = { pump = { from = { 62, 41, 0 }, to = { 62, 41, 5 }, radius = 0.1, production_rate = 1e-4 } },
})
local steps, growth = tufa.parameter("steps", 12, ""), tufa.parameter("growth", 1.2, "")
for step = 1, steps do
  model:step(flow, 10 * growth ^ step)
end
model:write_cells("cells.csv", { "pressure", "flux_x" })
local work = model:summary().solvers.pressure
tufa.record("solves", work.solves)
tufa.record("iterations", work.iterations)
print(work.method)
"""


def solve_rock(folder, *arguments, ranks=1):
    folder.mkdir()
    (folder / "s.lua").write_text(ROCK)
    words = ["run", folder / "s.lua", *arguments, "--out", folder / "out"]
    method = (mpi(ranks, *words) if ranks > 1 else tufa(*words)).stdout.strip()
    return method, read_columns(folder / "out" / "cells.csv"), results(folder / "out")


@pytest.mark.parametrize("space, ranks", [("bdm1", 1), ("rt0", 1),
                                          pytest.param("rt0", 2, marks=[needs_mpi, pytest.mark.heavy])])
def test_multigrid_gives_what_factors_do_and_takes_a_well_in_one_solve(space, ranks, tmp_path):
    _, right, _ = solve_rock(tmp_path / "a", f"space={space}", "method=direct")
    method, found, work = solve_rock(tmp_path / "b", f"space={space}", "method=iterative", ranks=ranks)
    assert method == "multigrid" and work["solves"] == 12
    for name in right:
        assert np.allclose(found[name], right[name], rtol=0, atol=1e-6 * np.abs(right[name]).max())


def test_earlier_solves_shorten_later_ones(tmp_path):
    first, whole = (solve_rock(tmp_path / str(steps), "method=iterative", f"steps={steps}")[2]["iterations"]
                    for steps in (1, 30))
    assert whole < 30 * first / 2


def test_factors_take_over_from_multigrid_only_in_a_long_run(tmp_path):
    script = ROCK.replace("pressure = 0", "pressure = function(s) return 1e3 * math.sin(s.t * s.y * s.z) end")
    methods = [run_text(tmp_path, script, "n=9", "growth=1", f"steps={steps}", "--overwrite").stdout.strip()
               for steps in (2, 40)]
    assert methods == ["multigrid", "multigrid, then CHOLMOD"]


def test_a_steady_start_is_one_solve(tmp_path):
    assert solve_rock(tmp_path / "a", "method=iterative", "steady=true", "steps=0")[2]["solves"] == 1


@pytest.mark.parametrize("method", ["iterative", "direct"])
def test_threads_repeat_bit_for_bit(method, tmp_path):
    one, two, again = (solve_rock(tmp_path / name, f"method={method}", "n=9", "steps=4", "--threads", threads)[1]
                       for name, threads in (("a", 1), ("b", 2), ("c", 2)))
    assert (tmp_path / "b" / "out" / "cells.csv").read_bytes() == (tmp_path / "c" / "out" / "cells.csv").read_bytes()
    assert np.allclose(one["pressure"], two["pressure"], rtol=1e-7) and len(again["pressure"]) == 6 * 9**3


def test_a_law_that_fails_in_bulk_names_its_cell(tmp_path):
    done = run_text(tmp_path, """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 10000 } }
        model:define { root = function(s) return math.sqrt(0.9 - s.x) end }
        model:values "root" """, "--threads", 2, status=2)
    assert "the law 'root' in cell 9001" in done.stderr


@pytest.mark.parametrize("arguments", [["method=iterative"], ["method=iterative", "space=rt0"], ["n=9", "steps=6"]])
def test_multigrid_resumes_to_the_same_bits(arguments, tmp_path):
    solve_rock(tmp_path / "a", *arguments)
    words = ["run", tmp_path / "a" / "s.lua", *arguments, "--out", tmp_path / "b", "--resume"]
    assert "interrupted" in tufa(*words, "--interrupt-after", 4, status=1).stderr
    tufa(*words)
    assert results(tmp_path / "b") == results(tmp_path / "a" / "out")
    assert (tmp_path / "b" / "cells.csv").read_bytes() == (tmp_path / "a" / "out" / "cells.csv").read_bytes()


STEADY_TRANSPORT = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 100, 100 }, cells = { 20, 20 } } }
model:define {
  permeability = function(s) return 1e-11 * math.exp(math.sin(s.x / 9) * math.cos(s.y / 7)) end,
  viscosity = 1e-3, initial_porosity = 0.25, longitudinal_dispersivity = 5, transverse_dispersivity = 0.5,
}
local flow = model:add("mixed-darcy", {
  initial = 0, steady_start = true,
  boundary = { left = { inflow = tufa.time_table { { 5e7, 1e-6 }, { 5e7, 1.001e-6 } } }, right = { pressure = 0 } },
})
local pulses = { inflow = function(s) return math.sin(s.t / 2e6) ^ 2 end }
local transport = model:add("eg-transport", { initial = 0, limiter = false, boundary = { left = pulses } })
local work = model:run { step = { flow, transport }, to = 1e8, first_step = 5e5, max_step = 5e5, output = false }
tufa.record("flow_solves", work.solvers.pressure.solves)
tufa.record("iterations", work.solvers.concentration.iterations / work.steps)
tufa.record("outflow", model:outflow("flux", "right"))
"""


def test_steady_flow_is_solved_only_when_its_data_change_and_transport_keeps_fresh_factors(tmp_path):
    run_text(tmp_path, STEADY_TRANSPORT)
    found = results(tmp_path / "out")
    assert found["flow_solves"] < 200 / 4 and found["iterations"] < 3
    assert found["outflow"] == pytest.approx(1.001e-4, rel=1e-10)


def test_a_line_between_unlike_pressures_asks_for_a_radius(tmp_path):
    script = """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.box { size = { 4, 4, 4 }, cells = { 2, 2, 4 } } }
        model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }
        model:add("mixed-darcy", { initial = 0, steady_start = true,
          boundary = { right = { pressure = function(s) return RISE * s.z end } },
          wells = { well = { from = { 0, 0, 0 }, to = { 0, 0, 4 }, injection_rate = 1 } } })
        model:solve(false)"""
    assert "give it a radius" in run_text(tmp_path, script.replace("RISE", "10"), "--overwrite").stderr
    assert "warning" not in run_text(tmp_path, script.replace("RISE", "0"), "--overwrite").stderr


def test_rt0_says_where_it_is_poor(tmp_path):
    warnings = run_text(tmp_path, ROCK, "space=rt0-unlumped", "steps=1").stderr
    assert "is stretched, and stores" in warnings and "the pressure in the well 'pump' may be" in warnings


def mixed_rt0(n, mobility, capacity, source):
    """One step from rest on Kuhn's tetrahedra, by the saddle-point system, with p = 1 at x = 0 and closed walls."""
    cells = [np.cumsum([corner, *np.eye(3, dtype=int)[list(order)]], 0)
             for corner in itertools.product(range(n), repeat=3) for order in itertools.permutations(range(3))]
    faces, volume = {}, 1 / (6 * n**3)
    for number, cell in enumerate(cells):
        for side in range(4):
            faces.setdefault(frozenset(map(tuple, np.delete(cell, side, 0))), []).append((number, side))
    is_inlet = {face: all(vertex[0] == 0 for vertex in face) for face in faces}
    free = [face for face in faces if len(faces[face]) == 2 or is_inlet[face]]
    A, b = np.zeros((len(free) + len(cells),) * 2), np.zeros(len(free) + len(cells))
    bases = [[] for _ in cells]
    for row, face in enumerate(free):
        b[row] = -is_inlet[face]
        for sign, (number, side) in zip((1, -1), faces[face]):
            bases[number].append((row, sign * (cells[number] - cells[number][side]) / (3 * n * volume)))
            A[row, len(free) + number] = A[len(free) + number, row] = -sign
    overlaps = volume * (1 + np.eye(4)) / 20
    for number, own in enumerate(bases):
        for (row, u), (column, v) in itertools.product(own, own):
            A[row, column] += np.sum(overlaps * (u @ np.linalg.solve(mobility, v.T)))
        A[len(free) + number, len(free) + number] = -capacity * volume
        b[len(free) + number] = -source * volume
    return {tuple(cell.sum(0)): p for cell, p in zip(cells, np.linalg.solve(A, b)[len(free):])}


def test_rt0_is_the_mixed_method(tmp_path):
    run_text(tmp_path, """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.box { size = { 1, 1, 1 }, cells = { 2, 2, 2 } } }
        model:define { permeability = { { 3, 1, 0.5 }, { 1, 2, 0 }, { 0.5, 0, 1 } }, viscosity = 2,
          initial_porosity = 0.2, fluid_compressibility = 0.5, fluid_source = 0.7 }
        model:step(model:add("mixed-darcy", { flux_space = "rt0-unlumped", initial = 0,
          boundary = { left = { pressure = 1 } } }), 0.01)
        model:write_cells("cells.csv", { "x", "y", "z", "pressure" })""")
    found = read_columns(tmp_path / "out" / "cells.csv")
    right = mixed_rt0(2, np.array([[3, 1, 0.5], [1, 2, 0], [0.5, 0, 1]]) / 2, 0.1 / 0.01, 0.7)
    places = zip(*(np.rint(8 * np.array(found[axis])).astype(int) for axis in "xyz"))
    assert found["pressure"] == pytest.approx([right[place] for place in places], abs=1e-9)
