"""Eclipse decks: what they do to their arrays, and their grids as meshes."""

import numpy as np
import pytest
from samples import DECK, corner_points, corners_of
from support import (REFERENCE_DATA, ROOT, assert_balanced, needs_reference_data, read_record, read_summary,
                     run_text, tufa)
from test_data import numbers
from test_meshes import LINEAR_FLOW, describe

FOOT, MILLIDARCY = 0.3048, 9.869233e-16
PERMX = [100, 100, 200, 7, 100, 200, 100, 200, 400, 100, 200, 400]


def test_operations_boxes_and_units(tmp_path):
    (tmp_path / "a.data").write_text(DECK)

    def read(*arguments):
        return numbers(tmp_path, f'tufa.read_eclipse("a.data", {", ".join(map(repr, arguments))})')

    assert read("PERMX", 1) == PERMX
    assert read("permz", 1) == pytest.approx([10, 10, 10, 0.7, 10, 10, 10, 20, 20, 10, 20, 20])
    assert read("PORO") == pytest.approx([0.1, 0.2, 0.2, 0.15, 0.2, 0.2, 0.1, 0.3, 0.3, 0.15, 0.3, 0.3])
    assert np.divide(read("PERMX"), MILLIDARCY) == pytest.approx(PERMX)
    assert read("TOPS") == pytest.approx([1000 * FOOT] * 6)


def test_blocks_by_their_sizes_become_a_mesh_with_their_properties(tmp_path):
    (tmp_path / "a.data").write_text(DECK)
    found = describe(tmp_path / "a.data")
    assert np.divide(found["upper"], FOOT) == pytest.approx([600, 100, -1000])
    assert found["regions"]["2"]["volume"] == pytest.approx(600 * 100 * 10 * FOOT ** 3)
    assert found["boundaries"]["left"]["area"] == pytest.approx(100 * 20 * FOOT ** 2)
    i, j, k, permeability = (np.array(numbers(tmp_path, f'tufa.mesh.read "a.data":array "{name}"'))
                             for name in ("I", "J", "K", "PERMX"))
    assert permeability / MILLIDARCY == pytest.approx(np.take(PERMX, (i + 3 * j + 6 * k - 10).astype(int)))


def test_includes_are_found_as_eclipse_finds_them_and_are_inputs(tmp_path):
    (tmp_path / "rock").mkdir()
    (tmp_path / "a.data").write_text("PATHS\n'R' 'rock' /\n/\nGRID\nINCLUDE\n'$R\\all.inc' /\nPROPS\nINCLUDE\nlost /\n")
    (tmp_path / "rock" / "all.inc").write_text("INCLUDE\nrock/k.inc/\nMULTIPLY\n'PERMX' 3 1 2 1 1 1 1 /\n/\n")
    (tmp_path / "rock" / "k.inc").write_bytes("PERMX\r\n1 2 /".encode("utf-16"))
    run_text(tmp_path, 'local tufa = require "tufa" tufa.record("k", tufa.read_eclipse("a.data", "PERMX", 1)[2])')
    record = (tmp_path / "out" / "run.json").read_text()
    assert '"k": 6.0' in record and "rock/k.inc" in record
    errors = numbers(tmp_path, 'tufa.read_eclipse("a.data", "SATNUM")', status=2)
    assert "cannot find the included file 'lost'" in errors


@pytest.mark.parametrize("text, words", [
    ("PERMX\n3*1 /", "line 3: PERMX has 3 values for 4 blocks"),
    ("EQUALS\nPERMX 1 1 1 /\n/", "PERMX leaves the block (2, 1, 1) undefined"),
    ("EQUALS\nPERMX 1 1 3 /\n/", "line 4: item 4 must be a whole number from 1 to 2"),
    ("COPY\nPERMY PERMX /\n/", "PERMY is copied before it has values"),
    ("ADD\nPERMX 1 /\n/", "ADD comes before PERMX has values"),
    ("PORO\n4*1 /\nMULTIREG\nPORO 2 1 /\n/\nCOPY\nPORO PERMX /\n/", "MULTIREG is not supported, and changes PORO"),
    ("IMPORT\n'a.bin' /", "IMPORT names a binary file"), ("MULTIPLY\nPERMX 2 /", "no / at its end")])
