"""Measures Tufa against FEniCS, MODFLOW 6 and itself, and prints rows of a Markdown table."""
import argparse
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable

from race import LADDERS, race, same_grid
from runs import ROOT, TUFA, Run, has_drawn, has_stepped, report, seconds_until, side_by_side, timed, tufa

ONE_THREAD = {"OMP_THREAD_LIMIT": "1", "OPENBLAS_NUM_THREADS": "1"}


def fingering(given: argparse.Namespace, *extra: object) -> Callable[[], Run]:
    return lambda: tufa("benchmarks/channel.lua", f"mesh={given.mesh}", f"k={given.k}", "dt=20", "at=7000", *extra)


def excess(slower: float, faster: float) -> str:
    return f"{100 * (slower / faster - 1):+.1f}%"


def peer(given: argparse.Namespace) -> None:
    def fenics(time: int) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            return timed([sys.executable, "-W", "ignore", ROOT / "tests" / "peer" / "hmc_fenics.py", given.mesh,
                          Path(folder, "peer"), "--k", given.k, "--dt", 20, "--at", time], ONE_THREAD)

    fenics(1)  # compiles its forms
    runs = side_by_side(given.repeats, one=fingering(given), peer=lambda: fenics(7000),
                        two=fingering(given, "--threads", 2))
    for name, label in (("one", "one thread"), ("two", "two threads")):
        report(f"speed over the peer's, {label}", f"{runs['peer'].seconds / runs[name].seconds:.1f} times "
               f"({runs[name].seconds:.1f} s against {runs['peer'].seconds:.1f} s)")
    report("peak memory", f"{runs['one'].memory / 1e6:.0f} MB against {runs['peer'].memory / 1e6:.0f} MB")


def options(given: argparse.Namespace) -> None:
    runs = side_by_side(given.repeats, plain=fingering(given), c=fingering(given, "c_laws=true"),
                        cvode=fingering(given, "integrator=cvode"), output=fingering(given, "every=1000"))
    plain = runs["plain"]
    report("laws in Lua over laws in C", excess(plain.seconds, runs["c"].seconds))
    report("CVODE over the explicit scheme, a step", excess(runs["cvode"].seconds_per_step, plain.seconds_per_step))
    report("output at every 50th step", excess(runs["output"].seconds, plain.seconds))
    for moment, test in (("beginning", has_drawn), ("end", has_stepped)):
        start = statistics.median(seconds_until(test, "benchmarks/channel.lua", f"mesh={given.mesh}", f"k={given.k}")
                                  for _ in range(5))
        report(f"start to the {moment} of the first step",
               f"{start / plain.seconds_per_step:.1f} steps ({start:.2f} s)")
    report("share of triangular solves", f"{fingering(given, '--profile')().share_of('triangular'):.0f}%")


def large_2d(given: argparse.Namespace) -> None:
    """The same 200 or so steps at the same Courant number."""
    def on(mesh: Path, scale: float) -> Callable[[], Run]:
        return lambda: tufa("benchmarks/channel.lua", f"mesh={mesh}", f"dt={20 * scale}", f"at={3300 * scale}")

    meshes = ROOT / "share" / "meshes"
    with tempfile.TemporaryDirectory() as folder:
        fine = Path(folder, "fine.msh")
        subprocess.run(["gmsh", "-v", "1", "-2", meshes / "channel.geo", "-clscale", "0.318", "-o", fine], check=True)
        small, large = side_by_side(given.repeats, small=on(meshes / "channel.msh", 1), large=on(fine, 0.318)).values()
    report(f"{large.summary['cells'] / small.summary['cells']:.1f} times the cells in 2D",
           f"{large.seconds_per_step / small.seconds_per_step:.1f} times the time a step, "
           f"{large.memory / small.memory:.1f} times the memory")


def chemistry(given: argparse.Namespace) -> None:
    run = side_by_side(given.repeats, run=lambda: tufa("examples/wormholes.lua", "divisions=50", "volumes=15",
                                                       "--profile"))["run"]
    own = run.share_of("geochemistry") + run.share_of("rate ")
    rest = 100 - own - run.share_of("output") - run.share_of("script")
    report(f"chemistry over the rest of a step, on {run.summary['cells']} cells", f"{own / rest:.2f}")


def chemistry_threads(given: argparse.Namespace) -> None:
    def on(threads: int) -> Callable[[], Run]:
        return lambda: tufa("examples/co2_brine.lua", "days=5", "--threads", threads)

    one, two = side_by_side(given.repeats, one=on(1), two=on(2)).values()
    report("`co2_brine.lua` on two threads over one", f"{one.seconds / two.seconds:.2f} times as fast")


def calcite_column(given: argparse.Namespace) -> None:
    def column(program: Path, cells: int) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            return timed([program, "run", ROOT / "scripts" / "verification" / "calcite_column.lua", f"cells={cells}",
                          "--quiet", "--out", folder])

    if not given.released:
        report("the calcite column over 0.1.0's", "needs --released")
        return
    for cells, repeats in ((50, 7 * given.repeats), (500, given.repeats)):
        now, then = side_by_side(repeats, now=partial(column, TUFA, cells),
                                 then=partial(column, given.released, cells)).values()
        report(f"the calcite column over 0.1.0's, on {cells} cells", f"{now.seconds / then.seconds:.2f}")


