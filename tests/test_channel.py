"""The paper's channel, against the FEniCS peer and its references."""
import importlib.util
import sys

import meshio
import numpy as np
import pytest
from support import REFERENCE_DATA, ROOT, assert_balanced, execute, needs_reference_data, read_summary, tufa

BENCHMARK = ROOT / "scripts" / "benchmarks" / "channel.lua"
EXAMPLES = ROOT / "scripts" / "examples"
PEER = ROOT / "tests" / "peer"
PAPER = REFERENCE_DATA / "paper"

pytestmark = pytest.mark.heavy


@needs_reference_data
@pytest.mark.parametrize("name, time, parameters", [
    ("fingering", 7000, ["dt=20"]),
    pytest.param("stable", 20000, ["mu_low=1", "mu_high=1", "dt=100"], marks=pytest.mark.slow)])
def test_references(name, time, parameters, tmp_path):
    tufa("run", BENCHMARK, f"mesh={PAPER / 'channel.msh'}", f"k={PAPER / 'permeability.csv'}", f"at={time}",
         *parameters, "--out", tmp_path)
    execute(sys.executable, PEER / "compare.py", tmp_path / f"cells-{time}s.csv", PAPER / f"{name}-{time}s.csv")
    summary = read_summary(tmp_path)
    assert summary["unknowns"] == {"displacement": 31934, "flux": 23818, "pressure": 7852, "concentration": 11910}
    assert_balanced(summary)


@pytest.mark.slow
@pytest.mark.skipif(not importlib.util.find_spec("dolfin"), reason="python3-dolfin is not installed")
@pytest.mark.parametrize("parameters", [
    {"k": "8.8e-10,2e-10,1.5e-10", "dt": 20, "at": 4000},
    {"k": "layers", "dt": 100, "cfl": 0.1, "at": 5000},
    {"k": "5e-10,-2e-10,3e-10", "solute_yield": 1, "dt": 4, "rate": 1e-4, "load": 5e6, "c_in": 0.4, "at": 300},
], ids=str)
def test_agrees_with_the_peer(parameters, tmp_path):
    mesh, time = ROOT / "share" / "meshes" / "channel.msh", parameters["at"]
    execute(sys.executable, PEER / "hmc_fenics.py", mesh, tmp_path / "peer",
            *[f"--{name.replace('_', '-')}={value}" for name, value in parameters.items()])
    tufa("run", BENCHMARK, *[f"{name}={value}" for name, value in parameters.items()], "--out", tmp_path / "out")
    execute(sys.executable, PEER / "compare.py", tmp_path / "out" / f"cells-{time}s.csv",
            tmp_path / f"peer-{time}s.csv")


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_examples_start(number, tmp_path):
    tufa("run", EXAMPLES / f"example{number}.lua", "volume=3", "--strict", "--out", tmp_path)
    assert_balanced(read_summary(tmp_path))
    mesh = meshio.read(tmp_path / "fields-0001.vtu")
    assert {"flux", "pressure", "concentration", "porosity", "permeability", "viscosity", "mass_residual",
            "mechanical_porosity_rate", "chemical_porosity_rate"} <= set(mesh.cell_data)
    assert "displacement" in mesh.point_data


@pytest.mark.slow
@pytest.mark.parametrize("rate", [2e-4, 1e-4])
@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_examples_finish(number, rate, tmp_path):
    tufa("run", EXAMPLES / f"example{number}.lua", f"rate={rate}", "--strict", "--out", tmp_path)
    summary = read_summary(tmp_path)
    assert_balanced(summary)
    assert summary["time"] == pytest.approx(720 / (30 * rate))


def test_the_3d_example(tmp_path):
    tufa("run", EXAMPLES / "well_3d.lua", "divisions=6", "--strict", "--out", tmp_path)
    assert_balanced(read_summary(tmp_path))


def test_two_threads_repeat_bit_for_bit_and_agree_with_one(tmp_path):
    def cells(name, threads):
        tufa("run", BENCHMARK, "k=layers", "at=100", "--threads", threads, "--out", tmp_path / name)
        return meshio.read(tmp_path / name / "fields-0001.vtu").cell_data

    one, two, again = cells("one", 1), cells("two", 2), cells("again", 2)
    for field in ("pressure", "concentration", "porosity"):
        assert np.array_equal(two[field][0], again[field][0])
        assert np.allclose(two[field][0], one[field][0], rtol=1e-6, atol=0)
