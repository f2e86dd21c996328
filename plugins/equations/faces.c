/* Values, gradients and conduction at faces. faces.h has the scheme. */
#include <math.h>

#include "faces.h"

/* In barycentric coordinates, so that a law of the place knows which side it is on. */
static const double JUST_INSIDE = 1e-7;

/* Loading */

/* From a side's centroid to the face's centre, and to the far vertex. */
static void find_arms(const tufa_mesh *mesh, const face *f, int side, double *ahead, double *back) {
  const int dim = mesh->dim, cell = mesh->face_cells[2 * f->number + side];
  const int far = mesh->face_sides[2 * f->number + side];
  for (int a = 0; a < dim; a++) {
    back[a] = tufa_cell_vertex(mesh, cell, far)[a] - mesh->centroids[dim * cell + a];
    ahead[a] = -mesh->centroids[dim * cell + a];
    for (int k = 0; k < dim; k++)
      ahead[a] += f->shares[k] * tufa_cell_vertex(mesh, cell, tufa_side_vertex(far, k))[a];
  }
}

/* A ring's centroid lies off the line from the far vertex to the face's centre. */
static void tilt_in_ring(const tufa_mesh *mesh, const face *f, int side, trace *t) {
  double ahead[3], back[3];
  find_arms(mesh, f, side, ahead, back);
  const number slope =
      scaled(1 / tufa_dot(mesh->dim, f->normal, ahead), along(mesh->dim, ahead, t->tilts[side]));
  for (int a = 0; a < mesh->dim; a++)
    t->tilts[side][a] = add_times(t->tilts[side][a], -f->normal[a], slope);
  t->behind[side] = minus(t->far[side], along(mesh->dim, back, t->tilts[side]));
}

static void find_tilts(const equations *e, const face *f, trace *t) {
  const tufa_mesh *mesh = e->mesh;
  const int dim = mesh->dim;
  number mean = scaled(1.0 / dim, t->corners[0]);
  for (int k = 1; k < dim; k++)
    mean = add_times(mean, 1.0 / dim, t->corners[k]);
  for (int side = 0; side < f->side_count; side++) {
    const int cell = mesh->face_cells[2 * f->number + side];
    const double *gradients = mesh->gradients + (size_t)cell * (dim + 1) * dim;
    for (int a = 0; a < dim; a++)
      t->tilts[side][a] = constant(0);
    for (int k = 0; dim > 1 && k < dim; k++) {
      const int corner = tufa_side_vertex(mesh->face_sides[2 * f->number + side], k);
      const number rise = minus(t->corners[k], mean);
      for (int a = 0; a < dim; a++)
        t->tilts[side][a] = add_times(t->tilts[side][a], gradients[dim * corner + a], rise);
    }
    t->behind[side] = t->far[side];
    if (mesh->girths)
      tilt_in_ring(mesh, f, side, t);
  }
}

/* The signed distance from a side's centroid to the face, along the normal. */
static double reach_of(const face *f, int side) {
  return side == 0 ? f->distances[0] : -f->distances[1];
}

static number shifted_mean(const equations *e, const face *f, const trace *t, int side) {
  return add_times(t->means[side], -reach_of(f, side),
                   along(e->mesh->dim, f->normal, t->tilts[side]));
}

static void set_gradients(const equations *e, const face *f, number at_centre, trace *t) {
  for (int side = 0; e->reads_gradients && side < f->side_count; side++) {
    const number slope = scaled(1 / reach_of(f, side), minus(at_centre, t->means[side]));
    for (int a = 0; a < e->mesh->dim; a++)
      t->gradients[side][a] = add_times(t->tilts[side][a], f->normal[a], slope);
  }
}

static void find_interior_values(const equations *e, const unknown *u, const face *f, trace *t) {
  const number shifted[2] = {shifted_mean(e, f, t, 0), shifted_mean(e, f, t, 1)};
  for (int side = 0; side < 2; side++)
    t->sides[side] = within_limits(u, shifted[side], t->means[side]);
  t->carried = t->seen = t->centre = between(t->sides[0], t->sides[1], constant(f->weight));
  if (e->reads_gradients)
    set_gradients(e, f, between(shifted[0], shifted[1], constant(f->weight)), t);
}

void face_set_value(const equations *e, const unknown *u, number value, face *f) {
  trace *t = &f->traces[u->index];
  t->sides[0] = within_limits(u, shifted_mean(e, f, t, 0), t->means[0]);
  t->seen = t->sides[1] = value;
  t->centre = between(t->sides[0], value, constant(f->weight));
  set_gradients(e, f, value, t);
}

