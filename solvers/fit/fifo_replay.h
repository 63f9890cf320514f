/* Replays packets through unbounded first-come, first-served links of many rates in one pass.
 *
 * The figures on which a model and a capture are compared. */
#pragma once

#include "solvers/fit/trace.h"

typedef enum { DELAY_MEAN, DELAY_P99, DELAY_P999, DELAY_FIGURES } DelayFigure;

/* The probability beyond each percentile. */
static const double DELAY_TAILS[DELAY_FIGURES] = {[DELAY_P99] = 0.01, [DELAY_P999] = 0.001};

typedef struct {
    double of[DELAY_FIGURES];
} Delays;

enum { MAX_REPLAY_RATES = 24 };

typedef struct {
    Delays delays;       /* in seconds; percentiles are good to 0.4% */
    double longest_busy; /* the share of the packets that the longest busy period holds */
} FifoReplay;

/* One replay for each rate, in bits a second. With no packets, the figures are NaN. */
void fifo_replay(Job *job, const Trace *trace, PacketRange stretch, DscpSet set, size_t rate_count,
                 const double *rates, FifoReplay *replays);
