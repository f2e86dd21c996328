/* The thermodynamics of one water, with no word of cells or fields. All of it may run on threads.
 *
 * Every species and phase is made of components: H⁺, a master species for each element, and with
 * redox the electron. A sorbed species also takes up sites, and feels its surface's potential. So
 * mass action gives them all from a few logarithms:
 *
 *   x = ln a of each component, ln I, ln a of each site, −Fψ/RT of each surface
 *
 * Amounts are in mol per litre of the pore fluid. A molality is an amount over `water_mass`. */
#pragma once

#include <tufa/tufa.h>

enum { MOST_COMPONENTS = 24, MOST_SITES = 8, MOST_PHASES = 24, MOST_SPECIES = 600 };
enum { MOST_LOGS = MOST_COMPONENTS + 1 + 2 * MOST_SITES };
enum { LOG_K_TERMS = 6, VOLUME_TERMS = 10, PITZER_TERMS = 6 };

static const double KELVIN = 273.15;            /* at 0 °C */
static const double ATMOSPHERE = 101325;        /* Pa */
static const double GAS_CONSTANT = 8.314462618; /* J/mol/K */
static const double WATER_WEIGHT = 0.0180153;   /* kg/mol */
static const double TRACE = 1e-25;              /* mol/L: what stands in for a total of 0 */

/* The system, as the options give it */

typedef struct component {
  tufa_entry entry;
  bool is_proton, is_electron; /* whose totals are excesses, and may be negative */
  tufa_field *transported;
  int master; /* its own species; −1 for the electron */
} component;

typedef struct term {
  int of; /* a position in x */
  double count;
} term;

/* How a species or phase is made. */
typedef struct formation {
  tufa_entry entry;
  tufa_list stoichiometry; /* by component, in the order of their names */
  tufa_list log_k;         /* A1 + A2 T + A3/T + A4 log T + A5/T² + A6 T², at 1 atm */
  double water;            /* the H₂O that it takes */
  int term_count;
  term *terms; /* those of the stoichiometry that are not 0, and its site and potential */
} formation;

typedef struct species {
  formation made;
  double charge, ion_size, salting, b_dot_size, alkalinity, occupancy;
  bool is_like_co2;
  tufa_list volume;
  const char *site_name, *ion_name;
  int site; /* −1 if it is dissolved */
  int ion;  /* the species whose charge sets its γ: itself, an exchanged ion, or −1 for none */
} species;

typedef struct phase {
  formation made;
  double molar_volume;
  double critical_temperature, critical_pressure, acentric_factor;
  tufa_field *initial, *rate; /* a gas, or a mineral that is only watched, has neither */
} phase;

typedef struct site {
  tufa_entry entry;
  tufa_field *amount;
  double charge;
  bool starts_bare;
  const char *surface_name;
  int surface; /* −1 without electrostatics */
} site;

typedef struct surface {
  tufa_entry entry;
  tufa_field *area;
} surface;

typedef struct interaction {
  tufa_entry entry;
  int kind;
  const char *names[3];
  tufa_list coefficients;
  double alpha;
  int of[3]; /* species */
} interaction;

enum { BETA_0, BETA_1, BETA_2, C_PHI, THETA, LAMBDA, TRIPLE };
enum { DAVIES, DEBYE_HUCKEL, IDEAL, B_DOT, PITZER };

/* Pure liquid water */
typedef struct solvent {
  double celsius, pascals;
  double density; /* kg/L */
  double permittivity;
  double A, B;         /* Debye and Hückel's, for log γ: in (kg/mol)^½, and B per Å */
  double volume_slope; /* their A_V, cm³/mol (kg/mol)^½ */
  double born_slope;   /* −∂(1/ε)/∂p, 1/bar */
} solvent;

/* V = dilute + electric √I / (1 + size √I) + slope I^power, in cm³/mol */
typedef struct volume_law {
  double dilute, electric, size, slope, power;
} volume_law;

typedef struct aqueous {
  tufa_list component_list, species_list, phase_list, site_list, surface_list, interaction_list;
  int activity;
  tufa_list b_dot_temperatures, b_dot_a, b_dot_b, b_dot, b_dot_co2, macinnes;
  bool omits_unsymmetric_mixing, has_real_volumes;

  int n, species_count, phase_count, site_count, surface_count;
  int log_count;                  /* in x */
  int proton, electron, chloride; /* two components and a species; −1 for none */
  component *components;
  species *species;
  phase *phases;
  site *sites;
  surface *surfaces;
  bool has_volumes; /* of species, without which no constant depends on pressure */
  bool has_rivals;  /* minerals at equilibrium that can be made of one another */
  double *weights;  /* [species, then phase][log_count] in the balances of a cell */
  struct mixing_table *mixing;

  /* Transport knows no expansion, so a litre is always one at these conditions. */
  solvent reference;
  volume_law *reference_volumes;
} aqueous;

static inline bool is_signed(const component *c) { return c->is_proton || c->is_electron; }
static inline bool is_at_equilibrium(const phase *p) { return p->initial && !p->rate; }
static inline int site_log(const aqueous *a, int site) { return a->n + 1 + site; }
static inline int surface_log(const aqueous *a, int f) { return a->n + 1 + a->site_count + f; }

