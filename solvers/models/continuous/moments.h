/* Exact moments of a class's delay and queue length, from truncated power series. Those of the
 * queue length have a second route, and take the cheaper of the two that is accurate enough. */
#pragma once

#include "solvers/models/continuous/tagged.h"

/* The class has packets. */
Moments sojourn_delay_moments(Job *job, const Tagged *tagged);

/* The mean work that the feed leaves in the system. */
double workload_mean(Job *job, const Ladder *ladder);

/* `delay` holds the class's own moments; `accuracy` is that of an Output. */
Moments queue_moments(Job *job, Tagged *tagged, Moments delay, double accuracy);
