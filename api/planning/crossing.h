/* Where the bounds begin to be met, estimated from three trials. */
#pragma once

#include "api/planning/search.h"

/* One of `inner` and `opposite` meets every bound and the other does not; `outer` lies beyond
 * `inner`. All three have answers. NaN when the misses do not follow a smooth enough curve. */
double crossing_estimate(const Trial *outer, const Trial *inner, const Trial *opposite);
