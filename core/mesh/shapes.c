/* Cutting cells into simplices. Each face is cut through its lowest vertex, and a solid is the cone
 * from its lowest vertex over the faces that lack it. Neighbours agree with no need to ask. */
#include "mesh/shapes.h"

#include <math.h>
#include <string.h>
#include <tufa/kernel.h>

static const struct {
  int dim, corner_count;
  const char *faces[6];
} shapes[] = {[TUFA_VERTEX] = {0, 1},
              [TUFA_LINE] = {1, 2},
              [TUFA_TRIANGLE] = {2, 3},
              [TUFA_QUADRILATERAL] = {2, 4},
              [TUFA_TETRAHEDRON] = {3, 4},
              [TUFA_PYRAMID] = {3, 5, {"0123", "014", "124", "234", "304"}},
              [TUFA_PRISM] = {3, 6, {"012", "345", "0143", "1254", "2035"}},
              [TUFA_HEXAHEDRON] = {3, 8, {"0123", "4567", "0154", "1265", "2376", "3047"}}};

int shape_dimension(tufa_cell_shape shape) { return shapes[shape].dim; }
int tufa_corner_count(tufa_cell_shape shape) { return shapes[shape].corner_count; }

static int lowest(const int *corners, int count) {
  int best = 0;
  for (int i = 1; i < count; i++)
    best = corners[i] < corners[best] ? i : best;
  return best;
}

/* The fan from one corner, each triangle `stride` after the last. Collapsed ones are left out. */
static int fan(const int *polygon, int count, int from, int stride, int *triangles) {
  int made = 0;
  for (int i = 1; i + 1 < count; i++) {
    const int t[3] = {polygon[from], polygon[(from + i) % count], polygon[(from + i + 1) % count]};
    if (t[0] != t[1] && t[1] != t[2] && t[0] != t[2])
      memcpy(triangles + stride * made++, t, sizeof t);
  }
  return made;
}

/* The larger inner angle, which may be reflex, should be the one that is cut. The cut is on the
 * side where the two triangles' areas add up to the least. */
static int better_diagonal(const double (*x)[3]) {
  double areas[2] = {0}, lengths[2] = {0};
  for (int i = 0; i < 4; i++) {
    double u[3], v[3];
    for (int a = 0; a < 3; a++) {
      u[a] = x[(i + 1) % 4][a] - x[i][a];
      v[a] = x[(i + 3) % 4][a] - x[i][a];
      lengths[i % 2] += pow(x[(i + 2) % 4][a] - x[i][a], 2);
    }
    areas[(i + 1) % 2] +=
        sqrt(fmax(tufa_dot(3, u, u) * tufa_dot(3, v, v) - pow(tufa_dot(3, u, v), 2), 0));
  }
  if (fabs(areas[0] - areas[1]) > 1e-6 * areas[0])
    return areas[1] < areas[0];
  return lengths[1] < (1 - 1e-6) * lengths[0];
}

int shape_split(tufa_cell_shape shape, const int *corners, const double (*x)[3], int *simplices) {
  const int count = shapes[shape].corner_count;
  if (count == shapes[shape].dim + 1) {
    memcpy(simplices, corners, count * sizeof(int));
    return 1;
  }
  if (shape == TUFA_QUADRILATERAL)
    return fan(corners, 4, x ? better_diagonal(x) : lowest(corners, 4), 3, simplices);
  const int apex = corners[lowest(corners, count)];
  int made = 0;
  for (int f = 0; f < 6 && shapes[shape].faces[f]; f++) {
    const int sides = (int)strlen(shapes[shape].faces[f]);
    int face[4] = {0};
    bool has_apex = false;
    for (int i = 0; i < sides; i++)
      has_apex |= (face[i] = corners[shapes[shape].faces[f][i] - '0']) == apex;
    if (!has_apex)
      made += fan(face, sides, lowest(face, sides), 4, simplices + 4 * made);
  }
  for (int i = 0; i < made; i++)
    simplices[4 * i + 3] = apex;
  return made;
}
