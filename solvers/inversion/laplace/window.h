/* A window: the terms H(s_k) of the Bromwich series of a tail (bromwich.h) over one stretch of
 * time, with s_k = sigma + 2 pi i (k + 1/2) / L. Here they are found and added up.
 *
 * The series ends smoothly. A cut-off that falls as the integral of a bump averages the
 * function over a short time, so a corner spoils only its own surroundings; and where several such
 * cut-offs agree, the sum is right.
 *     S_j = sum over k of w_j(k) term_k,   the truncation error = 3 max |S_last - S_j|
 *
 * Exponential tilting. exp(rate t) P(X > t) has the transform H(s - rate), and is nearly level when
 * the rate is near the tail's own; inverting that keeps the digits of small probabilities. H(-rate)
 * also gives Chernoff's bound, P(X > t) <= H(-rate) rate / (exp(rate t) - 1).
 *
 * The tuning of a window. Its three errors, relative to the tilted tail, are about
 *     aliasing   exp(-damping),
 *     rounding   1e-16 exp(damping / span),
 *     leakage    exp(-sharpness) from a corner further than sharpness / (2 pi margin) periods.
 * A corner is sure to lie at 0: 1 / (4 span) periods from the start of a stretch, and
 * 1 / (1.42 span) from that of a part. The margin follows from that.
 *
 * Two errors remain that more terms would not remove.
 *     rounding   (2 / L) exp(sigma t) sqrt(sum over k of the error of H(s_k), squared)
 *     aliasing   exp(-sigma L) P(X > t + L), which a tilt bounds */
#pragma once

#include "solvers/core/job.h"
#include "solvers/inversion/laplace/transform.h"
#include "solvers/numerics/estimate.h"
#include "solvers/numerics/thiele.h"

#include <stdbool.h>
#include <stddef.h>

enum { CUTOFF_COUNT = 4, FULL_SHARPNESS = 36 /* leaks no more than rounding */ };

typedef struct {
    size_t count;                 /* the terms that the last cut-off reaches */
    size_t stride;                /* each cut-off lies this many terms past the one before */
    double *weights;              /* of the last; cut-off j starts (3 - j) strides into them */
    double dropped[CUTOFF_COUNT]; /* the sum of 1 / (k + 1/2)^2 over what each leaves out */
} Cutoffs;

/* exp(sharpness (sqrt(1 - x^2) - 1)) on -1 to 1. At frequencies past `sharpness`, its Fourier
 * transform stays near exp(-sharpness), which is about the least that any such bump reaches. */
double smooth_bump(double x, double sharpness);

/* The first is centred on term `margin`, and the last ends `margin` terms past its own centre. */
Cutoffs cutoffs_make(Job *job, double sharpness, size_t margin, size_t stride);
size_t cutoffs_reach(size_t margin, size_t stride);

/* The limit of the terms themselves. */
Estimate cutoffs_term_limit(const Cutoffs *cutoffs, const double sums[CUTOFF_COUNT]);

enum { MOST_TILTS = 6 };

typedef struct {
    double rate;
    double transform; /* H(-rate) */
} Tilt;

typedef struct {
    size_t count;
    Tilt items[MOST_TILTS]; /* by rate, from 0 */
} Tilts;

/* `rough` leaves out every other rate, and the steepest, whose value is the costliest. */
Tilts tilts_probe(Job *job, const TailTransform *transform, bool rough);

/* The one with the least such bound. */
Tilt tilts_best(const Tilts *tilts, double t, double past);

static inline Tilt tilts_steepest(const Tilts *tilts) {
    return tilts->items[tilts->count - 1];
}

/* A time by which the tail has surely fallen to `tail`. */
double tilts_reach(const Tilts *tilts, double tail);

typedef struct {
    double span;      /* L over the end of the stretch */
    double damping;   /* (sigma + the tilt's rate) L */
    double sharpness; /* see cutoffs_make */
    size_t margin;    /* 0 to sum a whole number's series to its end */
    size_t stride;
    double tolerance; /* of interpolated terms, relative to the first; 0 to evaluate them all */
    bool rough; /* tuned for less than the promised accuracy, so that rounding cannot matter */
    bool only_interpolated; /* its terms are too many to evaluate */
} WindowShape;

