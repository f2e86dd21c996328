/* The state at time 0. */
#pragma once

#include "model/model.h"

/* Checks the model if need be, and has its plugins solve for that state together. */
tufa_status model_start(model *m);