static inline double coefficient(const formation *f, int j) {
  return ((const double *)f->stoichiometry.entries)[j];
}

/* One solution, before and after it is solved */

typedef enum rule_kind { BY_TOTAL, BY_ACTIVITY, BY_CHARGE, BY_PHASE, BY_ALKALINITY } rule_kind;

/* What settles one component. */
typedef struct rule {
  rule_kind kind;
  double value; /* the total, ln a, the phase's ln Ω, or the alkalinity */
  int phase;
} rule;

/* ln γ = constant − strength √I / (1 + size √I) + linear I − saturating I / (1 + I) */
typedef struct activity_law {
  double strength, size, linear, saturating, constant;
} activity_law;

typedef struct constants {
  double standard; /* ln K at 1 atm */
  double ln_k;     /* at the pressure, with the activity of water */
} constants;

typedef struct species_state {
  constants k;
  activity_law law;
  volume_law volume;
  double amount, ln_activity, slope; /* the last of ln γ, by ln I */
} species_state;

/* What the totals of a solution are per. */
typedef enum measure { PER_LITRE_OF_PORES, PER_OWN_LITRE, PER_KILOGRAM } measure;

typedef struct solution {
  /* Given */
  rule rules[MOST_COMPONENTS];
  double sites[MOST_SITES], areas[MOST_SITES]; /* mol and m² a litre */
  double available[MOST_PHASES]; /* of each mineral at equilibrium; NAN for other phases */
  bool keeps_water;              /* the totals are of the water alone, and the sorbents follow it */
  measure per;

  /* Found. The first three are also the guess; there is none if x is all 0. */
  double x[MOST_LOGS];
  double ln_water_activity, water_mass; /* kg a litre */
  double dissolved[MOST_PHASES], ln_saturation[MOST_PHASES];
  solvent water;
  constants phase_constants[MOST_PHASES];
  species_state species[MOST_SPECIES];
} solution;

/* system.c: checks the options, and fills in what follows from them. */
tufa_status system_declare(tufa_instance *self, aqueous *a);

/* The position of a name in a list of groups, or −1. */
int position_of(const char *name, const tufa_list *list, size_t size);

/* solvent.c. A pressure under 1 atm, or under water's vapour pressure, counts as that. */
double liquid_pressure(double celsius, double pascals);
solvent solvent_at(double celsius, double pascals);

/* gas.c */
double fugacity_coefficient(const phase *gas, double celsius, double pascals);

/* volumes.c */
volume_law volume_law_of(const species *sp, const solvent *water);
void volumes_set_reference(aqueous *a, double celsius, double pascals);

/* ln K gains this, at the solution's pressure: [species, then phase]. */
void volumes_shift_constants(const aqueous *a, const solution *s, double *shifts);

/* The mass of water in a litre that has the solution's amounts times `factor`. */
double water_in_litre(const aqueous *a, const solution *s, double factor, measure litre);

/* medium.c: what the balances take as constant, and the composition then changes a little. */
void medium_set(const aqueous *a, solution *s, double celsius, double pascals);
void medium_forget(const aqueous *a, solution *s);

/* Goes a share of the way to the medium that the present amounts make. Returns the whole way. */
double medium_follow(const aqueous *a, solution *s, double share);

/* A guess, as numbers that can be stored: x beyond ln I, and the medium. */
int medium_guess_size(const aqueous *a);
void medium_save(const aqueous *a, const solution *s, double *guess);
void medium_recall(const aqueous *a, solution *s, const double *guess);

/* activity.c */
tufa_status activity_check(const aqueous *a);
activity_law activity_law_of(const aqueous *a, const species *sp, const solvent *water);

/* Returns ln γ, and sets its derivative by ln I. */
static inline double ln_gamma(const activity_law *law, double I, double root, double *slope) {
  const double screen = 1 / (1 + law->size * root);
  const double electric = law->strength * root * screen;
  const double salting = law->saturating == 0 ? 0 : law->saturating * I / (1 + I);
  *slope = law->linear * I - electric * screen / 2 - (salting == 0 ? 0 : salting / (1 + I));
  return law->constant + law->linear * I - electric - salting;
}

/* pitzer.c. From molalities, it fills ln γ of the dissolved species, and returns ln a of water. */
void pitzer_declare(tufa_instance *self, aqueous *a);
double pitzer_evaluate(const aqueous *a, const solvent *water, const double *m, double *ln_gammas);

/* assemblage.c */
bool assemblage_has_rivals(const aqueous *a);
void assemblage_start(const aqueous *a, const solution *s, bool *is_present);

/* After a solve, changes the set of minerals. Returns false if it is the right one already. */
bool assemblage_improve(const aqueous *a, solution *s, bool *is_present);

/* speciation.c. Returns whether it found the equilibrium. */
bool speciate(const aqueous *a, solution *s);

/* Moves a solved water, with its sorbents but no minerals, so that it holds a trifle more of the
 * components in `direction`. Returns how many times that, or 0 if it cannot. */
double speciation_nudge(const aqueous *a, solution *s, const double *direction);

/* Of a component, in the water or on the sorbents. */
double total_of(const aqueous *a, const solution *s, int j, bool is_sorbed);