def equations(given: argparse.Namespace) -> None:
    def through(plugin: str) -> Callable[[], Run]:
        return lambda: tufa("benchmarks/conduction.lua", f"plugin={plugin}")

    heat, stated = side_by_side(given.repeats, heat=through("heat"), equations=through("equations")).values()
    errors = [run.printed.split()[-1] for run in (stated, heat)]
    report(f"conduction through `equations` over `heat`, on {heat.summary['cells']} cells",
           f"{stated.seconds / heat.seconds:.2f} ({stated.seconds:.1f} s against {heat.seconds:.1f} s), "
           f"with errors of {errors[0]} and {errors[1]}")


def materials(given: argparse.Namespace) -> None:
    def written_in(language: str) -> Callable[[], Run]:
        return lambda: tufa("benchmarks/material.lua", f"language={language}")

    c, lua = side_by_side(given.repeats, c=written_in("c"), lua=written_in("lua")).values()
    report(f"a material in Lua over the same in C, on {c.summary['cells']} cells",
           f"{lua.seconds / c.seconds:.2f} ({lua.seconds:.1f} s against {c.seconds:.1f} s), "
           f"with results {abs(lua.results['plastic_strain'] / c.results['plastic_strain'] - 1):.1g} apart")


def large_3d(given: argparse.Namespace) -> None:
    def well(divisions: int, ranks: int) -> Callable[[], Run]:
        return lambda: tufa("examples/well_3d.lua", f"divisions={divisions}", "steps=20", "solver=iterative",
                            ranks=ranks)

    runs = side_by_side(given.repeats, small=well(24, 1), one=well(48, 1), two=well(48, 2))
    for run in runs.values():
        solvers = run.summary["solvers"]
        iterations = ", ".join(f"{system} {solvers[system]['iterations'] / solvers[system]['solves']:.1f}"
                               for system in ("displacement", "pressure", "concentration"))
        report(f"{run.summary['cells']} cells, {sum(run.summary['unknowns'].values())} unknowns, "
               f"{run.summary['ranks']} rank(s)",
               f"{run.seconds:.0f} s, {run.memory / 2**30:.2f} GiB; iterations a solve: {iterations}")
    report("two ranks over one", f"{runs['one'].seconds / runs['two'].seconds:.2f} times as fast")
    report("memory for 8 times the cells", f"{runs['one'].memory / runs['small'].memory:.1f} times")


def flat_cells(given: argparse.Namespace) -> None:
    for system, space in (("pressure", "bdm1"), ("pressure", "rt0"), ("concentration", ""), ("displacement", "")):
        chosen = [f"system={system}", *([f"flux_space={space}"] if space else [])]
        counts = [tufa("benchmarks/flat_cells.lua", *chosen, *shape.split()).results["iterations"]
                  for shape in ("width=1", "width=10", "width=500", "width=500 slope=0.2")]
        report(f"iterations for {system} {space}", " | ".join(f"{count:.0f}" for count in counts))


def spe10_size(given: argparse.Namespace) -> None:
    if not given.spe10:
        report("a grid of SPE10's size", "needs --spe10")
        return
    run = tufa("benchmarks/spe10_size.lua", f"data={given.spe10.resolve()}")
    report("a grid of SPE10's size with RT0", f"{run.memory / 2**30:.2f} GiB, {run.cpu_seconds:.0f} s, "
           f"{run.results['iterations']:.0f} iterations, out of balance by {abs(run.results['imbalance']):.1g}")


BENCHMARKS = {"peer": peer, "options": options, "large-2d": large_2d, "chemistry": chemistry,
              "chemistry-threads": chemistry_threads, "calcite-column": calcite_column, "equations": equations,
              "materials": materials, "race": race, "same-grid": same_grid, "flat-cells": flat_cells,
              "spe10-size": spe10_size, "large-3d": large_3d}
LARGE = 2  # the last so many run only when they are named

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("benchmarks", nargs="*", help=f"of {', '.join(BENCHMARKS)}; by default all but the last two")
parser.add_argument("--repeats", type=int, default=3)
parser.add_argument("--mesh", default=ROOT / "share" / "meshes" / "channel.msh", help="gmsh file of a rectangle")
parser.add_argument("--released", type=Path, help="the program of release 0.1.0, to compare with")
parser.add_argument("--modflow", type=Path, help="the program mf6")
parser.add_argument("--spe10", type=Path, help="folder with model2-permx.txt, of SPE10's layers 84 and 85")
parser.add_argument("--cases", nargs="+", choices=LADDERS, help="of the race; by default all")
parser.add_argument("--k", default="8.8e-10", help="permeability, as scripts/benchmarks/channel.lua takes it")
arguments = parser.parse_args()
if not set(arguments.benchmarks) <= set(BENCHMARKS):
    parser.error(f"the benchmarks are {', '.join(BENCHMARKS)}")
for benchmark in arguments.benchmarks or list(BENCHMARKS)[:-LARGE]:
    BENCHMARKS[benchmark](arguments)