/* A face with a value has its own corners, since those of the mesh may be shared with another. */
static void find_boundary_values(const equations *e, const unknown *u, const terms *at, face *f) {
  const int dim = e->mesh->dim;
  trace *t = &f->traces[u->index];
  const bool is_fixed = u->is_fixed[f->number - e->mesh->interior_face_count];
  double mean = 0;
  for (int k = 0; is_fixed && k < dim; k++) {
    const double given = at->fixed[e->n * (dim * f->number + k) + u->index];
    mean += given * f->shares[k];
    t->corners[k] = u == at->flat ? t->corners[k] : constant(given);
  }
  find_tilts(e, f, t);
  face_set_value(e, u, is_fixed ? constant(mean) : reconstructed(e, u, f, 0), f);
}

static void load_nodes(const equations *e, const terms *at, const unknown *u, tape *recorder,
                       face *f) {
  const tufa_mesh *mesh = e->mesh;
  const int dim = mesh->dim, n = e->n, j = u->index;
  trace *t = &f->traces[j];
  t->means[1] = t->far[1] = constant(0);
  for (int side = 0; side < f->side_count; side++) {
    const int cell = mesh->face_cells[2 * f->number + side];
    const int far = mesh->cell_vertices[(dim + 1) * cell + mesh->face_sides[2 * f->number + side]];
    t->means[side] = variable(recorder, at->means[n * cell + j]);
    t->far[side] = variable(recorder, at->vertices[n * far + j]);
  }
  for (int k = 0; k < dim; k++)
    t->corners[k] = variable(recorder, at->vertices[n * face_vertex(mesh, f->number, k) + j]);
}

static void measure_side(const tufa_mesh *mesh, int side, face *f) {
  const int dim = mesh->dim;
  if (!mesh->girths) {
    f->distances[side] =
        dim * mesh->volumes[mesh->face_cells[2 * f->number + side]] / ((dim + 1) * f->area);
    f->leverages[side] = 1.0 / dim;
    return;
  }
  double ahead[3], back[3];
  find_arms(mesh, f, side, ahead, back);
  f->distances[side] = fabs(tufa_dot(dim, f->normal, ahead));
  f->leverages[side] = f->distances[side] / fabs(tufa_dot(dim, f->normal, back));
}

void face_load(equations *e, const terms *at, int number, bool differentiates, face *f) {
  const tufa_mesh *mesh = e->mesh;
  f->number = number;
  f->side_count = number < mesh->interior_face_count ? 2 : 1;
  f->area = mesh->areas[number];
  f->normal = mesh->normals + mesh->dim * number;
  for (int k = 0; k < mesh->dim; k++)
    f->shares[k] = tufa_face_share(mesh, number, k);
  for (int side = 0; side < f->side_count; side++)
    measure_side(mesh, side, f);
  f->weight = f->side_count == 2 ? f->distances[0] / (f->distances[0] + f->distances[1]) : 0.5;
  for (const unknown *u = e->first; u < e->end; u++) {
    load_nodes(e, at, u, differentiates ? &e->tape : NULL, f);
    if (f->side_count == 1) {
      find_boundary_values(e, u, at, f);
      continue;
    }
    find_tilts(e, f, &f->traces[u->index]);
    find_interior_values(e, u, f, &f->traces[u->index]);
  }
}

number trace_node(const trace *t, int dim, int k) {
  return k < 2 ? t->means[k] : k < dim + 2 ? t->corners[k - 2] : t->far[k - dim - 2];
}

/* Samples */

void face_begin_samples(const equations *e) {
  e->samples->count = 0;
  e->samples->is_on_faces = true;
}

void face_add_sample(const equations *e, const face *f, int side, const unknown *own,
                     number value) {
  samples *s = e->samples;
  const int dim = e->mesh->dim, p = s->count++,
            opposite = e->mesh->face_sides[2 * f->number + side];
  s->cells[p] = e->mesh->face_cells[2 * f->number + side];
  s->normals[p] = f->normal;
  s->lambda[(dim + 1) * p + opposite] = JUST_INSIDE;
  for (int k = 0; k < dim; k++)
    s->lambda[(dim + 1) * p + tufa_side_vertex(opposite, k)] = (1 - JUST_INSIDE) * f->shares[k];
  for (int j = 0; j < e->n; j++) {
    s->values[j][p] = j == own->index ? value : f->traces[j].seen;
    s->gradients[j][p] = f->traces[j].gradients[side];
  }
}

