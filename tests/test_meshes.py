"""Meshes as gmsh, meshio and VTK write them."""
import json

import meshio
import numpy as np
import pytest
from samples import (GMSH_FORMS, GROUPS, LEGACY_FORMS, MIXED_SOLID, PLATE, VTK_GRID, VTU_FORMS, exodus, exodus_plate,
                     gmsh, legacy_vtk, vtu)
from support import REFERENCE_DATA, needs_reference_data, run_text, tufa

# The pressure is linear only if neighbouring cells share whole faces: any other face is a wall.
LINEAR_FLOW = """
local tufa = require "tufa"
local mesh = tufa.mesh.read(tufa.parameter("mesh", "", ""))
local function exact(s) return (s.x - mesh.lower[1]) + 2 * (s.y - (mesh.lower[2] or 0)) end
local model = tufa.model { mesh = mesh:add_boundary("all", function() return true end) }
model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }
model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { all = { pressure = exact } } })
print(mesh.boundaries.all.area, select(2, model:range(function(s) return math.abs(s.pressure - exact(s)) end)))
"""


def describe(path):
    return json.loads(tufa("mesh", path, "--json").stdout)


def sizes(groups):
    return {name: round(group.get("volume", group.get("area")), 9) for name, group in groups.items()}


def assert_is_the_plate(path):
    found = describe(path)
    assert found["dimension"] == 2 and found["volume"] == pytest.approx(2)
    assert sizes(found["regions"]) == {"west half": 1, "all rock": 2}
    assert sizes(found["boundaries"]) == {"inlet": 1, "walls": 4, "fault": 1}


def assert_conforms(folder, path, surface):
    area, error = map(float, run_text(folder, LINEAR_FLOW, f"mesh={path}").stdout.split())
    assert area == pytest.approx(surface) and error < 1e-7


@pytest.mark.parametrize("form", GMSH_FORMS)
@pytest.mark.parametrize("extra", [
    "", "Mesh.RecombineAll = 1;", "Mesh.ElementOrder = 2;", "Mesh.FirstNodeTag = 1000; Mesh.FirstElementTag = 77;",
    "Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{1, 2}; }",
    "Geometry.Tolerance = 1e-12; Translate {512345, 6123456, 0} { Surface{1, 2}; }",
    "Point(9) = {5, 5, 0}; Physical Point(9) = {9};"])
def test_gmsh(form, extra, tmp_path):
    assert_is_the_plate(gmsh(tmp_path / "a.msh", "Geometry.AutoCoherence = 0;" + PLATE + GROUPS + extra,
                             *GMSH_FORMS[form]))


def test_save_all_and_no_groups(tmp_path):
    assert_is_the_plate(gmsh(tmp_path / "a.msh", PLATE + GROUPS, "-save_all"))
    found = describe(gmsh(tmp_path / "b.msh", PLATE))
    assert found["volume"] == pytest.approx(2) and not found["regions"] and not found["boundaries"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_saved_on_windows_with_an_unknown_section(encoding, tmp_path):
    path = gmsh(tmp_path / "a.msh", PLATE + GROUPS)
    text = path.read_text().replace("$Nodes", "$Comments\nby hand\n$EndComments\n$Nodes", 1)
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert_is_the_plate(path)


def by_hand(path, nodes, triangles):
    path.write_text(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(nodes)}\n"
                    + "".join(f"{tag} {x} {y} 0\n" for tag, (x, y) in nodes.items())
                    + f"$EndNodes\n$Elements\n{len(triangles)}\n"
                    + "".join(f"{i + 1} 2 2 0 1 {a} {b} {c}\n" for i, (a, b, c) in enumerate(triangles))
                    + "$EndElements\n")
    return path


NODES = {90: (0, 0), 5: (1, 0), 700: (1, 1), 12: (0, 1), 33: (2, 2)}


def test_gaps_unused_nodes_and_either_orientation(tmp_path):
    path = by_hand(tmp_path / "a.msh", NODES, [(90, 5, 700), (90, 12, 700)])
    assert describe(path)["vertices"] == 4
    assert_conforms(tmp_path, path, 4)


@pytest.mark.parametrize("triangles, words", [
    ([(90, 5, 12), (90, 700, 33)], "cell 2"),
    ([(90, 5, 12), (5, 12, 700), (5, 12, 33)], "cells 1, 2 and 3 share one face"),
    ([(90, 5, 6)], "uses node 6")])
def test_faults_are_named(triangles, words, tmp_path):
    assert words in tufa("mesh", by_hand(tmp_path / "a.msh", NODES, triangles), status=2).stderr


