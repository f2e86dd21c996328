/* Aqueous speciation with minerals at equilibrium or with kinetics.
 *
 * Every species and phase is made of components: H⁺, and one master species for each element. Their
 * totals are what transport carries. Inside this plugin they are in mol per litre of water, taken
 * as molality, and the activity of water is 1. physics/geochemistry writes the options from a
 * database. */
#pragma once

#include <tufa/tufa.h>

enum { MOST_COMPONENTS = 16, MOST_PHASES = 12, MOST_SPECIES = 200 };
enum { MOST_UNKNOWNS = MOST_COMPONENTS + 1 + MOST_PHASES };

static const double LITRES = 1000;   /* in a cubic metre */
static const double KELVIN = 273.15; /* at 0 °C */

typedef struct component {
  tufa_entry entry;
  bool is_signed; /* the total of H⁺ is an excess, and may be negative */
  tufa_field *transported, *uptake, *capacity;
  tufa_field *release, *total, *trend;
} component;

/* How a species or phase is made from the components. */
typedef struct formation {
  tufa_entry entry;
  tufa_list stoichiometry; /* by component, in the order of their names */
  tufa_list log_k;         /* of formation: A1 + A2 T + A3/T + A4 log T + A5/T² + A6 T² */
  double ln_k;             /* at the last temperature */
} formation;

/* Its terms are in activity.c. */
typedef struct activity_law {
  double strength, size, linear, saturating;
} activity_law;

typedef struct species {
  formation made;
  double charge, ion_size, salting, b_dot_size;
  bool is_like_co2;
  activity_law law; /* at the last temperature */
  tufa_field *concentration, *activity;
} species;

typedef struct phase {
  formation made;
  double molar_volume;
  tufa_field *initial, *rate; /* a gas, or a mineral that is only watched, has neither */
  tufa_field *amount, *saturation_index, *saturation_ratio;
} phase;

typedef enum rule_kind { BY_TOTAL, BY_ACTIVITY, BY_CHARGE, BY_PHASE } rule_kind;

/* What settles one component. */
typedef struct rule {
  rule_kind kind;
  double value; /* the total, ln a, or the phase's ln Ω */
  int phase;
} rule;

typedef struct water_rule {
  tufa_entry entry;
  double total, log_activity, saturation_index;
  bool charge;
  const char *phase;
} water_rule;

typedef struct water {
  tufa_entry entry;
  double temperature;
  tufa_list rules;
} water;

/* One solution, before and after it is solved. */
typedef struct solution {
  double temperature;
  rule rules[MOST_COMPONENTS];
  double available[MOST_PHASES]; /* of each equilibrium mineral; NAN for other phases */
  /* ln a of each component, ln of the ionic strength, then what dissolves of each phase. All 0 if
   * there is no guess. */
  double x[MOST_UNKNOWNS];
  double molality[MOST_SPECIES], ln_activity[MOST_SPECIES], ln_saturation[MOST_PHASES];
} solution;

enum { DAVIES, DEBYE_HUCKEL, IDEAL, B_DOT };

typedef struct chemistry {
  tufa_list component_list, species_list, phase_list, water_list;
  int activity;
  tufa_list b_dot_temperatures, b_dot_a, b_dot_b, b_dot, b_dot_co2;
  double tolerance;
  tufa_field *temperature, *porosity;
  tufa_field *pH, *ionic_strength, *chemical_porosity;

  tufa_instance *instance;
  int n, species_count, phase_count, proton;
  component *components;
  species *species;
  phase *phases;

  tufa_newton *newton;
  int unknown_count; /* n + 1, and then the phases if any is at equilibrium */
  bool has_rivals;   /* minerals at equilibrium that can be made of one another */
  double last_temperature;

  tufa_field *guesses;      /* [cell][n + 1] */
  tufa_field *own_capacity; /* with no transport: the porosity at time 0 */
  tufa_field *first_volume; /* of the minerals */
  tufa_ode *ode;
  int kinetic[MOST_PHASES], kinetic_count;
  struct kinetic_batch *batch;
} chemistry;

static inline double coefficient(const formation *f, int j) {
  return ((const double *)f->stoichiometry.entries)[j];
}

static inline bool is_at_equilibrium(const phase *p) { return p->initial && !p->rate; }

/* water_properties.c */
typedef struct debye_huckel {
  double A, B; /* for log γ, in (kg/mol)^½, and B per Å */
} debye_huckel;

debye_huckel debye_huckel_of_water(double celsius);

/* activity.c */
tufa_status activity_check(const chemistry *k);
void activity_set_temperature(chemistry *k, double celsius);
void activity_warn_beyond_range(const chemistry *k);

/* assemblage.c */
bool assemblage_has_rivals(const chemistry *k);
void assemblage_start(const chemistry *k, const solution *s, bool *is_present);

/* After a solve, changes the set of minerals. Returns false if it is the right one already. */
bool assemblage_improve(const chemistry *k, solution *s, bool *is_present);

/* speciation.c */
tufa_status speciate(chemistry *k, solution *s);
double dissolved_total(const chemistry *k, const solution *s, int j);

/* waters.c: solves each water, and publishes its totals as WATER.COMPONENT. */
tufa_status waters_declare(chemistry *k);

/* cells.c */
double water_in(const chemistry *k, int cell); /* m³ a m³ of rock */

/* In mol/m³ of water: what transport has, and what it has yet to take up of `released`. */
double total_in(const chemistry *k, int j, int cell, int level);

/* The cell's temperature, minerals and guess, for totals that the caller sets. */
void solution_of_cell(const chemistry *k, int cell, solution *s);

/* Moves mol/m³ of rock from a mineral to the water. */
void dissolve(chemistry *k, int p, int cell, double moles);

/* Brings every cell to equilibrium, and writes the outputs. */
tufa_status cells_equilibrate(chemistry *k);

/* kinetics.c */
tufa_status kinetics_declare(chemistry *k);
tufa_status kinetics_advance(chemistry *k, const tufa_step *step);
