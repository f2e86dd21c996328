"""Runs the C unit tests, and each case of the Lua files in lua/ in a process of its own."""
import re

import pytest
from support import BUILD, ROOT, execute, tufa

HEAVY = ("an exchanger retards a trace", "cold water opens rock", "two phases, whose unknowns", "with a yield of 1")
LUA_CASES = [pytest.param(path, name, id=f"{path.stem}: {name}",
                          marks=pytest.mark.heavy if name.startswith(HEAVY) else [])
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
