/* Finds how few phases each class's sources need for an accuracy, by solving with more and more. */
#pragma once

#include "solvers/models/continuous/priority.h"
#include "solvers/port/port.h"

/* A relative error that could not be estimated. */
static const double UNKNOWN_ERROR = 1;

/* Reduction may spend this many operations, about a third of the default deadline. */
static const double REFINEMENT_OPERATIONS = 1e10;

/* `queue` is the port's, without its sources, and `output` has an accuracy. The result names what
 * was reduced, and estimates its error, which is above that accuracy when the limits on phases and
 * work allow no better. */
void solve_by_refinement(Job *job, const Port *port, const PriorityQueue *queue,
                         const Output *output, Result *result);