/* Conduction */

typedef struct half {
  number ease, skew;
} half;

/* `sampled` is K n at one value, or at those of both sides. */
static half half_of(const equations *e, const face *f, const trace *t, int side,
                    const number *sampled, int value_count) {
  const int dim = e->mesh->dim;
  number Kn[3], skew = constant(0);
  for (int a = 0; a < dim; a++) {
    Kn[a] =
        value_count == 1 ? sampled[a] : between(sampled[a], sampled[dim + a], constant(f->weight));
    skew = add_times(skew, -f->area, times(Kn[a], t->tilts[side][a]));
  }
  return (half){scaled(f->area / f->distances[side], along(dim, f->normal, Kn)), skew};
}

static void join_halves(const equations *e, const face *f, const half *halves, trace *t) {
  const number total = plus(halves[0].ease, halves[1].ease);
  if (total.value < 1e-290)
    return;
  t->share = over(halves[0].ease, total);
  t->conductance = times(t->share, halves[1].ease);
  t->conducted = plus(times(t->conductance, minus(t->means[0], t->means[1])),
                      between(halves[0].skew, halves[1].skew, t->share));
  if (!e->reads_gradients)
    return;
  const number skewed = over(minus(halves[0].skew, halves[1].skew), total);
  t->at_centre = plus(between(t->means[1], t->means[0], t->share), skewed);
  t->has_kink = true;
}

static const number *conduct(const equations *e, const face *f, const number *sampled,
                             int value_count, trace *t) {
  half halves[2];
  for (int side = 0; side < f->side_count; side++, sampled += value_count * e->mesh->dim)
    halves[side] = half_of(e, f, t, side, sampled, value_count);
  if (f->side_count == 2) {
    join_halves(e, f, halves, t);
  } else {
    t->conductance = halves[0].ease;
    t->conducted = plus(times(t->conductance, minus(t->means[0], t->sides[1])), halves[0].skew);
  }
  t->flow = t->conducted;
  return sampled;
}

tufa_status faces_conduct(equations *e, const unknown *u, int count) {
  const int value_count = u->conductivity && tufa_field_reads(u->conductivity, u->value) ? 2 : 1;
  face_begin_samples(e);
  for (face *f = e->faces; f < e->faces + count; f++) {
    trace *t = &f->traces[u->index];
    t->conductance = t->conducted = t->flow = constant(0);
    t->share = constant(0.5);
    t->has_kink = false;
    for (int i = 0; u->conductivity && i < f->side_count * value_count; i++)
      face_add_sample(e, f, i / value_count, u, value_count == 1 ? t->centre : t->sides[i % 2]);
  }
  if (!u->conductivity)
    return TUFA_OK;
  number sampled[3 * 4 * FACE_BATCH];
  TUFA_TRY(sample_law(e, u->conductivity, TUFA_TENSOR, sampled));
  const number *next = sampled;
  for (face *f = e->faces; f < e->faces + count; f++)
    next = conduct(e, f, next, value_count, &f->traces[u->index]);
  return TUFA_OK;
}

/* All of it */

static bool carries_another(const equations *e, const unknown *u) {
  for (const unknown *other = e->first; u->flux && other < e->end; other++)
    if (other != u && other->flux && tufa_field_reads(u->flux, other->value))
      return true;
  return false;
}

/* F sees each side's own gradient, with which the flux by K is the same on both. It also sees what
 * the other unknowns' F take across, so that a solute in a moving phase goes with that phase. */
tufa_status faces_find_interior_flows(equations *e, const terms *at, int first, int count,
                                      bool differentiates) {
  tape_clear(&e->tape);
  for (int i = 0; i < count; i++)
    face_load(e, at, first + i, differentiates, &e->faces[i]);
  for (unknown *u = e->first; u < e->end; u++)
    TUFA_TRY(faces_conduct(e, u, count));
  for (face *f = e->faces; f < e->faces + count; f++)
    for (trace *t = f->traces; t < f->traces + e->n; t++)
      if (t->has_kink)
        set_gradients(e, f, t->at_centre, t);
  for (unknown *u = e->first; u < e->end; u++)
    TUFA_TRY(faces_advect(e, u, count));
  for (face *f = e->faces; f < e->faces + count; f++)
    for (trace *t = f->traces; t < f->traces + e->n; t++)
      t->seen = t->carried;
  for (unknown *u = e->first; u < e->end; u++)
    if (carries_another(e, u))
      TUFA_TRY(faces_advect(e, u, count));
  return TUFA_OK;
}
