/* Maps and slices of a field. */
#include "map.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "plotter.h"

static const double USUAL_WIDTH = 170;            /* mm */
static const double FLATTEST = 0.15, TALLEST = 4; /* aspects that are left true to scale */
static const double SHOWN_DEFORMATION = 0.05;     /* of the window */
static const double WIDEST_NUMBER = 8.8e-88;      /* as text */
static const double SIGNED = 0.05; /* the share of a range on each side of 0 that makes it so */

/* The section */

static tufa_status cut_section(tufa_pool *owner, map *m) {
  const tufa_field_plot *plot = m->plot;
  double lower[3] = {0}, upper[3] = {0};
  extent_of(plot->mesh, lower, upper);
  const int normal = plot->has_slice ? plot->slice_axis : 2;
  const double at = plot->has_slice ? plot->slice_at : (lower[2] + upper[2]) / 2;
  const double thickness = upper[normal] - lower[normal];
  tufa_unit unit = tufa_readable_unit("m", thickness);
  if (plot->length_unit)
    TUFA_TRY(tufa_find_unit("m", plot->length_unit, &unit));
  m->title = plot->title;
  if (plot->mesh->dim == 3 && *plot->title)
    m->title = tufa_pool_format(owner, "%s, %c = %s %s", plot->title, "xyz"[normal],
                                numeral_of(at / unit.size, 7).text, unit.name);
  /* At the very top, no vertex would lie above the plane. */
  m->shown =
      section_of(owner, plot->mesh, normal, at == upper[normal] ? at - 1e-9 * thickness : at);
  return m->shown.polygons.count ? TUFA_OK : TUFA_ERROR(TUFA_INVALID, "the slice misses the mesh");
}

/* Along one axis of the picture. */
static void find_window(const map *m, int k, double *window) {
  const double *given = m->plot->window[m->shown.axes[k]];
  window[0] = given ? given[0] : INFINITY;
  window[1] = given ? given[1] : -INFINITY;
  for (int i = 0; !given && i < m->shown.corners.count; i++) {
    const double now = m->shown.corners.items[i].at[k],
                 before = m->at_rest ? m->at_rest[i].at[k] : now;
    window[0] = fmin(window[0], fmin(now, before));
    window[1] = fmax(window[1], fmax(now, before));
  }
}

static const double *recover_at_corners(tufa_pool *owner, const map *m, const double *means,
                                        bool *is_continuous) {
  TUFA_SCRATCH(scratch);
  const double *at_vertices = tufa_recover(&scratch, m->plot->mesh, means, is_continuous);
  double *values = TUFA_POOL_NEW(owner, double, m->shown.corners.count);
  for (int i = 0; i < m->shown.corners.count; i++)
    values[i] = value_at_corner(&m->shown.corners.items[i], at_vertices);
  return values;
}

static const double *moves_along(tufa_pool *owner, const map *m, int k) {
  const tufa_mesh *view = m->plot->mesh;
  double *means = TUFA_POOL_NEW(owner, double, view->cell_count);
  for (int cell = 0; cell < view->cell_count; cell++)
    means[cell] = m->plot->displacement[view->dim * cell + m->shown.axes[k]];
  return recover_at_corners(owner, m, means, NULL);
}

static double visible_magnification(const map *m, const double *const *moves) {
  double window[2][2], largest = 0;
  find_window(m, 0, window[0]);
  find_window(m, 1, window[1]);
  for (int i = 0; i < m->shown.corners.count; i++) {
    const double *at = m->shown.corners.items[i].at;
    const bool is_within = at[0] >= window[0][0] && at[0] <= window[0][1] &&
                           at[1] >= window[1][0] && at[1] <= window[1][1];
    for (int k = 0; is_within && k < 2; k++)
      largest = fmax(largest, fabs(moves[k][i]) / (window[k][1] - window[k][0]));
  }
  return largest > 0 ? fmax(round_number(SHOWN_DEFORMATION / largest), 1) : 1;
}

static void deform(tufa_pool *owner, map *m) {
  const double *const moves[] = {moves_along(owner, m, 0), moves_along(owner, m, 1)};
  corner *corners = m->shown.corners.items;
  m->magnification =
      m->plot->magnification ? m->plot->magnification : visible_magnification(m, moves);
  m->at_rest = memcpy(TUFA_POOL_NEW(owner, corner, m->shown.corners.count), corners,
                                    m->shown.corners.count * sizeof(corner));
  for (int i = 0; i < m->shown.corners.count; i++)
    for (int k = 0; k < 2; k++)
      corners[i].at[k] += m->magnification * moves[k][i];
}