@pytest.mark.parametrize("order", [1, 2])
def test_mixed_solids_split_into_conforming_tetrahedra(order, tmp_path):
    path = gmsh(tmp_path / "a.msh", MIXED_SOLID + f"Mesh.ElementOrder = {order};", dimension=3)
    if order == 1:
        assert {"hexahedron", "wedge", "pyramid", "tetra"} <= {block.type for block in meshio.read(path).cells}
    notices = tufa("mesh", path).stderr
    assert "they are split" in notices and ("only their corners" in notices) == (order == 2)
    assert describe(path)["volume"] == pytest.approx(3)
    assert_conforms(tmp_path, path, 14)


def test_flow_is_exact_at_map_coordinates(tmp_path):
    nodes = {tag: (x + 512345, y + 6123456) for tag, (x, y) in NODES.items()}
    assert_conforms(tmp_path, by_hand(tmp_path / "a.msh", nodes, [(90, 5, 700), (90, 12, 700)]), 4)


def test_refinement_keeps_the_tags(tmp_path):
    gmsh(tmp_path / "a.msh", PLATE + GROUPS)
    done = run_text(tmp_path, """
        local coarse = require "tufa".mesh.read "a.msh"
        local fine = coarse:refine(2)
        print(fine.cells / coarse.cells, fine.boundaries.fault.faces / coarse.boundaries.fault.faces,
          fine.regions["west half"].volume, fine.boundaries.walls.area)
        """)
    assert list(map(float, done.stdout.split())) == pytest.approx([16, 4, 1, 4])


@pytest.mark.parametrize("form", VTU_FORMS)
def test_vtu(form, tmp_path):
    found = describe(vtu(tmp_path / "a.vtu", form))
    assert sizes(found["regions"]) == {"1": 1, "2": 1} and sizes(found["boundaries"]) == {"7": 1}
    done = run_text(tmp_path, """
        local tufa = require "tufa"
        local mesh = tufa.mesh.read "a.vtu"
        local model = tufa.model { mesh = mesh }
        print(model:integrate(tufa.by_cell(mesh:array "k"), "2"), model:integrate(tufa.by_cell(mesh:array "height")))
        """)
    assert list(map(float, done.stdout.split())) == pytest.approx([2, 1])


@needs_reference_data
@pytest.mark.parametrize("name", ["gmsh-3d-ascii-32", "gmsh-3d-binary-64", "hybrid_3d_cube", "hybrid_triquad",
                                  "pyr_tet", "square_bin_physnames", "tets-q2"])
def test_samples_from_elsewhere(name, tmp_path):
    path = REFERENCE_DATA / "meshes" / f"{name}.msh"
    found = describe(path)
    assert 0 < found["volume"] <= np.prod(np.subtract(found["upper"], found["lower"])) * (1 + 1e-9)
    assert float(run_text(tmp_path, LINEAR_FLOW, f"mesh={path}").stdout.split()[1]) < 1e-7


@pytest.mark.parametrize("form", LEGACY_FORMS)
def test_legacy_vtk(form, tmp_path):
    found = describe(legacy_vtk(tmp_path / "a.vtk", form))
    assert sizes(found["regions"]) == {"1": 1, "2": 1} and sizes(found["boundaries"]) == {"7": 1}
    assert sorted(found["arrays"]) == ["height", "k", "region"]


def test_a_structured_grid_of_legacy_vtk(tmp_path):
    (tmp_path / "a.vtk").write_text(VTK_GRID)
    assert sizes(describe(tmp_path / "a.vtk")["regions"]) == {"1": 2, "2": 6}


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_exodus(form, tmp_path):
    found = describe(exodus_plate(tmp_path / "a.exo", form))
    assert sizes(found["regions"]) == {"west half": 1, "20": 1}
    assert sizes(found["boundaries"]) == {"inlet": 1, "floor": 2}
    assert run_text(tmp_path, 'print(table.unpack(require "tufa".mesh.read "a.exo":array "k"))').stdout.split() == [
        "1.0", "1.0", "2.0", "3.0"]


CUBE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]


@pytest.mark.parametrize("kind, nodes, normals", [
    ("HEX8", [1, 2, 3, 4, 5, 6, 7, 8], [(0, -1, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, 0, -1), (0, 0, 1)]),
    ("WEDGE", [1, 2, 4, 5, 6, 8], [(0, -1, 0), (1, 1, 0), (-1, 0, 0), (0, 0, -0.5), (0, 0, 0.5)]),
    ("PYRAMID5", [1, 2, 3, 4, 5], [(0, -0.5, 0), (0.5, 0, 0.5), (0, 0.5, 0.5), (-0.5, 0, 0), (0, 0, -1)]),
    ("TETRA", [1, 2, 4, 5], [(0, -0.5, 0), (0.5, 0.5, 0.5), (-0.5, 0, 0), (0, 0, -0.5)])])
