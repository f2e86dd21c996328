"""Timed runs of Tufa and of other programs, for measure.py."""
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable

ROOT = Path(__file__).resolve().parents[2]
TUFA = ROOT / "build" / "tufa"


@dataclass
class Run:
    seconds: float
    memory: float
    summary: dict[str, Any]
    printed: str
    cpu_seconds: float
    results: dict[str, Any] = field(default_factory=dict)

    def share_of(self, name: str) -> float:
        """The percentages of the lines of --profile that start with that name, added up."""
        return sum(float(re.findall(r"\d+\.\d+", line)[1]) for line in self.printed.splitlines()
                   if line.lstrip().startswith(name))

    @property
    def seconds_per_step(self) -> float:
        return float(self.summary["stepping_seconds"] / self.summary["steps"])


def timed(command: list[object], environment: dict[str, str] | None = None, folder: Path | None = None) -> Run:
    began = time.perf_counter()
    child = subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True, cwd=folder,
                             env={**os.environ, **(environment or {})})
    printed = child.stdout.read() if child.stdout else ""
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return Run(time.perf_counter() - began, 1024 * usage.ru_maxrss, {}, printed, usage.ru_utime + usage.ru_stime)


def tufa(script: str, *arguments: object, ranks: int = 1) -> Run:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    launcher = ["mpirun", *as_root, "-n", ranks] if ranks > 1 else []
    with tempfile.TemporaryDirectory() as folder:
        run = timed([*launcher, TUFA, "run", "--quiet", ROOT / "scripts" / script, *arguments, "--out", folder])
        results = json.loads(Path(folder, "run.json").read_text()).get("results", {})
        of_run = Path(folder, "summary.json")  # a script that takes its own steps may have none
        summary = json.loads(of_run.read_text()) if of_run.exists() else {}
    memory = summary["peak_memory_bytes"] if ranks > 1 else run.memory
    return replace(run, memory=memory, summary=summary, results=results)


def side_by_side(repeats: int, **jobs: Callable[[], Run]) -> dict[str, Run]:
    """Takes turns among the jobs, and keeps each one's run of median time. All times go to standard error."""
    runs: dict[str, list[Run]] = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            runs[name].append(job())
            print(f"{name}: {runs[name][-1].seconds:.1f} s", file=sys.stderr)
    medians = {name: statistics.median_low(run.seconds for run in runs[name]) for name in jobs}
    return {name: next(run for run in runs[name] if run.seconds == medians[name]) for name in jobs}


def report(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def has_drawn(folder: Path) -> bool:
    """The picture of the initial state is the last work before the first step."""
    return any(folder.glob("*.png"))


def has_stepped(folder: Path) -> bool:
    history = folder / "history.csv"
    return history.exists() and history.read_text().count("\n") >= 3


def seconds_until(is_reached: Callable[[Path], bool], script: str, *arguments: object) -> float:
    """From the launch of the program until its result folder passes the test."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        with subprocess.Popen([TUFA, "run", "--quiet", ROOT / "scripts" / script, *map(str, arguments),
                               "--out", folder]) as child:
            while child.poll() is None and not is_reached(Path(folder)):
                time.sleep(0.002)
            seconds = time.perf_counter() - began
            child.kill()
        return seconds
