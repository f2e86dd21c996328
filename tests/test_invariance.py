"""An answer does not depend on how its problem is stated. invariance/run.lua has the checks."""
import re

import pytest
from support import ROOT, has_petsc, needs_mpi, read_record, tufa

FOLDER = ROOT / "tests" / "invariance"
PROBLEMS = re.findall(r"^function problems\.(\w+)", (FOLDER / "problems.lua").read_text(), re.MULTILINE)
SLOW_IN_3D = ["consolidation", "equations", "expansion", "geochemistry", "material", "plate"]
MISSES = {
    ("flow", 78): pytest.mark.xfail(
        strict=True, reason="a load of 1e-10 of the pressure is near step control's floor: the flux is 0.39% off"),
    ("calcite", 44): pytest.mark.xfail(
        reason="rounding, which differs among processors, tips the choice of steps: the concentration is 0.25% off"),
}
# Some seeds draw a mesh too coarse for their front, or reactions too fast for the 32 fixed steps.
RIGHT_WARNINGS = {"consolidation": "beyond what the data allow", "reactions": "too long for the reactions"}


def check(problem, seeds, folder, *more, allowed=None):
    done = tufa("run", FOLDER / "run.lua", f"problem={problem}", f"seeds={seeds}", f"petsc={str(has_petsc).lower()}",
                *more, "--quiet", "--out", folder)
    assert re.fullmatch(r"[1-9]\d* checks, 0 failed\n", done.stdout)
    warnings = read_record(folder)["warnings"]
    assert [warning for warning in warnings if not (allowed and allowed in warning)] == []


@pytest.mark.heavy
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_seed_in_each_dimension(problem, tmp_path):
    for seeds in ["1,1", "3,3"] if problem in SLOW_IN_3D else ["1,3"]:
        check(problem, seeds, tmp_path / seeds)


def test_a_turned_model_takes_a_sudden_load_in_the_same_increments(tmp_path):
    check("material", "46,46", tmp_path, "only=turned")


@pytest.mark.heavy
def test_two_unknowns_do_not_excuse_each_others_overshoot(tmp_path):
    check("equations", "40,40", tmp_path, "only=datum")


@pytest.mark.heavy
@needs_mpi
def test_sweeps_end_where_the_dilation_is_only_the_solvers_noise(tmp_path):
    check("consolidation", "44,44", tmp_path, "only=solver")


@pytest.mark.slow
@pytest.mark.parametrize("problem", SLOW_IN_3D)
def test_the_seed_in_3d(problem, tmp_path):
    check(problem, "2,2", tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_hundred_seeds(problem, tmp_path):
    gaps = [3, *sorted(seed for name, seed in MISSES if name == problem), 107]
    for before, after in zip(gaps, gaps[1:]):
        check(problem, f"{before + 1},{after - 1}", tmp_path / str(before), allowed=RIGHT_WARNINGS.get(problem))


@pytest.mark.slow
@pytest.mark.parametrize("problem, seed", [pytest.param(*miss, marks=mark) for miss, mark in MISSES.items()])
def test_a_seed_that_is_known_to_miss(problem, seed, tmp_path):
    check(problem, f"{seed},{seed}", tmp_path)