def test_the_sides_of_exodus_face_the_right_way(kind, nodes, normals, tmp_path):
    exodus(tmp_path / "a.exo", CUBE, {"rock": (kind, [nodes])}, {f"s{n}": [(1, n)] for n in range(1, len(normals) + 1)})
    done = run_text(tmp_path, f"""
        local model = require "tufa".model {{ mesh = require "tufa".mesh.read "a.exo" }}
        for n = 1, {len(normals)} do print(model:outflow({{ 1, 10, 100 }}, "s" .. n)) end""")
    assert list(map(float, done.stdout.split())) == pytest.approx(np.dot(normals, [1, 10, 100]))


@pytest.mark.parametrize("name, start, words", [("a.msh", b'(0 "by GAMBIT")', "a Fluent mesh"),
                                                ("a.xdmf", b"<Xdmf>", "an XDMF file"), ("a", b"\x1f\x8b\0\1", "gzip")])
def test_a_format_that_is_not_read_is_named(name, start, words, tmp_path):
    (tmp_path / name).write_bytes(start)
    assert words in tufa("mesh", tmp_path / name, status=2).stderr


def blocks(path, dimension, *parts):
    """Each part is a grid of unit size, with its own nodes: (divisions, shift along x)."""
    corners = {1: [[0], [1]], 2: CUBE[:4], 3: CUBE}[dimension]
    points, cells = [], []
    for n, shift in parts:
        grid = list(np.ndindex(*[n + 1] * dimension))
        cells += [[len(points) + grid.index(tuple(np.add(first, corner[:dimension]))) for corner in corners]
                  for first in np.ndindex(*[n] * dimension)]
        points += [np.pad(np.divide(index, n), (0, 3 - dimension)) + [shift, 0, 0] for index in grid]
    shape = ["line", "quad", "hexahedron"][dimension - 1]
    meshio.write(path, meshio.Mesh(np.add(points, [5e5, 6e6, 0]), [(shape, cells)]))
    return path


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_pieces_that_touch_are_named_and_can_be_merged(dimension, tmp_path):
    path = blocks(tmp_path / "a.vtu", dimension, (2, 0), (2, 1 + 1e-6))
    assert "share no nodes" in tufa("mesh", path).stderr and describe(path)["pieces"] == 2
    assert "share no nodes" in run_text(tmp_path, 'require "tufa".mesh.read "a.vtu"', "--strict", status=1).stderr
    run_text(tmp_path, 'require "tufa".mesh.read("a.vtu", { allow_cracks = true })', "--strict")
    for option in ("true", "1e-5"):
        script = LINEAR_FLOW.replace('"", ""))', f'"", ""), {{ merge_nodes = {option} }})')
        area, error = map(float, run_text(tmp_path, script, f"mesh={path}", "--strict").stdout.split())
        assert area == pytest.approx([2, 6, 10][dimension - 1], rel=1e-5) and error < 1e-6


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("second, words", [((4, 1), "hanging nodes"), ((3, 1), "hanging nodes"), ((2, 0.6), "overlap"),
                                           ((2, 0), "overlap"), ((2, 1.01), None)])
def test_hanging_nodes_and_overlaps_are_named(dimension, second, words, tmp_path):
    errors = tufa("mesh", blocks(tmp_path / "a.vtu", dimension, (2, 0), second)).stderr
    assert words in errors and " at (500000" in errors if words else "warning" not in errors


def test_dropped_groups_and_empty_boundaries_are_named(tmp_path):
    groups = 'Physical Surface(1) = {1}; Physical Curve("outlet") = {3}; Physical Point("well") = {1};\n'
    gmsh(tmp_path / "a.msh", PLATE + groups)
    errors = run_text(tmp_path, """
        local model = require "tufa".model { mesh = require "tufa".mesh.read "a.msh" }
        model:add("mixed-darcy", { initial = 0, boundary = { outlet = { pressure = 0 } } })""").stderr
    assert "the group 'well' of points" in errors and "the boundary 'outlet' has no faces" in errors


def test_grids_from_lists_of_coordinates(tmp_path):
    done = run_text(tmp_path, """
        local tufa = require "tufa"
        local mesh = tufa.mesh.box { x = { 0, 1, 10 }, y = { -2, 0 }, z = { -30, -29.5, -20, 0 } }
        mesh:add_region("thin", function(s) return s.z < -29.5 end)
        print(mesh.cells, mesh.regions.thin.volume, mesh.boundaries.top.area)
        print(tufa.mesh.interval { x = { 1, 2, 4 } }.volume)
        tufa.mesh.rectangle { x = { 0, 1 }, y = { 0, -1 } }""", status=2)
    assert list(map(float, done.stdout.split())) == pytest.approx([36, 10, 20, 3])
    assert "the coordinates of y must rise" in done.stderr
