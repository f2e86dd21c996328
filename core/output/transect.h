/* A field along a straight line through the mesh. */
#pragma once

#include <tufa/output.h>

#include "base/pool.h"

typedef struct transect_point {
  double share; /* of the way along the line */
  double value; /* NAN where the line leaves the mesh and comes back */
} transect_point;

typedef LIST(transect_point) transect;

/* A point at each face that the line crosses, and two where the values jump. */
transect transect_of(pool *owner, const tufa_mesh *view, const double *means, tufa_shading shading,
                     const double *from, const double *to);