/* The scales */

static double choose_exaggeration(double aspect) {
  if (aspect >= FLATTEST && aspect <= TALLEST)
    return 1;
  return aspect < 1 ? round_number(0.35 / aspect) : 1 / round_number(aspect / 2);
}

static double aspect_of(const map *m) {
  return m->exaggeration * (m->y.upper - m->y.lower) / (m->x.upper - m->x.lower);
}

/* True to scale, both axes have the unit of the longer. */
static tufa_status fit_axes(tufa_pool *owner, map *m) {
  static const char *const names[] = {"x", "y", "z"};
  double window[2][2];
  find_window(m, 0, window[0]);
  find_window(m, 1, window[1]);
  const double width = window[0][1] - window[0][0], height = window[1][1] - window[1][0];
  m->exaggeration =
      m->plot->exaggeration ? m->plot->exaggeration : choose_exaggeration(height / width);
  const char *unit = m->plot->length_unit;
  if (!unit && m->exaggeration == 1)
    unit = tufa_readable_unit("m", fmax(width, height)).name;
  m->x.is_position = m->y.is_position = true;
  TUFA_TRY(axis_fit(owner, &m->x, &(tufa_scale){names[m->shown.axes[0]], "m", unit, window[0]}, 0,
                    0, 0));
  TUFA_TRY(axis_fit(owner, &m->y, &(tufa_scale){names[m->shown.axes[1]], "m", unit, window[1]}, 0,
                    0, 0));
  if (!(aspect_of(m) > 0.005 && aspect_of(m) < 200))
    return TUFA_ERROR(TUFA_INVALID, "with an exaggeration of %g, the picture is a sliver",
                      m->exaggeration);
  return TUFA_OK;
}

static void recover_values(tufa_pool *owner, map *m) {
  const tufa_field_plot *plot = m->plot;
  const double least = plot->scale.range ? plot->scale.range[0] / 10 : DBL_MIN;
  double *means = TUFA_POOL_NEW(owner, double, plot->mesh->cell_count);
  for (int cell = 0; cell < plot->mesh->cell_count; cell++)
    means[cell] = plot->scale.log ? log10(fmax(plot->values[cell], least)) : plot->values[cell];
  m->at_corners = recover_at_corners(owner, m, means, &m->is_smooth);
  if (plot->shading)
    m->is_smooth = plot->shading == TUFA_SMOOTH;
}

static bool meets_window(const map *m, const polygon *p) {
  int beyond[4] = {0};
  for (int i = 0; i < p->count; i++) {
    const double *at = m->shown.corners.items[p->corners[i]].at;
    beyond[0] += at[0] <= m->x.lower;
    beyond[1] += at[0] >= m->x.upper;
    beyond[2] += at[1] <= m->y.lower;
    beyond[3] += at[1] >= m->y.upper;
  }
  return beyond[0] < p->count && beyond[1] < p->count && beyond[2] < p->count &&
         beyond[3] < p->count;
}

static void include(map *m, double value) {
  m->least = fmin(m->least, value);
  m->greatest = fmax(m->greatest, value);
}

static tufa_status fit_colours(tufa_pool *owner, map *m) {
  const tufa_field_plot *plot = m->plot;
  m->least = INFINITY;
  m->greatest = -INFINITY;
  for (int i = 0; i < m->shown.polygons.count; i++) {
    const polygon *p = &m->shown.polygons.items[i];
    if (!meets_window(m, p))
      continue;
    include(m, plot->values[p->cell]);
    for (int k = 0; m->is_smooth && !plot->scale.log && !plot->scale.range && k < p->count; k++)
      include(m, m->at_corners[p->corners[k]]);
  }
  if (m->least > m->greatest)
    return TUFA_ERROR(TUFA_INVALID, "the window misses the mesh");
  TUFA_TRY(axis_fit(owner, &m->bar, &plot->scale, m->least, m->greatest, 0));
  const bool is_signed = fmin(-m->bar.lower, m->bar.upper) > SIGNED * (m->bar.upper - m->bar.lower);
  m->palette = plot->palette                         ? plot->palette
               : is_signed && m->least < m->greatest ? TUFA_DIVERGING
                                                     : TUFA_SEQUENTIAL;
  return TUFA_OK;
}

