/* What the plugin offers: each unknown, its content, its flux, and its balance. */
#include <string.h>

#include "equations.h"

static tufa_status add_output(equations *e, const unknown *u, const char *suffix,
                              tufa_element element, unsigned flags, tufa_field **made) {
  const char *per = element == TUFA_BDM1 ? "m²/s" : made == &u->content ? "m³" : "m³/s";
  const tufa_option output = {
      .name = tufa_format(e->instance, "%s_%s", u->entry.name, suffix),
      .unit = u->amount_unit ? tufa_format(e->instance, "%s/%s", u->amount_unit, per) : NULL,
      .flags = flags,
      .element = element};
  return tufa_create_output(e->instance, &output, made);
}

tufa_status results_declare(equations *e, unknown *u) {
  const tufa_option output = {.name = u->entry.name,
                              .unit = u->unit,
                              .flags = TUFA_UNKNOWN | TUFA_PICTURED,
                              .element = is_local(u) ? TUFA_P0 : TUFA_EG1};
  TUFA_TRY(tufa_create_output(e->instance, &output, &u->value));
  u->gradient = tufa_field_gradient(u->value);
  TUFA_TRY(add_output(e, u, "content", TUFA_P0, TUFA_HIDDEN, &u->content));
  TUFA_TRY(add_output(e, u, "generation", TUFA_P0, TUFA_HIDDEN, &u->generation));
  if (!is_local(u)) {
    TUFA_TRY(add_output(e, u, "flux", TUFA_BDM1, 0, &u->end_flux));
    TUFA_TRY(add_output(e, u, "mean_flux", TUFA_BDM1, TUFA_HIDDEN, &u->mean_flux));
  }
  const char *name = u->balance_name ? u->balance_name : u->entry.name;
  return tufa_create_balance(e->instance, name, name, u->amount_unit, &u->balance);
}

void results_keep_terms(equations *e) {
  const size_t cells = sizeof(double) * e->n * e->mesh->cell_count;
  memcpy(tufa_write(e->amounts), e->now.amounts, cells);
  memcpy(tufa_write(e->end_sources), e->now.sources, cells);
  memcpy(tufa_write(e->end_flows), e->now.flows, sizeof(double) * e->n * e->mesh->face_count);
}

/* The vertices stay within the limits, and a cell's constant makes up its mean. */
static void publish_value(const equations *e, const unknown *u) {
  const tufa_mesh *mesh = e->mesh;
  const int corners = mesh->dim + 1, first_cell = is_local(u) ? 0 : mesh->vertex_count;
  const double *means = tufa_level(e->means, 0) + u->index;
  double *nodes = tufa_write(u->value);
  for (int vertex = 0; vertex < first_cell; vertex++) {
    const double value = e->now.vertices[e->n * vertex + u->index];
    nodes[vertex] = tufa_lesser(tufa_greater(value, u->limits[LOWER]), u->limits[UPPER]);
  }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    double linear = 0;
    for (int corner = 0; first_cell && corner < corners; corner++)
      linear += tufa_cell_share(mesh->dim, mesh, cell, corner) *
                nodes[mesh->cell_vertices[corners * cell + corner]];
    nodes[first_cell + cell] = means[e->n * cell] - linear;
  }
}

static void publish_flux(const equations *e, const unknown *u, const tufa_field *flows,
                         tufa_field *flux) {
  const int dim = e->mesh->dim;
  const double *through = tufa_level(flows, 0) + u->index;
  double *nodes = tufa_write(flux);
  for (int face = 0; face < e->mesh->face_count; face++)
    for (int k = 0; k < dim; k++) {
      double at_vertex[3] = {0};
      at_vertex[k] = 1;
      nodes[dim * face + k] =
          through[e->n * face] * tufa_face_weight(e->mesh, face, at_vertex) * (1.0 / dim);
    }
}

void results_publish(equations *e) {
  const double *amounts = tufa_level(e->amounts, 0), *owed = tufa_level(e->owed, 0);
  const double *sources = tufa_level(e->mean_sources, 0);
  for (const unknown *u = e->first; u < e->end; u++) {
    publish_value(e, u);
    double *content = tufa_write(u->content), *generation = tufa_write(u->generation);
    for (int cell = 0, i = u->index; cell < e->mesh->cell_count; cell++, i += e->n) {
      content[cell] = amounts[i] - owed[i];
      generation[cell] = sources[i];
    }
    if (is_local(u))
      continue;
    publish_flux(e, u, e->end_flows, u->end_flux);
    publish_flux(e, u, e->mean_flows, u->mean_flux);
  }
}

void results_record_turnover(equations *e, double dt) {
  const tufa_mesh *mesh = e->mesh;
  const double *flows = tufa_level(e->mean_flows, 0), *sources = tufa_level(e->mean_sources, 0);
  for (const unknown *u = e->first; u < e->end; u++) {
    tufa_turnover turnover = {0};
    for (int number = 0; number < mesh->boundary_face_count; number++) {
      const int face = mesh->interior_face_count + number;
      if (mesh->face_cells[2 * face] < mesh->owned_cell_count)
        tufa_turnover_add(&turnover, dt * flows[e->n * face + u->index]);
    }
    for (int cell = 0; cell < mesh->owned_cell_count; cell++)
      turnover.generated += dt * mesh->volumes[cell] * sources[e->n * cell + u->index];
    tufa_balance_record(u->balance, &turnover);
  }
}

/* A coefficient that is given in place of m leaves the unknown with no storage at all. */
static void check_storage(const equations *e, const unknown *u) {
  if (!u->storage || tufa_max(e->mesh, reads_an_unknown(e, u->storage)) > 0)
    return;
  const double *now = tufa_level(e->amounts, 0), *old = tufa_level(e->amounts, 1);
  bool is_zero = true, has_changed = false;
  for (int i = u->index; i < e->n * e->mesh->owned_cell_count; i += e->n) {
    is_zero = is_zero && now[i] == 0;
    has_changed = has_changed || now[i] != old[i];
  }
  if (tufa_min(e->mesh, is_zero) + tufa_max(e->mesh, has_changed) == 0)
    tufa_warn(
        e->instance,
        "the storage of '%s' reads no unknown, so nothing is stored; it is the amount itself, "
        "as in function(s) return 0.3 * s.%s end, or 0 for a steady equation",
        u->entry.name, u->entry.name);
}

/* The balance is of m itself, so it shows what the solves have left. */
void results_conclude(equations *e, const tufa_step *step) {
  TUFA_SCRATCH(scratch);
  double *density = TUFA_POOL_NEW(&scratch, double, e->mesh->cell_count);
  const double *amounts = tufa_level(e->amounts, 0);
  for (const unknown *u = e->first; u < e->end; u++) {
    for (int cell = 0; cell < e->mesh->cell_count; cell++)
      density[cell] = amounts[e->n * cell + u->index];
    tufa_balance_close(u->balance, step, density);
    if (step->dt > 0 && step->dt == step->time)
      check_storage(e, u);
  }
}
