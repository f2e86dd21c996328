/* The flow by F. It is central as far as conduction keeps that monotone, which leaves a state of
 * rest exact. The remainder is upwind: Godunov's flux between values that van Leer's limiter has
 * reconstructed, so that it too is of second order. */
#include <math.h>

#include "faces.h"

/* The share of the way to a limit that a reconstruction may go. At 1, a cell's outflow could stop
 * following its own value. */
static const double MOST_OF_ROOM = 0.8;

/* What one face needs between the two rounds of samples. */
typedef struct crossing {
  number values[3]; /* at which F is sampled */
  number central;   /* the flow */
  number upwinding; /* its share */
  double speed;     /* of the flow, per unit of the unknown */
} crossing;

/* The rise from a cell's mean to the face, if it goes on as from the far vertex. */
static number rise_from_far(const unknown *u, const face *f, int side) {
  const trace *t = &f->traces[u->index];
  const number far = within_limits(u, t->behind[side], t->means[side]);
  return scaled(f->leverages[side], minus(t->means[side], far));
}

static number raised(const unknown *u, number mean, number rise) {
  const number room = minus(constant(u->limits[rise.value > 0 ? UPPER : LOWER]), mean);
  const bool has_room = rise.value != 0 && (rise.value > 0) == (room.value > 0);
  if (!has_room)
    return mean;
  const bool fits = fabs(rise.value) <= MOST_OF_ROOM * fabs(room.value);
  return fits ? plus(mean, rise) : add_times(mean, MOST_OF_ROOM, room);
}

static number van_leer(const unknown *u, const face *f, int side) {
  const trace *t = &f->traces[u->index];
  const number behind = rise_from_far(u, f, side), ahead = minus(t->centre, t->means[side]);
  if (behind.value * ahead.value < 1e-200)
    return t->means[side];
  const number rise = scaled(2, times(behind, over(ahead, plus(behind, ahead))));
  return raised(u, t->means[side], rise);
}

number reconstructed(const equations *e, const unknown *u, const face *f, int side) {
  const trace *t = &f->traces[u->index];
  if (f->side_count == 1 && side == 1)
    return t->sides[1];
  const number limited =
      f->side_count == 1 ? raised(u, t->means[0], rise_from_far(u, f, 0)) : van_leer(u, f, side);
  if (e->limiter == LIMITER_FREE)
    return limited;
  double *factor = &e->limiter_factors[2 * (e->n * f->number + u->index) + side];
  const number behind = minus(t->means[side], t->behind[side]);
  if (e->limiter == LIMITER_FOLLOWING && behind.value != 0)
    *factor = (limited.value - t->means[side].value) / behind.value;
  return add_times(t->means[side], *factor, behind);
}

/* The two sides' values, or two that lie far enough apart to show F's slope, and their mean. */
static void choose_central_values(const unknown *u, const trace *t, number *values) {
  const bool are_apart = fabs(t->sides[1].value - t->sides[0].value) >= u->resolution;
  for (int side = 0; side < 2; side++) {
    const number moved = plus(t->centre, constant((side - 0.5) * u->resolution));
    values[2 * side] = are_apart ? t->sides[side] : within_limits(u, moved, t->centre);
  }
  values[1] = between(values[0], values[2], constant(0.5));
}

/* F's flow at each face's values, weighted between the sides: flows[face][3]. */
static tufa_status sample_flux(equations *e, const unknown *u, int count, const crossing *crossings,
                               number *flows) {
  number sampled[MOST_SAMPLES];
  face_begin_samples(e);
  for (int i = 0; i < count; i++)
    for (int k = 0; k < 3; k++)
      for (int side = 0; side < e->faces[i].side_count; side++)
        face_add_sample(e, &e->faces[i], side, u, crossings[i].values[k]);
  TUFA_TRY(sample_law(e, u->flux, TUFA_VECTOR, sampled));
  const number *next = sampled;
  for (const face *f = e->faces; f < e->faces + count; f++)
    for (int k = 0; k < 3; k++, next += f->side_count) {
      const number share = f->traces[u->index].share;
      *flows++ = scaled(f->area, f->side_count == 1 ? next[0] : between(next[0], next[1], share));
    }
  return TUFA_OK;
}

