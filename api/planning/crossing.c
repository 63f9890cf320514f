#include "api/planning/crossing.h"

#include <math.h>

/* The largest signed miss at `trial`, of the bounds that are crossed between the other two. */
static double height(const Trial *trial, const Trial *inner, const Trial *opposite) {
    double highest = -INFINITY;
    for (size_t b = 0; b < MAX_BOUNDS; b++) {
        if (inner->misses[b] > 0 || opposite->misses[b] > 0) {
            highest = fmax(highest, trial->misses[b]);
        }
    }
    return highest;
}

/* Chandrupatla's rule: the inverse parabola through the three points is trusted only where it is
 * monotone. That excludes the steps of a whole-number percentile. */
double crossing_estimate(const Trial *outer, const Trial *inner, const Trial *opposite) {
    double at_outer = height(outer, inner, opposite);
    double at_inner = height(inner, inner, opposite);
    double at_opposite = height(opposite, inner, opposite);
    double run = (inner->value - opposite->value) / (outer->value - opposite->value);
    double rise = (at_inner - at_opposite) / (at_outer - at_opposite);
    if (!(rise * rise < run && (1 - rise) * (1 - rise) < 1 - run)) {
        return NAN;
    }
    double opposite_weight =
        at_inner / (at_opposite - at_inner) * at_outer / (at_opposite - at_outer);
    double outer_weight = at_inner / (at_outer - at_inner) * at_opposite / (at_outer - at_opposite);
    return inner->value + opposite_weight * (opposite->value - inner->value) +
           outer_weight * (outer->value - inner->value);
}