def test_what_cannot_be_right_is_refused(text, words, tmp_path):
    (tmp_path / "a.data").write_text("DIMENS\n2 2 1 /\n" + text)
    assert words in numbers(tmp_path, 'tufa.read_eclipse("a.data", "PERMX", 1)', status=2)


def rough_layers(seed):
    """Far more twisted than they are thick, and pinched out at a third of the pillars."""
    draw = np.random.default_rng(seed)
    heights = np.maximum(draw.normal(0.2, 0.5, (4, 5, 6)), 0) * (draw.random((4, 5, 6)) > 0.1)
    heights = np.where(heights < 0.05, 0, heights)
    heights[0] += 0.1
    return 50 + draw.normal(0, 2, (5, 6)) + np.concatenate([0 * heights[:1], heights.cumsum(0)])


@pytest.mark.parametrize("seed, tilt, upwards", [(1, 0, False), (2, 0.2, False), (3, 0, True)])
def test_twisted_layers_that_pinch_out_conform(seed, tilt, upwards, tmp_path):
    surfaces = rough_layers(seed)
    path = tmp_path / "a.grdecl"
    path.write_text(corner_points(corners_of(surfaces[::-1] if upwards else surfaces), tilt=tilt))
    assert tufa("mesh", path).stderr == ""
    h = surfaces[-1] - surfaces[0]
    found = describe(path)
    assert found["volume"] == pytest.approx(100 * (2 * h[:-1, :-1] + h[1:, :-1] + h[:-1, 1:] + 2 * h[1:, 1:]).sum() / 6)
    area, error = map(float, run_text(tmp_path, LINEAR_FLOW, f"mesh={path}").stdout.split())
    assert area == pytest.approx(sum(side["area"] for side in found["boundaries"].values())) and error < 1e-5
    upward = f'tufa.model {{ mesh = tufa.mesh.read "{path}" }}:outflow({{ 0, 0, 1 }}, "top")'
    assert tilt or numbers(tmp_path, f"{{ {upward} }}") == pytest.approx([2000])


def test_water_flows_along_a_dipping_layer_by_permx_and_ntg(tmp_path):
    dip = np.arctan(0.2)
    rock = "EQUALS\nPORO 0.2 /\nNTG 0.5 /\nPERMX 100 /\nPERMY 7 /\nPERMZ 1 /\n/\n"
    depths = corners_of(np.arange(3.0)[:, None, None] + 2 * np.arange(5) + np.zeros((3, 2, 5)))
    (tmp_path / "a.grdecl").write_text(corner_points(depths, rock))
    done = run_text(tmp_path, f"""
        local mesh = require "tufa".mesh.read "a.grdecl"
        local model = require "tufa".model {{ mesh = mesh }}:define(require "physics.eclipse".rock(mesh))
        local along = {{ pressure = function(s) return s.z * {np.sin(dip)} - s.x * {np.cos(dip)} end }}
        model:define {{ viscosity = 1 }}
        model:add("mixed-darcy", {{ initial = 0, steady_start = true, boundary = {{ left = along, right = along }} }})
        print(model:outflow("flux", "right") / {MILLIDARCY}, model:mean "initial_porosity")""", "--strict")
    assert list(map(float, done.stdout.split())) == pytest.approx([0.5 * 100 * 20 * np.cos(dip), 0.1])


FLAT = corners_of(np.arange(4.0)[:, None, None] + np.zeros((4, 2, 3)))


def test_inactive_blocks_are_left_out_and_need_no_values(tmp_path):
    (tmp_path / "a.grdecl").write_text(corner_points(FLAT, "ACTNUM\n0 5*1 /\nPORO\n1* 4*0.2 0 /\n"))
    assert describe(tmp_path / "a.grdecl")["volume"] == pytest.approx(400)
    assert set(numbers(tmp_path, 'tufa.mesh.read "a.grdecl":array "PORO"')) == {0.2}