static number magnitude(number x) { return x.value < 0 ? scaled(-1, x) : x; }

/* The speed of the slower of two waves that run opposite ways, or 0 if F is monotone. */
static number speed_of_fan(const number *flows, number span) {
  const number first = minus(flows[1], flows[0]), second = minus(flows[2], flows[1]);
  if ((first.value > 0) == (second.value > 0))
    return constant(0);
  return over(lesser(magnitude(first), magnitude(second)), magnitude(scaled(0.5, span)));
}

/* A rise of the value downstream must not draw more flow toward it. */
static void weigh_central_flow(const face *f, const trace *t, const number *flows, crossing *c) {
  const number span = minus(c->values[2], c->values[0]);
  c->central = flows[0];
  c->upwinding = constant(0);
  c->speed = 0;
  if (span.value == 0)
    return;
  const number speed = over(minus(flows[2], flows[0]), span);
  const number pull = greater(scaled(speed.value > 0 ? f->weight : f->weight - 1, speed),
                              scaled(0.5, speed_of_fan(flows, span)));
  c->central = plus(flows[0], times(speed, minus(t->centre, c->values[0])));
  c->speed = speed.value;
  if (pull.value > t->conductance.value)
    c->upwinding = minus(constant(1), over(t->conductance, pull));
}

/* Which of the three values Godunov's flux is at. The one in the middle opens a fan that spreads
 * both ways, as when a heavy fluid lies on a light one. */
static int godunov_choice(const unknown *u, const crossing *c, const number *flows) {
  const double jump = c->values[2].value - c->values[0].value;
  int best = c->speed > 0 ? 0 : 2;
  for (int k = 0; fabs(jump) > 1e-7 * u->resolution && k < 3; k++)
    if (jump * (flows[k].value - flows[best].value) < 0)
      best = k;
  return best;
}

static tufa_status add_upwinding(equations *e, const unknown *u, int count, crossing *crossings) {
  number flows[3 * FACE_BATCH];
  for (int i = 0; i < count; i++) {
    number *values = crossings[i].values;
    values[0] = reconstructed(e, u, &e->faces[i], 0);
    values[2] = reconstructed(e, u, &e->faces[i], 1);
    values[1] = between(values[0], values[2], constant(0.5));
  }
  TUFA_TRY(sample_flux(e, u, count, crossings, flows));
  for (int i = 0; i < count; i++) {
    const crossing *c = &crossings[i];
    trace *t = &e->faces[i].traces[u->index];
    const int k = godunov_choice(u, c, flows + 3 * i);
    t->flow = plus(t->conducted, between(c->central, flows[3 * i + k], c->upwinding));
    t->carried = between(t->centre, c->values[k], c->upwinding);
  }
  return TUFA_OK;
}

tufa_status faces_advect(equations *e, unknown *u, int count) {
  if (!u->flux || count <= 0)
    return TUFA_OK;
  crossing crossings[FACE_BATCH];
  number flows[3 * FACE_BATCH];
  for (int i = 0; i < count; i++)
    choose_central_values(u, &e->faces[i].traces[u->index], crossings[i].values);
  TUFA_TRY(sample_flux(e, u, count, crossings, flows));
  bool needs_upwinding = false;
  for (int i = 0; i < count; i++) {
    trace *t = &e->faces[i].traces[u->index];
    weigh_central_flow(&e->faces[i], t, flows + 3 * i, &crossings[i]);
    t->flow = plus(t->conducted, crossings[i].central);
    needs_upwinding = needs_upwinding || crossings[i].upwinding.value > 0;
    if (e->faces[i].area > 0)
      u->greatest_speed =
          tufa_greater(u->greatest_speed, fabs(crossings[i].speed) / e->faces[i].area);
  }
  e->has_upwinded = e->has_upwinded || needs_upwinding;
  return needs_upwinding ? add_upwinding(e, u, count, crossings) : TUFA_OK;
}
