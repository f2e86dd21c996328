/* Symmetric Gauss-Seidel by lines. With the unknowns in the lines' order, A = T + L + Lᵀ, where T
 * has the couplings within each line, and L those to earlier lines.
 *
 * It keeps L and the factors of T, which is half of A, and each sweep reads that once. The sweeps
 * leave behind what a residual or a product with A needs (Eisenstat's trick). Vectors are in the
 * lines' order, padded as in squares.h, and hold this rank's own unknowns. */
#pragma once

#include "algebra/lines.h"

typedef struct smoother smoother;

/* The lines must last as long. */
smoother *smoother_create(pool *owner, const couplings *c, const lines *l);

/* [node] its place, or −1 if another rank owns it */
const int *smoother_places(const smoother *s);

/* Takes the matrix's present values. */
void smoother_update(smoother *s);

/* The rest are collective. One sweep from 0 gives z ≈ A⁻¹ r, and left = r − A z. */
void smoother_forward(const smoother *s, const double *r, double *z, double *left);

/* The transposed sweep improves z, and gives A z. It overwrites `room`. */
void smoother_backward(const smoother *s, const double *r, double *z, double *Az, double *room);
