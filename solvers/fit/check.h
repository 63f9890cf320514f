/* Checks fitted traffic on a port, at several link rates: its exact figures beside those of a
 * replay of the trace, whole and in halves. What differs tunes the fit further. */
#pragma once

#include "solvers/fit/traffic_fit.h"
#include "solvers/port/port.h"

/* The least rate that a link may have, in bits a second. */
static const double SLOWEST_LINK = 1e-3;

/* Of a solve of fitted traffic: far finer than the fit itself, and it keeps solves quick. */
static const double FITTED_ACCURACY = 0.01;

/* The link that was asked for takes the place of a usual load this near to its own. */
static const double SAME_LOAD = 0.01;

/* Delays are in seconds, and NaN without packets. */
typedef struct {
    double mean_delay;
    double p99_delay;
    double loss_ratio;
} CheckFigures;

typedef struct {
    CheckFigures whole;
    double p99_by_half[2]; /* of the capture's time, each from an empty port */
} ClassReplay;

enum { MAX_CHECKED_RATES = 5 };

typedef struct {
    double link_rate;
    double load;
    CheckFigures model[MAX_CLASSES];
    const char *unsolved; /* why the model has no figures; NULL when it has */
    ClassReplay replay[MAX_CLASSES];
} CheckedRate;

typedef struct {
    size_t count;
    CheckedRate rates[MAX_CHECKED_RATES]; /* from the fastest link to the slowest */
} Check;

/* `port` has a leaf for each of the classifier's sets, and no traffic. It is checked at the usual
 * loads and on its own link, unless unbounded queues would never settle there. `traffic` ends as
 * the best that was found. */
const Check *fit_correct_and_check(Job *job, const Trace *trace, const Classifier *classifier,
                                   const Port *port, TrafficFit *traffic);
