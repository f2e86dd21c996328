/* tufa mesh */
#include <getopt.h>
#include <math.h>

#include "cli/commands.h"
#include "cli/flags.h"
#include "output/summary.h"

static double number_in(const json_t *object, const char *key) {
  return json_number_value(json_object_get(object, key));
}

static void print_groups(const json_t *description, const char *kind, const char *count_key,
                         const char *size_key) {
  json_t *groups = json_object_get(description, kind), *group;
  const char *name;
  printf("%s:%s\n", kind, json_object_size(groups) ? "" : " none");
  json_object_foreach(groups, name, group) {
    printf("  %-16s %8.0f %s, %s %.8g\n", name, number_in(group, count_key), count_key, size_key,
           number_in(group, size_key));
  }
}

static void print_description(const tufa_mesh *view, const json_t *description) {
  double lower[3], upper[3];
  mesh_extent(view, lower, upper);
  printf("%dD, %d cells, %d vertices, volume %.10g\n", view->dim, view->cell_count,
         view->vertex_count, number_in(description, "volume"));
  if (view->body_count > 1)
    printf("in %d pieces that share no face\n", view->body_count);
  printf("from %s to %s\n", name_point(view->dim, lower).text, name_point(view->dim, upper).text);
  const json_t *quality = json_object_get(description, "quality"), *name;
  printf("longest edges from %.4g to %.4g\nquality (1 is regular): mean %.3f, worst %.3g in %s\n",
         number_in(quality, "least_diameter"), number_in(quality, "greatest_diameter"),
         number_in(quality, "mean"), number_in(quality, "worst"),
         json_string_value(json_object_get(quality, "worst_cell")));
  size_t i;
  json_array_foreach(json_object_get(description, "arrays"), i, name) {
    printf("array: %s\n", json_string_value(name));
  }
  print_groups(description, "regions", "cells", "volume");
  print_groups(description, "boundaries", "faces", "area");
}

tufa_status command_mesh(int argc, char **argv) {
  static const struct option flags[] = {
      {"json", no_argument, NULL, 'j'}, {"merge-nodes", no_argument, NULL, 'm'}, {0}};
  bool as_json = false;
  reading_options options = {.merge_distance = NAN};
  for (int found; (found = getopt_long(argc, argv, ":", flags, NULL)) != -1;) {
    if (found != 'j' && found != 'm')
      return bad_flag(found, argv);
    *(found == 'j' ? &as_json : &options.merge_nodes) = true;
  }
  if (optind != argc - 1)
    return TUFA_ERROR(TUFA_INVALID, "tufa mesh takes one file");
  mesh *m;
  TUFA_TRY(mesh_read(argv[optind], &options, &m));
  json_t *description = description_of(m);
  if (as_json) {
    json_dumpf(description, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    putchar('\n');
  } else {
    print_description(&m->view, description);
  }
  json_decref(description);
  mesh_destroy(m);
  return TUFA_OK;
}
