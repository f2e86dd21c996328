/* Between the fields and one cell's solution. */
#include <math.h>
#include <string.h>

#include "chemistry.h"

enum { CELSIUS, PASCALS, MEDIUM }; /* a cell's numbers in `media` */

int cells_medium_size(const chemistry *k) { return MEDIUM + medium_guess_size(&k->system); }

static tufa_status read_cells(tufa_field *input, const double **cells) {
  TUFA_TRY(tufa_field_update(input));
  *cells = tufa_cells(input);
  return TUFA_OK;
}

/* At time 0 the carrier may have yet to give its capacity. */
static tufa_status read_capacity(chemistry *k) {
  TUFA_TRY(read_cells(k->ledgers[0].capacity, &k->in.capacity));
  if (!k->in.capacity || (k->mesh->cell_count > 0 && k->in.capacity[0] == 0))
    k->in.capacity = tufa_cells(k->own_capacity);
  return TUFA_OK;
}

tufa_status cells_update(chemistry *k) {
  const aqueous *a = &k->system;
  TUFA_TRY(read_cells(k->temperature, &k->in.temperature));
  TUFA_TRY(read_cells(k->pressure, &k->in.pressure));
  TUFA_TRY(read_capacity(k));
  for (int i = 0; i < a->site_count; i++)
    TUFA_TRY(read_cells(a->sites[i].amount, &k->in.sites[i]));
  for (int f = 0; f < a->surface_count; f++)
    TUFA_TRY(read_cells(a->surfaces[f].area, &k->in.areas[f]));
  for (int j = 0; j < a->n; j++) {
    ledger *l = &k->ledgers[j];
    TUFA_TRY(read_cells(a->components[j].transported, &l->transported_cells));
    TUFA_TRY(read_cells(l->uptake, &l->uptake_cells));
    l->total_before = tufa_level(l->total, 1);
    l->released = tufa_write(l->release);
  }
  for (reaction *r = k->reactions; r < k->reactions + k->reaction_count; r++) {
    r->before = tufa_level(r->store, 1);
    r->left = tufa_write(r->store);
  }
  k->in.guesses = tufa_write(k->guesses);
  k->in.media = tufa_write(k->media);
  return TUFA_OK;
}

double total_in(const chemistry *k, int j, int cell) {
  const ledger *l = &k->ledgers[j];
  const double pending = l->released[cell] - (l->uptake_cells ? l->uptake_cells[cell] : 0);
  return l->transported_cells[cell] + pending / water_in(k, cell);
}

static double pressure_in(const chemistry *k, int cell) {
  return k->in.pressure ? k->in.pressure[cell] : 0;
}

void solution_of_cell(const chemistry *k, int cell, solution *s) {
  const aqueous *a = &k->system;
  const double per_litre = 1 / (LITRES * water_in(k, cell)), least_area = 1e4 * TRACE;
  s->keeps_water = false;
  s->per = PER_LITRE_OF_PORES;
  memcpy(s->x, k->in.guesses + (size_t)(a->n + 1) * cell, (a->n + 1) * sizeof(double));
  medium_set(a, s, k->in.temperature[cell], pressure_in(k, cell));
  medium_recall(a, s, k->in.media + (size_t)cells_medium_size(k) * cell + MEDIUM);
  for (int i = 0; i < a->site_count; i++)
    s->sites[i] = tufa_greater(k->in.sites[i][cell] * per_litre, TRACE);
  for (int f = 0; f < a->surface_count; f++)
    s->areas[f] = tufa_greater(k->in.areas[f][cell] * per_litre, least_area);
  for (int p = 0; p < a->phase_count; p++) {
    s->available[p] = NAN;
    s->dissolved[p] = 0;
  }
}

void solution_fill(const chemistry *k, int cell, const double *totals, const double *stores,
                   solution *s) {
  const double per_litre = 1 / (LITRES * water_in(k, cell));
  for (int j = 0; j < k->system.n; j++)
    s->rules[j] = (rule){BY_TOTAL, totals[j] / LITRES};
  for (int i = k->kinetic_count; !s->keeps_water && i < k->reaction_count; i++) {
    const reaction *r = &k->reactions[i];
    if (r->kind == SORPTION)
      s->rules[r->which].value += stores[i] * per_litre;
    else
      s->available[r->which] = stores[i] * per_litre;
  }
}

static double between(double start, double end, double progress) {
  return end + (1 - progress) * (start - end);
}

void find_contents(const chemistry *k, int cell, double progress, double *totals, double *stores) {
  for (int j = 0; j < k->system.n; j++)
    totals[j] = between(k->ledgers[j].total_before[cell], total_in(k, j, cell), progress);
  for (int i = 0; i < k->reaction_count; i++)
    stores[i] = between(k->reactions[i].before[cell], k->reactions[i].left[cell], progress);
}

double store_at_equilibrium(const chemistry *k, const reaction *r, int cell, const solution *s) {
  const double per_litre = r->kind == SORPTION ? total_of(&k->system, s, r->which, true)
                                               : s->available[r->which] - s->dissolved[r->which];
  return per_litre * LITRES * water_in(k, cell);
}

