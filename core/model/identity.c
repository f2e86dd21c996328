/* What tells one model from another, so that a checkpoint is never loaded into the wrong one: the
 * mesh, the plugins' options, and a weighted sum of each of their inputs before any solve. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tufa/parallel.h>

#include "model/model.h"

/* Raise it when a correction changes what a bundled plugin computes from its options. */
enum { NUMERICS_REVISION = 1 };

void model_note_trait(model *m, double x, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  *APPEND(&m->memory, m->traits) = (trait){pool_vformat(&m->memory, format, arguments), x};
  va_end(arguments);
}

/* Uneven weights, so that the same values in other places give another sum. */
double weighted_sum_of(const tufa_mesh *view, int count, const int *cells, int components,
                       const double *values) {
  double sum = 0;
  for (int i = 0; i < count; i++) {
    const int cell = cells[i];
    for (int k = 0; cell < view->owned_cell_count && k < components; k++) {
      const double x = values[(size_t)i * components + k];
      sum += (1 + (view->cell_origins[cell] % 97 + 7 * k) / 97.0) * (x > 0 ? x : -1.3 * x);
    }
  }
  return tufa_sum(view, sum);
}

static const char *traits_as_text(pool *owner, const model *m) {
  size_t size = 1, used = 0;
  for (int i = 0; i < m->traits.count; i++)
    size += strlen(m->traits.items[i].name) + 32;
  char *text = NEW(owner, char, size);
  for (int i = 0; i < m->traits.count; i++)
    used += snprintf(text + used, size - used, "%.17g %s\n", m->traits.items[i].value,
                     m->traits.items[i].name);
  return text;
}

static bool has_trait(const model *m, const char *name, size_t length, double x, bool is_older) {
  for (const trait *t = m->traits.items; t < m->traits.items + m->traits.count; t++)
    if (!strncmp(t->name, name, length) && !t->name[length] &&
        (t->value == x || fabs(t->value - x) <= 1e-9 * fabs(x) || (is_older && t->is_computed)))
      return true;
  return false;
}

/* A later release may know more traits than the checkpoint has, but never fewer. */
tufa_status model_archive_identity(const model *m, archive *a) {
  const char *text = traits_as_text(archive_pool(a), m);
  archive_enter(a, "model");
  archive_text(a, "identity", &text);
  int revision = archive_is_loading(a) ? 0 : NUMERICS_REVISION;
  if (archive_has(a, "numerics"))
    ARCHIVE_WHOLE(a, "numerics", revision);
  while (archive_is_loading(a) && *text) {
    char *name;
    const double x = strtod(text, &name);
    name += *name == ' ';
    const size_t length = strcspn(name, "\n");
    if (!has_trait(m, name, length, x, revision < NUMERICS_REVISION))
      return TUFA_ERROR(TUFA_INVALID, "it is of another model, which differs in %.*s", (int)length,
                        name);
    text = name + length + (name[length] == '\n');
  }
  return TUFA_OK;
}
