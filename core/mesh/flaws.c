/* Meshes that look whole and are not. Each boundary face is probed at two points near its centre.
 * If the one just inside lies in a second cell, two parts overlap. If the one just outside lies in
 * any cell, two parts touch, and yet share no face. */
#include <math.h>
#include <tufa/kernel.h>

#include "base/log.h"
#include "base/warnings.h"
#include "mesh/mesh.h"
#include "mesh/point_tree.h"

static const double DEPTH = 1e-3; /* of the probes, over their cell's height */

/* Long, slanting cells each span many probes. The search ends there, to keep its time linear. */
static const double VISITS_A_CELL = 1000, SPARE_VISITS = 2e7;

enum { INSIDE, OUTSIDE, PROBES_A_FACE };

typedef struct probing {
  const tufa_mesh *mesh;
  double *points; /* [boundary face][probe][dim] */
  int *hosts;     /* [boundary face][probe] the other cell that it lies in, or −1 */
  int cell;       /* being tried */
} probing;

static int cell_behind(const tufa_mesh *mesh, int number) {
  return mesh->face_cells[2 * (mesh->interior_face_count + number)];
}

static void place_probes(const probing *p, int number) {
  const tufa_mesh *mesh = p->mesh;
  const int dim = mesh->dim, face = mesh->interior_face_count + number;
  const int cell = cell_behind(mesh, number), side = mesh->face_sides[2 * face];
  const double height = dim * mesh->volumes[cell] / mesh->areas[face];
  double *inside = p->points + (size_t)dim * PROBES_A_FACE * number, *outside = inside + dim;
  for (int a = 0; a < dim; a++) {
    double centre = 0;
    for (int k = 0; k < dim; k++)
      centre += tufa_cell_vertex(mesh, cell, tufa_side_vertex(side, k))[a] / dim;
    inside[a] = centre + DEPTH * (tufa_cell_vertex(mesh, cell, side)[a] - centre);
    outside[a] = centre + DEPTH * height * mesh->normals[dim * face + a];
  }
}

static void try_probe(void *context, int probe) {
  const probing *p = context;
  if (p->cell == cell_behind(p->mesh, probe / PROBES_A_FACE))
    return;
  double lambda[4];
  tufa_barycentric(p->mesh, p->cell, p->points + (size_t)p->mesh->dim * probe, lambda);
  for (int i = 0; i <= p->mesh->dim; i++)
    if (lambda[i] < -1e-9)
      return;
  p->hosts[probe] = p->cell;
}

static bool find_hosts(pool *owner, probing *p) {
  const tufa_mesh *mesh = p->mesh;
  const int count = PROBES_A_FACE * mesh->boundary_face_count;
  p->points = NEW(owner, double, (size_t)count * mesh->dim);
  p->hosts = NEW(owner, int, count);
  for (int i = 0; i < count; i++)
    p->hosts[i] = -1;
  for (int number = 0; number < mesh->boundary_face_count; number++)
    place_probes(p, number);
  point_tree tree = point_tree_create(owner, mesh->dim, count, p->points);
  for (p->cell = 0; p->cell < mesh->cell_count; p->cell++) {
    box around = box_empty();
    for (int i = 0; i <= mesh->dim; i++)
      box_widen(&around, mesh->dim, tufa_cell_vertex(mesh, p->cell, i));
    point_tree_search(&tree, &around, try_probe, p);
    if (tree.visits > SPARE_VISITS + VISITS_A_CELL * mesh->cell_count)
      return false;
  }
  return true;
}

typedef enum flaw { OVERLAP, DOUBLE_NODES, HANGING_NODES, NO_FLAW } flaw;

/* Whether each vertex of the face has one of the host's at its place. */
static bool mirrors(const tufa_mesh *mesh, int number, int host) {
  const int cell = cell_behind(mesh, number);
  const int side = mesh->face_sides[2 * (mesh->interior_face_count + number)];
  for (int k = 0; k < mesh->dim; k++) {
    const double *x = tufa_cell_vertex(mesh, cell, tufa_side_vertex(side, k));
    double lambda[4], greatest = 0, least = 0;
    tufa_barycentric(mesh, host, x, lambda);
    for (int i = 0; i <= mesh->dim; i++) {
      greatest = fmax(greatest, lambda[i]);
      least = fmin(least, lambda[i]);
    }
    if (fabs(greatest - 1) > 10 * DEPTH || least < -10 * DEPTH)
      return false;
  }
  return true;
}

static flaw flaw_at(const probing *p, int number) {
  const int *hosts = p->hosts + PROBES_A_FACE * number;
  if (hosts[INSIDE] >= 0)
    return OVERLAP;
  if (hosts[OUTSIDE] < 0)
    return NO_FLAW;
  return mirrors(p->mesh, number, hosts[OUTSIDE]) ? DOUBLE_NODES : HANGING_NODES;
}

static void warn_of(const probing *p, const char *path, flaw kind, int first, int count) {
  static const char *const texts[][2] = {
      [OVERLAP] = {"parts of the mesh overlap, so that volume counts twice and no water passes "
                   "between them",
                   "mesh the parts together, as with gmsh's BooleanFragments. If it is meant, read "
                   "the mesh with allow_overlaps = true"},
      [DOUBLE_NODES] = {"cells touch but share no nodes, which makes a crack that no water or "
                        "force crosses",
                        "read the mesh with merge_nodes = true, or with allow_cracks = true if "
                        "that is meant"},
      [HANGING_NODES] = {"cells touch with hanging nodes or faces that do not match, which makes a "
                         "crack that no water or force crosses",
                         "mesh both sides together, so that they share their faces. If it is "
                         "meant, read the mesh with allow_cracks = true"}};
  SCRATCH_POOL(scratch);
  const int probe = PROBES_A_FACE * first + (kind == OVERLAP ? INSIDE : OUTSIDE);
  warn(pool_format(&scratch, "flaw %d %s", kind, path),
       "%s: %s. %d %s, such as between %s and %s; %s", path, texts[kind][0], count,
       count == 1 ? "face shows it" : "faces show it",
       tufa_name_cell(p->mesh, cell_behind(p->mesh, first)).text,
       tufa_name_cell(p->mesh, p->hosts[probe]).text, texts[kind][1]);
}

void mesh_warn_of_flaws(const tufa_mesh *view, const char *path, const reading_options *options) {
  SCRATCH_POOL(scratch);
  probing p = {view};
  if (options->allow_cracks && options->allow_overlaps)
    return;
  if (!find_hosts(&scratch, &p))
    log_notice("%s has such long cells that it was only partly searched for cracks and overlaps",
               path);
  int counts[NO_FLAW + 1] = {0}, firsts[NO_FLAW + 1] = {0};
  for (int number = view->boundary_face_count - 1; number >= 0; number--) {
    const flaw kind = flaw_at(&p, number);
    counts[kind]++;
    firsts[kind] = number;
  }
  for (flaw kind = OVERLAP; kind < NO_FLAW; kind++)
    if (counts[kind] && !(kind == OVERLAP ? options->allow_overlaps : options->allow_cracks))
      warn_of(&p, path, kind, firsts[kind], counts[kind]);
}
