/* Bodies of the mesh in which nothing sets the level of the pressure. */
#include <math.h>
#include <string.h>

#include "wells.h"

enum { CAPACITY, NET_SOURCE, GROSS_SOURCE, VOLUME, PRESSURE_INTEGRAL, OUTLETS, TALLY_COUNT };

static int body_of(const flow *f, int cell) { return f->leaders[f->mesh->cell_bodies[cell]]; }

static double *tally_of(const flow *f, int cell) {
  return f->tallies + TALLY_COUNT * body_of(f, cell);
}

static bool floats(const flow *f, int body) {
  const double *tally = f->tallies + TALLY_COUNT * body;
  return f->leaders[body] == body && !f->is_open[body] && tally[CAPACITY] == 0 &&
         tally[OUTLETS] == 0;
}

static void join_by_well(flow *f, const well *w) {
  TUFA_SCRATCH(scratch);
  double *is_met = TUFA_POOL_NEW(&scratch, double, f->mesh->body_count);
  for (const connection *c = w->connections; c < end_of_connections(w); c++)
    is_met[body_of(f, c->cell)] = 1;
  tufa_sum_each(f->mesh, f->mesh->body_count, is_met);
  for (int body = 0, first = -1; body < f->mesh->body_count; body++)
    if (is_met[f->leaders[body]] > 0)
      f->leaders[body] = first = first < 0 ? body : first;
}

static tufa_status place_pin(const flow *f, pin *p) {
  TUFA_TRY(tufa_locate(f->mesh, p->at, &p->cell, p->lambda));
  p->body = (int)tufa_max(f->mesh, p->cell < 0 ? -1 : body_of(f, p->cell));
  for (const pin *other = f->pins.entries; other < p; other++)
    if (other->body == p->body)
      return TUFA_ERROR(TUFA_INVALID, "the pins '%s' and '%s' both set the level of one body",
                        other->entry.name, p->entry.name);
  return TUFA_OK;
}

tufa_status bodies_prepare(tufa_instance *self, flow *f) {
  const tufa_mesh *mesh = f->mesh;
  f->leaders = TUFA_NEW(self, int, mesh->body_count);
  for (int body = 0; body < mesh->body_count; body++)
    f->leaders[body] = body;
  for (const well *w = first_well(f); mesh->body_count > 1 && w < end_of_wells(f); w++)
    if (is_segment(w))
      join_by_well(f, w);
  f->is_open = TUFA_NEW(self, bool, mesh->body_count);
  f->tallies = TUFA_NEW(self, double, TALLY_COUNT * mesh->body_count);
  for (int number = 0; number < mesh->boundary_face_count; number++)
    if (f->face_kinds[number] == FACE_PRESSURE)
      tally_of(f, mesh->face_cells[2 * (mesh->interior_face_count + number)])[CAPACITY] = 1;
  tufa_sum_each(mesh, TALLY_COUNT * mesh->body_count, f->tallies);
  for (int body = 0; body < mesh->body_count; body++) {
    f->is_open[body] = f->tallies[TALLY_COUNT * body + CAPACITY] > 0;
    f->has_closed_body = f->has_closed_body || !f->is_open[f->leaders[body]];
  }
  pin *pins = f->pins.entries;
  for (pin *p = pins; p < pins + f->pins.count; p++)
    TUFA_TRY(tufa_blame(&p->entry, place_pin(f, p)));
  return TUFA_OK;
}

bool bodies_are_sealed(const flow *f) {
  for (int body = 0; body < f->mesh->body_count; body++)
    if (f->is_open[body] || f->tallies[TALLY_COUNT * body + OUTLETS] > 0)
      return false;
  return true;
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
  for (int a = 0; a < f->per_face * mesh->boundary_face_count; a++) {
    const int cell = mesh->face_cells[2 * (mesh->interior_face_count + a / f->per_face)];
    if (cell >= mesh->owned_cell_count)
      continue;
    add_source(tally_of(f, cell), -f->given_flux[a]);
    if (f->leakance)
      tally_of(f, cell)[OUTLETS] += f->leakance[f->per_face * a + a % f->per_face];
  }
  for (const well *w = first_well(f); w < end_of_wells(f); w++)
    for (const connection *c = w->connections; holds_pressure(w) && c < end_of_connections(w); c++)
      tally_of(f, c->cell)[OUTLETS] += 1;
  tufa_sum_each(mesh, TALLY_COUNT * mesh->body_count, f->tallies);
}

/* Rounding leaves a net source of its own, which is spread over the body. A capacity in one cell
 * then makes the matrix regular, and since the sources cancel, that cell's pressure stays put. */
static void anchor(flow *f, int body) {
  const tufa_mesh *mesh = f->mesh;
  const double *tally = f->tallies + TALLY_COUNT * body;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (body_of(f, cell) != body)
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

/* How far a body's pressures must rise. */
static tufa_status find_shift(const flow *f, int body, double *shift) {
  const tufa_mesh *mesh = f->mesh;
  const pin *pins = f->pins.entries;
  for (const pin *p = pins; p < pins + f->pins.count; p++) {
    if (p->body != body)
      continue;
    double given = 0;
    TUFA_TRY(tufa_evaluate(p->pressure, &(tufa_points){p->cell >= 0, &p->cell, p->lambda}, &given));
    *shift = tufa_sum(mesh, p->cell < 0 ? 0 : given - point_values_pressure(f, p->cell, p->lambda));
    return TUFA_OK;
  }
  const double *p = tufa_level(f->pressure, 0), *tally = f->tallies + TALLY_COUNT * body;
  double integral = 0;
  for (int cell = 0; cell < mesh->owned_cell_count; cell++)
    integral += body_of(f, cell) == body ? mesh->volumes[cell] * p[cell] : 0;
  *shift = (tally[PRESSURE_INTEGRAL] - tufa_sum(mesh, integral)) / tally[VOLUME];
  return TUFA_OK;
}

static void shift_body(flow *f, int body, double shift) {
  const tufa_mesh *mesh = f->mesh;
  double *p = tufa_write(f->pressure), *traces = tufa_write(f->traces);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    p[cell] += body_of(f, cell) == body ? shift : 0;
  for (int a = 0; a < f->space->node_count; a++)
    traces[a] += body_of(f, mesh->face_cells[2 * (a / f->per_face)]) == body ? shift : 0;
  for (well *w = first_well(f); w < end_of_wells(f); w++) {
    const bool is_in_body = w->cells.count && body_of(f, w->cells.members[0]) == body;
    w->bore_pressure += tufa_max(mesh, is_in_body) * shift;
  }
}

/* A pin of a steady start may have done its work by the time that the rock stores water. */
static tufa_status check_pins(const flow *f) {
  const pin *pins = f->pins.entries;
  for (const pin *p = pins; p < pins + f->pins.count; p++)
    if (!floats(f, p->body) && (f->per_dt == 0 || !f->steady_start))
      return tufa_blame(&p->entry,
                        TUFA_ERROR(TUFA_INVALID,
                                   "the pin '%s' can only set the level of water that is closed "
                                   "in, and steady or incompressible; use a well with a pressure",
                                   p->entry.name));
  return TUFA_OK;
}

tufa_status bodies_set_levels(flow *f) {
  TUFA_TRY(check_pins(f));
  for (int body = 0; f->has_closed_body && body < f->mesh->body_count; body++) {
    if (!floats(f, body))
      continue;
    double shift = 0;
    TUFA_TRY(find_shift(f, body, &shift));
    shift_body(f, body, shift);
  }
  return TUFA_OK;
}
