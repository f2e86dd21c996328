#include "figure.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>

static const double POINTS_PER_INCH = 72, POINTS_PER_MM = 72 / 25.4, MARGIN = 4;
static const double RASTER_DPI = 200, VECTOR_DPI = 300; /* the second for a map's colours */
static const double TALLEST = 0.75;                     /* frame, over the page's width */
static const double NARROWEST = 0.15;

static void take_pen(figure *f, cairo_surface_t *surface) {
  f->pen = cairo_create(surface);
  cairo_select_font_face(f->pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(f->pen, FONT_SIZE);
  cairo_font_options_t *options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
  cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
  cairo_set_font_options(f->pen, options);
  cairo_font_options_destroy(options);
}

/* All that a draft covers. */
static cairo_rectangle_t measure(figure *f, const figure_plan *plan) {
  cairo_rectangle_t ink;
  cairo_surface_t *draft = cairo_recording_surface_create(CAIRO_CONTENT_COLOR_ALPHA, NULL);
  take_pen(f, draft);
  f->is_draft = true;
  plan->paint(f, plan->subject);
  f->is_draft = false;
  cairo_recording_surface_ink_extents(draft, &ink.x, &ink.y, &ink.width, &ink.height);
  cairo_destroy(f->pen);
  cairo_surface_destroy(draft);
  return (cairo_rectangle_t){ink.x - MARGIN, ink.y - MARGIN, ink.width + 2 * MARGIN,
                             ink.height + 2 * MARGIN};
}

static void size_frame(figure *f, const figure_plan *plan, double page_width, double wanted) {
  f->width = fmin(fmax(wanted, NARROWEST * page_width), TALLEST * page_width / plan->aspect);
  f->height = f->width * plan->aspect;
  f->text_width = fmax(f->width, page_width / 2);
}

/* The numbers on the axes depend on the frame's size, so it takes a few drafts. A tall frame gets a
 * narrower page, unless the width was given. */
static cairo_rectangle_t lay_out(figure *f, const figure_plan *plan) {
  const double width = POINTS_PER_MM * (plan->page.width ? plan->page.width : plan->usual_width);
  size_frame(f, plan, width, 0.75 * width);
  cairo_rectangle_t page = measure(f, plan);
  for (int draft = 0; draft < 4 && (draft == 0 || page.width > width + 1); draft++) {
    size_frame(f, plan, width, f->width + width - page.width);
    page = measure(f, plan);
  }
  if (plan->page.width && page.width <= width + MARGIN) {
    page.x -= (width - page.width) / 2;
    page.width = width;
  }
  return page;
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned count) {
  return fwrite(bytes, 1, count, stream) == count ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

static cairo_surface_t *create_surface(FILE *stream, const char *ending, const figure *f,
                                       const cairo_rectangle_t *page) {
  if (!strcmp(ending, ".svg"))
    return cairo_svg_surface_create_for_stream(write_bytes, stream, page->width, page->height);
  if (!strcmp(ending, ".pdf"))
    return cairo_pdf_surface_create_for_stream(write_bytes, stream, page->width, page->height);
  const double scale = f->pixels_per_point;
  cairo_surface_t *image = cairo_image_surface_create(
      CAIRO_FORMAT_RGB24, (int)lround(page->width * scale), (int)lround(page->height * scale));
  cairo_surface_set_device_scale(image, scale, scale);
  return image;
}

tufa_status figure_draw(FILE *stream, const char *ending, const figure_plan *plan) {
  const bool is_raster = !strcmp(ending, ".png");
  const double usual_dpi = is_raster ? RASTER_DPI : VECTOR_DPI;
  figure f = {.pixels_per_point = (plan->page.dpi ? plan->page.dpi : usual_dpi) / POINTS_PER_INCH};
  const cairo_rectangle_t page = lay_out(&f, plan);
  cairo_surface_t *surface = create_surface(stream, ending, &f, &page);
  take_pen(&f, surface);
  figure_colour(&f, PAPER);
  cairo_paint(f.pen);
  cairo_translate(f.pen, -page.x, -page.y);
  if (!cairo_status(f.pen))
    plan->paint(&f, plan->subject);
  cairo_status_t fault = cairo_status(f.pen);
  if (!fault && is_raster)
    fault = cairo_surface_write_to_png_stream(surface, write_bytes, stream);
  cairo_destroy(f.pen);
  cairo_surface_destroy(surface);
  if (fault && fault != CAIRO_STATUS_WRITE_ERROR) /* the core says why a write failed */
    return TUFA_ERROR(TUFA_FAILED, "cannot draw: %s", cairo_status_to_string(fault));
  return TUFA_OK;
}

void figure_colour(figure *f, unsigned rgb) {
  cairo_set_source_rgb(f->pen, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
}

double figure_text_width(figure *f, const char *text) {
  cairo_text_extents_t size = {0};
  cairo_text_extents(f->pen, text, &size);
  return size.x_advance;
}

void figure_text(figure *f, double x, double y, double anchor, const char *text) {
  if (!text)
    return;
  cairo_move_to(f->pen, x - anchor * figure_text_width(f, text), y + 0.36 * FONT_SIZE);
  cairo_show_text(f->pen, text);
  cairo_new_path(f->pen);
}

void figure_turned_text(figure *f, double x, double y, double angle, const char *text) {
  cairo_save(f->pen);
  cairo_translate(f->pen, x, y);
  cairo_rotate(f->pen, angle);
  figure_text(f, 0, 0, 0.5, text);
  cairo_restore(f->pen);
}

void figure_caption(figure *f, double y, const char *text) {
  if (!text)
    return;
  const double share = f->text_width / fmax(figure_text_width(f, text), f->text_width);
  cairo_set_font_size(f->pen, FONT_SIZE * fmax(share, 0.6));
  figure_colour(f, INK);
  figure_text(f, f->width / 2, y, 0.5, text);
  cairo_set_font_size(f->pen, FONT_SIZE);
}

void figure_clip_to_frame(figure *f) {
  cairo_save(f->pen);
  cairo_rectangle(f->pen, 0, 0, f->width, f->height);
  cairo_clip(f->pen);
}
