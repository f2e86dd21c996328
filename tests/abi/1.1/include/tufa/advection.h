/* Advection and diffusion of scalars in EG1, locally conservative, by BDF1 to BDF4:
 *
 *   ∂(θc)/∂t + ∇·(q c − D∇c) + (λθ + w_out) c = w_in c_in + f + s
 *
 * An equation holds the left side and its factorisation. Any number of scalars may share it. */
#ifndef TUFA_ADVECTION_H
#define TUFA_ADVECTION_H

#include <tufa/report.h>

TUFA_BEGIN_C

typedef struct tufa_equation tufa_equation;
typedef struct tufa_scalar tufa_scalar;

typedef struct tufa_equation_spec {
  const char *name;
  int order;         /* of BDF */
  double symmetry;   /* −1 for SIPG, 0 for IIPG, 1 for NIPG */
  double penalty;    /* β; NAN takes 1.1, raised on each face to what SIPG needs to be stable */
  bool limited;      /* keep cell means and probes within the range of the data */
  const bool *fixed; /* [boundary face] where c is given. Elsewhere it is given only for inflow */
} tufa_equation_spec;

/* The flux and the rates w are means over the step. A uniform c stays uniform when they balance
 * the change of θ: Δθ/Δt + ∇·q = w_in − w_out. Null arrays are zero. */
typedef struct tufa_coefficients {
  const double *capacity;   /* θ, [cell] */
  const double *flux;       /* q, nodes of BDM1 */
  const double *diffusion;  /* D, [cell][dim][dim] */
  const double *decay;      /* λ, [cell] */
  const double *injection;  /* w_in, [cell] */
  const double *production; /* w_out, [cell] */
} tufa_coefficients;

typedef struct tufa_scalar_data {
  const double *boundary; /* [boundary face][point of tufa_rule_of(dim − 1, 2)] */
  const double *injected; /* c_in, [cell] */
  const double *source;   /* f, [cell]; at the end of the step, unless it is attached */
  const double *gain;     /* s Δt, [cell]: an amount that arrives whole, whatever the order */
} tufa_scalar_data;

/* Conditions turn a script's tables of boundaries and wells into tufa_scalar_data. The plugin's
 * options describe those tables, with its own names and units, and fill these structs. Water that
 * enters where there is no condition brings the initial value, and the user is told. */
typedef struct tufa_conditions tufa_conditions;

typedef struct tufa_scalar_boundary {
  tufa_entry entry;
  tufa_field *inflow, *fixed; /* one of them */
} tufa_scalar_boundary;

/* A boundary that may also pass a flux, besides what the water carries. */
typedef struct tufa_flux_boundary {
  tufa_entry entry;
  tufa_field *inflow, *fixed; /* at most one of them */
  tufa_field *flux;           /* into the domain; it must be TUFA_STEP_MEAN, and may read c */
  tufa_field *transfer; /* makes `fixed` the value outside: transfer · (fixed − c) comes in */
} tufa_flux_boundary;

typedef struct tufa_scalar_well {
  tufa_entry entry; /* named after a well, or any other region */
  tufa_field *value;
} tufa_scalar_well;

typedef struct tufa_conditions_spec {
  const char *name; /* of the scalar */
  tufa_list boundary, wells;
  tufa_field *initial;
  tufa_field *injected; /* by sources outside those wells; may be null */
} tufa_conditions_spec;

/* In `connect`. For each well of the flow, it reports WELL_NAME: the scalar in what that well takes
 * from the rock, mixed by rate. The scalar's conditions must have its name, and be attached. */
TUFA_API tufa_status tufa_report_at_wells(tufa_instance *self, const tufa_field *scalar);

/* In `prepare`. */
TUFA_API tufa_status tufa_create_conditions(tufa_instance *self, const tufa_conditions_spec *spec,
                                            tufa_conditions **conditions);