typedef struct {
    WindowShape usual;  /* of a stretch */
    WindowShape first;  /* of a whole number's first stretch */
    WindowShape fitted; /* if `only_interpolated`, tried before either of those */
    WindowShape sharp;  /* of a part, against truncation error */
    WindowShape quiet;  /* of a part, against rounding */
    WindowShape first_quiet;
    double longest_first; /* entries; about where the first stretch costs as much as two */
} WindowShapes;

/* `accuracy` is that of an Output. */
WindowShapes window_shapes(bool whole_numbers, double accuracy);

typedef struct {
    double value;
    double truncation; /* the error that more terms would remove */
    double noise;      /* the error from rounding and from the series' period */
} TailReading;

typedef struct {
    size_t first;
    size_t count;
    double complex *values; /* H(s_k), from k = first */
} Harmonics;

/* What the windows of one transform share. */
typedef struct {
    TailTransform transform;
    Tilts tilts;
    const Thiele *fraction; /* the last that was trusted */
    double cornered_period; /* the longest period in which corners have defeated interpolation */
    double jitter_period;   /* the longest in which rounding was measured ... */
    double jitter;          /* ... and what it was, relative to the first term */
} Inverter;

typedef struct {
    Inverter *inverter;
    const TailTransform *transform;
    WindowShape shape;
    Tilt tilt;
    Tilt steepest; /* the best bound on the far tail */
    double period; /* L */
    double sigma;
    Atoms atoms;     /* those that are taken out of the series */
    double at_zero;  /* the transform's, without them */
    size_t level;    /* how often the terms were doubled */
    Cutoffs cutoffs; /* none when the series is summed to its end */
    Harmonics tails;
    Harmonics derived;    /* of the pmf; or, where the tail has jumps, of its slope */
    Thiele *fraction;     /* gives most of `tails`; NULL when all were evaluated */
    double interpolation; /* its error, in a term of the law */
    double jitter;        /* the error in H(s_0), as measured */
    double excess;        /* the error in the sum of `tails`, as far as it was seen directly */
    double rounding;      /* the typical error in the sum of `tails` */
    double derived_rounding;
    Harmonics bands[MAX_RIPPLES];    /* around each ripple's first harmonic past the cut-offs */
    size_t band_levels[MAX_RIPPLES]; /* one more than the level that each was made at, or 0 */
} Window;

/* s_k, and exp(2 pi i multiple t / L) */
double complex window_node(const Window *window, size_t k);
double complex window_turn(const Window *window, double multiple, double t);

/* What turns a tail's transform into its law's: s_k, or 1 - exp(-s_k) for a whole number. */
double complex window_step(const Window *window, size_t k);

Harmonics harmonics_zeros(Job *job, size_t first, size_t count);

/* H(s) */
double complex window_value(Job *job, const Window *window, double complex s, PointPlace place);

/* Both leave the first `known` values alone. */
void harmonics_evaluate(Job *job, const Window *window, Harmonics harmonics, size_t known);
void harmonics_take_out_atoms(Job *job, const Window *window, Harmonics harmonics, size_t known);

/* The sum of Re(value_k exp(i Im(s_k) t)) under each cut-off; without cut-offs, in the last. */
void harmonics_sum(Job *job, const Window *window, Harmonics series, double t,
                   double sums[CUTOFF_COUNT]);

/* Its limit as the cut-offs recede. */
Estimate harmonics_limit(Job *job, const Window *window, Harmonics series, double t);

/* Sets `jitter`. H(s_0) must be the last point evaluated. */
void window_set_jitter(Job *job, Window *window);

/* The rounding in a term of the law, below which interpolation cannot get. */
double window_least_tolerance(const Window *window);

/* Sets `rounding` and `derived_rounding`, once the series and cut-offs are in place. */
void window_set_rounding(Job *job, Window *window);

/* A bound on what the next period adds to a reading. */
double window_aliasing(const Window *window, double t, double value, ReadKind kind);
