#include "solvers/inversion/pgf/contour.h"

#include "solvers/inversion/pgf/sampling.h"
#include "solvers/result/table.h"

#include <math.h>

/* On a well-chosen circle the last coefficients have sunk below rounding, so their size measures
 * the error of all the others: noise and aliasing alike. */
enum { NOISE_SHARE = 16 };
static const double NOISE_MARGIN = 2;
/* Last coefficients above this share of the values' size are the distribution's own. */
static const double LOUDEST_NOISE = 1e-11;

double contour_operations(double size) {
    return size * (60 + 4 * log2(size));
}

double contour_bytes(double size) {
    return size * (3 * sizeof(double complex) + 1.5 * sizeof(Estimate));
}

Contour contour_start(Job *job, size_t size) {
    Contour contour = {.fft = fft_plan(job, size), .count = size / 4 * 3};
    contour.mass = job_alloc(job, contour.count, sizeof *contour.mass);
    contour.tail = job_alloc(job, contour.count, sizeof *contour.tail);
    for (size_t k = 0; k < contour.count; k++) {
        if (k % 65536 == 0) {
            job_checkpoint(job);
        }
        contour.mass[k].error = contour.tail[k].error = INFINITY;
    }
    return contour;
}

static double squared(double complex value) {
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* The root mean squares of P(z) and of the tail's series T(z) = (P(z) - 1) / (z - 1). */
typedef struct {
    double mass;
    double tail;
} Scales;

/* Both series have real coefficients, so one transform of P + iT gives both. Each is scaled to
 * size 1, so that neither drowns in the other's rounding. */
static Scales pack(Job *job, Fft fft, double log_radius, double complex *values) {
    size_t half = fft.size / 2;
    Scales scales = {1e-300, 1e-300};
    for (size_t j = 0; j < half; j++) {
        if (j % 65536 == 0) {
            job_checkpoint(job);
        }
        double complex offset = circle_node(fft, log_radius, j);
        values[fft.size - 1 - j] = (values[j] - 1) / offset;
        scales.mass += squared(values[j]) / (double)half;
        scales.tail += squared(values[fft.size - 1 - j]) / (double)half;
    }
    scales = (Scales){sqrt(scales.mass), sqrt(scales.tail)};
    for (size_t j = 0; j < half; j++) {
        double complex mass = values[j] / scales.mass;
        double complex tail = values[fft.size - 1 - j] / scales.tail;
        values[j] = mass + I * tail;
        values[fft.size - 1 - j] = conj(mass) + I * conj(tail);
    }
    return scales;
}

static Scales noise_of(size_t size, const double complex *coefficients) {
    /* The transform's own rounding, which a short run of last coefficients may happen to lack. */
    double least = 2e-16 / sqrt((double)size);
    Scales noise = {least, least};
    for (size_t k = size - size / NOISE_SHARE; k < size; k++) {
        noise.mass = fmax(noise.mass, fabs(creal(coefficients[k])));
        noise.tail = fmax(noise.tail, fabs(cimag(coefficients[k])));
    }
    return noise;
}

static void keep_better(Estimate *kept, double value, double error) {
    if (error < kept->error) {
        *kept = (Estimate){value, error};
    }
}

bool contour_add_circle(Job *job, Contour *contour, const Pgf *pgf, double log_radius) {
    Fft fft = contour->fft;
    job_require_budget(job, contour_operations((double)fft.size), 0, pgf->advice);
    ArenaMark scratch = arena_mark(&job->arena);
    double complex *values = job_alloc(job, fft.size, sizeof *values);
    SamplingError sampling = sample_circle(job, fft, pgf, log_radius, values);
    Scales scales = pack(job, fft, log_radius, values);
    if (!isfinite(scales.mass + scales.tail)) {
        job_fail(job, JOB_NOT_CONVERGED,
                 "The generating function of %s could not be evaluated. The load may be too near "
                 "1; moments alone may still be available.",
                 pgf->name);
    }
    circle_coefficients(job, fft, values);
    Scales noise = noise_of(fft.size, values);
    bool resolved = noise.tail * scales.tail < LOUDEST_NOISE * fmax(scales.tail, scales.mass);
    /* Interpolation errs smoothly, which the last coefficients do not show. */
    noise.mass = fmax(noise.mass, sampling.mass / scales.mass);
    noise.tail = fmax(noise.tail, sampling.tail / scales.tail);
    /* A pmf may have gaps where its noise is read; the tail has none, and bounds what is past. */
    double aliased = fabs(cimag(values[fft.size - 1])) * scales.tail * exp(log_radius);
    /* Inside the unit circle a tail is in effect 1 minus a sum, and shares the error of P(1). */
    double shared = pgf->rounding / (1 + exp(log_radius * (double)fft.size));
    double step = exp(-log_radius);
    double untilt = 1;
    for (size_t k = 0; k < contour->count; k++) {
        if (k % 65536 == 0) {
            job_checkpoint(job);
        }
        untilt = k % 16 == 0 ? exp(-log_radius * (double)k) : untilt * step;
        double mass = scales.mass * untilt;
        double tail = scales.tail * untilt;
        keep_better(&contour->mass[k], creal(values[k]) * mass,
                    fmax(NOISE_MARGIN * noise.mass * mass, aliased * fmin(1, untilt)));
        keep_better(&contour->tail[k], cimag(values[k]) * tail,
                    NOISE_MARGIN * noise.tail * tail + shared);
    }
    arena_rewind(&job->arena, scratch);
    return resolved;
}

/* An error in the rate of decay grows 28-fold by a tail of 1e-12, and enters each pmf entry. */
static const double HAZARD_ERROR = 1e-9;
/* Tails under exp(-100) are reported as 0. */
static const double VANISHING_EXPONENT = 100;
/* By exp(-10), a tail falls at nearly its final rate. */
static const double SETTLED_EXPONENT = 10;
static const double TAILS_PER_PERCENTILE = 12; /* about what its search reads */

static bool hazard_is_near(const Contour *contour, size_t k, double hazard, double error) {
    double expected = hazard * contour->tail[k].value;
    return fabs(contour->mass[k].value - expected) < error * expected;
}

/* The tail's series near the radius weighs far entries heavily, so it exposes a rare, long
 * component that the table has not reached yet. */
static bool accounts_for_pgf(Job *job, const Pgf *pgf, double decay, const Contour *contour,
                             size_t count) {
    double log_z = NEAR_RADIUS * decay;
    double sum = 0;
    double term = 0;
    for (size_t k = 0; k < count; k++) {
        term = contour->tail[k].value * exp(log_z * (double)k);
        sum += term;
    }
    sum += term / expm1(decay - log_z);
    double expected = expm1(pgf_log_at(job, pgf, log_z)) / expm1(log_z);
    return fabs(sum - expected) < SMOOTH_ERROR * expected;
}

bool tail_is_geometric(Job *job, const Pgf *pgf, Radius *radius, const Contour *contour,
                       size_t count) {
    if (count < 8 || !hazard_is_near(contour, count - 1, expm1(radius->inside), 0.1)) {
        return false;
    }
    pgf_narrow_radius(job, pgf, radius, 0);
    double hazard = expm1(radius->inside);
    for (size_t k = count / 2; k < count; k++) {
        if (!hazard_is_near(contour, k, hazard, HAZARD_ERROR)) {
            return false;
        }
    }
    return accounts_for_pgf(job, pgf, radius->inside, contour, count);
}

double smooth_tail_least_count(const Pgf *pgf, size_t period) {
    return fmax(2 * pgf->longest_jump, 8 * SMOOTH_TAIL_EVALUATIONS * (double)period);
}

double smooth_tail_evaluations(const Output *output, size_t period) {
    double tails =
        TAILS_PER_PERCENTILE * (double)output->percentile_count + (double)output->threshold_count +
        (output->distributions == DISTRIBUTIONS_CCDF ? TAILS_PER_PERCENTILE + CCDF_STEPS : 0);
    return tails * SMOOTH_TAIL_EVALUATIONS * (double)period;
}

bool smooth_tail_is_affordable(const Job *job, const Pgf *pgf, const Output *output,
                               size_t period) {
    /* Twice, as the total delay reads the tail again. */
    double operations = 2 * smooth_tail_evaluations(output, period) * pgf->operations;
    return job_within_budget(job, (double)(1 + pgf->later_inversions) * operations, 0);
}

/* A lattice's ripple is as high as the tail falls in a step, so it may be too small to see within
 * the table and still grow past it. */
static bool ripples_far_out(Job *job, const Pgf *pgf, double decay, size_t count) {
    double k = fmax((double)count, ceil(SETTLED_EXPONENT / decay));
    double tail = pgf_smooth_tail(job, pgf, decay, 1, k).value;
    return !(pgf_tail_ripple(job, pgf, decay, (double)pgf->period, k) <=
             TARGET_MARGIN * PROMISED_TAIL * fmax(tail, SMALLEST_PROMISED));
}

bool tail_is_smooth(Job *job, const Pgf *pgf, Radius *radius, size_t period, const Contour *contour,
                    size_t count) {
    if ((double)count < smooth_tail_least_count(pgf, period)) {
        return false;
    }
    pgf_narrow_radius(job, pgf, radius, radius->inside / (10 * VANISHING_EXPONENT));
    /* Uneven steps, so that no ripple passes through 0 at them all. */
    for (size_t step = 1; step <= 6; step++) {
        size_t k = count - step - (step - 1) * step * (count / 97);
        Estimate smooth = pgf_smooth_tail(job, pgf, radius->inside, period, (double)k);
        double exact = contour->tail[k].value;
        if (!(fabs(smooth.value - exact) + smooth.error < SMOOTH_ERROR * exact)) {
            return false;
        }
    }
    return period >= pgf->period || !ripples_far_out(job, pgf, radius->inside, count);
}

typedef struct {
    Job *job;
    Pgf pgf;
    size_t period;
    double log_radius;
    double log_amplitude; /* log P at NEAR_RADIUS, for Chernoff's bound on the tail */
} SmoothSource;

void *smooth_tail_source(Job *job, const Pgf *pgf, Radius radius, size_t period) {
    SmoothSource *source = job_alloc(job, 1, sizeof *source);
    *source = (SmoothSource){job, *pgf, period, radius.inside,
                             pgf_log_at(job, pgf, NEAR_RADIUS * radius.inside)};
    return source;
}

double smooth_tail(void *source, double k) {
    const SmoothSource *from = source;
    k -= (double)from->pgf.shift;
    if (NEAR_RADIUS * from->log_radius * k - from->log_amplitude > VANISHING_EXPONENT) {
        return 0;
    }
    Estimate tail = pgf_smooth_tail(from->job, &from->pgf, from->log_radius, from->period, k);
    return far_tail_checked(from->job, tail, from->pgf.owner, from->pgf.name);
}
