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

/* Leaves the values null on all ranks but the root. */
static tufa_status gather(pool *owner, tufa_field *field, tufa_field *arrows,
                          tufa_field_plot *plot) {
  const double *means;
  TUFA_TRY(field_gather(owner, field, &means));
  if (arrows)
    TUFA_TRY(field_gather(owner, arrows, &plot->arrows));
  if (arrows && field_target(arrows)->shape != TUFA_VECTOR)
    return TUFA_ERROR(TUFA_INVALID, "arrows need a vector");
  if (!means)
    return TUFA_OK;
  const int components = field_target(field)->components;
  double *values = NEW(owner, double, plot->mesh->cell_count);
  for (int cell = 0; cell < plot->mesh->cell_count; cell++)
    values[cell] = magnitude(components, means + cell * components);
  plot->values = values;
  return TUFA_OK;
}

tufa_status plot_field(const char *path, tufa_field *field, tufa_field *arrows,
                       tufa_field_plot plot) {
  PROFILE("output", "pictures");
  SCRATCH_POOL(scratch);
  if (field->set->mesh->dim == 1 && (plot.range || plot.contours || arrows))
    return TUFA_ERROR(TUFA_INVALID, "range, contours and arrows need a map, in 2D or 3D");
  plot.mesh = whole_of(field->set->mesh);
  TUFA_TRY(gather(&scratch, field, arrows, &plot));
  if (!plot.unit)
    plot.unit = field_target(field)->unit;
  if (!plot.arrow_unit && arrows)
    plot.arrow_unit = field_target(arrows)->unit;
  if (!plot.title)
    plot.title = pool_format(&scratch, "%s at t = %.8g s", field->name ? field->name : "value",
                             *tufa_level(field->set->time, 0));
  return plot.values ? draw(path, NULL, &plot) : TUFA_OK;
}
