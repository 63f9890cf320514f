/* Completion times, by the packets of one class that arrive within them. With T(z) the passage from
 * a backlog to none, and z marking those packets, a completion time of class j is
 *     C_j(z) = sum over i of h_(j,i) P(z)^i T(z),   at a backlog of 0.
 * The same sum at other backlogs is T itself, which gives its coefficients one after the other. */
#pragma once

#include "solvers/models/continuous/limited/busy_period.h"

/* The last count is `cap`, or else one that is reached with a chance under `negligible`. It stands
 * for all from it on. */
typedef struct {
    size_t cap;
    size_t most; /* counting is given up when it would go further than this */
    double negligible;
    const char *advice; /* for a refusal; NULL when the work is paid for, and `negligible` is 0 */
} CountingGoal;

/* For each class with a service in `busy`: a row for each phase at the start, with a block of the
 * phases at the end for each count, and the lanes of each number. */
typedef struct {
    size_t counts; /* 0 when counting was given up */
    Matrix of[MAX_CLASSES];
} Completions;

Completions count_completions(Job *job, const HigherBusyPeriod *busy, CountingGoal goal);

/* The operations of one count. */
double completion_operations(const HigherBusyPeriod *busy);
