"""Small files of each format, written by other programs. As a script, it fills a folder for each fuzz target."""
import locale
import shutil
import sys
from pathlib import Path

import meshio
import netCDF4
import numpy as np
from support import ROOT, execute
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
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
             "vtk-raw-zlib", "vtk-big-endian", "vtk-lzma", "vtk-raw-lz4"]
LEGACY_FORMS = ["meshio-4.2-ascii", "meshio-4.2-binary", "meshio-5.1-ascii", "meshio-5.1-binary", "vtk-ascii",
                "vtk-binary"]

CSV = "x,y,k\n0.25,0.5,1.5e-3\n1.75,0.5,2.25\n1,1.5,-30\n"
ECLIPSE = "-- rock\nPORO\n 4*0.25 /\n\nPERMX   -- mD\n 2*1.5 3.0D+1\n 4 / the end\n"


DECK = """RUNSPEC
TITLE
 PORO of a small field
DIMENS
 3 2 2 /
FIELD
GRID
RPTGRID
 PORO
 PERMX /
DXV
 100 200 300 /
EQUALS
 'DY' 50 /
 'DZ' 10 /
 PERMX 100 /
 'PERMX' 200 2 3 1* 1* 2 2 / the deep east
 PORO 0.3 /
 'PORO' 0.1 1 1 1 2 1 2 /
 'PORO' 0.2 2 3 1 2 1 1 /
/
TOPS
 6*1000 /
SKIP
PERMX
 12*0 /
ENDSKIP
BOX
 1 1 2 2 1 2 /
PERMX
 7 1* /
ADD
 PORO 0.05 /
/
ENDBOX
COPY
 PERMX PERMZ /
/
MULTIPLY
 PERMZ 0.1 /
 PERMX 2 3 3 /
/
PROPS
REGIONS
FIPNUM
 6*1 6*2 /
"""
VTK_GRID = ("# vtk DataFile Version 3.0\nby hand\nASCII\nDATASET RECTILINEAR_GRID\nDIMENSIONS 3 2 1\n"
            "X_COORDINATES 3 float\n0 1 4\nY_COORDINATES 2 float\n0 2\nZ_COORDINATES 1 float\n0\n"
            "CELL_DATA 2\nSCALARS material int\nLOOKUP_TABLE default\n1 2\n")
DATED_CSV = "well;date;rate\n-;;m3/d\nNorth;31.01.2024;1,5\nSouth;01.03.2024 12:00;2\nTotal;;3,5\n"
RASTER = "ncols 3\nNROWS 2\nxllcorner 100\nyllcenter 205\ncellsize 10\nNODATA_value -9999\n1 2 3\n4 -9999 6.5\n"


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
    if form == "vtk-lzma":
        writer.SetCompressorTypeToLZMA()
    if form == "vtk-raw-lz4":
        writer.SetCompressorTypeToLZ4()
    assert writer.Write()


def legacy_vtk(path, form):
    """The same plate."""
    source = vtu(path.with_suffix(".vtu"), "meshio-ascii")
    if form.startswith("meshio"):
        meshio.write(path, meshio.read(source), "vtk42" if "4.2" in form else "vtk51", binary="binary" in form)
    else:
        reader, writer = vtkXMLUnstructuredGridReader(), vtkUnstructuredGridWriter()
        reader.SetFileName(str(source))
        reader.Update()
        reader.GetOutput().GetCellData().SetActiveScalars("k")
        reader.GetOutput().GetPoints().GetData().GetRange(-1)  # which makes it write METADATA
        writer.SetInputData(reader.GetOutput())
        writer.SetFileName(str(path))
        writer.SetFileType(2 if "binary" in form else 1)
        usual = locale.setlocale(locale.LC_ALL)
        assert writer.Write()
        locale.setlocale(locale.LC_ALL, usual)  # which the writer changes
    source.unlink()
    return path


