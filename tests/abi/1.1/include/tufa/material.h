/* Stress laws: how one is written in C, and how a plugin uses the one that a script has given it.
 *
 * Tensors are 3 x 3 by rows in every dimension. Tension is positive, and stresses are effective. */
#ifndef TUFA_MATERIAL_H
#define TUFA_MATERIAL_H

#include <tufa/plugin.h>

TUFA_BEGIN_C

/* Writing a law */

enum { TUFA_MAX_STATE = 48 }; /* numbers at a point */

/* One increment of strain at one point. */
typedef struct tufa_material_point {
  double dt;                          /* 0 for a sudden load */
  double bulk_modulus, shear_modulus; /* the plugin's, unless the law has its own */
  const double *strain_increment;
  const double *strain;         /* at the increment's end. Neither counts a free dilation. */
  const double *initial_stress; /* at no strain */

  /* These come as they were before the increment. The law brings them to its end. */
  double *stress;
  double *state; /* the variables in their order. Each starts at 0. */

  double *tangent; /* [9 i + j] = ∂stress_i/∂strain_j, for a law that has one. It comes as zeros. */
} tufa_material_point;

typedef struct tufa_material_law {
  unsigned abi_version;
  size_t size;
  /* Its constants. A script may give any field for a TUFA_NUMBER or a TUFA_POINT, and the law then
   * gets the cell's mean. One that is left out is the model's field of its name, if there is one.
   */
  const tufa_option *options;
  size_t constants_size;
  /* The name, unit and shape of each variable: a scalar, or TUFA_TENSOR_3D. It may be null. */
  const tufa_option *state;
  /* It must depend on its arguments alone, and may run on any thread. TUFA_RETRY brings a smaller
   * increment. */
  tufa_status (*update)(const void *constants, const tufa_material_point *point);
  bool has_tangent;    /* or else the core takes differences */
  bool has_own_moduli; /* so that it needs none from the plugin */
} tufa_material_law;

/* Exports a stress law under a name. */
#define TUFA_MATERIAL_LAW(name, ...)                                                               \
  TUFA_ENTRY(tufa_material_law, tufa_material_law_##name, __VA_ARGS__)

/* Using one. An option of type TUFA_MATERIAL gives it. It lives at the dim + 1 points of
 * tufa_rule_of(dim, 2) in each cell, and the cell means of its variables are the plugin's outputs.
 */
typedef struct tufa_material tufa_material;

/* The same for all points, as [cell][point][component]. The moduli are by cell. */
typedef struct tufa_material_increment {
  double dt;
  const double *bulk_moduli, *shear_moduli;
  const double *strain_increment, *strain, *initial_stress, *old_stress;
  double *stress,
      *tangent; /* to be filled. A shear that the mesh cannot have may lack its slopes */
} tufa_material_increment;

TUFA_API bool tufa_material_has_own_moduli(const tufa_material *material, int cell);

/* Reads the constants, and goes back to the state at the start of the step or, with no step, to 0.
 */
TUFA_API tufa_status tufa_material_begin(tufa_material *material, const tufa_step *step);

/* Collective, and all ranks get one status. Tries an increment, from the state that was last kept.
 */
TUFA_API tufa_status tufa_material_try(tufa_material *material,
                                       const tufa_material_increment *increment);

/* Collective. Whether an input of the plugin, such as a constant of the law, has been seen to read
 * the material's variables. The tangent lacks that effect. */
TUFA_API bool tufa_material_reads_state(const tufa_material *material);

/* As tufa_material_try, but the constants see those variables as they were at the start of the step
 * or, with no step, as 0. */
TUFA_API tufa_status tufa_material_try_lagged(tufa_material *material, const tufa_step *step,
                                              const tufa_material_increment *increment);

/* Keeps the state of the last try, and writes its outputs. `noise` is as for any field. */
TUFA_API void tufa_material_keep(tufa_material *material, double noise);

TUFA_END_C

#endif
