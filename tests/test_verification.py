"""Each verification script checks itself against an exact solution."""
import csv

import pytest
from support import REFERENCE_DATA, ROOT, needs_reference_data, tufa

SCRIPTS = sorted((ROOT / "scripts" / "verification").glob("*.lua"))
LIGHT = {"at_rest", "batch_reaction", "bdf_orders", "mandel", "ogata_banks", "uniform_tracer"}
MEANT_WARNINGS = {"random_waters": "the ionic strength is"}


def check(script, folder, *parameters):
    meant = MEANT_WARNINGS.get(script.stem)
    done = tufa("run", script, *parameters, *([] if meant else ["--strict"]), "--out", folder)
    assert "ok " in done.stdout
    assert all(meant in line for line in done.stderr.splitlines() if line.startswith("warning: "))


def marks_of(name):
    if name in ("booker_savvidou", "celia", "cryer", "porosity_front"):  # each is long even at its quickest
        return pytest.mark.slow
    return [] if name in LIGHT else pytest.mark.heavy


@pytest.mark.parametrize("script", [pytest.param(s, id=s.stem, marks=marks_of(s.stem)) for s in SCRIPTS])
def test_quick(script, tmp_path):
    check(script, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("script", [s for s in SCRIPTS if "verify.full" in s.read_text()], ids=lambda s: s.stem)
def test_full(script, tmp_path):
    check(script, tmp_path, "full=true")


@needs_reference_data
@pytest.mark.heavy
@pytest.mark.parametrize("database", [[], [f"database={REFERENCE_DATA}/chemistry/phreeqc.dat"]], ids=["ours", "USGS"])
def test_the_column_against_pht3d(database, tmp_path):
    done = tufa("run", ROOT / "scripts" / "verification" / "calcite_column.lua", *database,
                f"reference={REFERENCE_DATA}/chemistry/column-pht3d.tsv", "--out", tmp_path)
    assert done.stdout.count("against PHT3D") == 5


@pytest.mark.slow
def test_the_pattern_of_dissolution_changes_with_the_rate(tmp_path):
    tufa("sweep", ROOT / "scripts" / "examples" / "wormholes.lua", "rate=1e-7,1e-4,1e-2", "--strict", "--out", tmp_path)
    face, wormholes, uniform = csv.DictReader((tmp_path / "sweep.csv").open())
    assert float(face["filled"]) > 0.75 and float(face["depth"]) < 0.4
    assert float(wormholes["filled"]) < 0.5 and float(wormholes["depth"]) > 1.5 * float(face["depth"])
    assert float(uniform["filled"]) > 0.95 and float(uniform["depth"]) > 0.95
