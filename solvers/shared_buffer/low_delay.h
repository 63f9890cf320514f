/* The distribution of the low class's delay. */
#pragma once

#include "solvers/shared_buffer/low_wait.h"
#include "solvers/summary/table.h"

/* Answers all of `output`, and has at least `least_count` entries unless its tail ends sooner.
 * `delay` holds the moments, from which the cost is judged. */
Table low_delay_table(Job *job, const LowWait *wait, const Content *content, Moments delay,
                      const Output *output, size_t least_count);