double drift_of_conditions(const chemistry *k, int cell) {
  const double per_kelvin = 0.05, per_pascal = 3e-8;
  const double *last = tufa_level(k->media, 1) + (size_t)cells_medium_size(k) * cell;
  const double pascals = liquid_pressure(k->in.temperature[cell], pressure_in(k, cell));
  return per_kelvin * fabs(k->in.temperature[cell] - last[CELSIUS]) +
         per_pascal * fabs(pascals - last[PASCALS]);
}

void release(chemistry *k, const reaction *r, int cell, double moles) {
  const double held = r->left[cell];
  const bool runs_out = r->kind != SORPTION && moles >= (1 - 1e-14) * held;
  r->left[cell] = runs_out ? 0 : held - moles;
  /* What the water gets is what the store really loses, after rounding. */
  for (int j = 0; j < k->system.n; j++)
    k->ledgers[j].released[cell] += r->stoichiometry[j] * (held - r->left[cell]);
}

tufa_status no_speciation_in(const chemistry *k, int cell) {
  return TUFA_ERROR(TUFA_RETRY, "no equilibrium of the water was found in %s",
                    tufa_name_cell(k->mesh, cell).text);
}

/* Bringing all cells to equilibrium */

typedef struct sweep {
  chemistry *k;
  purpose why;
  double **readings, *totals[MOST_COMPONENTS];
} sweep;

static void keep_guess(const chemistry *k, int cell, const solution *s) {
  const aqueous *a = &k->system;
  double *medium = k->in.media + (size_t)cells_medium_size(k) * cell;
  memcpy(k->in.guesses + (size_t)(a->n + 1) * cell, s->x, (a->n + 1) * sizeof(double));
  medium[CELSIUS] = s->water.celsius;
  medium[PASCALS] = s->water.pascals;
  medium_save(a, s, medium + MEDIUM);
}

static void load_sorbents(const chemistry *k, int cell, solution *s) {
  const aqueous *a = &k->system;
  for (int i = 0; i < a->species_count; i++)
    if (a->species[i].site >= 0 && a->sites[a->species[i].site].starts_bare)
      s->species[i].amount = 0;
  for (const reaction *r = k->reactions; r < k->reactions + k->reaction_count; r++)
    if (r->kind == SORPTION)
      r->left[cell] = store_at_equilibrium(k, r, cell, s);
}

/* What dissolves is not taken as a difference of stores, which may be far larger. */
static void react(chemistry *k, int cell, const solution *s) {
  for (const reaction *r = k->reactions + k->kinetic_count; r < k->reactions + k->reaction_count;
       r++)
    if (r->kind == SORPTION)
      release(k, r, cell, r->left[cell] - store_at_equilibrium(k, r, cell, s));
    else
      release(k, r, cell, s->dissolved[r->which] * LITRES * water_in(k, cell));
}

static void report(const sweep *w, int cell, const solution *s) {
  const chemistry *k = w->k;
  for (int i = 0; i < k->reading_count; i++)
    w->readings[i][cell] = reading_of(k, s, k->readings[i].kind, k->readings[i].which);
  for (int j = 0; j < k->system.n; j++)
    w->totals[j][cell] = total_in(k, j, cell);
}

/* Returns the cell that failed, or −1. */
static double equilibrate_range(void *context, int first, int end) {
  const sweep *w = context;
  solution s; /* large, and so not cleared */
  s.water.celsius = NAN;
  for (int cell = first; cell < end; cell++) {
    solution_of_cell(w->k, cell, &s);
    s.keeps_water = w->why == TO_LOAD_SORBENTS;
    double totals[MOST_COMPONENTS], stores[MOST_REACTIONS];
    find_contents(w->k, cell, 1, totals, stores);
    solution_fill(w->k, cell, totals, stores, &s);
    if (!speciate(&w->k->system, &s))
      return cell;
    keep_guess(w->k, cell, &s);
    if (w->why == TO_LOAD_SORBENTS)
      load_sorbents(w->k, cell, &s);
    else
      react(w->k, cell, &s);
    if (w->why == TO_REPORT)
      report(w, cell, &s);
  }
  return -1;
}

tufa_status cells_equilibrate(chemistry *k, purpose why) {
  TUFA_SCRATCH(scratch);
  sweep w = {k, why, TUFA_POOL_NEW(&scratch, double *, k->reading_count)};
  for (int i = 0; why == TO_REPORT && i < k->reading_count; i++)
    w.readings[i] = tufa_write(k->readings[i].field);
  for (int j = 0; why == TO_REPORT && j < k->system.n; j++)
    w.totals[j] = tufa_write(k->ledgers[j].total);
  const double failed = tufa_for_range(k->mesh->owned_cell_count, equilibrate_range, &w);
  return failed < 0 ? TUFA_OK : no_speciation_in(k, (int)failed);
}
