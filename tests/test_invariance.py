"""An answer does not depend on how its problem is stated. invariance/run.lua has the checks."""
import re

import pytest
from support import ROOT, has_petsc, tufa

FOLDER = ROOT / "tests" / "invariance"
PROBLEMS = re.findall(r"^function problems\.(\w+)", (FOLDER / "problems.lua").read_text(), re.MULTILINE)
SLOW_IN_3D = ["equations", "expansion", "material", "plate"]


def check(problem, seeds, folder):
    done = tufa("run", FOLDER / "run.lua", f"problem={problem}", f"seeds={seeds}", f"petsc={str(has_petsc).lower()}",
                "--quiet", "--strict", "--out", folder)
    assert re.fullmatch(r"[1-9]\d* checks, 0 failed\n", done.stdout)


@pytest.mark.heavy
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_seed_in_each_dimension(problem, tmp_path):
    for seeds in ["1,1", "3,3"] if problem in SLOW_IN_3D else ["1,3"]:
        check(problem, seeds, tmp_path / seeds)


@pytest.mark.slow
@pytest.mark.parametrize("problem", SLOW_IN_3D)
def test_the_seed_in_3d(problem, tmp_path):
    check(problem, "2,2", tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_hundred_seeds(problem, tmp_path):
    check(problem, "4,106", tmp_path)
