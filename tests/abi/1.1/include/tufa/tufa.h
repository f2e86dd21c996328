/* The whole interface for physics and laws. Structs only ever grow at their ends. Formats, outputs
 * and the back end have headers of their own: mesh_reader.h, output.h and backend.h. */
#ifndef TUFA_TUFA_H
#define TUFA_TUFA_H

#include <tufa/advection.h>
#include <tufa/law.h>
#include <tufa/material.h>
#include <tufa/newton.h>
#include <tufa/ode.h>
#include <tufa/parallel.h>
#include <tufa/plugin.h>
#include <tufa/pool.h>
#include <tufa/release.h>
#include <tufa/report.h>
#include <tufa/ring.h>
#include <tufa/system.h>

#endif
