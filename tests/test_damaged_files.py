"""Files that are cut short, corrupt or absurd are refused cleanly, within 1 GB."""
import base64
import csv
import random
import resource
import struct
import zlib
from xml.etree import ElementTree

import netCDF4
import pytest
import samples
from support import ROOT, read_record, run_text, tufa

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


LEGACY = "# vtk DataFile Version 2.0\n\nASCII\nDATASET "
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
    "many points, legacy": ("vtk", lambda: LEGACY + "UNSTRUCTURED_GRID\nPOINTS 99999999 float\n0 0 0\n"),
    "a vast grid, legacy": ("vtk", lambda: LEGACY + "STRUCTURED_POINTS\nDIMENSIONS 400 400 400\n"),
    "many dimensions": ("exodus", lambda: b"CDF\1" + struct.pack(">4I", 0, 10, 2 ** 31 - 1, 7) + b"num_dim".ljust(99)),
    "a vast deck": ("deck", lambda: "DIMENS\n300 300 300 /\nEQUALS\nDX 1 /\nDY 1 /\nDZ 1 /\nTOPS 1 /\n/\n"),
    "endless operations": ("eclipse", lambda: "PERMX\n10000000*1 /\nADD\n" + "PERMX 1 /\n" * 1000 + "/\n"),
    "endless copies": ("eclipse", lambda: "A0\n10000000*1 /\nCOPY\n" + "".join(
        f"A{i} A{i + 1} /\n" for i in range(99)) + "A99 PERMX /\n/\n"),
    "a deck within itself": ("eclipse", lambda: "INCLUDE\n'input' /\n"),
    "a vast raster": ("raster", lambda: samples.RASTER.replace("ncols 3", "ncols 1e12")),
    "a vast array": ("npy", lambda: b"\x93NUMPY\1\0\x40\0" + b"{'descr': '<f8', 'shape': (5000, 5000)}".ljust(64)),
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
    made = make()
    (tmp_path / "input").write_bytes(made if isinstance(made, bytes) else made.encode())
    done = run_text(tmp_path, parser(target) + f'parse "{tmp_path}/input"', status=2, preexec_fn=cap_memory)
    assert "memory" not in done.stderr and len(done.stderr) < 2000


@pytest.mark.heavy
def test_an_exodus_file_that_claims_more_than_it_stores(tmp_path):
    with netCDF4.Dataset(tmp_path / "input", "w") as file:
        file.createDimension("num_dim", 1)
        file.createDimension("num_nodes", 99_000_000)
        file.createVariable("coordx", "f8", "num_nodes", zlib=True)
    done = run_text(tmp_path, parser("exodus") + f'parse "{tmp_path}/input"', status=2, preexec_fn=cap_memory)
    assert "claims more numbers" in done.stderr


@pytest.mark.parametrize("copies, words", [(1, "nest deeper than the limit of 16"), (10, "includes over 5000 files")])
def test_includes_are_limited(copies, words, tmp_path):
    last = 20 if copies == 1 else 12
    for level in range(last + 1):
        (tmp_path / str(level)).write_text(f"INCLUDE\n'{level + 1}' /\n" * copies if level < last else "--")
    assert words in run_text(tmp_path, 'require "tufa".read_eclipse("0", "PORO", 1)', status=2).stderr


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


@pytest.mark.parametrize("target", samples.TARGETS)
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
    assert read_record(out)["results"] == {name: name}
    assert next(csv.reader((folder / "history.csv").open()))[-1] == f"'{name}.{name}"
    head = (folder / "fields-0000.vtu").read_bytes().split(b"<AppendedData")[0] + b"</VTKFile>"
    assert name in [array.get("Name") for array in ElementTree.fromstring(head).iter("DataArray")]
    page = (folder / "report.html").read_text()
    assert page.count("</script>") == 1 and "<b>" not in page