@pytest.mark.parametrize("moved, words", [
    (np.s_[:, :, 2:], "3 pairs of blocks are offset, the most by 0.5 m between (1, 1, "),
    (np.s_[4:], "gaps between layers")])
def test_throws_and_gaps_are_named(moved, words, tmp_path):
    depths = FLAT.copy()
    depths[moved] += 0.5
    (tmp_path / "a.grdecl").write_text(corner_points(depths))
    assert words in tufa("mesh", tmp_path / "a.grdecl").stderr
    run_text(tmp_path, 'require "tufa".mesh.read("a.grdecl", { allow_cracks = true })', "--strict")


SPE9_HEIGHTS = np.array([20, 15, 26, 15, 16, 14, 8, 8, 18, 12, 19, 18, 20, 50, 100])


def spe9_permx():
    lines = (REFERENCE_DATA / "eclipse" / "PERMVALUES.DATA").read_text().split("\nPERMX")[1].split("/")[0].splitlines()
    return np.array([float(word) for line in lines for word in line.split("--")[0].split()]).reshape(15, 25, 24)


def rate_by_two_point_fluxes():
    """Of spe9.lua, on its blocks laid flat, by conjugate gradients."""
    k, dip = spe9_permx() * MILLIDARCY / 0.96e-3, np.radians(10)
    dz, dy, dx = SPE9_HEIGHTS[:, None, None] * FOOT * np.cos(dip), 300 * FOOT, 300 * FOOT / np.cos(dip)
    halves = [2 * k / 100 * dx * dy / dz, 2 * k * dx * dz / dy, 2 * k * dy * dz / dx]
    ends = halves[2] * np.isin(np.arange(24), [0, 23])

    def outflow(p):
        total = ends * p
        for axis, half in enumerate(np.moveaxis(h, axis, 0) for axis, h in enumerate(halves)):
            flow = -np.diff(np.moveaxis(p, axis, 0), axis=0) / (1 / half[1:] + 1 / half[:-1])
            np.moveaxis(total, axis, 0)[:-1] += flow
            np.moveaxis(total, axis, 0)[1:] -= flow
        return total

    p, residual, scale = 0 * k, ends * 1e7 * (np.arange(24) == 23), sum(halves)
    direction, size = residual / scale, np.sum(residual ** 2 / scale)
    for _ in range(2000):
        change = outflow(direction)
        step = size / np.sum(direction * change)
        p, residual = p + step * direction, residual - step * change
        size, last = np.sum(residual ** 2 / scale), size
        direction = residual / scale + size / last * direction
    return np.sum(ends[:, :, 0] * p[:, :, 0])


@needs_reference_data
@pytest.mark.parametrize("deck", ["SPE9_CP.DATA", "SPE9.DATA"])
def test_spe9_has_its_volume_and_permeabilities(deck, tmp_path):
    folder = REFERENCE_DATA / "eclipse"
    integral = (spe9_permx().sum((1, 2)) @ SPE9_HEIGHTS) * 300 ** 2 * FOOT ** 3 * MILLIDARCY
    found = numbers(tmp_path, f"""(function(mesh)
        local function sum(name) return tufa.model {{ mesh = mesh }}:integrate(tufa.by_cell(mesh:array(name))) end
        return {{ mesh.volume, sum "PERMX", sum "PERMY", sum "PERMZ" }} end)(tufa.mesh.read "{folder / deck}")""")
    assert found == pytest.approx([7200 * 7500 * 359 * FOOT ** 3, integral, integral, integral / 100], rel=1e-9)


@needs_reference_data
@pytest.mark.slow
def test_spe9_runs_flow_and_a_tracer(tmp_path):
    tufa("run", ROOT / "scripts" / "benchmarks" / "spe9.lua", "deck=eclipse/SPE9_CP.DATA", "--strict",
         "--out", tmp_path, cwd=REFERENCE_DATA)
    assert_balanced(read_summary(tmp_path))
    rate = read_record(tmp_path)["results"]["rate"]
    assert rate == pytest.approx(rate_by_two_point_fluxes(), rel=0.15)  # which lose some at each contrast
