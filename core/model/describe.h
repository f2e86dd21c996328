/* A plugin's description, from its table of options. The caller owns the result. */
#pragma once

#include <jansson.h>
#include <tufa/plugin.h>

json_t *plugin_description(const tufa_plugin *plugin);
