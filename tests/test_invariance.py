"""An answer does not depend on how its problem is stated. invariance/run.lua has the checks."""
import re

import pytest
from support import ROOT, has_petsc, tufa

FOLDER = ROOT / "tests" / "invariance"
PROBLEMS = re.findall(r"^function problems\.(\w+)", (FOLDER / "problems.lua").read_text(), re.MULTILINE)


def check(problem, seeds, folder):
    done = tufa("run", FOLDER / "run.lua", f"problem={problem}", f"seeds={seeds}", f"petsc={str(has_petsc).lower()}",
                "--quiet", "--strict", "--out", folder)
    assert re.fullmatch(r"[1-9]\d* checks, 0 failed\n", done.stdout)


@pytest.mark.heavy
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_seed_in_each_dimension(problem, tmp_path):
    check(problem, "1,3", tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_hundred_seeds(problem, tmp_path):
    check(problem, "4,106", tmp_path)
