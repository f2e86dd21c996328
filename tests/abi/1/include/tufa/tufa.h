/* The whole plugin interface. Structs only ever grow at their ends. */
#ifndef TUFA_TUFA_H
#define TUFA_TUFA_H

#include <tufa/advection.h>
#include <tufa/law.h>
#include <tufa/newton.h>
#include <tufa/ode.h>
#include <tufa/parallel.h>
#include <tufa/plugin.h>
#include <tufa/report.h>
#include <tufa/system.h>

#endif
