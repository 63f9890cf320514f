/* The wait of an accepted packet. One that finds n others waiting waits for the rest of the present
 * completion time and then n more, so with C the transform of one,
 *     E[exp(-s W)] = (idle arrivals + sum over n < places of found_n V(s) C(s)^n e) / accepted.
 *
 * Its delay is that wait, and then its service. */
#pragma once

#include "solvers/inversion/laplace/transform.h"
#include "solvers/models/continuous/limited/limited_class.h"

Moments limited_wait_moments(Job *job, const LimitedClass *solved);

/* In a long, full queue the wait is narrow and far from 0, so it is inverted about `shift`. */
typedef struct {
    TailTransform transform; /* of W - shift; it has no atoms and no ripples yet */
    double shift;
    double least; /* W is below this with a negligible chance */
} WaitTransform;

/* As with delay_transform, a class of fixed sizes gets the transform of its wait alone. It has no
 * `value` when no packet waits. `solved` kept what its arrivals found. */
WaitTransform limited_delay_transform(Job *job, const LimitedClass *solved);
