#include <string.h>

#include "field/field.h"

int shape_components(tufa_shape shape, int dim) {
  const int counts[] = {1, dim, dim * dim, 9};
  return counts[shape];
}

const char *shape_name(tufa_shape shape) {
  static const char *const names[] = {"a number", "a vector", "a tensor", "a 3 x 3 tensor"};
  return names[shape];
}

bool shape_converts(tufa_shape from, tufa_shape to, int dim) {
  return shape_components(from, dim) == shape_components(to, dim) ||
         (to >= TUFA_TENSOR && from < to);
}

void shape_convert(tufa_shape from, tufa_shape to, int dim, int count, const double *in,
                   double *out) {
  const int given = shape_components(from, dim), wanted = shape_components(to, dim);
  if (given == wanted) {
    memcpy(out, in, sizeof(double) * count * wanted);
    return;
  }
  const int side = to == TUFA_TENSOR ? dim : 3, rows = from == TUFA_SCALAR ? side : dim;
  memset(out, 0, sizeof(double) * count * wanted);
  for (int p = 0; p < count; p++, in += given, out += wanted)
    for (int i = 0; i < rows; i++) {
      if (from == TUFA_TENSOR)
        memcpy(out + i * side, in + i * dim, dim * sizeof(double));
      else
        out[i * side + i] = in[from == TUFA_VECTOR ? i : 0];
    }
}
