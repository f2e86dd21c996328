/* Wells. Each cell that a well passes through gets the rate
 *
 *   q = (p_w + head − p̂)/R
 *
 * p_w is the pressure at the well's first point, and `head` the weight of the fluid from there. p̂
 * is the cell's pressure, continued along the well to where that crosses it, and the rate enters
 * there too. R is the resistance of the rock between the two, which the mesh does not resolve. */
#pragma once

#include <math.h>

#include "flow.h"

/* As the column WELL_control numbers them */
typedef enum control { SHUT, BY_RATE, BY_PRESSURE, AT_MIN_PRESSURE, AT_MAX_PRESSURE } control;

static const double SAME_STATION = 1e-9; /* of a well's length */

enum { UNSTATED, PRODUCTION, INJECTION, BOTH };

/* A well in one cell. */
typedef struct connection {
  int cell;
  double enter, leave;       /* along the well, from 0 to 1 */
  bool is_aligned;           /* the cell lies along the well: see well_path.c */
  double middle;             /* of its share of the well */
  double length;             /* of that share; a point has 1 in all */
  double resistance;         /* R, times the length and k/μ */
  double shift[3];           /* from the centroid to where p̂ is */
  double dipole[MOST_NODES]; /* p̂ = p + dipole · Λ */

  /* Of the present solve */
  double share; /* of the well's length times k/μ */
  double R, head;
  double rate;            /* q */
  double excess;          /* p_w + head − p̂ − R q */
  double tap[MOST_NODES]; /* how p̂ follows the traces, and the outflows follow q */
  double yield;           /* how p̂ follows q */
  double assembled_index; /* 1/(R + yield), as the matrix has it */
  double drive;           /* room */
  double feedback;        /* the rate's slope by the cell's pressure, where a law has one */
  double feedback_from;   /* the pressure at which that adds nothing */
} connection;

typedef struct well {
  tufa_entry entry;
  double at[3], from[3], to[3], radius;
  tufa_field *injection_rate, *production_rate, *pressure, *min_pressure, *max_pressure;
  tufa_field *pressure_control, *shut;
  int direction;

  tufa_group cells;
  connection *connections; /* [cell of the well] */
  double *stations;        /* where it enters or leaves a cell of any rank, in order */
  int station_count;
  double overlap; /* by how much the resistance is too great, where it is wider than its cells */
  bool has_pressure;

  control asked, control;                     /* by the script, and in force */
  bool is_held;                               /* at no rate, since it may not flow the other way */
  double net_rate, limits[2], given_pressure; /* as asked for; the rate is into the rock */
  double bore_pressure;                       /* p_w */
  double total_index;
  bool held_pressure; /* when the matrix was assembled */
  int switches;
  linear_law line; /* [cell of the well] room for one law */

  tufa_field *injection_report, *production_report, *pressure_report, *control_report;
  tufa_field *volumes; /* injected and produced so far under a pressure */
} well;

static inline well *first_well(const flow *f) { return f->wells.entries; }
static inline well *end_of_wells(const flow *f) { return first_well(f) + f->wells.count; }
static inline connection *end_of_connections(const well *w) {
  return w->connections + w->cells.count;
}
static inline bool is_segment(const well *w) { return isnan(w->at[0]); }
static inline bool holds_pressure(const well *w) {
  return w->control >= BY_PRESSURE && !w->is_held;
}

/* Otherwise its cells have fixed shares of its rate: those of a point, and of a line with no
 * radius. */
static inline bool follows_rock(const well *w) {
  return (is_segment(w) && w->has_pressure) || holds_pressure(w);
}

static inline double connection_index(const connection *c) { return 1 / (c->R + c->yield); }

/* The rate that holds otherwise. */
static inline double target_rate(const well *w) {
  return w->control == BY_RATE && !w->is_held ? w->net_rate : 0;
}

static inline double owned(const flow *f, const connection *c, double x) {
  return c->cell < f->mesh->owned_cell_count ? x : 0;
}

/* All that follow are collective. */

/* wells.c */
extern const tufa_option well_options[];
tufa_status wells_declare(tufa_instance *self, flow *f);

/* Adds their rates to the fields of injection and production. */
void wells_record(flow *f, const tufa_step *step);

/* well_controls.c */

/* Before a solve: reads the laws, and takes the control that held last. */
tufa_status wells_begin_solve(flow *f);

/* Adds the wells to the cells' balances. */
tufa_status wells_add_to_balances(flow *f);

/* After a solve: changes the controls that it has shown to be wrong. Returns whether any was. */
bool wells_switch(flow *f);

/* For wells whose rates have nowhere to go. Returns whether any has gone to its limit. */
bool wells_reach_limits(flow *f);

/* After a solve. The first is not collective. */
double well_rate_into(const flow *f, const connection *c);
double well_pressure(const flow *f, const well *w);

/* well_rates.c: their part in the hybridised system, after the cells' own */

/* p̂ − p. Not collective. */
double connection_rise(const flow *f, const connection *c);

/* Whether any has rates to be solved for. Not collective. */
bool wells_follow_rock(const flow *f);

/* Returns the largest flow that they add. */
double wells_load(flow *f);
void wells_assemble(const flow *f);
void wells_multiply(const flow *f, const double *x, double *product);

/* The same for `increments`, before the cells take them. */
void wells_advance(flow *f);

/* well_path.c */

/* Finds the connections and the stations. */
tufa_status well_trace(const flow *f, well *w);

/* Gives the connections in the halo their owners' shares and resistances. */
void well_share(const tufa_mesh *mesh, const well *w);

/* Neither is collective. The first returns its length, or 1 for a point. */
double well_direction(int dim, const well *w, double *direction);
void well_place(int dim, const well *w, double along, double *x);

/* well_head.c */
void well_find_heads(const flow *f, well *w);

/* well_index.c */
tufa_status wells_find_resistances(const flow *f);

/* Not collective. Whether its pressure is known, which most wells need a radius for. */
bool well_has_pressure(const flow *f, const well *w);

/* The permeability over the viscosity across the well, as one number. Not collective. */
double well_mobility(const flow *f, const well *w, int cell);
