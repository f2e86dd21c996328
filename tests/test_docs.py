"""The manual's code runs with no warning, its links lead somewhere, and its reference is complete.

A block after <!-- file: NAME --> is saved under that name. Then each sh block runs in turn, in one
shell. The other lua blocks of a page are one script, and so are its python blocks. Blocks marked console or text
are not run.
"""
import os
import re
import sys

import pytest
from support import BUILD, ROOT, execute, run_text, tufa

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.heavy
@pytest.mark.parametrize("page", [page for page in PAGES if re.search("```(lua|sh)", page.read_text())],
                         ids=lambda page: page.name)
def test_code_blocks(page, tmp_path):
    code = {"sh": "", "lua": "", "python": ""}
    for name, language, text in BLOCK.findall(page.read_text()):
        if name:
            (tmp_path / name).write_text(text)
        elif language in code:
            code[language] += text
    environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}",
                   "PKG_CONFIG_PATH": str(BUILD / "core" / "uninstalled"), "PYTHONPATH": str(BUILD / "python"),
                   "EXAMPLES": str(ROOT / "scripts" / "examples")}
    commands = re.sub(r"^tufa (run|check|sweep|fit) ", r"tufa \1 --strict ", code["sh"], flags=re.MULTILINE)
    execute("bash", "-ex", "-c", commands, cwd=tmp_path, env=environment)
    if code["lua"]:
        run_text(tmp_path, code["lua"], "--strict")
    if code["python"]:
        execute(sys.executable, "-c", code["python"], cwd=tmp_path, env=environment)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in PAGES[0].read_text() for page in PAGES[1:])


def test_the_gallery_has_every_example():
    text = (ROOT / "docs" / "gallery.md").read_text()
    names = [path.name for path in (ROOT / "scripts" / "examples").glob("*.lua")]
    assert [name for name in names if name not in text] == []


def test_the_reference_has_every_function_and_law(tmp_path):
    names = run_text(tmp_path, """
        local tufa = require "tufa"
        local mesh = tufa.mesh.interval { size = 1, cells = 1 }
        for prefix, names in pairs { ["tufa."] = tufa, ["tufa.mesh."] = tufa.mesh,
          ["mesh:"] = getmetatable(mesh).__index,
          ["model:"] = getmetatable(tufa.model { mesh = mesh }).__index, ["schemes."] = require "physics.schemes" } do
          for name in pairs(names) do print(prefix .. name) end
        end
        """).stdout.split()
    for page, wanted in (("scripts.md", names), ("laws.md", tufa("law").stdout.split())):
        text = (ROOT / "docs" / page).read_text()
        assert wanted and [name for name in wanted if not re.search(f"`{re.escape(name)}\\b", text)] == []
