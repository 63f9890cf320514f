/* The steady state of one class, by the packets that it has waiting. Completion times are followed
 * once more from the rates at which they start, and each stage is weighed by the time spent in it.
 *
 * A short queue is followed in one pass. A long one is a convolution: the starts at each level
 * with what follows a start in each phase.
 *
 * Followed forward from the rates at which they begin, completion times also give the rates at
 * which services start within them: by class, backlog and phase, and by the waiting packets of one
 * class, a count at a time. */
#pragma once

#include "solvers/models/continuous/limited/busy_period.h"
#include "solvers/models/continuous/limited/duration.h"
#include "solvers/models/continuous/limited/residual.h"

/* Services that begin with an empty backlog, by class: rows over the phases, or no entries. */
typedef struct {
    Matrix of[MAX_CLASSES];
} Entries;

/* The columns for each number of waiting packets. */
enum {
    CENSUS_TIME,    /* while the link is busy */
    CENSUS_SERVING, /* while it sends a packet of the class */
    CENSUS_SERIES,  /* from here on: the arrivals, with the series of V */
};

typedef struct {
    const Residual *residual;
    size_t places;
    Matrix levels;  /* a row for each number waiting, up to the last that is reached */
    Matrix origins; /* the weight of each row of the pass, by the number waiting at its start */
    size_t counts;  /* of the pass */
    Matrix found;   /* arrivals, by (count, row of the pass) and state; only if asked for */
} Census;

typedef struct {
    Matrix own;      /* rates of the class's own starts, by the number left waiting and phase */
    Entries foreign; /* one row for each other class: its starts while none of these waits */
    size_t reach;    /* the most arrivals that count within one completion time */
} Starts;

Census census_take(Job *job, const Residual *residual, size_t places, const Starts *starts,
                   bool keep_found);

/* The rate of arrivals that find the link busy and so many waiting. */
double census_arrivals(const Census *census, size_t waiting);
