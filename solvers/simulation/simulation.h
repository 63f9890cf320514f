/* Simulates a port: random traffic through the engine, and estimates with intervals.
 * docs/models/simulated-port.md has the method. */
#pragma once

#include "solvers/simulation/run.h"

void simulation_solve(Job *job, const Port *port, RunSettings settings, const Output *output,
                      Result *result);
