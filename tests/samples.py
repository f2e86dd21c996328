"""Small files of each format, written by other programs. As a script, it fills a folder for each fuzz target."""
import shutil
import sys
from pathlib import Path

import meshio
import numpy as np
from support import ROOT, execute
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

# A plate of 2 x 1 in two halves. "all rock" overlaps them, and "fault" lies between them.
PLATE = """
Point(1) = {0, 0, 0, 1}; Point(2) = {1, 0, 0, 1}; Point(3) = {2, 0, 0, 1};
Point(4) = {2, 1, 0, 1}; Point(5) = {1, 1, 0, 1}; Point(6) = {0, 1, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 1};
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
"""
GROUPS = """
Physical Surface("west half") = {1}; Physical Surface("all rock") = {1, 2};
Physical Curve("inlet") = {6}; Physical Curve("walls") = {1, 2, 4, 5}; Physical Curve("fault") = {7};
"""
# Hexahedra beside prisms, and under them tetrahedra with pyramids: 2 x 1 x 1 and 1 x 1 x 1.
MIXED_SOLID = PLATE + """
Transfinite Curve{1, 5, 6, 7} = 3; Transfinite Surface{1}; Recombine Surface{1};
Extrude {0, 0, 1} { Surface{1, 2}; Layers{2}; Recombine; }
Extrude {0, 0, -1} { Surface{1}; }
"""
GMSH_FORMS = {"2.2": ["-format", "msh22"], "2.2-binary": ["-format", "msh22", "-bin"],
              "4.1": ["-format", "msh41"], "4.1-binary": ["-format", "msh41", "-bin"]}
VTU_FORMS = ["meshio-ascii", "meshio-base64", "meshio-zlib", "vtk-ascii", "vtk-base64", "vtk-appended", "vtk-raw",
             "vtk-raw-zlib", "vtk-big-endian"]

CSV = "x,y,k\n0.25,0.5,1.5e-3\n1.75,0.5,2.25\n1,1.5,-30\n"
ECLIPSE = "-- rock\nPORO\n 4*0.25 /\n\nPERMX   -- mD\n 2*1.5 3.0D+1\n 4 / the end\n"


def gmsh(path, geometry, *flags, dimension=2):
    path.with_suffix(".geo").write_text(geometry)
    execute("gmsh", f"-{dimension}", path.with_suffix(".geo"), "-o", path, *flags)
    path.with_suffix(".geo").unlink()
    return path


def vtu(path, form):
    """The plate as a quadrilateral and two triangles, with regions, a boundary and data."""
    points = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0], [2, 1, 0], [1, 1, 0], [0, 1, 0]], dtype=float)
    mesh = meshio.Mesh(points, [("quad", [[0, 1, 4, 5]]), ("triangle", [[1, 2, 3], [1, 3, 4]]), ("line", [[5, 0]])],
                       point_data={"height": points[:, 1]},
                       cell_data={"region": [[1], [2, 2], [7]], "k": [[0.5], [1.5, 2.5], [0.0]]})
    meshio.write(path, mesh, binary=form != "meshio-ascii", compression="zlib" if form == "meshio-zlib" else None)
    if form.startswith("vtk"):
        rewrite_with_vtk(path, form)
    return path


def rewrite_with_vtk(path, form):
    reader, writer = vtkXMLUnstructuredGridReader(), vtkXMLUnstructuredGridWriter()
    reader.SetFileName(str(path))
    reader.Update()
    writer.SetInputData(reader.GetOutput())
    writer.SetFileName(str(path))
    writer.SetDataMode({"vtk-ascii": 0, "vtk-base64": 1}.get(form, 2))
    writer.SetEncodeAppendedData("raw" not in form)
    if form == "vtk-raw":
        writer.SetCompressorTypeToNone()
        writer.SetHeaderTypeToUInt64()
    if form == "vtk-big-endian":
        writer.SetByteOrderToBigEndian()
    assert writer.Write()


def write_all(folder):
    for target in ("gmsh", "vtu", "csv", "eclipse", "phreeqc"):
        (folder / target).mkdir(parents=True, exist_ok=True)
    for name, flags in GMSH_FORMS.items():
        gmsh(folder / "gmsh" / f"{name}.msh", PLATE + GROUPS, *flags)
    gmsh(folder / "gmsh" / "solid.msh", MIXED_SOLID + "Physical Volume(1) = {1, 2};", dimension=3)
    for form in VTU_FORMS:
        vtu(folder / "vtu" / f"{form}.vtu", form)
    (folder / "csv" / "plain.csv").write_text(CSV)
    (folder / "csv" / "excel.csv").write_text('sep=;\nTitle\n"k";x\n1,5;"2"\n', encoding="utf-16")
    (folder / "eclipse" / "rock.inc").write_text(ECLIPSE)
    shutil.copy(ROOT / "share" / "databases" / "carbonate.dat", folder / "phreeqc")


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
