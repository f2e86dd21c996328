"""Tufa against MODFLOW 6 at equal error, on one thread each, in seconds of the processor.

MODFLOW's settings are tuned. Tufa's are its defaults, on ever finer grids or steps until its error is at most 1.1
times MODFLOW's.
"""
import argparse
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable

import modflow_cases
from modflow import Simulation
from runs import Run, report, side_by_side, tufa

Case = Callable[[Simulation], modflow_cases.Result]

LADDERS = {
    "steady_3d": [f"n={n}" for n in (12, 14, 16, 20, 28, 40)],
    "oblique_plume": [f"n={n} steps={steps}" for n, steps in ((30, 50), (40, 50), (40, 100), (60, 100), (80, 100))],
    "breakthrough": [f"steps={steps}" for steps in (25, 50, 75, 100, 150)],
    "pumping_3d": ["n=1", "n=2", "n=3"],
    "henry": [f"n={n}" for n in (30, 40, 50, 60)],
}


def run_modflow(program: Path, case: Case) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        run, error = case(Simulation(program.resolve(), Path(folder)))
    run.results["error"] = error
    return run


def error_of(run: Run) -> float:
    return float(abs(run.results["error"]))


def describe(run: Run) -> str:
    return f"{run.cpu_seconds:.2f} s, error {error_of(run):.2g}"


def race_one(given: argparse.Namespace, name: str, case: Case, *arguments: str) -> None:
    theirs = partial(run_modflow, given.modflow, case)
    allowed = 1.1 * error_of(theirs())
    for setting in LADDERS[name]:
        ours = partial(tufa, f"benchmarks/race/{name}.lua", *arguments, *setting.split())
        if error_of(ours()) <= allowed:
            break
    else:
        report(name, "Tufa misses the error")
        return
    modflow, own = side_by_side(given.repeats, modflow=theirs, tufa=ours).values()
    report(f"`{name}`", f"{modflow.cpu_seconds / own.cpu_seconds:.2g} | {describe(own)} (`{setting}`) | "
           f"{describe(modflow)}")


def race(given: argparse.Namespace) -> None:
    if not given.modflow:
        report("the race with MODFLOW 6", "needs --modflow")
        return
    for name in given.cases or LADDERS:
        if name != "breakthrough":
            race_one(given, name, getattr(modflow_cases, name))
        elif given.spe10:
            data = given.spe10.resolve()
            race_one(given, name, partial(modflow_cases.breakthrough, data=data), f"data={data}")
        else:
            report(name, "needs --spe10")


def same_grid(given: argparse.Namespace) -> None:
    """Where the grid is given, both programs must use it."""
    if not given.modflow:
        report("64³ blocks against MODFLOW 6", "needs --modflow")
        return
    modflow, own = side_by_side(
        given.repeats, modflow=partial(run_modflow, given.modflow, partial(modflow_cases.steady_3d, n=64)),
        tufa=partial(tufa, "benchmarks/race/steady_3d.lua", "n=64", "flux_space=rt0")).values()
    report("`steady_3d` on 64³ blocks with RT0", f"{own.cpu_seconds / modflow.cpu_seconds:.1f} times MODFLOW's time, "
           f"{own.memory / 64**3 / 1000:.2f} kB a block ({describe(own)}; MODFLOW {describe(modflow)})")
