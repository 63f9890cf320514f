/* The passage generator with a transform variable: Q(s) = D + mark + sum over the higher classes of
 * D_k R_k(Q) Q. The mark is -s I to count time, and (exp(-s) - 1) D_own to count packets. */
#pragma once

#include "solvers/inversion/laplace/transform.h"
#include "solvers/models/continuous/decay.h"
#include "solvers/traffic/continuous/service_series.h"

enum { EXTRAPOLATED_POINTS = 8 };

typedef struct {
    const Ladder *higher; /* holds Q(0) */
    Counted counted;
    Decay decay;
    ComplexMatrix generator;
    ComplexMatrix own_marks;          /* when packets are counted */
    ComplexMatrix tails[MAX_CLASSES]; /* R_k(Q) of the higher classes, at the last point */
    size_t known;                     /* points solved so far along the present line */
    ComplexMatrix differences[EXTRAPOLATED_POINTS]; /* backward differences of Q - mark there */
    double complex slope; /* with one phase: of the equation's residual, at the last point */
    double tolerance;     /* of iteration away from 0, where it contracts well */
    bool stiff;           /* Newton's method has taken over from iteration */
} MarkedPassage;

typedef struct {
    double complex s;
    ComplexMatrix free;    /* D + mark: the generator in real time */
    ComplexMatrix passage; /* Q(s) */
    Disc disc;             /* holds the eigenvalues of both */
} PassagePoint;

/* To count packets, tagged_counting must be called before the first point. `accuracy` is that of an
 * Output. */
MarkedPassage marked_passage(Job *job, const Tagged *tagged, Counted counted, Decay decay,
                             double accuracy);

PassagePoint marked_passage_at(Job *job, MarkedPassage *passage, double complex s,
                               PointPlace place);

/* Q e, without the cancellation of adding up Q's rows. */
ComplexMatrix marked_passage_row_sums(Job *job, const MarkedPassage *passage, PassagePoint point);

/* R(Q) for any class. */
ComplexMatrix marked_passage_tail(Job *job, const MarkedPassage *passage, PassagePoint point,
                                  size_t class_index);

/* The operations of one point, roughly, with R(Q) of every class that the packet meets. */
double marked_passage_cost(const MarkedPassage *passage, const Tagged *tagged);
