/* Bodies of the mesh in which nothing sets the level of the pressure. */
#include <math.h>
#include <string.h>

#include "flow.h"

enum { CAPACITY, NET_SOURCE, GROSS_SOURCE, VOLUME, PRESSURE_INTEGRAL, TALLY_COUNT };

static double *tally_of(const flow *f, int cell) {
  return f->tallies + TALLY_COUNT * f->mesh->cell_bodies[cell];
}

static bool floats(const flow *f, int body) {
  return !f->is_open[body] && f->tallies[TALLY_COUNT * body + CAPACITY] == 0;
}

void bodies_prepare(tufa_instance *self, flow *f) {
  const tufa_mesh *mesh = f->mesh;
  f->is_open = TUFA_NEW(self, bool, mesh->body_count);
  f->tallies = TUFA_NEW(self, double, TALLY_COUNT * mesh->body_count);
  for (int number = 0; number < mesh->boundary_face_count; number++)
    if (f->face_kinds[number] == FACE_PRESSURE)
      tally_of(f, mesh->face_cells[2 * (mesh->interior_face_count + number)])[CAPACITY] = 1;
  tufa_sum_each(mesh, TALLY_COUNT * mesh->body_count, f->tallies);
  for (int body = 0; body < mesh->body_count; body++) {
    f->is_open[body] = f->tallies[TALLY_COUNT * body + CAPACITY] > 0;
    f->has_closed_body = f->has_closed_body || !f->is_open[body];
  }
}

static void add_source(double *tally, double rate) {
  tally[NET_SOURCE] += rate;
  tally[GROSS_SOURCE] += fabs(rate);
}

static void take_tallies(flow *f) {
  const tufa_mesh *mesh = f->mesh;
  const double *p = tufa_level(f->pressure, 0);
  memset(f->tallies, 0, sizeof(double) * TALLY_COUNT * mesh->body_count);
  for (int cell = 0; cell < mesh->owned_cell_count; cell++) {
    double *tally = tally_of(f, cell);
    tally[CAPACITY] += f->capacity[cell];
    tally[VOLUME] += mesh->volumes[cell];
    tally[PRESSURE_INTEGRAL] += mesh->volumes[cell] * p[cell];
    add_source(tally, f->supply[cell]);
  }
  for (int a = 0; a < mesh->dim * mesh->boundary_face_count; a++) {
    const int cell = mesh->face_cells[2 * (mesh->interior_face_count + a / mesh->dim)];
    if (cell >= mesh->owned_cell_count)
      continue;
    add_source(tally_of(f, cell), -f->given_flux[a]);
    if (f->leakance)
      tally_of(f, cell)[CAPACITY] += f->leakance[mesh->dim * a + a % mesh->dim];
  }
  tufa_sum_each(mesh, TALLY_COUNT * mesh->body_count, f->tallies);
}

/* Rounding leaves a net source of its own, which is spread over the body. A capacity in one cell
 * then makes the matrix regular, and since the sources cancel, that cell's pressure stays put. */
static void anchor(flow *f, int body) {
  const tufa_mesh *mesh = f->mesh;
  const double *tally = f->tallies + TALLY_COUNT * body;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (mesh->cell_bodies[cell] != body)
      continue;
    f->supply[cell] -= tally[NET_SOURCE] * mesh->volumes[cell] / tally[VOLUME];
    if (mesh->cell_origins[cell] == mesh->body_origins[body])
      f->capacity[cell] = mesh->volumes[cell] / pow(mesh->diameters[cell], 2) *
                          tufa_cells(f->permeability)[cell * mesh->dim * mesh->dim] /
                          tufa_cells(f->viscosity)[cell];
  }
}

tufa_status bodies_anchor(flow *f) {
  if (!f->has_closed_body)
    return TUFA_OK;
  take_tallies(f);
  for (int body = 0; body < f->mesh->body_count; body++) {
    const double *tally = f->tallies + TALLY_COUNT * body;
    if (!floats(f, body))
      continue;
    if (fabs(tally[NET_SOURCE]) > 1e-7 * tally[GROSS_SOURCE] + 1e-13 * tally[VOLUME] * f->per_dt)
      return TUFA_ERROR(TUFA_INVALID,
                        "%s is closed and %s, but has a net source of %g m³/s; give a boundary or "
                        "a well a pressure, or make the sources cancel",
                        f->mesh->body_count > 1 ? "a piece of the domain" : "the domain",
                        f->per_dt > 0 ? "incompressible" : "is to start steady", tally[NET_SOURCE]);
    anchor(f, body);
  }
  return TUFA_OK;
}

void bodies_keep_mean_pressure(flow *f) {
  const tufa_mesh *mesh = f->mesh;
  for (int body = 0; f->has_closed_body && body < mesh->body_count; body++) {
    if (!floats(f, body))
      continue;
    double *p = tufa_write(f->pressure), *traces = tufa_write(f->traces), integral = 0;
    for (int cell = 0; cell < mesh->owned_cell_count; cell++)
      integral += mesh->cell_bodies[cell] == body ? mesh->volumes[cell] * p[cell] : 0;
    const double *tally = f->tallies + TALLY_COUNT * body;
    const double shift = (tally[PRESSURE_INTEGRAL] - tufa_sum(mesh, integral)) / tally[VOLUME];
    for (int cell = 0; cell < mesh->cell_count; cell++)
      p[cell] += mesh->cell_bodies[cell] == body ? shift : 0;
    for (int a = 0; a < mesh->dim * mesh->face_count; a++)
      traces[a] += mesh->cell_bodies[mesh->face_cells[2 * (a / mesh->dim)]] == body ? shift : 0;
  }
}
