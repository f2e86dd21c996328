/* The options of a plugin that are more than constants: inputs, outputs, groups and boundaries. */
#pragma once

#include "base/options.h"
#include "model/model.h"

option_reader instance_option_reader(tufa_instance *self);

/* The constant that an input option falls back on, or null. */
tufa_field *option_fallback(field_set *set, const tufa_option *option);
