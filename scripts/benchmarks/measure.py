"""Measures Tufa against the FEniCS peer and against itself, and prints rows of a Markdown table."""
import argparse
import sys
import tempfile
from pathlib import Path
from typing import Callable

from runs import ROOT, Run, report, side_by_side, timed, tufa

ONE_THREAD = {"OMP_THREAD_LIMIT": "1", "OPENBLAS_NUM_THREADS": "1"}


def peer(given: argparse.Namespace) -> None:
    def fenics(time: int) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            return timed([sys.executable, "-W", "ignore", ROOT / "tests" / "peer" / "hmc_fenics.py", given.mesh,
                          Path(folder, "peer"), "--k", given.k, "--dt", 20, "--at", time], ONE_THREAD)

    def ours(threads: int) -> Run:
        return tufa("benchmarks/channel.lua", f"mesh={given.mesh}", f"k={given.k}", "dt=20", "at=7000",
                    "--threads", threads)

    fenics(1)  # compiles its forms
    runs = side_by_side(given.repeats, one=lambda: ours(1), peer=lambda: fenics(7000), two=lambda: ours(2))
    for name, label in (("one", "one thread"), ("two", "two threads")):
        report(f"speed over the peer's, {label}", f"{runs['peer'].seconds / runs[name].seconds:.1f} times "
               f"({runs[name].seconds:.1f} s against {runs['peer'].seconds:.1f} s)")
    report("peak memory", f"{runs['one'].memory / 1e6:.0f} MB against {runs['peer'].memory / 1e6:.0f} MB")


def large_3d(given: argparse.Namespace) -> None:
    def well(divisions: int, ranks: int) -> Callable[[], Run]:
        return lambda: tufa("examples/well_3d.lua", f"divisions={divisions}", "steps=20", "solver=iterative",
                            ranks=ranks)

    runs = side_by_side(given.repeats, two=well(48, 2), one=well(48, 1), small=well(24, 1))
    for name, run in runs.items():
        solvers = run.summary["solvers"]
        iterations = ", ".join(f"{system} {solvers[system]['iterations'] / solvers[system]['solves']:.1f}"
                               for system in ("displacement", "pressure", "concentration"))
        report(f"{run.summary['cells']} cells, {sum(run.summary['unknowns'].values())} unknowns, "
               f"{run.summary['ranks']} rank(s)",
               f"{run.seconds:.0f} s, {run.memory / 2**30:.2f} GiB; iterations a solve: {iterations}")
    report("two ranks over one", f"{runs['one'].seconds / runs['two'].seconds:.2f} times as fast")
    report("memory for 8 times the cells", f"{runs['one'].memory / runs['small'].memory:.1f} times")


BENCHMARKS = {"peer": peer, "large-3d": large_3d}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("benchmarks", nargs="+", choices=BENCHMARKS)
parser.add_argument("--repeats", type=int, default=3)
parser.add_argument("--mesh", default=ROOT / "share" / "meshes" / "channel.msh", help="gmsh file of a rectangle")
parser.add_argument("--k", default="8.8e-10", help="permeability, as scripts/benchmarks/channel.lua takes it")
arguments = parser.parse_args()
for benchmark in arguments.benchmarks:
    BENCHMARKS[benchmark](arguments)
