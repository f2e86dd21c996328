"""Each verification script checks itself against an exact solution."""
import pytest
from support import ROOT, tufa

SCRIPTS = sorted((ROOT / "scripts" / "verification").glob("*.lua"))
LIGHT = {"at_rest", "batch_reaction", "bdf_orders", "mandel", "ogata_banks", "uniform_tracer"}


@pytest.mark.parametrize("script", [pytest.param(s, id=s.stem, marks=[] if s.stem in LIGHT else pytest.mark.heavy)
                                    for s in SCRIPTS])
def test_quick(script, tmp_path):
    assert "ok " in tufa("run", script, "--out", tmp_path).stdout


@pytest.mark.slow
@pytest.mark.parametrize("script", [s for s in SCRIPTS if "verify.full" in s.read_text()], ids=lambda s: s.stem)
def test_full(script, tmp_path):
    assert "ok " in tufa("run", script, "full=true", "--out", tmp_path).stdout
