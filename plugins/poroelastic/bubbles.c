/* In 3D, P2 has no node inside a face, so a checkerboard of pressure can push on the faces and move
 * nothing. Undrained, such a pressure is then free to arise.
 *
 * The stable pair adds a bubble λ_a λ_b λ_c along the normal of each face. Here each interior face
 * gets the bubble that the force left over on it would raise, and the volume under that passes from
 * one cell's dilation to the other's. So every cell keeps its balance, and the displacement is not
 * touched. Where P2 is exact no force is left over, and nothing changes. */
#include "solid.h"

/* The bubble's mean over its face and over a cell, and that of the square of a product of two λ. */
static const double ON_FACE = 1.0 / 60, IN_CELL = 1.0 / 120, SQUARED = 1.0 / 210;

/* The four bubbles of a cell together are at most 4 times as stiff as each alone. Half of that
 * keeps the solid's response under twice the fixed-stress term, so that its sweeps converge. */
static const double CROWDING = 2;

typedef struct bubbles {
  const solid *solid;
  double *forces, *stiffnesses; /* [face] */
} bubbles;

/* The mean of (∇b·v)² over a cell, where `slopes` are those of the face's three λ along v. */
static double mean_square(const double *slopes) {
  const double sum = slopes[0] + slopes[1] + slopes[2];
  return SQUARED / 2 * (tufa_dot(3, slopes, slopes) + sum * sum);
}

static double stiffness_of(const solid *s, int cell, int side, const double *normal) {
  const double *gradients = s->mesh->gradients + (size_t)12 * cell;
  double along_normal[3], along_axes[3][3];
  for (int k = 0; k < 3; k++) {
    const double *gradient = gradients + 3 * tufa_side_vertex(side, k);
    along_normal[k] = tufa_dot(3, gradient, normal);
    for (int a = 0; a < 3; a++)
      along_axes[a][k] = gradient[a];
  }
  const double all =
      mean_square(along_axes[0]) + mean_square(along_axes[1]) + mean_square(along_axes[2]);
  return s->mesh->volumes[cell] *
         ((s->lame[cell] + s->shear[cell]) * mean_square(along_normal) + s->shear[cell] * all);
}

/* ∇·σ + f */
static void find_unbalanced(const solid *s, int cell, double stresses[4][9], double *force) {
  for (int a = 0; a < 3; a++) {
    force[a] = s->gravity ? density_in(s, cell) * tufa_cells(s->gravity)[3 * cell + a] : 0;
    force[a] += s->body_force ? tufa_cells(s->body_force)[3 * cell + a] : 0;
    for (int vertex = 0; vertex < 4; vertex++)
      force[a] += tufa_dot(3, stresses[vertex] + 3 * a,
                           s->mesh->gradients + 3 * ((size_t)4 * cell + vertex));
  }
}

static void load_faces_of(const bubbles *b, int cell) {
  const solid *s = b->solid;
  const tufa_mesh *mesh = s->mesh;
  double stresses[4][9], unbalanced[3];
  for (int vertex = 0; vertex < 4; vertex++)
    find_stress(s, cell, (double[]){vertex == 0, vertex == 1, vertex == 2, vertex == 3},
                stresses[vertex]);
  find_unbalanced(s, cell, stresses, unbalanced);
  for (int side = 0; side < 4; side++) {
    const int face = mesh->cell_faces[4 * cell + side];
    const double *normal = mesh->normals + 3 * face;
    double traction = 0;
    for (int k = 0; k < 3; k++)
      traction += normal_stress(3, stresses[tufa_side_vertex(side, k)], normal) / 3;
    b->forces[face] += IN_CELL * mesh->volumes[cell] * tufa_dot(3, unbalanced, normal) -
                       ON_FACE * mesh->areas[face] * tufa_side_sign(mesh, cell, face) * traction;
    b->stiffnesses[face] += CROWDING * stiffness_of(s, cell, side, normal);
  }
}

static double load_faces(void *context, int first, int end) {
  for (int cell = first; cell < end; cell++)
    load_faces_of(context, cell);
  return 0;
}

tufa_status bubbles_add_dilation(solid *s, bool is_start) {
  const tufa_mesh *mesh = s->mesh;
  TUFA_TRY(tufa_field_update(s->body_force));
  TUFA_SCRATCH(scratch);
  bubbles b = {s, TUFA_POOL_NEW(&scratch, double, mesh->face_count)};
  b.stiffnesses = TUFA_POOL_NEW(&scratch, double, mesh->face_count);
  double *bulges = TUFA_POOL_NEW(&scratch, double, mesh->cell_count);
  tufa_for_cells(mesh, load_faces, &b);
  for (int face = 0; face < mesh->interior_face_count; face++) {
    const int *cells = mesh->face_cells + 2 * face;
    const double volume = ON_FACE * mesh->areas[face] * b.forces[face] / b.stiffnesses[face];
    bulges[cells[0]] += volume / mesh->volumes[cells[0]];
    bulges[cells[1]] -= volume / mesh->volumes[cells[1]];
  }
  double *changed = tufa_write(is_start ? s->initial_bulges : s->dilation);
  const double *initial = tufa_level(s->initial_bulges, 0);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    changed[cell] += bulges[cell] - initial[cell];
  return TUFA_OK;
}
