/* One class, solved on a chain of its own: its waiting packets and the phase, at the moments when
 * the link is free and no higher packet waits. A step of that chain is a completion time, so it is
 * of M/G/1 type. An unbounded class is solved as far as its queue ever reaches.
 *
 * A loss ratio may lie far below what a solve leaves out. The runs of arrivals that cause it may be
 * among those left out, so the class is solved again, each time to the square of the depth before.
 */
#pragma once

#include "solvers/models/continuous/limited/census.h"
#include "solvers/result/table.h"

/* Extends the truncation to the places that the first `count` classes ever fill, whatever the
 * lower classes do. */
void limited_find_places(Job *job, const PriorityQueue *queue, size_t count,
                         Truncation *truncation);

/* The rates of its starts, by the phase of the higher classes, were it never empty. */
Matrix limited_saturated_starts(Job *job, const PriorityQueue *queue, size_t index,
                                const Truncation *truncation);

typedef struct {
    Arrivals arrivals; /* of the class and those above */
    Census census;
    double idle;       /* in the census's scale, as are the next three */
    double idle_rate;  /* of arrivals that find the link idle */
    double accepted;   /* the rate of all arrivals that find room */
    double total_time; /* what stands for 1 */
    double loss_ratio;
    double accepted_ratio; /* 1 - loss_ratio, with its own digits */
    Table queue_length;
    size_t top_level;  /* the most waiting packets that were followed */
    double operations; /* that the solve was charged */
} LimitedClass;

/* A boundary without an idle row makes this the lowest class, and the row is found. The class's
 * starts are added to the boundary. `keep_found` prepares for the delay's transform. */
LimitedClass *limited_solve(Job *job, const PriorityQueue *queue, size_t index,
                            const Truncation *truncation, LinkBoundary *boundary, bool keep_found);

/* job_check_identity, but for what a rough truncation is allowed to leave out. */
void limited_check(Job *job, const LimitedClass *solved, const char *identity, double left,
                   double right);

/* `boundary` is the one that `solved` was given. Warns when the depth that is needed costs too
 * much. */
double limited_rare_loss(Job *job, const LimitedClass *solved, const LinkBoundary *boundary,
                         const Output *output);
