/* How a plugin that makes or consumes an amount hands it to the plugin that carries that amount as
 * a scalar c. Nothing is lost or counted twice, whatever the order or the lengths of their steps.
 *
 * All three of these are P0, and per volume:
 *
 *   release    an output of the maker: all that it has given since time 0, less what it took
 *   uptake     an output of the carrier: how much of that it has added to c so far
 *   capacity   an output of the carrier: the amount that one unit of c is
 *
 * So the maker sees the value c + (release − uptake)/capacity. The fields are named RELEASE_uptake
 * and SCALAR_capacity, after the names that the script gave the release and the scalar. */
#ifndef TUFA_RELEASE_H
#define TUFA_RELEASE_H

#include <tufa/plugin.h>

TUFA_BEGIN_C

/* For the carrier. A release can have only one uptake, and a second fails. */
TUFA_API tufa_status tufa_create_uptake(tufa_instance *self, const tufa_field *release,
                                        const char *unit, tufa_field **uptake);
TUFA_API tufa_status tufa_create_capacity(tufa_instance *self, const tufa_field *scalar,
                                          const char *unit, tufa_field **capacity);

/* For the maker, in `prepare`. Each is one more input, or null if there is no carrier. */
TUFA_API tufa_field *tufa_find_uptake(tufa_instance *self, const tufa_field *release);
TUFA_API tufa_field *tufa_find_capacity(tufa_instance *self, const tufa_field *scalar);

/* Whether an input is a plugin's own field in P0, on whatever regions, and not a law. */
TUFA_API bool tufa_has_releaser(const tufa_field *release);

/* Where water crosses many cells in a step, maker and carrier must agree within it. A response lets
 * the maker find that agreement by Newton's method, if the carrier uses <tufa/advection.h>:
 *
 *   `advance`  releases a guess of the amounts that its reactions will move.
 *   `revise`   sees what the carrier has made of that, and finds by how much the guess has missed
 *              in each cell. If that matters, it releases a better guess, from tufa_response_solve,
 *              and calls tufa_carry_again. */
typedef struct tufa_response tufa_response;

/* In `equilibrate`, once. reacted[i] is the maker's own P0 output for scalars[i], with all that was
 * released. The result is null if no plugin carries the scalars on the maker's mesh. */
TUFA_API tufa_response *tufa_create_response(tufa_instance *self, int scalar_count,
                                             tufa_field *const *scalars, tufa_field *const *reacted,
                                             int reaction_count);

/* One reaction in one cell, from which the carrier tells a front that is sharper than a cell. */
typedef struct tufa_guess {
  double amount;
  double relaxation_rate; /* 1/s, at which it would end in a closed cell; may be infinite */
  double lifetime;        /* s: its store, over the rate at which the guess changes that */
} tufa_guess;

/* Collective, with each guess: [cell][reaction]. */
TUFA_API void tufa_response_note_guess(tufa_response *response, const tufa_guess *guesses);

/* [cell] How many cells the carrier moves the water in a step that long: its Courant number. */
TUFA_API const double *tufa_response_reach(tufa_response *response, double dt);

/* Collective. Turns amounts[cell][reaction] from the misses of a guess into its correction. If the
 * water gains what a unit of reaction l gives, reaction k moves stiffness[cell][k][l] less. */
TUFA_API tufa_status tufa_response_solve(tufa_response *response, double dt,
                                         const double *stiffness, double *amounts);

/* In `revise`, on every rank: the carrier is to repeat its step, and `revise` is then run again. */
TUFA_API void tufa_carry_again(tufa_instance *self);

TUFA_END_C

#endif