def exodus(path, points, blocks, side_sets, form="NETCDF3_64BIT_OFFSET"):
    """blocks[name] is (type, rows of nodes from 1), and side_sets[name] a list of (element, side). Each element has
    its own number as the variable k."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        def put(name, values, kind, *dimensions):
            for dimension, length in zip(dimensions, np.shape(values)):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, length)
            variable = file.createVariable(name, kind, dimensions)
            variable[:] = values
            return variable

        def put_names(name, names, dimension):
            put(name, [list(text.ljust(33, "\0")) for text in names], "S1", dimension, "len_name")

        file.createDimension("num_dim", len(points[0]))
        for axis, values in zip("xyz", np.transpose(points)):
            put(f"coord{axis}", values, "f8", "num_nodes")
        put_names("name_elem_var", ["k"], "num_elem_var")
        for prefix, dimension, names in ("eb", "num_el_blk", blocks), ("ss", "num_side_sets", side_sets):
            put(f"{prefix}_prop1", 10 * np.arange(1, len(names) + 1), "i4", dimension)
            put_names(f"{prefix}_names", names, dimension)
        first = 1
        for b, (kind, rows) in enumerate(blocks.values(), 1):
            put(f"connect{b}", rows, "i4", f"num_el_in_blk{b}", f"num_nod_per_el{b}").elem_type = kind
            put(f"vals_elem_var1eb{b}", [first + np.arange(len(rows))], "f8", "time_step", f"num_el_in_blk{b}")
            first += len(rows)
        for s, sides in enumerate(side_sets.values(), 1):
            for name, values in zip(("elem", "side"), np.transpose(sides)):
                put(f"{name}_ss{s}", values, "i4", f"num_side_ss{s}")
    return path


def exodus_plate(path, form="NETCDF3_64BIT_OFFSET"):
    return exodus(path, [[0, 0], [1, 0], [2, 0], [2, 1], [1, 1], [0, 1]],
                  {"west half": ("QUAD4", [[1, 2, 5, 6]]), "": ("tri3", [[2, 3, 4], [2, 4, 5]])},
                  {"inlet": [(1, 4)], "floor": [(1, 1), (2, 1)]}, form)


def corner_points(depths, extra="", tilt=0.0):
    """A GRDECL file in metres, on pillars 10 m apart. depths[2k + side][2j + side][2i + side] is ZCORN."""
    nz, ny, nx = np.array(np.shape(depths)) // 2
    pillars = [[10 * i, 10 * j, 0, 10 * i + 100 * tilt, 10 * j, 100] for j in range(ny + 1) for i in range(nx + 1)]

    def spelt(numbers):
        return "\n".join(map(repr, np.ravel(numbers).tolist()))

    return (f"SPECGRID\n{nx} {ny} {nz} 1 F /\nGRIDUNIT\n'METRES ' /\nCOORD\n{spelt(pillars)} /\n"
            f"ZCORN\n{spelt(depths)} /\n{extra}")


def corners_of(surfaces):
    """ZCORN, from surfaces[k][j][i] at the pillars."""
    for axis in range(3):
        surfaces = np.repeat(surfaces, 2, axis).take(range(1, 2 * np.shape(surfaces)[axis] - 1), axis)
    return surfaces


TARGETS = ["gmsh", "vtu", "vtk", "exodus", "deck", "eclipse", "csv", "raster", "npy", "phreeqc"]


def write_all(folder):
    for target in TARGETS:
        (folder / target).mkdir(parents=True, exist_ok=True)
    for name, flags in GMSH_FORMS.items():
        gmsh(folder / "gmsh" / f"{name}.msh", PLATE + GROUPS, *flags)
    gmsh(folder / "gmsh" / "solid.msh", MIXED_SOLID + "Physical Volume(1) = {1, 2};", dimension=3)
    for form in VTU_FORMS:
        vtu(folder / "vtu" / f"{form}.vtu", form)
    for form in LEGACY_FORMS:
        legacy_vtk(folder / "vtk" / f"{form}.vtk", form)
    (folder / "vtk" / "grid.vtk").write_text(VTK_GRID)
    exodus_plate(folder / "exodus" / "plate.exo")
    for target in ("deck", "eclipse"):
        (folder / target / "field.data").write_text(DECK)
    (folder / "deck" / "wedge.grdecl").write_text(corner_points(corners_of([[[0, 1, 2]] * 2, [[3, 1, 4]] * 2])))
    (folder / "raster" / "map.asc").write_text(RASTER)
    np.save(folder / "npy" / "plain.npy", np.arange(6.0).reshape(2, 3))
    np.save(folder / "npy" / "turned.npy", np.asfortranarray(np.arange(24, dtype=">i2").reshape(2, 3, 4)))
    (folder / "csv" / "dated.csv").write_text(DATED_CSV)
    (folder / "csv" / "times.csv").write_text(
        "k,time\n1,2024-01-01T10:00:00+01:00\n2,1/13/2024 1:00 PM\n3,5 Feb 2024\n")
    (folder / "csv" / "plain.csv").write_text(CSV)
    (folder / "csv" / "excel.csv").write_text('sep=;\nTitle\n"k";x\n1,5;"2"\n', encoding="utf-16")
    (folder / "eclipse" / "rock.inc").write_text(ECLIPSE)
    shutil.copy(ROOT / "share" / "databases" / "carbonate.dat", folder / "phreeqc")


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
