#include "output/pictures.h"

#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "base/guard.h"
#include "base/profile.h"
#include "base/shared_object.h"
#include "field/query.h"

typedef struct chosen_plotter {
  const char *path, *ending;
  tufa_plotter hooks;
} chosen_plotter;

/* ".png, .svg or .pdf" */
static const char *as_choice(pool *owner, const name_list *endings) {
  const char *text = endings->count ? endings->items[0] : "the ending of an installed plotter";
  for (int i = 1; i < endings->count; i++)
    text = pool_format(owner, "%s%s%s", text, i + 1 < endings->count ? ", " : " or ",
                       endings->items[i]);
  return text;
}

static tufa_status choose_plotter(pool *owner, const char *picture, chosen_plotter *chosen) {
  shared_objects all = {0};
  TUFA_TRY(shared_objects_find(owner, ROLE_PLOTTER, &all));
  const char *wanted = strrchr(picture, '.');
  name_list known = {0};
  for (int i = 0; i < all.count; i++) {
    tufa_plotter *hooks = &chosen->hooks;
    chosen->path = all.items[i].path;
    TUFA_TRY(descriptor_load(NULL, chosen->path, "tufa_plotter_entry", hooks, sizeof *hooks));
    if (!hooks->endings || !hooks->draw_lines || !hooks->draw_field)
      return TUFA_ERROR(TUFA_INVALID, "%s lacks its endings, or a hook", chosen->path);
    for (const char *const *ending = hooks->endings; *ending; ending++) {
      chosen->ending = *APPEND(owner, known) = *ending;
      if (wanted && !strcasecmp(wanted, *ending))
        return TUFA_OK;
    }
  }
  return TUFA_ERROR(TUFA_INVALID, "the picture %s must end in %s", picture,
                    as_choice(owner, &known));
}

/* One of the two plots is null. */
static tufa_status draw(const char *path, const tufa_line_plot *lines,
                        const tufa_field_plot *field) {
  SCRATCH_POOL(scratch);
  chosen_plotter plotter;
  TUFA_TRY(choose_plotter(&scratch, path, &plotter));
  pending_file file;
  TUFA_TRY(pending_open(&file, path));
  const guard call = guard_enter(plotter.path, lines ? "draw_lines" : "draw_field");
  const tufa_status status = lines ? plotter.hooks.draw_lines(file.stream, plotter.ending, lines)
                                   : plotter.hooks.draw_field(file.stream, plotter.ending, field);
  return pending_close(&file, guard_leave(&call, status));
}

tufa_status plot_lines(const char *path, const tufa_line_plot *plot) {
  return draw(path, plot, NULL);
}

tufa_status picture_values(pool *owner, tufa_field *field, const double **values) {
  const double *means;
  TUFA_TRY(field_gather(owner, field, &means));
  const int components = field_target(field)->components;
  const int count = means ? whole_of(field->set->mesh)->cell_count : 0;
  double *magnitudes = NEW(owner, double, count);
  for (int cell = 0; cell < count; cell++)
    magnitudes[cell] = magnitude(components, means + cell * components);
  *values = means ? magnitudes : NULL;
  return TUFA_OK;
}

const char *picture_label(pool *owner, const tufa_field *field) {
  const bool is_norm = field->name && field_target(field)->components > 1;
  return is_norm ? pool_format(owner, "|%s|", field->name) : field->name;
}

tufa_status picture_time(pool *owner, double time, const char *unit_name, const char **text) {
  tufa_unit unit = tufa_readable_unit("s", time);
  if (unit_name)
    TUFA_TRY(tufa_find_unit("s", unit_name, &unit));
  *text = pool_format(owner, "t = %.5g %s", time / unit.size, unit.name);
  return TUFA_OK;
}

static tufa_status gather_vectors(pool *owner, tufa_field *field, const char *option,
                                  const double **vectors) {
  if (!field)
    return TUFA_OK;
  TUFA_TRY(field_gather(owner, field, vectors));
  if (field_target(field)->shape != TUFA_VECTOR)
    return TUFA_ERROR(TUFA_INVALID, "%s: that field is not a vector", option);
  return TUFA_OK;
}

static tufa_status fill_in_texts(pool *owner, const picture_fields *fields, tufa_field_plot *plot) {
  if (!plot->scale.label)
    plot->scale.label = picture_label(owner, fields->shown);
  if (!plot->scale.unit)
    plot->scale.unit = field_target(fields->shown)->unit;
  if (!plot->arrow_unit && fields->arrows)
    plot->arrow_unit = field_target(fields->arrows)->unit;
  const double time = *tufa_level(fields->shown->set->time, 0);
  return plot->title ? TUFA_OK : picture_time(owner, time, fields->time_unit, &plot->title);
}

tufa_status plot_field(const char *path, const picture_fields *fields, tufa_field_plot plot) {
  PROFILE("output", "pictures");
  SCRATCH_POOL(scratch);
  plot.mesh = whole_of(fields->shown->set->mesh);
  const bool needs_map = plot.contours || fields->arrows || fields->displacement;
  if (fields->shown->set->mesh->dim == 1 && needs_map)
    return TUFA_ERROR(TUFA_INVALID,
                      "contours, arrows and a deformed shape need a map, in 2D or 3D");
  TUFA_TRY(picture_values(&scratch, fields->shown, &plot.values));
  TUFA_TRY(gather_vectors(&scratch, fields->arrows, "arrows", &plot.arrows));
  TUFA_TRY(gather_vectors(&scratch, fields->displacement, "deformed", &plot.displacement));
  TUFA_TRY(fill_in_texts(&scratch, fields, &plot));
  return plot.values ? draw(path, NULL, &plot) : TUFA_OK;
}
