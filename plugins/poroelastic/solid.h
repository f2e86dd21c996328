/* Poroelasticity, with the displacement u in P2 and tension positive:
 *
 *   ∇·σ + f = 0,   σ = λ (∇·u) I + 2G ε(u) − α p I,   f = (ρφ + ρ_s (1 − φ)) g + body force
 *
 * With an in-situ stress σ_0, which holds at u = 0 and p = p_0, σ gains σ_0 + α p_0 I. With a
 * free dilation ε_f, such as thermal expansion, it loses K ε_f I. In an axisymmetric model
 * the third axis goes round, and ε_zz = u_x/x.
 *
 * A `material` takes the place of Hooke's law: see inelastic.h. */
#pragma once

#include <math.h>
#include <tufa/tufa.h>

enum { MAX_NODES = 10, LOAD_DEGREE = 4 };
enum { MOST_POINTS = 32 }; /* of a rule on a face, or of that of the stiffness */

enum { UNSTATED, TOTAL, INCREMENTAL }; /* what a modulus that grows acts on */

/* A pin is one of these with a place, and no faces. */
typedef struct solid_boundary {
  tufa_entry entry;
  double at[3];
  bool fixed, roller, free, rigid;
  tufa_field *displacement, *displacement_along[3], *normal_displacement;
  tufa_field *traction, *normal_traction;

  /* If it is a rigid plate. Both are along the supports' axes. */
  double *unit_move;    /* the fixed unknowns when it alone moves out by 1 */
  tufa_field *response; /* all the unknowns then, under no load */
  double position;
} solid_boundary;

/* u·direction = value, at one node. */
typedef struct constraint {
  double direction[3];
  bool is_normal;    /* the direction is a mean of the normals of faces */
  tufa_field *value; /* null for 0 */
  int component;     /* of `value`, if it is a vector */
  const solid_boundary *from;
} constraint;

enum { MAX_CONSTRAINTS = 8 };

/* A node with constraints. Its unknowns are the components of u along `axes`, of which the first
 * `count` are fixed. */
typedef struct support {
  int node, cell;
  double lambda[4];
  int count;
  constraint constraints[MAX_CONSTRAINTS];
  double axes[3][3];
} support;

typedef struct solid {
  tufa_field *bulk_modulus, *youngs_modulus, *poisson_ratio, *biot_coefficient, *pressure;
  tufa_field *gravity, *solid_density, *fluid_density, *porosity, *body_force, *initial_stress;
  tufa_field *free_dilation;
  tufa_material *material;
  int stiffening;
  bool monitor;
  tufa_list boundary, pins;
  tufa_field *displacement, *dilation, *strain, *stress, *drained_compressibility;

  tufa_instance *instance;
  const tufa_mesh *mesh;
  const tufa_space *space;
  tufa_system *system; /* that holds the matrix at present */
  int stencil;
  const tufa_rule *rule; /* of the stiffness */
  tufa_field *initial_volumetric_strain, *initial_pressure, *initial_pressure_gradient;
  tufa_field *offered_dilation; /* a copy of `free_dilation`, if the script gave it here alone */
  tufa_field *past, *set_strains, *mean_set_strain; /* see cementation.c */
  tufa_field *initial_bulges;                       /* see bubbles.c */
  struct overlaps *overlaps;
  struct inelastic *inelastic; /* null with no material */
  struct derived *derived;
  struct spring *springs;
  int spring_count;

  support *supports;
  int support_count;
  int *support_of; /* [node], or −1 */

  double *lame, *shear;         /* [cell] λ and G */
  double *mean_gradients;       /* [cell][node][dim] */
  double *mean_hoops;           /* [cell][node] null unless the model is axisymmetric */
  double *applied;              /* the load of tractions, body forces and σ_0 */
  double *initial_stress_rises; /* [cell][vertex][9] of σ_0 over its mean; null if there is none */
  double *rhs, *unknowns, *forces;
  double allowed_share; /* of the displacement, by which the last linear solve may have missed */
  uint64_t seen_stiffness, seen_poisson_ratio, *seen_loads;
} solid;

static inline solid_boundary *first_of(const tufa_list *list) { return list->entries; }
static inline solid_boundary *end_of(const tufa_list *list) { return first_of(list) + list->count; }

static inline int unknown_count(const solid *s) { return s->mesh->dim * s->space->node_count; }

static inline tufa_field *modulus_of(const solid *s) {
  return s->bulk_modulus ? s->bulk_modulus : s->youngs_modulus;
}

static inline double norm_of(const double *tensor) { return sqrt(tufa_dot(9, tensor, tensor)); }

static inline double trace_of(const double *tensor) { return tensor[0] + tensor[4] + tensor[8]; }

static inline const int *nodes_of(const solid *s, int cell) {
  return s->space->cell_nodes + cell * s->space->nodes_per_cell;
}

/* The share of point q of a rule in the value at lambda of the plane that fits them best. */
static inline double share_in_plane(int dim, const tufa_rule *rule, int q, const double *lambda) {
  const int n = dim + 1;
  return rule->weights[q] * (n * (n + 1) * tufa_dot(n, lambda, rule->points + q * n) - n);
}

/* The volume that point q of a rule stands for. */
static inline double volume_at(const solid *s, int cell, const tufa_rule *rule, int q) {
  const double *lambda = rule->points + q * (s->mesh->dim + 1);
  return rule->weights[q] * s->mesh->volumes[cell] * tufa_cell_weight(s->mesh, cell, lambda);
}

/* The basis at one point of a cell, as the strain needs it. */
typedef struct basis_slopes {
  double gradients[MAX_NODES * 3];
  double hoops[MAX_NODES]; /* N/x, or 0 unless the model is axisymmetric */
} basis_slopes;

