/* The times at which a model's data bend or jump, in order. */
#include <math.h>
#include <stdlib.h>

#include "field/field.h"

void events_add(field_set *set, event added) {
  *APPEND(set->owner, set->events) = added;
  set->are_events_sorted = false;
}

static int by_time(const void *a, const void *b) {
  const double first = ((const event *)a)->time, second = ((const event *)b)->time;
  return (first > second) - (first < second);
}

int events_find(field_set *set, double time) {
  if (!set->are_events_sorted && set->events.count)
    qsort(set->events.items, set->events.count, sizeof(event), by_time);
  set->are_events_sorted = true;
  int low = 0, high = set->events.count;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (set->events.items[middle].time <= time)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

double events_next(field_set *set, double time) {
  const int next = events_find(set, time);
  return next < set->events.count ? set->events.items[next].time : INFINITY;
}
