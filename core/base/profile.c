#include "base/profile.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/pool.h"

enum { DEEPEST = 256 };

typedef struct zone {
  const char *owner, *phase;
  double seconds;
  long calls;
} zone;

static pool memory;
static LIST(zone) zones;
static int open_zones[DEEPEST], depth; /* 0 while there is no profile */
static double last_change;

static void charge_open_zone(void) {
  const double now = wall_seconds();
  zones.items[open_zones[depth - 1]].seconds += now - last_change;
  last_change = now;
}

void profile_start(void) {
  *APPEND(&memory, zones) = (zone){"script", "set-up and callbacks", 0, 1};
  depth = 1;
  last_change = wall_seconds();
}

static int zone_of(const char *owner, const char *phase) {
  for (int i = 0; i < zones.count; i++)
    if (!strcmp(zones.items[i].phase, phase) && !strcmp(zones.items[i].owner, owner))
      return i;
  *APPEND(&memory, zones) = (zone){pool_text(&memory, owner), pool_text(&memory, phase)};
  return zones.count - 1;
}

bool profile_enter(const char *owner, const char *phase) {
  if (depth == 0 || depth == DEEPEST || !phase)
    return false;
  charge_open_zone();
  const int entered = zone_of(owner ? owner : zones.items[open_zones[depth - 1]].owner, phase);
  zones.items[open_zones[depth++] = entered].calls++;
  return true;
}

void profile_leave(const bool *entered) {
  if (!*entered)
    return;
  charge_open_zone();
  depth--;
}

static double seconds_of(const char *owner) {
  double sum = 0;
  for (int i = 0; i < zones.count; i++)
    sum += !owner || !strcmp(zones.items[i].owner, owner) ? zones.items[i].seconds : 0;
  return sum;
}

static int by_owner_then_time(const void *a, const void *b) {
  const zone *left = a, *right = b;
  const bool are_siblings = !strcmp(left->owner, right->owner);
  const double lead = are_siblings ? left->seconds - right->seconds
                                   : seconds_of(left->owner) - seconds_of(right->owner);
  return lead != 0 ? (lead < 0) - (lead > 0) : strcmp(left->owner, right->owner);
}

void profile_finish(FILE *stream) {
  charge_open_zone();
  zone *sorted = pool_copy(&memory, zones.items, zones.count, sizeof(zone));
  qsort(sorted, zones.count, sizeof(zone), by_owner_then_time);
  const double percent = 100 / seconds_of(NULL);
  fprintf(stream, "%-36s %9s %6s %10s\n", "", "seconds", "%", "calls");
  for (const zone *z = sorted; z < sorted + zones.count; z++) {
    if (z == sorted || strcmp(z->owner, z[-1].owner) != 0)
      fprintf(stream, "%-36s %9.3f %6.1f\n", z->owner, seconds_of(z->owner),
              percent * seconds_of(z->owner));
    fprintf(stream, "  %-34s %9.3f %6.1f %10ld\n", z->phase, z->seconds, percent * z->seconds,
            z->calls);
  }
  depth = zones.count = 0;
  pool_release(&memory);
}
