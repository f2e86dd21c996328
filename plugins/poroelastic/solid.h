/* Linear poroelasticity, with the displacement u in P2 and tension positive:
 *
 *   ∇·σ + f = 0,   σ = λ (∇·u) I + 2G ε(u) − α p I,   f = (ρφ + ρ_s (1 − φ)) g + body force
 *
 * With an in-situ stress σ_0, which holds at u = 0 and p = p_0, σ gains σ_0 + α p_0 I. With a
 * free dilation ε_f, such as thermal expansion, it loses K ε_f I. */
#pragma once

#include <tufa/tufa.h>

enum { MAX_NODES = 10, LOAD_DEGREE = 4 };

typedef struct solid_boundary {
  tufa_entry entry;
  bool fixed, roller, free;
  tufa_field *displacement, *displacement_along[3], *normal_displacement;
  tufa_field *traction, *normal_traction;
  tufa_points points; /* of its springs, once it has any */
} solid_boundary;

/* u·direction = value, at one node. */
typedef struct constraint {
  double direction[3];
  bool is_normal;    /* the direction is a mean of the normals of faces */
  tufa_field *value; /* null for 0 */
  int component;     /* of `value`, if it is a vector */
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
  tufa_list boundary;
  tufa_field *displacement, *dilation, *strain, *stress, *drained_compressibility;

  tufa_instance *instance;
  const tufa_mesh *mesh;
  const tufa_space *space;
  tufa_system *system;
  int stencil;
  tufa_field *initial_volumetric_strain, *initial_pressure;

  support *supports;
  int support_count;
  int *support_of; /* [node], or −1 */

  double *lame, *shear;         /* [cell] λ and G */
  double *mean_gradients;       /* [cell][node][dim] */
  double *applied;              /* the load of tractions, body forces and σ_0 */
  double *initial_stress_rises; /* [cell][vertex][9] of σ_0 over its mean; null if there is none */
  double *rhs, *unknowns;
  uint64_t seen_stiffness, seen_poisson_ratio, *seen_loads;
} solid;

/* supports.c */
void supports_create(tufa_instance *self, solid *s);

/* Turns vectors at the nodes from x, y, z to the supports' axes, or back. */
void supports_rotate(const solid *s, bool to_axes, double *vectors);

/* Sets the fixed unknowns. */
tufa_status supports_impose(const solid *s, double *unknowns);

/* rigid_motion.c */
tufa_status check_no_rigid_motion(const solid *s);

/* weak_form.c */
void assemble_stiffness(solid *s);
tufa_status assemble_applied_loads(solid *s);

/* Adds a cell's block, given along x, y and z. It overwrites A. */
void add_cell_matrix(const solid *s, int cell, double *A);

/* Adds the work of a force at one point of a cell. */
void add_force(const solid *s, int cell, const double *lambda, double weight, const double *force,
               double *load);

/* rhs = the applied loads, the weight and the pore pressure. */
void assemble_rhs(solid *s);

/* The isotropic stress that is not from strain, negated: α (p − p_0) + K ε_f. */
typedef struct swelling {
  const double *alpha, *p, *p0, *free_dilation, *compressibility;
} swelling;

swelling swelling_of(const solid *s);

static inline double swelling_stress(const swelling *by, int cell) {
  return (by->p ? by->alpha[cell] * (by->p[cell] - by->p0[cell]) : 0) +
         (by->free_dilation ? by->free_dilation[cell] / by->compressibility[cell] : 0);
}

/* springs.c */
bool has_springs(const solid *s);

/* After the stiffness and the right-hand side. */
tufa_status add_springs(solid *s);

/* stress.c */

/* The cell means of strain and stress, and the dilation, from the displacement. */
void recover_stress(solid *s);

/* From those means to the values at a point. */
tufa_reconstruction strain_at, stress_at;
