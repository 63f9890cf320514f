/* Which classes keep up, and their steady state.
 *
 * The first is settled from the top down, since a class that is never empty does not see those
 * below it. Those that keep up are then solved from the lowest to the highest, since each sees
 * those below it only through their starts. A class that can meet a limit, or lies below one, has a
 * chain of its own (limited/); the others go to the ladder solver (tagged.h). */
#pragma once

#include "solvers/models/continuous/limited/higher.h"
#include "solvers/models/continuous/limited/limited_class.h"
#include "solvers/models/continuous/tagged.h"

typedef struct {
    size_t unbounded;    /* the classes before this meet no limit, but for a negligible share */
    bool may_never_fill; /* the class `unbounded` is the lowest, and is one of them if it loses next
                            to nothing */
    size_t steady;       /* the classes before this have a steady state */
    /* What the class `steady` sends, if it is saturated. Under FIFO none is steady, and all send.
     */
    double throughputs[MAX_CLASSES];
    bool starved;          /* the rest get nothing because limited classes never leave the link */
    LinkBoundary boundary; /* as the saturated class leaves it */
    Truncation truncation;
} Plan;

/* Refuses an unbounded class that cannot keep up, unless the queue saturates. */
Plan plan_classes(Job *job, const PriorityQueue *queue, const Output *output);

/* A limited class whose limit is out of reach may have both solutions; one without packets, none.
 */
typedef struct {
    Tagged *tagged;
    const LimitedClass *chain;
    double loss_ratio;
} SteadyClass;

/* One for each class of the queue; those from plan->steady on stay zeroed. */
const SteadyClass *steady_classes(Job *job, const PriorityQueue *queue, const Plan *plan,
                                  const Output *output);
