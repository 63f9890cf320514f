/* 95% confidence intervals from the batches of one long run. */
#pragma once

#include "solvers/result/result.h"
#include "solvers/simulation/tally.h"

enum { BATCHES = 32 }; /* enough to estimate a variance, and few enough to be long */

/* One class's packets, or all. */
static const double LEAST_EVENTS = 30; /* a share is then known to about 40% */

typedef struct {
    const Tally *batches[BATCHES];
    Tally whole;
    double widening; /* of standard errors, for correlation that outlasts the run; 1 for none */
} BatchSeries;

/* A share of the packets, with its strength of evidence. */
typedef struct {
    Interval interval;
    double share;
    double events; /* how many independent events would have told as much */
} Evidence;

/* `correlation` is set to that of one batch's mean with the next one's. */
Interval interval_of_mean_delay(const BatchSeries *series, double *correlation);

/* The share that `hits` are of `trials`, batch by batch. */
Evidence interval_of_share(const BatchSeries *series, const double hits[BATCHES],
                           const double trials[BATCHES]);

/* Of the share of delays above `delay`, which was counted as `share`. */
Evidence interval_of_exceedance(const BatchSeries *series, double delay, double share);

/* Of the delay that a share `tail` exceeds. */
Evidence interval_of_percentile(const BatchSeries *series, double tail);
