"""The problems of race/ for MODFLOW 6, at settings tuned for speed. Each returns its run and its error."""
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from modflow import Array, Period, Simulation, by_layer, lines
from runs import Run

SCRIPTS = Path(__file__).resolve().parent / "race"
STEADY = (1.0, 1, 1.0)
ONE_PASS = 10  # as an outer tolerance
Result = tuple[Run, float]


def reference(case: str, name: str = "REFERENCE") -> Array:
    """The numbers of a constant in the case's script, so that both programs are judged by the same."""
    found = re.search(rf"^local {name} = ({{\n.*?^}}|[^\n]*)", (SCRIPTS / f"{case}.lua").read_text(), re.M | re.S)
    assert found
    return np.array(re.findall(r"(?<![\[\d])\d\.\d{4,}", found[1]), float)


def lognormal_rock(n: int) -> Array:
    """The field of steady_3d.lua, by z, y and x."""
    state = 12345

    def uniform() -> float:
        nonlocal state
        state = state * 48271 % 2147483647
        return state / 2147483647

    def normal() -> float:
        return math.sqrt(-2 * math.log(uniform())) * math.cos(2 * math.pi * uniform())

    waves = np.array([[normal() * math.sqrt(2) * 8 for _ in range(3)] + [2 * math.pi * uniform()] for _ in range(48)])
    x, y, z = (np.exp(1j * np.outer(waves[:, axis], (np.arange(n) + 0.5) / n)) for axis in range(3))
    zy = (z * np.exp(1j * waves[:, 3:]))[:, :, None] * y[:, None, :]
    field: Array = np.exp(math.sqrt(4 / 48) * (zy.reshape(48, -1).T @ x).real.reshape(n, n, n))
    return field


def confined(s: Simulation, conductivity: str, head: float, options: str = "") -> None:
    s.write("gwf.npf", OPTIONS=options, GRIDDATA=lines("icelltype", "CONSTANT 0", conductivity))
    s.write("gwf.ic", GRIDDATA=s.array("strt", head))


def steady_3d(s: Simulation, n: int = 96) -> Result:
    k, h = lognormal_rock(n), np.full(n, 1 / n)
    s.grid(h, h, h)
    confined(s, s.array("k", k), 0.5)
    s.boundary("gwf.ghb", [(z, y, x, head, 2 * k[z, y, x] / n)
                           for x, head in ((0, 1), (n - 1, 0)) for z in range(n) for y in range(n)])
    s.write("gwf.oc", OPTIONS="BUDGETCSV FILEOUT b.csv")
    s.solver("gwf", "CG", 1e-6, 1e-4, 0.99)
    run = s.run(STEADY, gwf="npf ic ghb oc")
    return run, s.outflow("GHB")[0] / reference("steady_3d", "LIMITS")[0] - 1


def steady_flow(s: Simulation, k: float | Array, packages: str, tolerance: float, relaxation: float) -> Run:
    confined(s, s.array("k", k), 0, lines("SAVE_FLOWS", "SAVE_SPECIFIC_DISCHARGE", "SAVE_SATURATION"))
    s.write("gwf.oc", OPTIONS=lines("BUDGET FILEOUT f.bud", "HEAD FILEOUT f.hds"),
            PERIOD_1=lines("SAVE HEAD ALL", "SAVE BUDGET ALL"))
    s.solver("gwf", "CG", tolerance, 100 * tolerance, relaxation)
    return s.run(STEADY, gwf=f"npf ic oc {packages}")


def solute(s: Simulation, start: float | Array, porosity: float, sources: str, budget: bool = False) -> None:
    s.write("gwt.ic", GRIDDATA=s.array("strt", start))
    s.write("gwt.mst", GRIDDATA=s.array("porosity", porosity))
    s.write("gwt.adv", OPTIONS="SCHEME central")
    s.write("gwt.ssm", SOURCES=sources)
    s.write("gwt.oc", OPTIONS=lines("CONCENTRATION FILEOUT c.ucn", "BUDGETCSV FILEOUT b.csv" if budget else ""),
            PERIOD_1="SAVE CONCENTRATION LAST")


def carry(s: Simulation, flow: Run, period: Period, tolerance: float) -> Run:
    """Transport in the flow that was saved. The run counts both."""
    s.write("gwt.fmi", PACKAGEDATA=lines("GWFBUDGET FILEIN f.bud", "GWFHEAD FILEIN f.hds"))
    s.solver("gwt", "BICGSTAB", tolerance, ONE_PASS, 0)
    run = s.run(period, gwt="ic mst adv dsp ssm fmi oc")
    return replace(run, seconds=flow.seconds + run.seconds, cpu_seconds=flow.cpu_seconds + run.cpu_seconds)


def oblique_plume(s: Simulation, n: int = 160, steps: int = 400) -> Result:
    h, ex, ey = 800 / n, math.cos(math.pi / 6), 0.5
    # The flow goes toward row 1, since version 6.6.2 mirrors the dispersion tensor where it goes the other way.
    x, y = np.meshgrid((np.arange(n) + 0.5) * h, (np.arange(n)[::-1] + 0.5) * h)

    def exact(travelled: float) -> Array:
        along, across, g = 400 + 4 * travelled, 400 + 0.4 * travelled, h / math.sqrt(12)
        total = np.zeros((n, n))
        for dx, dy in ((x - 150 + i, y - 250 + j) for i in (-g, g) for j in (-g, g)):
            ahead, aside = dx * ex + dy * ey - travelled, dy * ex - dx * ey
            total += 100 / math.sqrt(along * across) * np.exp(-ahead**2 / (2 * along) - aside**2 / (2 * across))
        return np.maximum(total, 1e-30)

    s.grid(np.full(n, h), np.full(n, h), np.ones(1))
    s.boundary("gwf.chd", [(0, row, column, 100 - 0.025 * (x[row, column] * ex + y[row, column] * ey))
                           for row in range(n) for column in range(n) if {row, column} & {0, n - 1}], "SAVE_FLOWS")
    flow = steady_flow(s, 1e-4, "chd", 1e-7, 0.99)
    solute(s, exact(0), 0.25, "")
    s.write("gwt.dsp", GRIDDATA=lines(s.array("alh", 2), s.array("ath1", 0.2)))
    run = carry(s, flow, (5e7, steps, 1), 1e-6)
    right = exact(500).ravel()
    return run, float(np.linalg.norm(s.layers("c.ucn", n * n)[-1] - right) / np.linalg.norm(right))