/* Drawing */

bool cut_to_frame(const figure *f, double ends[2][2]) {
  const double size[] = {f->width, f->height}, start[] = {ends[0][0], ends[0][1]};
  const double run[] = {ends[1][0] - start[0], ends[1][1] - start[1]};
  double first = 0, last = 1;
  for (int k = 0; k < 2; k++) {
    const double enters = (-1 - start[k]) / run[k], leaves = (size[k] + 1 - start[k]) / run[k];
    first = fmax(first, fmin(enters, leaves));
    last = fmin(last, fmax(enters, leaves));
  }
  for (int k = 0; k < 2; k++) {
    ends[0][k] = start[k] + first * run[k];
    ends[1][k] = start[k] + last * run[k];
  }
  return first < last;
}

static void draw_outline(figure *f, const map *m, const side_list *outline, const corner *corners) {
  for (int i = 0; i < outline->count; i++) {
    double ends[2][2];
    place_corner(m, &corners[outline->items[i].ends[0]], ends[0]);
    place_corner(m, &corners[outline->items[i].ends[1]], ends[1]);
    if (!cut_to_frame(f, ends))
      continue;
    cairo_move_to(f->pen, ends[0][0], ends[0][1]);
    cairo_line_to(f->pen, ends[1][0], ends[1][1]);
  }
  cairo_stroke(f->pen);
}

/* Returns the size of the longest arrow. */
static double draw_layers(figure *f, const map *m) {
  TUFA_SCRATCH(scratch);
  figure_clip_to_frame(f);
  const raster pixels = draw_colours(&scratch, f, m);
  cairo_set_line_cap(f->pen, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_width(f->pen, 0.6);
  const side_list outline = section_outline(&scratch, &m->shown);
  figure_colour(f, 0x909090);
  if (m->at_rest)
    draw_outline(f, m, &outline, m->at_rest);
  figure_colour(f, INK);
  draw_outline(f, m, &outline, m->shown.corners.items);
  if (m->plot->contours)
    draw_contours(f, m, &pixels);
  const double longest = m->plot->arrows ? draw_arrows(f, m, &pixels) : 0;
  cairo_restore(f->pen);
  return longest;
}

/* What a reader must know of how the picture distorts. */
static void draw_notes(figure *f, const map *m, double longest_arrow) {
  TUFA_SCRATCH(scratch);
  const char *notes = "", *arrow_unit = m->plot->arrow_unit ? m->plot->arrow_unit : "";
  if (m->exaggeration != 1)
    notes = tufa_pool_format(&scratch, "; %s exaggeration × %s",
                             m->exaggeration > 1 ? "vertical" : "horizontal",
                             numeral_of(fmax(m->exaggeration, 1 / m->exaggeration), 4).text);
  if (m->at_rest)
    notes = tufa_pool_format(&scratch, "%s; deformation × %s", notes,
                             numeral_of(m->magnification, 4).text);
  if (m->plot->arrows)
    notes = tufa_pool_format(&scratch, "%s; longest arrow %s %s", notes,
                             numeral_of(longest_arrow, 2).text, arrow_unit);
  if (*notes)
    figure_caption(f, f->height + 4.4 * FONT_SIZE, notes + strlen("; "));
}

static void paint(figure *f, void *subject) {
  map *m = subject;
  axes_place(f, &m->x, &m->y);
  m->bar.from = f->height;
  draw_notes(f, m, f->is_draft ? WIDEST_NUMBER : draw_layers(f, m));
  draw_bar(f, m);
  axes_draw(f, &m->x, &m->y, m->title);
}

tufa_status draw_map(FILE *stream, const char *ending, const tufa_field_plot *plot) {
  TUFA_SCRATCH(scratch);
  map m = {plot};
  TUFA_TRY(cut_section(&scratch, &m));
  if (plot->displacement)
    deform(&scratch, &m);
  recover_values(&scratch, &m);
  TUFA_TRY(fit_axes(&scratch, &m));
  TUFA_TRY(fit_colours(&scratch, &m));
  return figure_draw(stream, ending,
                     &(figure_plan){plot->page, USUAL_WIDTH, aspect_of(&m), paint, &m});
}
