/* The tail of a mixture of shifted curves, read to a stated accuracy. */
#pragma once

#include "solvers/numerics/tail_curve.h"

typedef struct {
    double weight;
    double shift; /* the part is X + shift */
    double least; /* no part is smaller, and all that is known of an atom there is in the curve */
    TailCurve *curve;
} MixturePart;

typedef struct {
    size_t part_count;
    const MixturePart *parts; /* the weights sum to 1 */
    size_t atom_count;
    const double *atoms; /* ascending: the times at which the tail may jump */
    double promised;     /* the relative accuracy of percentiles and exceedance */
    const char *owner;   /* the class, for warnings */
} CurveMixture;

/* A reading is refined until its error is at most relative * value + absolute, or until it is
 * clear on which side of `versus` it lies. */
typedef struct {
    double relative;
    double absolute;
    double versus; /* NAN for none */
    bool careful;  /* see curve_read and curve_refine */
} Aim;

/* One reading, with no refinement. */
#define ROUGHLY ((Aim){.absolute = INFINITY, .versus = NAN})

/* Errors are estimates, so readings aim this much finer than they promise. */
static const double AIM_MARGIN = 0.2;

/* At the promised accuracy, down to the smallest probability that it covers. */
Aim mixture_aim(const CurveMixture *mixture);

bool aim_is_met(Aim aim, Smoothed reading);

Smoothed mixture_read(Job *job, const CurveMixture *mixture, double t, ReadKind kind, Aim aim);

/* Within 0 and 1, with a warning that names `what` when the promise is missed. */
double checked_probability(Job *job, const CurveMixture *mixture, Smoothed reading, Aim aim,
                           const char *what);

/* Reads and checks. */
double mixture_probability(Job *job, const CurveMixture *mixture, double t, ReadKind kind, Aim aim,
                           const char *what);
