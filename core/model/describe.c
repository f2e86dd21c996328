#include "model/describe.h"

static json_t *describe_options(const tufa_option *options) {
  static const char *const types[] = {"number", "integer", "flag",       "choice",
                                      "text",   "numbers", "point",      "input",
                                      "output", "groups",  "boundaries", "material"};
  static const char *const shapes[] = {"scalar", "vector", "tensor", "3 x 3 tensor"};
  static const char *const spaces[] = {"P0",   "P1",     "P2",    "EG1",
                                       "BDM1", "TRACE1", "FACE0", "uniform"};
  json_t *list = json_array();
  for (const tufa_option *o = options; o && o->name; o++) {
    json_t *choices = json_array();
    for (const char *const *choice = o->choices; choice && *choice; choice++)
      json_array_append_new(choices, json_string(*choice));
    json_array_append_new(list, json_pack("{ss ss ss* ss* ss* ss* ss ss sb so so}", "name", o->name,
                                          "type", types[o->type], "unit", o->unit, "help", o->help,
                                          "default", o->fallback, "range", o->range, "shape",
                                          shapes[o->shape], "space", spaces[o->element], "optional",
                                          o->flags & TUFA_OPTIONAL, "choices", choices, "members",
                                          describe_options(o->members)));
  }
  return list;
}

json_t *plugin_description(const tufa_plugin *plugin) {
  return json_pack("{ss ss* so}", "name", plugin->name, "summary", plugin->summary, "options",
                   describe_options(plugin->options));
}
