"""The released types keep their members. abidiff sees only those that a function of the library takes."""
import re

import pytest
from support import ROOT

MAY_GROW = re.search("name_regexp = (.*)", (ROOT / "tests" / "abi" / "allowed.ini").read_text())[1]


def types_in(folder):
    """The members of each struct and enum, by its name, or by its first member's if it has none."""
    text = "".join(header.read_text() for header in sorted(folder.glob("tufa/*.h")))
    text = " ".join(re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL).split())
    types = {}
    for kind, name, body in re.findall(r"\b(struct|enum) (\w*) ?{(.*?)}", text):
        members = [member.strip() for member in body.split(";" if kind == "struct" else ",") if member.strip()]
        types[kind, name or members[0].split()[0]] = members
    return types


RELEASED = {folder.parent.name: types_in(folder) for folder in sorted(ROOT.glob("tests/abi/*/include"))}
PRESENT = types_in(ROOT / "core" / "include")


@pytest.mark.parametrize("release, kind, name", [(release, *key) for release in RELEASED for key in RELEASED[release]])
def test_a_released_type_grows_only_where_it_may(release, kind, name):
    released, present = RELEASED[release][kind, name], PRESENT[kind, name]
    may_grow = kind == "enum" or re.match(MAY_GROW, name)
    assert (present[:len(released)] if may_grow else present) == released


def test_the_descriptors_are_among_them():
    assert {("struct", "tufa_plugin"), ("struct", "tufa_law"), ("enum", "tufa_option_type")} <= set(RELEASED["1"])
    assert ("struct", "tufa_material_law") in RELEASED["1.1"]
