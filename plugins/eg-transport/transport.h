/* Solutes carried by a flux q, each with its concentration c in EG1:
 *
 *   ∂(Θc)/∂t + ∇·(q c − D*∇c) + (λΘ + w_out) c = w_in c_in + source + ∂(release)/∂t
 *   Θ = θ + ρ_b K_d,   D* = D_e + (γ h + α_T) |q| I + (α_L − α_T) q qᵀ/|q|
 *
 * <tufa/advection.h> does the discretisation. */
#pragma once

#include <tufa/tufa.h>

typedef struct solute {
  tufa_entry entry;
  tufa_field *initial, *effective_diffusion, *sorption, *decay_rate;
  tufa_field *solute_source, *solute_release, *injected_concentration;
  tufa_list boundary, wells;

  tufa_field *concentration;
  tufa_field *uptake, *capacity; /* what it has taken of the release, and Θ, for the releaser */
  tufa_balance *balance;
  struct solute *leader; /* the first solute with the same equation */
  tufa_equation *equation;
  tufa_scalar *scalar;

  tufa_conditions *conditions;
  double *gain; /* [cell] */
} solute;

typedef struct transport {
  solute shared; /* the only solute, or the defaults of `solutes` */
  const char *concentration;
  tufa_list solutes;
  tufa_field *flux, *fluid_content, *porosity, *fluid_injection, *fluid_production;
  tufa_field *longitudinal_dispersivity, *transverse_dispersivity;
  double stabilisation, penalty;
  int order, scheme;
  bool limiter;

  tufa_instance *instance;
  const tufa_mesh *mesh;
  bool tops_up_diffusion; /* γ h |q| is the least that D* is to be, and no addition to D_e */
  double *flux_nodes;
  double *dispersion; /* [cell][dim][dim] the part of D* that all solutes share */
  double *diffusion;  /* all of D*, for the solute at hand */
  uint64_t seen_flux;
} transport;

/* solute.c */
tufa_status solute_declare(transport *t, solute *s);
tufa_status solute_claim_release(transport *t, solute *s);
tufa_status solute_prepare(transport *t, solute *s);

/* Updates and returns Θ. */
const double *solute_capacity(transport *t, const solute *s);
tufa_status solute_advance(transport *t, solute *s, const tufa_coefficients *coefficients,
                           const tufa_step *step);
tufa_status solute_conclude(transport *t, solute *s, const tufa_step *step);
