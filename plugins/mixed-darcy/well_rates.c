/* The wells' rates and pressures as unknowns of the hybridised system, eliminated like the cells'
 * pressures. With `tap` and `yield` from the cell's balance, a change δΛ of the traces gives
 *
 *   δq = (δp_w + drive − tap·δΛ)/(R + yield)
 *
 * where `drive` is what is left over without it. Either δp_w is 0, or the rates sum to the target.
 * The matrix has only the first case, since the second would join all the well's cells. That
 * differs by one rank for each well, which multigrid takes as a hint, and which the refinement of
 * solve.c makes up for other solvers. So the rate is exact at every iteration. */
#include "wells.h"

static int node_count(const flow *f) { return f->space->nodes_per_cell; }

/* Σ weights · traces, from one node of the cell so that an even part keeps its digits. `total` is
 * the weights' sum. */
static double weigh_traces(const flow *f, int cell, const double *weights, double total,
                           const double *traces) {
  const double datum = traces[trace_node(f, cell, 0)];
  double sum = 0;
  for (int a = 0; a < node_count(f); a++)
    sum += weights[a] * (traces[trace_node(f, cell, a)] - datum);
  return sum + total * datum;
}

double connection_rise(const flow *f, const connection *c) {
  return weigh_traces(f, c->cell, c->dipole, 0, tufa_level(f->traces, 0));
}

/* Leaves each δq in `drive`, and returns δp_w. With `is_whole` it takes in what is left over at
 * present, and not only `delta_traces`, which may be null. */
static double respond(const flow *f, const well *w, const double *delta_traces, bool is_whole) {
  enum { INDEX, RATE, SUM_COUNT };
  double sums[SUM_COUNT] = {0};
  for (connection *c = w->connections; c < end_of_connections(w); c++) {
    const double passed_on = 1 - f->capacity[c->cell] * c->yield;
    c->drive = is_whole ? c->excess - c->yield * imbalance_with(node_count(f), f, c->cell) : 0;
    c->drive -= delta_traces ? weigh_traces(f, c->cell, c->tap, passed_on, delta_traces) : 0;
    sums[INDEX] += owned(f, c, connection_index(c));
    sums[RATE] += owned(f, c, connection_index(c) * c->drive + (is_whole ? c->rate : 0));
  }
  double rise = 0;
  if (!holds_pressure(w)) {
    tufa_sum_each(f->mesh, SUM_COUNT, sums);
    rise = ((is_whole ? target_rate(w) : 0) - sums[RATE]) / sums[INDEX];
  }
  for (connection *c = w->connections; c < end_of_connections(w); c++)
    c->drive = connection_index(c) * (rise + c->drive);
  return rise;
}

/* Adds `rate` times some weights of a cell's nodes to those of the whole mesh. */
static void add_at_nodes(const flow *f, int cell, double rate, const double *weights,
                         double *sums) {
  for (int a = 0; a < node_count(f); a++) {
    const int node = trace_node(f, cell, a);
    sums[node] += hybrid_is_fixed(f, node / f->per_face) ? 0 : rate * weights[a];
  }
}

/* The cell's own load has had the present rate as an even source. */
static void load_connection(flow *f, const well *w, connection *c) {
  const int size = node_count(f);
  const double p = tufa_level(f->pressure, 0)[c->cell];
  const double beyond = connection_rise(f, c);
  c->excess = (w->bore_pressure - p) + c->head - beyond - c->R * c->rate;
  c->yield = hybrid_spread_source(f, c->cell, c->tap);
  for (int a = 0; a < size; a++) {
    c->tap[a] += c->dipole[a];
    outflows_of(f, c->cell)[a] += c->rate * c->dipole[a];
  }
  add_at_nodes(f, c->cell, c->rate, c->dipole, f->rhs);
  f->is_matrix_stale |= replace(&c->assembled_index, follows_rock(w) ? connection_index(c) : 0);
}

bool wells_follow_rock(const flow *f) {
  for (const well *w = first_well(f); w < end_of_wells(f); w++)
    if (follows_rock(w))
      return true;
  return false;
}

double wells_load(flow *f) {
  double largest = 0;
  for (well *w = first_well(f); w < end_of_wells(f); w++) {
    for (connection *c = w->connections; c < end_of_connections(w); c++)
      load_connection(f, w, c);
    f->is_matrix_stale |= w->held_pressure != holds_pressure(w);
    w->held_pressure = holds_pressure(w);
    if (!follows_rock(w))
      continue;
    respond(f, w, NULL, true);
    for (const connection *c = w->connections; c < end_of_connections(w); c++) {
      add_at_nodes(f, c->cell, c->drive, c->tap, f->rhs);
      largest = tufa_greater(largest, fabs(c->drive) / node_count(f));
    }
  }
  return largest;
}

/* With its rate given, a well's pressure follows the traces: δp_w = w·δΛ/Σ index. */
static void hint_at_bore(const flow *f, const well *w) {
  TUFA_SCRATCH(scratch);
  const int size = node_count(f), count = size * w->cells.count;
  int *nodes = TUFA_POOL_NEW(&scratch, int, count);
  double *weights = TUFA_POOL_NEW(&scratch, double, count), total = 0;
  for (int i = 0; i < count; i++) {
    const connection *c = &w->connections[i / size];
    nodes[i] = trace_node(f, c->cell, i % size);
    weights[i] = connection_index(c) * c->tap[i % size];
    total += i % size == 0 ? owned(f, c, connection_index(c)) : 0;
  }
  tufa_system_hint_outer(f->system, -1 / tufa_sum(f->mesh, total), count, nodes, weights);
}

void wells_assemble(const flow *f) {
  const int size = node_count(f);
  for (const well *w = first_well(f); w < end_of_wells(f); w++) {
    for (const connection *c = w->connections; c < end_of_connections(w); c++) {
      double S[MOST_NODES * MOST_NODES];
      for (int i = 0; i < size * size; i++)
        S[i] = c->assembled_index * c->tap[i / size] * c->tap[i % size];
      tufa_system_add(f->system, f->stencil, c->cell, S);
    }
    if (follows_rock(w) && !holds_pressure(w))
      hint_at_bore(f, w);
  }
}

void wells_multiply(const flow *f, const double *x, double *product) {
  for (const well *w = first_well(f); w < end_of_wells(f); w++) {
    if (!follows_rock(w))
      continue;
    respond(f, w, x, false);
    for (const connection *c = w->connections; c < end_of_connections(w); c++)
      add_at_nodes(f, c->cell, -c->drive, c->tap, product);
  }
}

void wells_advance(flow *f) {
  for (well *w = first_well(f); w < end_of_wells(f); w++) {
    if (!follows_rock(w))
      continue;
    w->bore_pressure += respond(f, w, f->increments, true);
    for (connection *c = w->connections; c < end_of_connections(w); c++) {
      c->excess = 0;
      c->rate += c->drive;
      f->supply[c->cell] += c->drive;
      for (int a = 0; a < node_count(f); a++)
        outflows_of(f, c->cell)[a] += c->drive * c->dipole[a];
    }
  }
}
