/* The solid with a material in place of Hooke's law.
 *
 * The material gives the effective stress σ' at the points of a rule. What it has gained since
 * u = 0 is g = σ' − σ'_0, where σ'_0 = σ_0 + α p_0 I, and equilibrium is
 *
 *   ∫ g:∇v = the right-hand side of loads.c
 *
 * points.c has the left side and tangents.c its derivative, newton.c solves this for one increment
 * of load, and load_path.c chooses the increments of a step. */
#pragma once

#include "solid.h"

/* A stress may be off by so many times what is left out of balance. */
#define NOISE_MARGIN 100

/* Of each cell, as its last solve used them. */
enum { USED_BULK, USED_SHEAR, USED_FREE_DILATION, USED_COUNT };

typedef struct inelastic {
  const tufa_rule *rule;
  tufa_field *gained; /* [cell][point][9] */
  tufa_field *used;
  tufa_field *increments; /* the end of the last sudden step, and how many increments it took */
  tufa_field *softening;  /* see softening.c */
  tufa_field *mean_gained;
  tufa_field *mean_strain, *overall_gained; /* which limit the steps */
  tufa_field *tangent_compressibility, *iterations;

  /* The first serves while every point's tangent is symmetric and positive definite. */
  tufa_system *definite, *general;
  uint64_t assembled; /* a hash of the tangents in the matrix; 0 for none */

  int softening_cell, unstable_cell; /* on the path of the last solve, or −1; see softening.c */

  double *bulk, *thickness; /* [cell] */
  double *reach;            /* [node] ∫ |∇N|, which turns a force on it into a stress */
  double least_reach, least_thickness;
  double *initial, *old_stress, *strain_increment, *strain, *stress; /* [cell][point][9] */
  double *tangent;                                                   /* [cell][point][81] */
} inelastic;

static inline size_t point_of(const inelastic *in, int cell, int q) {
  return (size_t)in->rule->count * cell + q;
}

static inline const double *lambda_of(const inelastic *in, int q) {
  return in->rule->points + q * in->rule->count;
}

/* A part of a step's load. Vectors at the nodes are along the supports' axes. */
typedef struct increment {
  const tufa_step *step; /* null at time 0 */
  double dt;
  double from, to;      /* the shares of the step's change of load that lie before and after it */
  const double *origin; /* the displacement before it */
  const double *load;   /* after it */
  const double *held;   /* how the fixed unknowns move in it; a plate's stay at 0 */
  double *move;         /* the displacement in it: a guess, and then the result */
  bool is_guessed;      /* or else `move` is 0 */
  double tolerance;     /* on return: the unbalanced stress that may be left */
} increment;

/* inelastic.c */
tufa_status inelastic_declare(solid *s);
void inelastic_prepare(solid *s);
tufa_status inelastic_advance(solid *s, const tufa_step *step);

/* compliance.c: the field `tangent_compressibility`, after each sweep and after the step. */
tufa_status compliance_declare(solid *s);
void compliance_raise(const solid *s, const tufa_step *step);
void compliance_renew(const solid *s);

/* points.c */

/* The arrays of `inelastic`, as the material takes them. */
tufa_material_increment points_increment(const solid *s, double dt);

/* Collective. Runs the material on the strains at hand. */
tufa_status points_try(const solid *s, double dt);

/* Sets those strains from an increment, with this move in place of its own. */
void points_find_strains(const solid *s, const increment *part, const double *move);

/* ∫ g:∇v at these stresses, and the springs' forces at this displacement. */
void points_find_forces(const solid *s, const double *stress, const double *origin,
                        const double *move, double *forces);

/* tangents.c */

/* Collective. Puts the tangents into `system`, and returns whether that has changed it. */
bool tangents_assemble(solid *s);

/* Hooke's law as the tangent, but where the material has its own moduli. */
void tangents_take_elastic(const solid *s);

/* Those of the isotropic solid that has the same mean answer to normal strains as a cell's
 * tangents. */
void tangents_find_moduli(const inelastic *in, int cell, double *bulk, double *shear);

/* Of a point under an isotropic stress, where it may take any strain that the mesh allows. */
double tangents_free_compressibility(const solid *s, int cell, int q);

/* Of the order of 1 at an elastic point, 0 in free flow, and negative where it softens. */
double tangents_determinant(const solid *s, int cell, int q);

/* softening.c */

/* Looks at the increment that has just been solved, whose stresses are good to `noise`. */
void softening_watch(const solid *s, double noise);

/* Collective. Warns of it, and ends a run that it has brought to a crawl. */
tufa_status check_softening(const solid *s, const tufa_step *step);

/* newton.c: collective. It leaves the points at the solution, and their forces in `forces`. */
tufa_status find_equilibrium(solid *s, increment *part);

/* load_path.c: collective. From `old_stress` and with the load in `rhs`, to the step's displacement
 * and stress. Returns in `noise` the error of that stress. */
tufa_status follow_load(solid *s, const tufa_step *step, double *noise);

/* The strain that a stress of this size stands for. */
double strain_for(const solid *s, double stress);
