"""Files that are cut short, corrupt or absurd are refused cleanly, within 1 GB."""
import base64
import csv
import json
import random
import resource
import struct
import zlib
from xml.etree import ElementTree

import pytest
import samples
from support import ROOT, run_text, tufa

HEAD = "$MeshFormat\n{} 0 8\n$EndMeshFormat\n$Nodes\n"


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def bomb(points, claimed):
    block = zlib.compress(bytes(240_000_000), 9)
    data = base64.b64encode(struct.pack("<4Q", 1, claimed, claimed, len(block))) + base64.b64encode(block)
    return f"""<VTKFile type="UnstructuredGrid" header_type="UInt64" compressor="vtkZLibDataCompressor">
        <UnstructuredGrid><Piece NumberOfPoints="{points}" NumberOfCells="1"><Points>
        <DataArray type="Float64" NumberOfComponents="3" format="binary">{data.decode()}</DataArray>
        </Points></Piece></UnstructuredGrid></VTKFile>"""


ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
ABSURD = {
    "many nodes, 2.2": ("gmsh", lambda: HEAD.format(2.2) + "1000000000000\n1 0 0 0\n"),
    "many nodes, 4.1": ("gmsh", lambda: HEAD.format(4.1) + "1 1000000000000 1 2\n2 1 0 1000000000000\n1\n"),
    "many points": ("vtu", lambda: bomb(10 ** 12, 24)),
    "a bomb that lies": ("vtu", lambda: bomb(1, 24)),
    "a bomb that does not": ("vtu", lambda: bomb(10 ** 7, 240_000_000)),
    "entities": ("vtu", lambda: f'<!DOCTYPE a [<!ENTITY e0 "1 ">{ENTITIES}]><VTKFile type="UnstructuredGrid">&e12;'),
    "nesting": ("vtu", lambda: '<VTKFile type="UnstructuredGrid">' + "<a>" * 1_000_000),
    "a long run": ("eclipse", lambda: "PERMX\n1000000000000*1 /"),
    "a long line": ("csv", lambda: "k\n" + "1" * 20_000_000),
    "many columns": ("csv", lambda: "k," * 200_000 + "\n1\n"),
    "blanks": ("phreeqc", lambda: "PHASES\na" + " " * 5_000_000 + "b\n"),
}


def parser(target):
    return f'local parse = dofile "{ROOT}/tests/fuzz/parsers.lua".{target}\n'


@pytest.mark.heavy
@pytest.mark.parametrize("name", ABSURD)
def test_absurd_files(name, tmp_path):
    target, make = ABSURD[name]
    (tmp_path / "input").write_text(make())
    done = run_text(tmp_path, parser(target) + f'parse "{tmp_path}/input"', status=2, preexec_fn=cap_memory)
    assert "memory" not in done.stderr and len(done.stderr) < 2000


@pytest.mark.parametrize("last", ["<a>", "<a/>"])
def test_deep_nesting_is_refused_by_its_limit(last, tmp_path):
    (tmp_path / "input").write_text('<VTKFile type="UnstructuredGrid">\n' + "<a>" * 31 + last)
    done = run_text(tmp_path, parser("vtu") + f'parse "{tmp_path}/input"', status=2)
    assert "line 2: its elements nest deeper than the limit of 32" in done.stderr


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    samples.write_all(folder)
    return folder


def mutated(draw, data):
    at = draw.randrange(len(data))
    filling = draw.choice([b"", bytes([draw.randrange(256)]), b"-1", b"9" * 20, b"nan", b"\n", data[at // 2:at]])
    return data[:at] if draw.random() < 0.2 else data[:at] + filling + data[at + draw.randrange(4):]


@pytest.mark.parametrize("target", ["gmsh", "vtu", "csv", "eclipse", "phreeqc"])
def test_mutants_are_read_or_refused(target, corpus, tmp_path):
    draw, originals = random.Random(target), [path.read_bytes() for path in sorted((corpus / target).iterdir())]
    for number in range(400):
        (tmp_path / str(number)).write_bytes(mutated(draw, draw.choice(originals)))
    outcomes = run_text(tmp_path, parser(target) + f"""
        for number = 0, 399 do
          local finished, message = pcall(parse, "{tmp_path}/" .. number)
          local is_accident = not finished and (message:find "attempt to" or message:find "bad argument")
          print(finished and "read" or is_accident and message or "refused")
        end
        """).stdout.splitlines()
    assert set(outcomes) == {"read", "refused"}


def test_a_mesh_cut_anywhere_is_refused(corpus, tmp_path):
    paths = sorted((corpus / "gmsh").iterdir()) + sorted((corpus / "vtu").iterdir())
    for number, (path, tenths) in enumerate((path, tenths) for path in paths for tenths in range(10)):
        (tmp_path / str(number)).write_bytes(path.read_bytes()[:path.stat().st_size * tenths // 10])
    script = f'for n = 0, {number} do print((pcall(parse, "{tmp_path}/" .. n))) end'
    assert set(run_text(tmp_path, parser("gmsh") + script).stdout.split()) == {"false"}


def test_names_stay_text_and_stay_in_the_folder(tmp_path):
    name = '=../../</script><b>"a", & b'
    (tmp_path / "s.lua").write_text(f"""
        local tufa, name = require "tufa", [[{name}]]
        local model = tufa.model {{ mesh = tufa.mesh.interval {{ size = 1, cells = 2 }}, name = name }}
        model:define {{ [name] = "x" }}:solve {{
          fields = {{ name }}, pictures = {{ name }}, probes = {{ [name] = 0.3 }}, probe_fields = {{ name }},
        }}
        tufa.record(name, name)
        """)
    out = tmp_path / "a" / "b" / "out"
    tufa("run", tmp_path / "s.lua", "--out", out)
    assert all(out in path.parents for path in tmp_path.rglob("*") if path.is_file() and path.name != "s.lua")
    folder, = [path for path in out.iterdir() if path.is_dir()]
    assert json.loads((out / "run.json").read_text())["results"] == {name: name}
    assert next(csv.reader((folder / "history.csv").open()))[-1] == f"'{name}.{name}"
    head = (folder / "fields-0000.vtu").read_bytes().split(b"<AppendedData")[0] + b"</VTKFile>"
    assert name in [array.get("Name") for array in ElementTree.fromstring(head).iter("DataArray")]
    page = (folder / "report.html").read_text()
    assert page.count("</script>") == 1 and "<b>" not in page
