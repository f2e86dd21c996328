"""The rules of docs/architecture.md."""
import re

from support import BUILD, ROOT, execute

CORE = ROOT / "core"
LAYERS = ["include", "base", "petsc", "mesh", "space", "archive", "field", "algebra", "model", "toolkit", "plot",
          "output", "schedule",
          "lua", "cli"]


def includes(path):
    return re.findall(r'#include [<"](.+)[>"]', path.read_text())


def test_layers_include_only_downwards():
    for path in CORE.rglob("*.[ch]"):
        layer = LAYERS.index(path.relative_to(CORE).parts[0])
        for name in includes(path):
            assert name.split("/")[0] not in LAYERS[layer + 1:], f"{path} includes {name}"
            assert name not in ("lua.h", "lauxlib.h") or LAYERS[layer] == "lua", f"{path} includes {name}"


def test_the_core_knows_no_physics():
    for path in CORE.rglob("*.*"):
        assert not re.search("porosity|permeab|darcy|calcite|biot_|viscosity", path.read_text(), re.IGNORECASE), path


def test_public_headers_expose_no_dependency():
    for path in (CORE / "include").rglob("*.h"):
        assert all(re.match("tufa/|std", name) for name in includes(path)), path


def test_plugins_see_only_the_public_headers():
    for path in (ROOT / "plugins").rglob("*.[ch]"):
        assert all(name.startswith("tufa/") or "/" not in name for name in includes(path)), path


def test_the_library_exports_only_its_interface():
    """A plugin's own function could be bound to any other name that it exported."""
    exported = execute("nm", "-D", "--defined-only", "--format=just-symbols", BUILD / "core" / "libtufa.so").stdout
    public = re.findall(r"\w+", "".join(path.read_text() for path in (CORE / "include").rglob("*.h")))
    assert set(exported.split()) - set(public) == {"tufa_main", "GOMP_parallel"}


def test_kernels_are_vectorised_whatever_is_included_first():
    def definition(*first):
        macros = execute("cc", "-E", "-dM", *first, CORE / "include" / "tufa" / "kernel.h").stdout
        return re.search("#define TUFA_VECTORISED.*", macros)[0]

    assert definition() == definition("-include", "stdio.h")
