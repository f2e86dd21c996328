/* The waters of aqueous.h in the cells of a mesh. Transport carries the total of each component,
 * and physics/geochemistry writes the options from a database.
 *
 * A reaction moves matter between a store in the rock and the water: a mineral dissolves, or the
 * sorbents give up a component. Stores and releases are in mol per m³ of rock, totals in mol per m³
 * of the pore fluid. */
#pragma once

#include "aqueous.h"

enum { MOST_REACTIONS = MOST_PHASES + MOST_COMPONENTS };

static const double LITRES = 1000; /* in a cubic metre */
static const double HARDLY = 0.01; /* of the tolerance: a change that counts as none */

typedef struct water_rule {
  tufa_entry entry;
  double total, log_activity, saturation_index, partial_pressure, alkalinity;
  bool charge;
  const char *phase;
} water_rule;

typedef struct water {
  tufa_entry entry;
  double temperature, pressure;
  bool is_molal;
  tufa_list rules;
  tufa_field *totals[MOST_COMPONENTS], *charge_error;
} water;

/* The total of an element in one valence. */
typedef struct valence {
  tufa_entry entry;
  tufa_list atoms; /* in each species */
} valence;

/* What passes between the chemistry and the carrier of one component; see <tufa/release.h>. */
typedef struct ledger {
  tufa_field *release, *uptake, *capacity, *total;
  const double *transported_cells, *uptake_cells, *total_before;
  double *released;
} ledger;

typedef enum reaction_kind { KINETIC, AT_EQUILIBRIUM, SORPTION } reaction_kind;

typedef struct reaction {
  reaction_kind kind;
  int which;                   /* phase or component */
  const double *stoichiometry; /* of what the water gains */
  tufa_field *store;
  const double *before; /* the store at the start of the step */
  double *left;         /* and now */
} reaction;

/* So far in this step. Until the cell reacts, that is the guess. */
static inline double moved_in(const reaction *r, int cell) {
  return r->before[cell] - r->left[cell];
}

typedef enum reading_kind {
  PH,
  PE,
  STRENGTH,
  WATER_ACTIVITY,
  WATER_MASS,
  ALKALINITY,
  CHARGE_ERROR,
  VALENCE_TOTAL,
  ACTIVITY,
  CONCENTRATION,
  SATURATION_RATIO,
  SATURATION_INDEX,
  TOTAL,
} reading_kind;

/* An output that follows from a cell's solution. */
typedef struct reading {
  tufa_field *field;
  reading_kind kind;
  int which;
} reading;

/* The cell means of the inputs, for use on threads. */
typedef struct cell_inputs {
  const double *temperature, *pressure, *capacity;
  const double *sites[MOST_SITES], *areas[MOST_SITES];
  double *guesses, *media;
} cell_inputs;

typedef struct chemistry {
  aqueous system;
  tufa_list water_list, valence_list;
  double tolerance, hottest;
  bool accepts_nominal_volumes;
  tufa_field *temperature, *pressure, *porosity;
  tufa_field *pH, *ionic_strength, *chemical_porosity;

  tufa_instance *instance;
  const tufa_mesh *mesh;
  ledger ledgers[MOST_COMPONENTS];
  tufa_field *amounts[MOST_PHASES], *saturation_indices[MOST_PHASES];
  reaction reactions[MOST_REACTIONS]; /* the kinetic ones first */
  int reaction_count, kinetic_count;
  reading *readings;
  int reading_count;
  cell_inputs in;

  tufa_field *guesses;         /* [cell] x, up to ln I */
  tufa_field *media;           /* [cell] its temperature and pressure, and the rest of the guess */
  tufa_field *own_capacity;    /* with no transport: the porosity at time 0 */
  tufa_field *first_volume;    /* of the minerals */
  tufa_field *unseen_porosity; /* what was added to the chemical porosity after the stages */
  struct batch *batch;
  struct kinetics *kinetics;
  struct coupling *coupling;
} chemistry;

extern const tufa_option chemistry_options[];

/* readings.c */
tufa_status readings_declare(chemistry *k);
double reading_of(const chemistry *k, const solution *s, reading_kind kind, int which);

/* waters.c: solves each water, and publishes its totals as WATER.COMPONENT. */
tufa_status waters_declare(chemistry *k);
tufa_status waters_solve(chemistry *k);

/* limits.c: warnings of use beyond a model's range. */
void limits_check_cells(const chemistry *k);
void limits_check_water(const chemistry *k, const water *w, const solution *s);

/* cells.c. The functions of one cell may run on threads, after cells_update. */
int cells_medium_size(const chemistry *k);
tufa_status cells_update(chemistry *k);

/* In m³ a m³ of rock. */
static inline double water_in(const chemistry *k, int cell) { return k->in.capacity[cell]; }

/* What transport has, and what it has yet to take up. */
double total_in(const chemistry *k, int j, int cell);

/* The cell's medium, sorbents and guess. */
void solution_of_cell(const chemistry *k, int cell, solution *s);

/* Gives it what the water holds, and the reactions that are at equilibrium their stores. */
void solution_fill(const chemistry *k, int cell, const double *totals, const double *stores,
                   solution *s);

/* A cell's totals and stores, at that share of the way from the step's start to what they are now.
 */
void find_contents(const chemistry *k, int cell, double progress, double *totals, double *stores);

/* What a reaction at equilibrium has left in its store, once the solution is solved. */
double store_at_equilibrium(const chemistry *k, const reaction *r, int cell, const solution *s);

/* How far the cell's temperature and pressure have moved a typical ln K since the step began. */
double drift_of_conditions(const chemistry *k, int cell);

/* Moves matter from a store to the water, but no more than a mineral has. */
void release(chemistry *k, const reaction *r, int cell, double moles);

tufa_status no_speciation_in(const chemistry *k, int cell);

typedef enum purpose {
  TO_LOAD_SORBENTS, /* from the water, which stays as it is */
  TO_REACT,
  TO_REPORT, /* and write the outputs too */
} purpose;

tufa_status cells_equilibrate(chemistry *k, purpose why);

/* kinetics.c */
tufa_status kinetics_declare(chemistry *k);

/* Before anything has moved in a step. */
tufa_status kinetics_begin(chemistry *k);

/* Corrects what the kinetic minerals have released so far, for what the water has become. */
tufa_status kinetics_react(chemistry *k, double dt);

/* Roughly, the inverse of the time in which a kinetic mineral would saturate a closed cell. */
double kinetics_relaxation_rate(const chemistry *k, int m, int cell);

/* The amount of a reaction that would change the scarcest of its elements in the water by itself.
 */
double noticeable_amount(const chemistry *k, const reaction *r, int cell);

/* stiffness.c: fills [cell][reaction][reaction], as tufa_response_solve takes it. */
tufa_status stiffness_find(chemistry *k, double dt, double *stiffness);

/* coupling.c: the hooks of a step. */
void coupling_declare(chemistry *k);
void coupling_connect(chemistry *k);
tufa_status coupling_advance(chemistry *k, const tufa_step *step);
tufa_status coupling_revise(chemistry *k, const tufa_step *step);
tufa_status coupling_conclude(chemistry *k, const tufa_step *step);
