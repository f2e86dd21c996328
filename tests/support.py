"""Where things are, and how tests run the program."""
import csv
import json
import os
import subprocess
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("TUFA_BUILD", "build")
TUFA = BUILD / "tufa"
REFERENCE_DATA = ROOT.parent / "shared" / "data"

has_petsc = (BUILD / "plugins" / "petsc" / "tufa-petsc.so").exists()
needs_mpi = pytest.mark.skipif(not has_petsc, reason="built without PETSc")
needs_reference_data = pytest.mark.skipif(not REFERENCE_DATA.is_dir(), reason="../shared/data is absent")


def execute(*command, status=0, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, errors="replace",
                          stdin=subprocess.DEVNULL, **{"timeout": 1800, **options})
    assert done.returncode == status, done.stdout + done.stderr
    return done


def tufa(*arguments, **options):
    return execute(TUFA, *arguments, **options)


def mpi(ranks, *arguments, **options):
    return execute(*mpirun(ranks), TUFA, *arguments, **options)


def compile_to(path, source, *flags, headers=ROOT / "core" / "include", ending=".c"):
    """Builds a shared object."""
    path.parent.mkdir(exist_ok=True)
    path.with_suffix(ending).write_text(source)
    compiler = "cc" if ending == ".c" else "c++"
    execute(compiler, "-shared", "-fPIC", "-I", headers, path.with_suffix(ending), *flags, "-lm", "-o", path)
    return path


def on_path(*folders):
    return {**os.environ, "TUFA_PLUGIN_PATH": ":".join(map(str, folders))}


def mpirun(ranks):
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    # Other tests share the cores, so a rank that waits must give way.
    return ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1", *as_root,
            "-n", ranks]


def run_text(folder, text, *arguments, **options):
    """Runs a script that starts on the line after the opening quotes. Results go to folder/out."""
    script = folder / "script.lua"
    script.write_text(textwrap.dedent(text).removeprefix("\n"))
    return tufa("run", script, "--out", folder / "out", *arguments, **options)


def read_columns(path):
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}


def read_record(folder):
    return json.loads((folder / "run.json").read_text())


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text())


def assert_balanced(summary):
    assert summary["status"] == "finished"
    assert summary["max_mass_residual"] < 1e-5
    assert summary["fluid_balance_error"] < 1e-6
    assert summary["solute_balance_error"] < 1e-8
