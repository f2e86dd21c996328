#include <tufa/release.h>

#include "field/field.h"

static tufa_option companion(tufa_instance *self, const tufa_field *of, const char *role) {
  return (tufa_option){.name = tufa_format(self, "%s_%s", tufa_field_name(of), role)};
}

static tufa_status create(tufa_instance *self, tufa_option output, const char *unit,
                          tufa_field **made) {
  output.unit = unit;
  output.flags = TUFA_HIDDEN;
  return tufa_create_output(self, &output, made);
}

static tufa_field *find(tufa_instance *self, tufa_option input) {
  return tufa_find_input(self, &input);
}

tufa_status tufa_create_uptake(tufa_instance *self, const tufa_field *release, const char *unit,
                               tufa_field **uptake) {
  return create(self, companion(self, release, "uptake"), unit, uptake);
}

tufa_status tufa_create_capacity(tufa_instance *self, const tufa_field *scalar, const char *unit,
                                 tufa_field **capacity) {
  return create(self, companion(self, scalar, "capacity"), unit, capacity);
}

tufa_field *tufa_find_uptake(tufa_instance *self, const tufa_field *release) {
  return find(self, companion(self, release, "uptake"));
}

tufa_field *tufa_find_capacity(tufa_instance *self, const tufa_field *scalar) {
  return find(self, companion(self, scalar, "capacity"));
}

bool tufa_has_releaser(const tufa_field *release) {
  return tufa_field_stored_in(field_origin(release), TUFA_P0) != NULL;
}
