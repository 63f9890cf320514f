/* The shared buffer as a dense chain that admits packets one at a time. */
#pragma once

#include "solvers/numerics/matrix.h"

enum { DENSE_CAPACITY = 8, DENSE_PHASES = 4, DENSE_OUTCOMES = 16, DENSE_DELAYS = 6000 };

typedef struct {
    size_t packets[2];    /* high, low */
    const char *sequence; /* NULL leaves the order to the buffer */
    double matrix[DENSE_PHASES][DENSE_PHASES];
} DenseOutcome;

typedef struct {
    size_t capacity;
    size_t threshold;
    const char *space_priority;
    const char *order;
    size_t phases;
    size_t outcome_count;
    DenseOutcome outcomes[DENSE_OUTCOMES];
} DenseModel;

typedef double DenseJoint[DENSE_CAPACITY + 1][DENSE_CAPACITY + 1]; /* [high][low] */

typedef struct {
    DenseJoint after_departure;
    DenseJoint in_slot;
    double carried[2]; /* packets a slot */
    double lost[2];
    double delays[2][DENSE_DELAYS]; /* the rate of packets with each delay */
    bool delays_are_whole;          /* no low packet to speak of waits longer */
    /* A tagged low packet: the rate at which it starts to wait in each state, and its steps. */
    double *waiting;
    Matrix steps;
} DenseResult;

/* NULL when there is no single steady state. */
const DenseResult *dense_solve(Job *job, const DenseModel *model);

/* The request's `buffer`, and its `arrivals` as a dbmap, each with its key. */
const char *dense_buffer_field(Job *job, const DenseModel *model);
const char *dense_arrivals_field(Job *job, const DenseModel *model);
