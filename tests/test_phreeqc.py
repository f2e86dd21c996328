"""The chemistry against PHREEQC 3, with its databases."""
import csv

import pytest
from support import REFERENCE_DATA, ROOT, needs_reference_data, tufa

pytestmark = [needs_reference_data, pytest.mark.heavy]
VERIFICATION = ROOT / "scripts" / "verification"
HOUR, YEAR = 3600, 3.15576e7


@pytest.mark.parametrize("script, table, database", [
    ("phreeqc_waters", "a_waters", "phreeqc"),
    ("phreeqc_co2", "b_calcite_co2_phreeqc", "phreeqc"),
    ("phreeqc_co2", "b_calcite_co2_pitzer", "pitzer"),
    ("phreeqc_co2", "b_calcite_co2_phreeqc", None),
])
def test_tables(script, table, database, tmp_path):
    table = REFERENCE_DATA / "phreeqc" / f"{table}.csv"
    chosen = [f"database={REFERENCE_DATA}/chemistry/{database}.dat"] if database else []
    done = tufa("run", VERIFICATION / f"{script}.lua", f"table={table}", *chosen, "--out", tmp_path)
    assert "ok   total C" in done.stdout
    expected, computed = (list(csv.DictReader(path.open())) for path in (table, tmp_path / "computed.csv"))
    assert len(computed) == len(expected) and set(computed[0]) <= set(expected[0])


@pytest.mark.parametrize("script, parameters", [
    ("brines", []), ("exchange", []), ("redox", []), ("surfaces", []), ("kinetics", []),
    ("kinetics", [f"step={10 * YEAR}"]), ("kinetics", [f"step={24 * HOUR}"]),
    pytest.param("kinetics", [f"step={HOUR}"], marks=pytest.mark.slow),
])
def test_sets(script, parameters, tmp_path):
    done = tufa("run", ROOT / "tests" / "phreeqc" / f"{script}.lua", f"data={REFERENCE_DATA}", *parameters,
                "--out", tmp_path)
    assert "ok " in done.stdout


@pytest.mark.slow
def test_random_waters_with_whole_databases(tmp_path):
    done = tufa("run", VERIFICATION / "random_models.lua", f"databases={REFERENCE_DATA}/chemistry", "--out", tmp_path)
    assert "ok   B-dot" in done.stdout