def breakthrough(s: Simulation, data: Path, steps: int = 1000) -> Result:
    k = np.loadtxt(data / "model2-permx.txt").reshape(2, 220, 60)[1, ::-1] * 9.869233e-16 * 1e7
    (ny, nx), dx, dy, flux = k.shape, 20 * 0.3048, 10 * 0.3048, 1e-6
    s.grid(np.full(nx, dx), np.full(ny, dy), np.ones(1))
    s.boundary("gwf.wel", [(0, ny - 1, x, flux * dx, 1) for x in range(nx)], lines("SAVE_FLOWS", "AUXILIARY c"))
    s.boundary("gwf.ghb", [(0, 0, x, 10, 2 * k[0, x] * dx / dy) for x in range(nx)], "SAVE_FLOWS")
    flow = steady_flow(s, k, "wel ghb", 1e-6, 0.97)
    solute(s, 0, 0.2, "wel AUX c", budget=True)
    s.write("gwt.dsp", OPTIONS="XT3D_OFF", GRIDDATA=lines(s.array("alh", 1), s.array("ath1", 0.1)))
    run = carry(s, flow, (0.2 * ny * dy / flux, steps, 1), 1e-5)
    curve = s.outflow("GHB").reshape(25, -1).mean(1) / (flux * dx * nx)
    return run, abs(curve - reference("breakthrough")).max()


def shares(centres: Array, widths: Array, lower: float, upper: float) -> Array:
    inside: Array = widths * ((centres > lower) & (centres < upper))
    return inside / float(inside.sum())


def pumping_3d(s: Simulation, n: int = 5) -> Result:
    u = np.arange(10 * n + 1) / n
    planes = np.where(u <= 1, 4 * u, 2 ** (u + 1))
    dx, dz = np.diff(planes), np.full(8 * n, 4 / n)
    x, z = planes[:-1] + dx / 2, 32 - np.cumsum(dz) + dz / 2
    kh = np.where(z < 16, 1e-4, np.where(z < 24, 1e-6, 5e-5))
    s.grid(dx, dx, dz)
    confined(s, lines(by_layer("k", kh), by_layer("k33", kh / 10)), 100)
    storage = by_layer("ss", np.where((z > 16) & (z < 24), 1e-4, 1e-5))
    s.write("gwf.sto", GRIDDATA=lines("iconvert", "CONSTANT 0", storage), PERIOD_1="TRANSIENT")
    s.boundary("gwf.wel", [(layer, 0, 0, -0.0025 * share) for layer, share in enumerate(shares(z, dz, 8, 16)) if share])
    s.write("gwf.oc", OPTIONS="HEAD FILEOUT f.hds", PERIOD_1="SAVE HEAD FREQUENCY 20")
    s.solver("gwf", "CG", 1e-4, 1e3, 0.99)
    run = s.run((86400, 100, 1.1), gwf="npf sto ic wel oc")
    drawdown = 100 - s.layers("f.hds", len(x) ** 2).reshape(5, len(z), len(x), len(x))
    curves = [np.einsum("tzyx,z,y,x->t", drawdown, shares(z, dz, *box[4:]), shares(x, dx, *box[2:4]),
                        shares(x, dx, *box[:2]))
              for box in ((8, 16, 0, 4, 0, 4), (64, 128, 0, 4, 8, 16), (16, 32, 0, 4, 24, 32))]
    right = reference("pumping_3d")[:15].reshape(3, 5)
    return run, (abs(np.array(curves) - right) / right[:, -1:]).max()


def henry(s: Simulation, n: int = 40, steps: int = 100) -> Result:
    h = 1 / n
    s.grid(np.full(2 * n, h), np.ones(1), np.full(n, h))
    confined(s, s.array("k", 864), 1)
    s.write("gwf.buy", DIMENSIONS="NRHOSPECIES 1", PACKAGEDATA="1 24.5 0 gwt c")
    s.boundary("gwf.wel", [(layer, 0, 0, 5.7024 * h, 0) for layer in range(n)], "AUXILIARY c")
    s.boundary("gwf.ghb", [(layer, 0, 2 * n - 1, 1, 2 * 864, 1, 1024.5) for layer in range(n)], "AUXILIARY c density")
    solute(s, 1, 0.35, lines("wel AUX c", "ghb AUX c"))
    s.write("gwt.dsp", OPTIONS="XT3D_OFF", GRIDDATA=s.array("diffc", 0.57024))
    s.solver("gwf", "BICGSTAB", 1e-8, 1e-6, 0.97)
    s.solver("gwt", "BICGSTAB", 1e-6, ONE_PASS, 0.97)
    run = s.run((0.5, steps, 1), gwf="npf ic buy wel ghb", gwt="ic mst adv dsp ssm oc")
    return run, s.layers("c.ucn", 2 * n).mean() / reference("henry", "LIMIT")[0] - 1
