/* How a class's tails fall: how fast, which says how far left their transforms can be evaluated,
 * and the periods with which fixed sizes can make a delay's tail ripple. */
#pragma once

#include "solvers/inversion/laplace/transform.h"
#include "solvers/models/continuous/tagged.h"

typedef enum { COUNT_TIME, COUNT_PACKETS } Counted;

typedef struct {
    double rate;   /* the tail falls at least as exp(-rate x), up to a power of x */
    double growth; /* the dominant eigenvalue of the passage generator Q(s) at s = -rate */
} Decay;

/* Of the delay, or of the queue length. */
Decay decay_of(Job *job, const Tagged *tagged, Counted counted);

/* Of the last class of `feed`. */
void add_ripples(Job *job, Feed feed, Decay decay, TailTransform *transform);
