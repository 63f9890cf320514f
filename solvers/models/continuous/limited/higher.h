/* The higher classes, as one class sees them.
 *
 * From the top down, a class's busy period is folded into every service: the ticks of the lower
 * classes' clock are counted through it, which gives the service a longer series and the class's
 * phases as held phases. A class whose busy periods are too long for that keeps a digit in the
 * backlog, as do those after it, and all that share one process with the class that looks. */
#pragma once

#include "solvers/models/continuous/limited/busy_period.h"
#include "solvers/models/continuous/queue.h"

/* The relative error of moments and loss ratios, unless less accuracy is asked for. */
static const double FULL_TOLERANCE = 1e-8;
/* A moment weighs what is left out by the length of a busy period, which may be this long. */
static const double LONGEST_BUSY_PERIOD = 1e8;

/* What the solve of a limited class may leave out: rare services, long runs of arrivals, and the
 * places that a higher class hardly ever fills. */
typedef struct {
    double negligible;          /* a share of services, or of the ticks within one */
    double negligible_in_waits; /* the same for transforms, which magnify the far terms */
    double negligible_packets;  /* a share whose waits may be left out of a tail */
    bool delay_tails;           /* whether any transform of a wait will be inverted */
    size_t known;               /* the classes, from the top, whose places are set */
    double log_busy; /* about the logarithm of the services in a busy period of those classes */
    size_t places[MAX_CLASSES]; /* a class's limit, or as many as it fills */
} Truncation;

/* Deep enough for all of `output` but a rare loss; no places are known yet. */
Truncation truncation_for(const PriorityQueue *queue, const Output *output);

/* The relative error that moments and loss ratios may have. */
double truncation_tolerance(const Output *output);

typedef struct {
    const PriorityQueue *queue;
    size_t index; /* of the class that looks */
    Truncation truncation;
    bool shared;               /* one process brings it and the higher classes */
    HigherBusyPeriod counting; /* on the phases of its own source too, and counting its packets */
    /* By number of folded classes: the services, down to negligible_in_waits, and their clock */
    Duration services[MAX_CLASSES][MAX_CLASSES];
    double rates[MAX_CLASSES];
    Clock own;   /* what can move the count: its own source, or the shared process */
    Clock alone; /* the classes in the backlog, without its own source */
    const char *advice;
} Higher;

Higher *higher_open(Job *job, const PriorityQueue *queue, size_t index,
                    const Truncation *truncation, const char *advice);

/* The phases on which the length of a completion time depends. */
static inline size_t higher_phases(const Higher *higher) {
    return higher->counting.held * higher->alone.phases;
}

/* The lengths of the series on the clock `alone`. They are the same at every s, so that what they
 * leave out changes the model a little, and is not noise. */
typedef struct {
    size_t counts[MAX_CLASSES][MAX_CLASSES];
    double operations; /* of higher_at */
} SeriesLengths;

SeriesLengths higher_series_lengths(Job *job, const Higher *higher);

/* The busy period on the clock `alone`, with time marked by exp(-s t). `finite` is cleared
 * when a real s lies past a pole of the folded classes. */
HigherBusyPeriod higher_at(Job *job, const Higher *higher, const SeriesLengths *lengths,
                           double complex s, bool *finite);
