/* One run of a port, tallied batch by batch.
 *
 * Its timetable is a warm-up, then batches of equal length. With periodic sources a
 * batch is a whole number of epochs, each with new offsets and a time to settle that is not
 * counted. */
#pragma once

#include "solvers/port/port.h"
#include "solvers/simulation/statistics/interval.h"

enum {
    MIN_SIMULATED_PACKETS = 1000, /* some tens to a batch */
    DEFAULT_SIMULATED_PACKETS = 5000000,
    MAX_SIMULATED_PACKETS = 1000000000, /* with the longest warm-up, within a histogram's counts */
    WARM_UP_BATCHES = 2,
    MAX_WARM_UP_BATCHES = BATCHES, /* for a long queue that overload fills slowly */
};

typedef struct {
    double batch_seconds;
    size_t epochs_per_batch;
    double settling_seconds; /* at the start of each epoch */
    double least_epoch;      /* what periodic sources need to settle and be counted; else 0 */
} Timetable;

/* Of a port that is offered some packets. Refuses a run that would be too long, in work or for the
 * digits of its clock. */
Timetable timetable_of(Job *job, const Port *port, double packets);

typedef struct {
    double packets; /* about how many to offer, warm-up included */
    uint64_t seed;
} RunSettings;

typedef struct {
    RunSettings settings;
    Timetable timetable;
    unsigned saturated;     /* a bit for each class that never ran out of packets */
    double counted_seconds; /* in all batches */
    bool still_filling;     /* the queues grew through the longest warm-up */
    BatchSeries classes[MAX_CLASSES];
} Run;

/* The port, with a rate from a short run for each class whose traffic states none. */
Port port_with_measured_rates(Job *job, const Port *port, uint64_t seed);

/* Counts queue lengths and thresholds as far as `output` wants them. `task` names the run in a
 * display of progress. */
Run *run_port(Job *job, const Port *port, RunSettings settings, unsigned saturated,
              const Output *output, const char *task);
