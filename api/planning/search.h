/* Finds the smallest or largest value at which every bound is met.
 *
 * A ladder of trials crosses the range. Between two neighbours, a bound that both miss is taken
 * to be missed throughout; any other gap is split. So a window between opposing bounds is found
 * however narrow it is. docs/sweep-and-size.md states what this assumes.
 *
 * It also tells how far from a sized value the true one may lie, when the metrics are simulated. */
#pragma once

#include "solvers/core/job.h"

enum { MAX_BOUNDS = 32, MAX_TRIALS = 600 };

/* How near, relatively, a real value comes to the edge of the window. */
#define SEARCH_TOLERANCE 4e-7

typedef enum {
    CANDIDATE_ANSWERED,
    CANDIDATE_UNSTABLE,
    CANDIDATE_INVALID,  /* the model does not take this value */
    CANDIDATE_EMPTY,    /* a metric has no value */
    CANDIDATE_UNSOLVED, /* too large or not converged: it may meet the bounds, for all we know */
} CandidateKind;

typedef struct {
    double value;
    CandidateKind kind;
    double misses[MAX_BOUNDS]; /* above 0 where the bound is missed */
    double
        hoped; /* the largest miss, were each simulated metric at the better end of its interval */
    double feared;      /* ... and at the worse end */
    const void *record; /* the caller's own; trials that share a solve share it */
} Candidate;

typedef struct {
    double min;
    double max;
    bool whole;
    bool largest;
    /* Fills in a zeroed trial that has its value. */
    void (*evaluate)(void *context, Candidate *trial);
    void *context;
    bool simulated;   /* the metrics are noisy, so the search stops sooner */
    double tolerance; /* of a real value, when less is asked than SEARCH_TOLERANCE; else 0 */
    bool of_bytes;    /* a whole number that matters only by the packet */
    bool levels_off;  /* a metric that stays the same while the value doubles stays so for good */
} Search;

typedef struct {
    bool met;
    const Candidate *best;     /* the answer, or else the closest miss, or else the first trial */
    const Candidate *unsolved; /* a trial that may hide a better answer; NULL for none */
    bool saturated;            /* the next value toward the goal is unstable */
} Finding;

Finding search_run(Job *job, const Search *search);

typedef struct {
    double low;
    double high;
    bool settled; /* at the safe end, every target is met by its metric's whole interval */
} Doubt;

/* Takes a few more trials, on both sides of the one that the search found. */
Doubt doubt_about(const Search *search, const Candidate *found);
