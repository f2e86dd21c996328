/* Names the well-known formats that Tufa does not read, by their first bytes or else their ending.
 */
#include <string.h>
#include <strings.h>
#include <tufa/mesh_reader.h>

static const char CONVERT[] = "convert it to gmsh, VTU or Exodus II, as with meshio";

static const struct format {
  const char *start, *ending, *name, *cure;
} formats[] = {
    {"\x1f\x8b", ".gz", "a gzip archive", "unpack it"},
    {"PK\x03\x04", ".zip", "a zip archive", "unpack it"},
    {"version https://git-lfs", NULL, "a pointer of Git LFS", "fetch the file with git lfs pull"},
    {"MFEM ", NULL, "an MFEM mesh", "save it as VTK"},
    {"MeshVersionFormatted", ".mesh", "a Medit mesh", CONVERT},
    {"(", ".cas", "a Fluent mesh", CONVERT},
    {"#FEM_MSH", NULL, "a mesh of OpenGeoSys 5", "convert it to VTU"},
    {"ISO-10303", ".step", "a STEP geometry", "mesh it, as with gmsh"},
    {"ELEME", NULL, "a TOUGH mesh, which has no cell shapes",
     "export the mesh that it was made from"},
    {"ply\n", ".ply", "a PLY surface", CONVERT},
    {"\x93NUMPY", ".npy", "a NumPy array", "tufa.read_grid reads it as data"},
    {"ncols", ".asc", "an ESRI raster", "tufa.read_grid reads it as data"},
    {NULL, ".geo", "a geometry for gmsh", "mesh it with gmsh"},
    {NULL, ".xdmf", "an XDMF file", CONVERT},
    {NULL, ".xmf", "an XDMF file", CONVERT},
    {NULL, ".xml", "an XML file, such as a DOLFIN mesh", CONVERT},
    {NULL, ".inp", "an Abaqus or AVS mesh", CONVERT},
    {NULL, ".med", "a MED mesh", CONVERT},
    {NULL, ".cgns", "a CGNS mesh", CONVERT},
    {NULL, ".h5m", "a MOAB mesh", CONVERT},
    {NULL, ".unv", "an I-DEAS mesh", "save it again with gmsh"},
    {NULL, ".bdf", "a Nastran mesh", CONVERT},
    {NULL, ".nas", "a Nastran mesh", CONVERT},
    {NULL, ".su2", "an SU2 mesh", CONVERT},
    {NULL, ".f3grid", "a FLAC3D mesh", CONVERT},
    {NULL, ".node", "a mesh of Triangle or TetGen", CONVERT},
    {NULL, ".ele", "a mesh of Triangle or TetGen", CONVERT},
    {NULL, ".mphtxt", "a COMSOL mesh", "export it as Nastran, and convert that with meshio"},
    {NULL, ".fem", "a FEFLOW model", "export it as VTU"},
    {NULL, ".stl", "an STL surface", "mesh its inside, as with gmsh"},
    {NULL, ".obj", "an OBJ surface", "mesh its inside, as with gmsh"},
    {NULL, ".egrid", "a binary grid of Eclipse", "export it as GRDECL"},
    {NULL, ".grid", "a binary grid of Eclipse", "export it as GRDECL"},
    {NULL, ".roff", "a grid of RMS", "export it as GRDECL"},
    {"\x89HDF", NULL, "an HDF5 file that is not Exodus II", CONVERT},
};

static bool starts_with(const tufa_mesh_file *file, const char *start) {
  return start && !strncasecmp(file->bytes, start, strlen(start));
}

static const struct format *format_of(const tufa_mesh_file *file) {
  const char *ending = strrchr(file->path, '.');
  for (const struct format *f = formats; f < formats + sizeof formats / sizeof *formats; f++)
    if (starts_with(file, f->start) || (ending && f->ending && !strcasecmp(ending, f->ending)))
      return f;
  return NULL;
}

static bool recognises(const tufa_mesh_file *file) { return format_of(file); }

static tufa_status refuse(tufa_mesh_file *file) {
  const struct format *f = format_of(file);
  return TUFA_ERROR(TUFA_INVALID, "%s is %s, which Tufa does not read as a mesh; %s", file->path,
                    f->name, f->cure);
}

TUFA_MESH_READER(.summary = "The names of formats that are not read", .recognises = recognises,
                 .read = refuse, .only_names = true);