/* The same for a list of tufa_flux_boundary, whose fluxes and transfer coefficients are multiplied
 * by `scale`. They act on the scalar that the conditions are attached to. */
TUFA_API tufa_status tufa_create_flux_conditions(tufa_instance *self,
                                                 const tufa_conditions_spec *spec, double scale,
                                                 tufa_conditions **conditions);
TUFA_API const bool *tufa_conditions_fixed(const tufa_conditions *conditions);

/* In `advance`. Sets data->boundary and data->injected. */
TUFA_API tufa_status tufa_conditions_update(tufa_conditions *conditions,
                                            const tufa_coefficients *coefficients, double dt,
                                            tufa_scalar_data *data);

/* The least and the greatest of the initial values and the present data, over all ranks. */
TUFA_API void tufa_conditions_range(const tufa_conditions *conditions, double *least,
                                    double *greatest);

/* D = (γ h + α_T) |q| I + (α_L − α_T) q qᵀ/|q|, with h the cell's longest edge. */
typedef struct tufa_dispersivity {
  double stabilisation;                    /* γ */
  const double *longitudinal, *transverse; /* [cell]; null for 0 */
} tufa_dispersivity;

/* Fills tensors[cell][dim][dim], and returns the largest cell mean of |q|. */
TUFA_API double tufa_dispersion(const tufa_mesh *mesh, const double *flux,
                                const tufa_dispersivity *dispersivity, double *tensors);

TUFA_API tufa_equation *tufa_create_equation(tufa_instance *self, const tufa_equation_spec *spec);

/* `values` is an EG1 field of the instance, with 2 past levels. */
TUFA_API tufa_scalar *tufa_create_scalar(tufa_equation *equation, tufa_field *values,
                                         tufa_balance *balance);

/* In `prepare`: where the scalar's data come from. With that, inflow values and the source bring in
 * exactly their integrals over each step, at any order. Their options must be TUFA_STEP_MEAN, and
 * data->source must be `source_scale` times the cells of `source`, which may be null.
 *
 * A source or a flux that reads the instance's scalars is linearised, so that a plugin which
 * `is_implicit` converges at any step. A sink that vanishes with the scalar leaves it positive. */
TUFA_API void tufa_scalar_attach(tufa_scalar *scalar, const tufa_conditions *conditions,
                                 tufa_field *source, double source_scale);

/* Sets an EG1 field to the cell means of `from`, with slopes from its values at the vertices. */
TUFA_API tufa_status tufa_project_onto_eg(tufa_instance *self, tufa_field *from, tufa_field *onto);

/* Gives θ at time 0, once the scalars have their initial values. */
TUFA_API void tufa_equation_start(tufa_equation *equation, const double *capacity);

/* In `advance`: assemble, then advance each scalar. */
TUFA_API void tufa_equation_assemble(tufa_equation *equation, const tufa_step *step,
                                     const tufa_coefficients *coefficients);
TUFA_API tufa_status tufa_scalar_advance(tufa_scalar *scalar, const tufa_scalar_data *data);

/* In `conclude`: closes the scalar's balance. */
TUFA_API tufa_status tufa_scalar_conclude(tufa_scalar *scalar, const tufa_step *step);

/* The nodes of BDM1 for any vector field. */
TUFA_API tufa_status tufa_project_onto_bdm(tufa_field *from, double *nodes);

/* The nodes of BDM1 on one face, from q·n at the points of tufa_rule_of(dim − 1, 2). */
TUFA_API void tufa_bdm_face_nodes(const tufa_mesh *mesh, int face, const double *normal_flux,
                                  double *nodes);

/* Weights b, newest first, such that BDF(y) = Σ b_j (y_j − y_j+1) / Δt_j. Returns their number:
 * `order`, or fewer while the history is short. They sum to 1. */
TUFA_API int tufa_bdf_weights(const tufa_step *step, int order, double *b);

TUFA_END_C

#endif
