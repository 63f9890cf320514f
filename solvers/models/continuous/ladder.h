/* The ladder structure of a workload. With Q the generator of the phase as work drains, the
 * workload is a sum of ladder heights, and X -> N(X) = sum of D_k Psi_k(X) over the classes adds
 * one height. Newton's steps for Q and all moments solve X = source + N(X).
 *
 * First passages: exp(Q x) is the distribution of the phase once x units of work, and all the work
 * that the feed brings meanwhile, are done. Q = D + sum of D_k (E[exp(Q B_k)] - I). */
#pragma once

#include "solvers/traffic/continuous/arrivals.h"
#include "solvers/traffic/continuous/service_operator.h"

/* The work that the first `class_count` classes of a process bring. */
typedef struct {
    const Arrivals *arrivals;
    size_t class_count;
    const Service *services;
} Feed;

typedef struct {
    Feed feed;
    Matrix passage; /* Q */
    Matrix heights; /* the sum of D_k R_k(Q): the total mass of a ladder height, by phase */
    Matrix renewal; /* (I - heights)^-1 */
} Ladder;

/* N, with Psi between Q on the left and a given matrix on the right. */
typedef struct {
    const Ladder *ladder;
    Matrix right;
    ServiceOperator services[MAX_CLASSES]; /* only of classes with packets */
    size_t doubling_count;                 /* for the preconditioner, made on first use */
    Matrix *left_squares;
    Matrix *right_squares;
    Matrix table; /* in place of those, for few unknowns: row i is N of the i-th unit matrix */
} LadderOperator;

double feed_load(Feed feed);

/* The mean of what is left of the service in progress, at a random time when there is one. */
double feed_mean_height(Feed feed);

LadderOperator ladder_operator(Job *job, const Ladder *ladder, Matrix right);

Matrix ladder_apply(Job *job, const LadderOperator *step, Matrix x);

/* X = source + N(X), for a generator on the right. Column j of X is expected to be of a size in
 * proportion to column_sizes[j]. Each row is solved to a relative `tolerance`; at 0, to working
 * precision or the job fails. */
Matrix ladder_solve(Job *job, LadderOperator *step, Matrix source, const double *column_sizes,
                    double tolerance);

/* The feed's load is below 1. */
Ladder passage_solve(Job *job, Feed feed);
