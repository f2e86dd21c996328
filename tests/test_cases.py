"""Runs the C unit tests, and each case of the Lua files in lua/ in a process of its own."""
import re

import pytest
from support import BUILD, ROOT, execute, tufa

MARKS = {"an exchanger retards a trace": pytest.mark.heavy, "two phases, whose unknowns": pytest.mark.heavy,
         "with a yield of 1": pytest.mark.heavy, "cold water opens rock": pytest.mark.slow}
LUA_CASES = [pytest.param(path, name, id=f"{path.stem}: {name}",
                          marks=[mark for start, mark in MARKS.items() if name.startswith(start)])
             for path in sorted((ROOT / "tests" / "lua").glob("*.lua"))
             for name in re.findall(r'^case\("([^"]+)"', path.read_text(), re.MULTILINE)]
C_CASES = [name for path in sorted((ROOT / "tests" / "unit").glob("*.c"))
           for name in re.findall(r"cmocka_unit_test\((\w+)\)", path.read_text())]


@pytest.mark.parametrize("path, name", LUA_CASES)
def test_lua(path, name, tmp_path):
    assert f"passed: {name}" in tufa("run", path, f"case={name}", "--out", tmp_path).stdout


@pytest.mark.parametrize("name", C_CASES)
def test_c(name):
    assert f"OK ] {name}" in execute(BUILD / "tests" / "unit", name).stdout
