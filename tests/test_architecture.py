"""The rules of docs/architecture.md."""
import re

from support import BUILD, ROOT, execute

CORE = ROOT / "core"
LAYERS = ["include", "base", "mesh", "space", "archive", "field", "algebra", "model", "toolkit", "output", "schedule",
          "lua", "library", "cli"]
LIBRARY = BUILD / "core" / "libtufa.so"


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
    exported = execute("nm", "-D", "--defined-only", "--format=just-symbols", LIBRARY).stdout
    public = re.findall(r"\w+", "".join(path.read_text() for path in (CORE / "include").rglob("*.h")))
    assert set(exported.split()) - set(public) == {"tufa_main"}
    assert all(name.startswith("tufa_") for name in exported.split())


def test_the_library_links_no_library_of_pictures_or_formats():
    loaded = execute("ldd", LIBRARY).stdout
    assert "libcholmod" in loaded and not re.search("cairo|expat|png|freetype|petsc", loaded)


def test_the_formatter_has_taken_no_product_for_a_pointer():
    for path in [*CORE.rglob("*.[ch]"), *(ROOT / "plugins").rglob("*.[ch]")]:
        assert not re.search(r"NEW\([^,]+,[^,]+,[^;\n]*[\w)] \*[\w(]", path.read_text()), path


def test_kernels_are_vectorised_whatever_is_included_first():
    def definition(*first):
        macros = execute("cc", "-E", "-dM", *first, CORE / "include" / "tufa" / "kernel.h").stdout
        return re.search("#define TUFA_VECTORISED.*", macros)[0]

    assert definition() == definition("-include", "stdio.h")
