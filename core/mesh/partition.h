/* Shares a whole mesh's cells among the ranks. */
#pragma once

#include <tufa/mesh.h>

/* On one rank. Fills ranks[cell]. */
tufa_status mesh_partition(const tufa_mesh *whole, int *ranks);
