/* A trace in, a traffic model for each class out. docs/fit.md has the method. */
#pragma once

#include "solvers/fit/tuning.h"
#include "solvers/numerics/matrix.h"
#include "solvers/result/output.h"

/* Below this, a p99 rests on under ten packets, and the class is taken as Poisson. */
enum { MIN_TUNED_PACKETS = 1000 };

typedef struct {
    size_t count;
    DscpSet sets[MAX_CLASSES]; /* highest priority first; together they hold each DSCP once */
} Classifier;

typedef struct {
    Volume volume;
    double packet_rate; /* a second */
    SizeMix sizes;
    BurstModel model;
    bool smooth;       /* its delays are well below those of Poisson packets */
    bool single_burst; /* one burst, or bursts of one size, set its delays */
    Goals goals;
} ClassFit;

typedef struct {
    double bits_per_second; /* offered by all classes */
    size_t class_count;
    ClassFit classes[MAX_CLASSES];
} TrafficFit;

static inline double trace_bit_rate(const Trace *trace) {
    return 8 * trace_volume(trace, EVERY_DSCP).bytes / trace->seconds;
}

/* Fits for links of every usual load, and for one of `link_rate`, in bits a second. Queues that
 * are `limited` get fewer phases. */
TrafficFit *traffic_fit(Job *job, const Trace *trace, const Classifier *classifier,
                        double link_rate, bool limited);

/* The factors that would bring a class's delays, as solved exactly, to those of the replay. */
typedef struct {
    double port_load;
    double mean;
    double p99;
} Correction;

/* Whether the class was tuned on less than the truth: it has stages, or classes above it. */
bool traffic_fit_is_correctable(const TrafficFit *traffic, size_t class_index);

/* Moves the class's goals by corrections at rising loads, and tunes it again. */
void class_fit_correct(Job *job, ClassFit *fit, size_t count, const Correction *corrections);

/* To six digits, which is more than a capture can tell. */
double fit_rounded(double value);

/* A Markov-modulated Poisson process, in packets and changes of phase a second. */
typedef struct {
    Matrix generator;
    const double *rates;
} FittedChain;

/* The class's traffic as it is handed out, and so as it is checked: rounded. */
FittedChain class_fit_chain(Job *job, const ClassFit *fit);
SizeMix class_fit_sizes(const ClassFit *fit);
