/* Plugins that write results: snapshots (NAME-writer.so), pictures (NAME-plotter.so) and reports
 * (NAME-reporter.so).
 *
 * They run on the first rank, and see the whole mesh. The core opens each file, checks the stream
 * for errors, and gives the file its name only once it is whole. */
#ifndef TUFA_OUTPUT_H
#define TUFA_OUTPUT_H

#include <stdio.h>
#include <tufa/mesh.h>
#include <tufa/pool.h>

TUFA_BEGIN_C

/* Snapshots */

/* A vector has 3 components and a tensor 9, in any dimension. */
typedef struct tufa_snapshot_field {
  const char *name;
  const char *unit; /* may be null */
  bool at_vertices; /* otherwise these are cell means */
  int components;
  const double *values;
} tufa_snapshot_field;

/* Cells are in the mesh file's order. Those that a writer gets are oriented positively. */
typedef struct tufa_snapshot {
  double time;
  int dim;
  int vertex_count, cell_count, field_count;
  const double *vertices;   /* [vertex][dim] */
  const int *cell_vertices; /* [cell][dim + 1] */
  const tufa_snapshot_field *fields;
} tufa_snapshot;

typedef struct tufa_snapshot_entry {
  double time;
  const char *file; /* relative to the index */
} tufa_snapshot_entry;

typedef struct tufa_snapshot_writer {
  unsigned abi_version;
  size_t size;
  const char *summary;
  const char *ending; /* of the files: ".vtu" makes fields-0000.vtu, ... */
  tufa_status (*write)(FILE *stream, const tufa_snapshot *snapshot);
  /* For a file that lists the snapshots so far. Both are null if the format has none. */
  const char *index_ending;
  tufa_status (*write_index)(FILE *stream, int count, const tufa_snapshot_entry *entries);
} tufa_snapshot_writer;

#define TUFA_SNAPSHOT_WRITER(...)                                                                  \
  TUFA_ENTRY(tufa_snapshot_writer, tufa_snapshot_writer_entry, __VA_ARGS__)

/* Units */

typedef struct tufa_unit {
  const char *name, *si;
  double size;  /* in `si` */
  double least; /* the size in `si` from which it is chosen unasked; 0 for never */
} tufa_unit;

/* All that Tufa knows. The list ends with a null name. */
TUFA_API const tufa_unit *tufa_units(void);

/* The unit of that name among those that measure what `si` does, or if that is null, among all. */
TUFA_API tufa_status tufa_find_unit(const char *si, const char *name, tufa_unit *found);

/* One that suits numbers up to `largest`. It may be `si` itself, which may be null. */
TUFA_API tufa_unit tufa_readable_unit(const char *si, double largest);

/* Pictures */

/* How numbers appear along an axis or a colour bar. Any pointer may be null. */
typedef struct tufa_scale {
  const char *label;
  const char *unit;         /* of the numbers */
  const char *display_unit; /* to convert them to; null for a readable one */
  const double *range;      /* the least and the greatest, in `unit` */
  bool log;
} tufa_scale;

/* Either may be 0, for the plotter's own choice. */
typedef struct tufa_page {
  double width; /* mm */
  double dpi;
} tufa_page;

/* A y that is NAN breaks the line. Series with the same label belong together. */
typedef struct tufa_series {
  const char *label; /* may be null */
  int count;
  const double *x, *y;
  bool as_points;
} tufa_series;

typedef struct tufa_line_plot {
  const char *title; /* may be null */
  tufa_page page;
  tufa_scale x, y;
  int series_count;
  const tufa_series *series;
} tufa_line_plot;

typedef enum tufa_palette {
  TUFA_AUTOMATIC_PALETTE,
  TUFA_SEQUENTIAL,
  TUFA_DIVERGING,
  TUFA_GREY
} tufa_palette;
typedef enum tufa_shading { TUFA_AUTOMATIC_SHADING, TUFA_SMOOTH, TUFA_FLAT } tufa_shading;

