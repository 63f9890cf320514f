/* Follows single packets through a continuous-time priority queue. It shares no mathematics with
 * the solvers. */
#pragma once

#include "tests/support/random_queue.h"

typedef enum {
    SEEN_DELAY,
    SEEN_DELAY_SQUARED,
    SEEN_DELAY_ABOVE, /* the share of delays above the class's threshold */
    SEEN_LENGTH,
    SEEN_LENGTH_SQUARED,
    SEEN_EMPTY,
    SEEN_ONE_PACKET,
    SEEN_COUNT
} Statistic;

typedef struct {
    double mean;
    double error; /* the standard error, from the means of batches */
} Observed;

typedef struct {
    Observed classes[DRAWN_CLASSES][SEEN_COUNT];
} Simulation;

Simulation simulate_events(const DrawnQueue *queue, const double *thresholds, size_t packets,
                           Random *random);
