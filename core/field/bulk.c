/* A law on many cells at once, on threads. Each batch reads its inputs' cell means in place. */
#include <math.h>
#include <omp.h>

#include "base/profile.h"
#include "base/threads.h"
#include "field/law.h"

static bool run_batch(const tufa_field *law, const law_kernel *kernel, const law_batch *like,
                      void *room, int first) {
  law_input inputs[LAW_MAX_INPUTS];
  for (int i = 0; i < like->input_count; i++) {
    inputs[i] = like->inputs[i];
    const tufa_field *input = field_target(law->inputs.items[i]);
    if (!field_is_uniform(input)) /* or else the last whole batch has left its values there */
      inputs[i].values = (double *)tufa_cells(input) + (size_t)first * inputs[i].components;
  }
  law_batch batch = *like;
  batch.count = batch_from(first, law->set->mesh->cell_count);
  batch.inputs = inputs;
  batch.values = law->cells + (size_t)first * law->components;
  bool is_sound = kernel->run(kernel->context, room, &batch);
  for (int i = 0; i < batch.count * law->components; i++)
    is_sound &= isfinite(batch.values[i]) != 0;
  return is_sound;
}

static bool inputs_are_known(const tufa_field *law) {
  for (int i = 0; i < law->inputs.count; i++) {
    tufa_field *input = field_target(law->inputs.items[i]);
    if (!field_is_uniform(input) && tufa_field_update(input) != TUFA_OK)
      return false;
  }
  return true;
}

void law_run_in_bulk(const tufa_field *law, const law_kernel *kernel, const law_batch *like,
                     int first_batch, bool *is_done) {
  if (!inputs_are_known(law))
    return;
  PROFILE("laws", law->name);
  SCRATCH_POOL(scratch);
  const int cell_count = law->set->mesh->cell_count;
  const int batch_count = (cell_count + TUFA_BATCH - 1) / TUFA_BATCH;
  const int thread_count = threads_are_worthwhile(cell_count) ? omp_get_max_threads() : 1;
  void **rooms = NEW(&scratch, void *, thread_count);
  for (int thread = 1; kernel->make_room && thread < thread_count; thread++)
    rooms[thread] = kernel->make_room(kernel->context, &scratch);
  if (thread_count == 1) {
    for (int batch = first_batch; batch < batch_count; batch++)
      is_done[batch] = run_batch(law, kernel, like, rooms[0], batch * TUFA_BATCH);
    return;
  }
#pragma omp parallel for schedule(static)
  for (int batch = first_batch; batch < batch_count; batch++)
    is_done[batch] = run_batch(law, kernel, like, rooms[omp_get_thread_num()], batch * TUFA_BATCH);
}