/* A profile in 1D, a map in 2D, and a slice in 3D. */
typedef struct tufa_field_plot {
  const tufa_mesh *mesh;
  const double *values; /* [cell] */
  const char *title;
  tufa_page page;
  tufa_scale scale;
  tufa_palette palette;
  tufa_shading shading;
  const char *length_unit; /* null for a readable one */
  const double *window[3]; /* the least and the greatest along each axis, or null */
  double exaggeration;     /* of the vertical; 0 for one that leaves no sliver */
  int contours;            /* how many `levels` there are, or with none about how many to draw */
  const double *levels;
  const double *arrows; /* [cell][dim], or null */
  const char *arrow_unit;
  const double *displacement; /* [cell][dim], or null for the shape at rest */
  double magnification;       /* of that; 0 for one at which it shows */
  bool has_slice;             /* if not, the slice is the plane z = constant through the middle */
  int slice_axis;
  double slice_at;
} tufa_field_plot;

/* Values at the vertices from cell means. A linear field comes back all but exactly, and no vertex
 * inside passes the range of its cells. `is_continuous` says whether they stand for the means well.
 */
TUFA_API double *tufa_recover(tufa_pool *pool, const tufa_mesh *mesh, const double *means,
                              bool *is_continuous);

/* `ending` is the one of `endings` that the picture's name has. */
typedef struct tufa_plotter {
  unsigned abi_version;
  size_t size;
  const char *summary;
  const char *const *endings; /* such as ".png"; the list ends with null */
  tufa_status (*draw_lines)(FILE *stream, const char *ending, const tufa_line_plot *plot);
  tufa_status (*draw_field)(FILE *stream, const char *ending, const tufa_field_plot *plot);
} tufa_plotter;

#define TUFA_PLOTTER(...) TUFA_ENTRY(tufa_plotter, tufa_plotter_entry, __VA_ARGS__)

/* Reports. Each is made from the files of a results folder, and so covers a resumed run whole. */

typedef struct tufa_finished_run {
  const char *folder; /* of one model */
  const char *root;   /* of the run, with run.json and script.lua.txt; it may be `folder` */
  int model_count;
  const char *const *models; /* for the root: its subfolders that hold other models */
  const char *share;         /* the folder of Tufa's own data */
} tufa_finished_run;

/* The table is JSON. A sweep's has `script`, the columns' `names`, and `members`, each with its
 * `row`. A fit's has what fit.json has, and the `curves` of each series. */
typedef struct tufa_finished_study {
  const char *table;
  const char *share;
} tufa_finished_study;

/* Every reporter that is found writes its file. Any hook may be null. */
typedef struct tufa_reporter {
  unsigned abi_version;
  size_t size;
  const char *summary;
  const char *ending; /* ".html" makes report.html, sweep.html and fit.html */
  tufa_status (*report_run)(FILE *stream, const tufa_finished_run *run);
  tufa_status (*report_sweep)(FILE *stream, const tufa_finished_study *sweep);
  tufa_status (*report_fit)(FILE *stream, const tufa_finished_study *fit);
} tufa_reporter;

#define TUFA_REPORTER(...) TUFA_ENTRY(tufa_reporter, tufa_reporter_entry, __VA_ARGS__)

/* Reading results back */

/* The file's bytes, with a null after them. */
TUFA_API tufa_status tufa_read_file(tufa_pool *pool, const char *path, char **bytes, size_t *size);

/* A text file in any usual encoding, as UTF-8. */
TUFA_API tufa_status tufa_read_text(tufa_pool *pool, const char *path, char **text);

/* A file that some mesh reader knows. All its fields come as cell means, and its time as NAN. */
TUFA_API tufa_status tufa_read_snapshot(tufa_pool *pool, const char *path,
                                        const tufa_snapshot **snapshot);

TUFA_END_C

#endif
