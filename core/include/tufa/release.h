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

TUFA_END_C

#endif