/* supports.c */
tufa_status supports_create(tufa_instance *self, solid *s);

/* A system for the displacement, in which the supports' unknowns are fixed. */
tufa_system *supports_create_system(solid *s, const char *name, tufa_matrix_kind kind);

/* Turns vectors at the nodes from x, y, z to the supports' axes, or back. */
void supports_rotate(const solid *s, bool to_axes, double *vectors);

/* Sets the fixed unknowns. */
tufa_status supports_impose(const solid *s, double *unknowns);

/* The same with one plate moved out by 1, and all else at 0. */
void supports_move_plate(const solid *s, const solid_boundary *plate, double *unknowns);

/* plates.c: collective */
void plates_declare(tufa_instance *self, solid *s);
tufa_status plates_prepare(solid *s);

/* Finds their positions from `unknowns`. */
void plates_locate(solid *s);

/* For a new matrix. */
tufa_status plates_find_responses(solid *s);

/* After a solve: moves the plates, and `unknowns` with them, until each carries its load. */
void plates_balance(solid *s);

/* Of two vectors at the nodes, over all ranks. */
double dot_over_ranks(const solid *s, const double *a, const double *b);

/* moduli.c */

/* From the given fields, for the cells whose material has none of its own. */
void moduli_convert(solid *s);
tufa_status moduli_initialise(solid *s);
bool moduli_have_changed(solid *s);

/* derived.c: the fields that follow from the stress */
tufa_status derived_declare(solid *s);
tufa_status derived_connect(solid *s);
void derived_bind(const solid *s);

/* overlaps.c */
void overlaps_find(solid *s);
tufa_status overlaps_check(const solid *s);

/* checks.c: collective. Warns of results that cannot be what was meant. */
void check_results(solid *s, const tufa_step *step);

/* cementation.c */
tufa_status cementation_declare(tufa_instance *self, solid *s);

/* Whether this step or the last has used other moduli than the given ones. */
bool cementation_is_under_way(const solid *s);

/* With the given moduli, which it may change for the step. `step` is null at time 0. */
void cementation_update(solid *s, const tufa_step *step);
void cementation_finish_step(const solid *s);
void cementation_add_loads(solid *s);

/* Adds `sign` times the stress of the set strain, at a point or, with no lambda, as the mean. */
void cementation_add_stress(const solid *s, int cell, const double *lambda, double sign,
                            double *stress);
void cementation_check(const solid *s, const tufa_step *step);

/* bubbles.c: adds to the dilation, once the stress is known. */
tufa_status bubbles_add_dilation(solid *s, bool is_start);

/* rigid_motion.c */
tufa_status check_no_rigid_motion(const solid *s);

/* stiffness.c */
void find_slopes(const solid *s, int cell, const double *lambda, basis_slopes *slopes);
void find_mean_slopes(solid *s);
void assemble_stiffness(solid *s);

/* Adds a cell's block, given along x, y and z. It overwrites A. */
void add_cell_matrix(const solid *s, int cell, double *A);

/* loads.c */

/* Adds the work of a stress at one point of a cell. */
void add_stress(const solid *s, int cell, const double *lambda, double weight, const double *stress,
                double *load);

/* Of the rock with its water, and 0 without gravity. */
double density_in(const solid *s, int cell);

/* Adds the work of a force at one point of a cell. */
void add_force(const solid *s, int cell, const double *lambda, double weight, const double *force,
               double *load);

/* rhs = the applied loads, the weight, the pore pressure and the springs, along the supports' axes.
 */
tufa_status assemble_rhs(solid *s);

/* The isotropic stress that is not from strain, negated: α (p − p_0) + K ε_f. A material has the
 * second in its strain. */
typedef struct swelling {
  const double *alpha, *p, *p0, *free_dilation, *compressibility;
} swelling;

swelling swelling_of(const solid *s);

static inline double swelling_stress(const swelling *by, int cell) {
  return (by->p ? by->alpha[cell] * (by->p[cell] - by->p0[cell]) : 0) +
         (by->free_dilation ? by->free_dilation[cell] / by->compressibility[cell] : 0);
}

/* springs.c */

/* Finds the tractions that are laws of the displacement, and their stiffness S at its present
 * value. */
tufa_status springs_find(solid *s);
void springs_add_stiffness(const solid *s);

/* Adds ∮ v·S u, along x, y and z. */
void springs_add_forces(const solid *s, const double *u, double *forces);

/* stress.c */

/* The cell means of strain and stress, and the dilation, from the displacement. */
void recover_stress(solid *s);

/* From those means to the values at a point. */
tufa_reconstruction strain_at, stress_at;

/* The strain of any displacement, and the stress at any point. */
void strain_of(const solid *s, const double *u, int cell, const double *lambda, double *strain);
void strain_from_slopes(const solid *s, const double *u, int cell, const basis_slopes *at,
                        double *strain);
void find_stress(const solid *s, int cell, const double *lambda, double *stress);

/* Adds how far σ_0 lies above its mean in the cell. */
void add_initial_stress_rise(const solid *s, int cell, const double *lambda, double *stress);

/* The same for α p_0, which σ_0 has in it. By a cell's mean, its upper part could be in tension. */
void add_initial_pressure_rise(const solid *s, int cell, const double *lambda, double *stress);

/* n·σ n */
static inline double normal_stress(int dim, const double *stress, const double *n) {
  double sum = 0;
  for (int a = 0; a < dim; a++)
    sum += n[a] * tufa_dot(dim, stress + 3 * a, n);
  return sum;
}
