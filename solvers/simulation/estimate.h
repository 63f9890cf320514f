/* From a run's tallies to the figures of the answer and their intervals. */
#pragma once

#include "solvers/simulation/run.h"

/* The result's flows hold their arrival rates and loads, and a zeroed Confidence each. */
void estimate_flows(Job *job, const Port *port, const Output *output, const Run *run,
                    Result *result);
