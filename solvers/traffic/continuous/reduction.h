/* Many on-off sources as a birth-death chain of few phases. docs/reduction.md has the method. */
#pragma once

#include "solvers/numerics/quadrature.h"
#include "solvers/traffic/continuous/traffic.h"

enum { MAX_CUTS = 40 };

/* The binomial law of the number of sources that are on. */
typedef struct {
    OnOff sources;
    double mode; /* the likeliest number; points are counted from it, to keep their digits */
    Measure law; /* on consecutive numbers, without those that are too rare to matter */
    double mean; /* from the mode too */
    double std_dev;
} OnCount;

/* Splits a law into segments: each cut is the index of the first point of a segment. */
typedef struct {
    size_t count;
    size_t at[MAX_CUTS]; /* ascending, and above 0 */
} Cuts;

/* Leaves out numbers that are less likely than `rarest`, as packets see them. */
OnCount on_count(Job *job, const OnOff *sources, double rarest);

/* How many phases reduced_arrivals gives, at most. */
size_t reduced_phases(const OnCount *count, const Cuts *cuts, size_t segment_phases);

/* Keeps the sources' mean rate, 2 segment_phases moments of the rate within each segment and, from
 * 2 phases a segment, the rate's whole autocovariance. */
Arrivals reduced_arrivals(Job *job, const OnCount *count, const Cuts *cuts, size_t segment_phases);
