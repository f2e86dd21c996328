/* Diffusion with decay, ∂u/∂t = ∇·(D∇u) − λu, in P1 by backward Euler, with closed boundaries:
 *
 *   ∫ (1/Δt + λ) u v + D ∇u·∇v = ∫ u_old v / Δt
 *
 * The same code runs in 1D, 2D and 3D, about an axis, and under MPI. */
#include <math.h>
#include <string.h>
#include <tufa/tufa.h>

typedef struct state {
  tufa_field *initial, *diffusivity, *amount; /* filled from the options */
  double decay;

  tufa_system *system;
  int stencil;
  double *rhs;
} state;

static const tufa_option options[] = {
    {TUFA_MEMBER(state, initial), TUFA_INPUT, "1", "initial value", .flags = TUFA_UNNAMED},
    {TUFA_MEMBER(state, diffusivity), TUFA_INPUT, "m²/s", "diffusivity D", .range = "[0, inf)"},
    {TUFA_MEMBER(state, decay), TUFA_NUMBER, "1/s", "rate of decay λ", "0", "[0, inf)"},
    {TUFA_MEMBER(state, amount), TUFA_OUTPUT, "1", "the unknown u", .element = TUFA_P1,
     .flags = TUFA_UNKNOWN | TUFA_PICTURED},
    {0}};

static tufa_status initialise(tufa_instance *self, void *data) {
  const state *s = data;
  const tufa_mesh *mesh = tufa_mesh_of(self);
  double *u = tufa_write(s->amount);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int i = 0; i <= mesh->dim; i++) {
      double at_vertex[4] = {0};
      at_vertex[i] = 1;
      const int vertex = mesh->cell_vertices[(mesh->dim + 1) * cell + i];
      TUFA_TRY(tufa_evaluate(s->initial, &(tufa_points){1, &cell, at_vertex}, &u[vertex]));
    }
  return TUFA_OK;
}

static tufa_status prepare(tufa_instance *self, void *data) {
  state *s = data;
  const tufa_space *space = tufa_space_of(tufa_mesh_of(self), TUFA_P1);
  s->system =
      tufa_create_system(self, tufa_field_name(s->amount), space, 1, TUFA_POSITIVE_DEFINITE);
  s->stencil = tufa_system_couple_cells(s->system);
  s->rhs = TUFA_NEW(self, double, space->node_count);
  return TUFA_OK;
}

static void assemble_cell(const state *s, const tufa_mesh *mesh, int cell, double dt) {
  const int dim = mesh->dim, n = dim + 1, *vertex = mesh->cell_vertices + n * cell;
  const double *gradient = mesh->gradients + cell * n * dim, volume = mesh->volumes[cell];
  const double *u_old = tufa_level(s->amount, 1), D = tufa_cells(s->diffusivity)[cell];
  double A[16];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      const double mass = volume * tufa_cell_overlap(dim, mesh, cell, i, j);
      A[i * n + j] = (1 / dt + s->decay) * mass +
                     D * volume * tufa_dot(dim, gradient + i * dim, gradient + j * dim);
      s->rhs[vertex[i]] += mass * u_old[vertex[j]] / dt;
    }
  tufa_system_add(s->system, s->stencil, cell, A);
}

/* From level 1, the start of the step, to level 0. */
static tufa_status advance(tufa_instance *self, void *data, const tufa_step *step) {
  const state *s = data;
  const tufa_mesh *mesh = tufa_mesh_of(self);
  memset(s->rhs, 0, mesh->vertex_count * sizeof(double));
  tufa_system_clear(s->system);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    assemble_cell(s, mesh, cell, step->dt);
  /* A tolerance of 0 solves down to rounding, whatever the size of the amounts. */
  return tufa_system_solve(s->system, s->rhs, tufa_write(s->amount), (tufa_tolerance){0, 0});
}

TUFA_PLUGIN(.name = "mine", .summary = "Diffusion with decay", .state_size = sizeof(state),
            .options = options, .initialise = initialise, .prepare = prepare, .advance = advance,
            .supports_axisymmetry = true);
