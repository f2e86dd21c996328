"""The result files, read by other people's readers."""
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from support import read_columns, read_summary, run_text
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

# Uniform flow along x through a rigid, prestrained bar: every field is known.
SCRIPT = """
local tufa = require "tufa"
local d = tufa.parameter("dimension", 2, "")
local function take(list) return { table.unpack(list, 1, d) } end
local make = ({ tufa.mesh.interval, tufa.mesh.rectangle, tufa.mesh.box })[d]
local model = tufa.model { mesh = make { size = take { 2, 1, 1 }, cells = take { 4, 2, 2 } } }
model:define {
  permeability = 2, viscosity = 1, initial_porosity = 0.25, youngs_modulus = 10, poisson_ratio = 0,
  biot_coefficient = 0,
  ["a <b> & c"] = function(s) return s.x + s.t end,
}
model:add("poroelastic", { boundary = { left = "fixed", right = { normal_traction = 1 } } })
local flow = model:add("mixed-darcy", {
  drained_compressibility = 0, initial = 0, steady_start = true,
  boundary = { left = { inflow = 6 }, right = { pressure = 1 } },
})
local transport = model:add("eg-transport", { initial = 3, boundary = { left = { inflow = 3 } } })
model:run {
  step = { flow, transport }, to = 2.5, output = { at = { 0.25 }, every = 1, probes = { p = take { 1.2, 0.3, 0.4 } } },
}
"""


def read_with_vtk(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    return sizes.GetOutput()


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_vtu_and_pvd(dimension, tmp_path):
    run_text(tmp_path, SCRIPT, f"dimension={dimension}")
    entries = list(ElementTree.parse(tmp_path / "out" / "fields.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == [0, 0.25, 1, 2, 2.5]
    path = tmp_path / "out" / entries[-1].get("file")

    mesh = meshio.read(path)
    x = mesh.points[mesh.cells[0].data].mean(1)[:, 0]
    cells = {name: blocks[0] for name, blocks in mesh.cell_data.items()}
    assert cells["pressure"] == pytest.approx(7 - 3 * x)
    assert cells["a <b> & c"] == pytest.approx(x + 2.5)
    assert np.allclose(cells["flux"], [6, 0, 0]) and np.allclose(cells["concentration"], 3)
    assert np.allclose(cells["stress"], [1] + 8 * [0])
    assert np.allclose(mesh.point_data["displacement"], mesh.points * [0.1, 0, 0])

    grid = read_with_vtk(path)
    sizes = vtk_to_numpy(grid.GetCellData().GetArray(["Length", "Area", "Volume"][dimension - 1]))
    assert sizes.min() > 0 and sizes.sum() == pytest.approx(2)
    assert vtk_to_numpy(grid.GetCellData().GetArray("pressure")) == pytest.approx(7 - 3 * x)
    assert (tmp_path / "out" / "concentration-2.5s.png").read_bytes().startswith(b"\x89PNG")


def test_history_and_summary(tmp_path):
    run_text(tmp_path, SCRIPT)
    history, summary = read_columns(tmp_path / "out" / "history.csv"), read_summary(tmp_path / "out")
    assert history["step"] == list(range(summary["steps"] + 1))
    assert history["fluid_inflow"] == pytest.approx([6 * t for t in history["time"]])
    assert history["solute_outflow"][-1] == pytest.approx(45)
    assert history["solute_amount"][-1] == pytest.approx(1.5)
    assert history["p.flux_x"][-1] == pytest.approx(6) and history["p.displacement_x"][0] == pytest.approx(0.12)
    assert summary["unknowns"] == {"displacement": 90, "flux": 60, "pressure": 16, "concentration": 31}
    assert summary["wall_seconds"] > 0 and summary["parameters"] == {"dimension": 2}


def test_several_models_get_folders_of_their_own(tmp_path):
    run_text(tmp_path, """
        local tufa = require "tufa"
        for cells, name in ipairs { false, "named", false } do
          tufa.model { mesh = tufa.mesh.interval { size = 1, cells = cells }, name = name }:solve()
        end
        """)
    assert [read_summary(tmp_path / "out" / name)["cells"] for name in (".", "named", "model-2")] == [1, 2, 3]


def test_a_write_error_fails_the_run(tmp_path):
    (tmp_path / "out" / "fields-0001.vtu.partial").mkdir(parents=True)
    assert "cannot write" in run_text(tmp_path, SCRIPT, status=1).stderr
