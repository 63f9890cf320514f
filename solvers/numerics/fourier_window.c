#include "solvers/numerics/fourier_window.h"

#include "solvers/numerics/complex_matrix.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    BLOCK = 256,
    ATOM_BLOCK = 64,
    TURNS = 16,

    JITTER_SAMPLES = 6,
    FLOOR_SAMPLES = 8,
    CHECKED_TERMS = 1 << 14
};
static const double BAND_SHARPNESS = 20;
static const double DIED_OUT = 22; /* the logarithm of a fall well past the promised accuracy */
static const double ROUNDING = 12 * DBL_EPSILON;
static const double JITTER_MARGIN = 4; /* so few samples may understate it */

double tilt_bound(Tilt tilt, double t, double past) {
    /* H(-rate) is at least P(X > t) times the integral of exp(rate u) up to t. */
    double reach = tilt.rate * past > 0 ? -expm1(-tilt.rate * past) / tilt.rate : past;
    return exp(log(tilt.transform / reach) - tilt.rate * t);
}

static double complex node(const Window *window, size_t k) {
    return CMPLX(window->sigma, 2 * M_PI * ((double)k + 0.5) / window->period);
}

static Harmonics harmonics_zeros(Job *job, size_t first, size_t count) {
    return (Harmonics){first, count, job_alloc(job, count, sizeof(double complex))};
}

/* exp(2 pi i multiple t / L), with whole turns taken out before they cost digits. */
static double complex turn(const Window *window, double multiple, double t) {
    double product = multiple * t;
    double turns = product - floor(product / window->period) * window->period;
    double sine = 0;
    double cosine = 0;
    sincos(2 * M_PI * turns / window->period, &sine, &cosine);
    return CMPLX(cosine, sine);
}

/* An atom of mass p at x is p (1 - exp(-s x)) / s of H. */
static void take_out_atoms(Job *job, const Window *window, Harmonics harmonics, size_t known) {
    const Atoms *atoms = &window->atoms;
    for (size_t first = known; first < harmonics.count && atoms->count > 0; first += ATOM_BLOCK) {
        job_checkpoint(job);
        double complex sums[ATOM_BLOCK] = {0};
        for (size_t m = 0; m < atoms->count; m++) {
            double x = atoms->times[m];
            double complex step = conj(turn(window, 1, x));
            double complex term = atoms->masses[m] * exp(-window->sigma * x) *
                                  conj(turn(window, (double)(harmonics.first + first) + 0.5, x));
            for (size_t i = 0; i < ATOM_BLOCK; i++, term *= step) {
                sums[i] += atoms->masses[m] - term;
            }
        }
        for (size_t i = 0; i < ATOM_BLOCK && first + i < harmonics.count; i++) {
            harmonics.values[first + i] -= sums[i] / node(window, harmonics.first + first + i);
        }
    }
}

static double atoms_beyond(const Atoms *atoms, double t, ReadKind kind) {
    double edge = t * (kind == READ_AT_LEAST ? 1 - SAME_TIME : 1 + SAME_TIME);
    double sum = 0;
    for (size_t m = atoms->count; m-- > 0 && atoms->times[m] > edge;) {
        sum += atoms->masses[m];
    }
    return sum;
}

/* From the far end, where a transform that iterates needs no guess, down to index `known`. */
static void evaluate(Job *job, const Window *window, Harmonics harmonics, size_t known) {
    const TailTransform *transform = window->transform;
    for (size_t i = harmonics.count; i-- > known;) {
        job_checkpoint(job);
        ArenaMark scratch = arena_mark(&job->arena);
        harmonics.values[i] =
            transform->value(job, transform->context, node(window, harmonics.first + i),
                             i + 1 == harmonics.count ? POINT_ANYWHERE : POINT_IN_LINE);
        arena_rewind(&job->arena, scratch);
        if (!isfinite(complex_size(harmonics.values[i]))) {
            job_fail(job, JOB_NOT_CONVERGED,
                     "A transform is beyond the range of floating point. Ask for moments alone, "
                     "with no percentiles, thresholds or distributions.");
        }
    }
}

/* Bursty traffic can magnify rounding near s = 0 many thousandfold. Over steps this short, third
 * differences hold nothing but that rounding, 20 times its variance. s_0 was the last point. */
static double measure_jitter(Job *job, const Window *window) {
    const TailTransform *transform = window->transform;
    double step = 2e-6 * window->shape.damping / window->period;
    double complex values[JITTER_SAMPLES + 3] = {window->tails.values[0]};
    double squares = 0;
    for (size_t i = 1; i < COUNT_OF(values); i++) {
        ArenaMark scratch = arena_mark(&job->arena);
        values[i] = transform->value(job, transform->context,
                                     node(window, 0) + I * step * (double)i, POINT_NEARBY);
        arena_rewind(&job->arena, scratch);
        if (i >= 3) {
            double complex third = values[i] - values[i - 3] - 3 * (values[i - 1] - values[i - 2]);
            squares += pow(cabs(third / values[0]), 2);
        }
    }
    return cabs(values[0]) * sqrt(squares / (20 * JITTER_SAMPLES));
}

/* H = (at_zero - law) / step. Errors grow with the law's own transform, and toward s = 0. */
static void derive(Job *job, Window *window) {
    const TailTransform *transform = window->transform;
    window->derived = harmonics_zeros(job, 0, window->tails.count);
    double squares[2] = {0, 0};
    double unit = transform->at_zero * window->period;
    double first_step = 0;
    for (size_t k = 0; k < window->tails.count; k++) {
        double complex s = node(window, k);
        double complex step = transform->whole_numbers ? -complex_expm1(-s) : s;
        double complex law = window->at_zero - step * window->tails.values[k];
        window->derived.values[k] = law;
        first_step = k == 0 ? complex_size(step) : first_step;
        double nearness = fmin(1, complex_size(law) / complex_size(window->derived.values[0])) *
                          sqrt(first_step / complex_size(step));
        double error =
            ROUNDING * (transform->at_zero + transform->conditioning * complex_size(law)) +
            JITTER_MARGIN * window->jitter * first_step * nearness;
        double in_tail = error / complex_size(step) / unit;
        squares[0] += in_tail * in_tail;
        squares[1] += error * error;
    }
    window->rounding = unit * sqrt(squares[0]);
    window->derived_rounding = sqrt(squares[1]);
}

/* The sum of Re(value_k exp(i Im(s_k) t)) under each cut-off; without cut-offs, in the last. */
static void sum_series(Job *job, const Window *window, Harmonics series, double t,
                       double sums[CUTOFF_COUNT]) {
    double complex turns[TURNS + 1] = {1, turn(window, 1, t)};
    for (size_t j = 2; j <= TURNS; j++) {
        turns[j] = turns[j / 2] * turns[j - j / 2];
    }
    for (size_t first = 0; first < series.count; first += BLOCK) {
        size_t count = series.count - first < BLOCK ? series.count - first : BLOCK;
        double terms[BLOCK];
        double complex base = turn(window, (double)first + 0.5, t);
        for (size_t i = 0; i < count; i += TURNS, base *= turns[TURNS]) {
            const double complex *values = series.values + first + i;
            for (size_t j = 0; j < TURNS && i + j < count; j++) {
                double complex at = base * turns[j];
                terms[i + j] = creal(values[j]) * creal(at) - cimag(values[j]) * cimag(at);
            }
        }
        if (window->cutoffs.count > 0) {
            cutoffs_add(&window->cutoffs, first, count, terms, sums);
        } else {
            sums[CUTOFF_COUNT - 1] += vector_sum(count, terms);
        }
    }
    if (series.count > CHECKED_TERMS) {
        job_checkpoint(job);
    }
}

static Smoothed series_limit(Job *job, const Window *window, Harmonics series, double t) {
    double sums[CUTOFF_COUNT] = {0};
    sum_series(job, window, series, t, sums);
    return window->cutoffs.count > 0 ? cutoffs_limit(&window->cutoffs, sums)
                                     : (Smoothed){sums[CUTOFF_COUNT - 1], 0};
}

/* Late in the period the damped pmf has died out, so the series holds only its errors there. The
 * very end would show the corner at 0, and errors that belong to negative times. */
static double measure_floor(Job *job, const Window *window) {
    WindowShape shape = window->shape;
    double from = fmin(0.96, (DIED_OUT + shape.damping / shape.span) / shape.damping);
    double largest = 0;
    for (size_t i = 0; i < FLOOR_SAMPLES; i++) {
        double t = floor(window->period * (from + 0.4 * (1 - from) * (double)i / FLOOR_SAMPLES));
        largest = fmax(largest, fabs(series_limit(job, window, window->derived, t).value));
    }
    return largest;
}

static size_t terms_at(const Window *window, size_t level) {
    WindowShape shape = window->shape;
    size_t smoothed = cutoffs_reach(shape.margin << level, shape.stride << level);
    bool whole = window->transform->whole_numbers;
    return whole && (shape.margin == 0 || 1.25 * (double)smoothed >= window->period / 2)
               ? (size_t)(window->period / 2)
               : smoothed;
}

static void fill(Job *job, Window *window) {
    WindowShape shape = window->shape;
    Harmonics known = window->tails;
    size_t level = window->level;
    window->tails = harmonics_zeros(job, 0, terms_at(window, level));
    if (known.count > 0) {
        memcpy(window->tails.values, known.values, known.count * sizeof *known.values);
    }
    evaluate(job, window, window->tails, known.count);
    if (level == 0) {
        window->jitter = measure_jitter(job, window);
    }
    take_out_atoms(job, window, window->tails, known.count);
    derive(job, window);
    window->cutoffs = (Cutoffs){0};
    if (!window->transform->whole_numbers || 2 * (double)window->tails.count < window->period) {
        window->cutoffs = cutoffs_make(job, level == 0 ? shape.sharpness : FULL_SHARPNESS,
                                       shape.margin << level, shape.stride << level);
    }
    if (window->transform->whole_numbers) {
        window->derived_rounding = fmax(window->derived_rounding, measure_floor(job, window));
    }
}

Window *window_open(Job *job, const TailTransform *transform, WindowShape shape, Tilt tilt,
                    Tilt steepest, double end) {
    Window *window = job_alloc(job, 1, sizeof *window);
    double period = transform->whole_numbers ? 2 * ceil(shape.span * end / 2) : shape.span * end;
    *window = (Window){.transform = transform,
                       .shape = shape,
                       .tilt = tilt,
                       .steepest = steepest,
                       .period = period,
                       .sigma = shape.damping / period - tilt.rate};
    window->atoms = transform->atoms;
    window->atoms.count = 0;
    window->at_zero = transform->at_zero;
    for (size_t m = 0; transform->atoms.masses != NULL && m < transform->atoms.count &&
                       transform->atoms.times[m] < period;
         m++) {
        window->at_zero -= transform->atoms.masses[window->atoms.count++];
    }
    fill(job, window);
    return window;
}

size_t window_next_terms(const Window *window) {
    return window->cutoffs.count == 0 ? 0
                                      : terms_at(window, window->level + 1) - window->tails.count;
}

void window_refine(Job *job, Window *window) {
    window->level++;
    fill(job, window);
}

/* What the next period adds, were the tail bounded by `tilt` alone. */
static double aliasing_under(const Window *window, Tilt tilt, double t, ReadKind kind) {
    double period = window->period;
    double bound = exp(-(window->sigma + tilt.rate) * period) * tilt_bound(tilt, t, period);
    return kind == READ_MASS ? bound * fmin(1, 4 * (tilt.rate + 1 / period)) : bound;
}

static double aliasing(const Window *window, double t, double value, ReadKind kind) {
    double bound = fmin(aliasing_under(window, window->tilt, t, kind),
                        aliasing_under(window, window->steepest, t, kind));
    return kind == READ_MASS
               ? bound
               : fmin(bound, exp(-window->sigma * window->period) * fmax(fabs(value), DBL_MIN));
}

TailReading window_read(Job *job, const Window *window, double t, ReadKind kind) {
    double growth = exp(window->sigma * t);
    double scale = 2 * growth / window->period;
    bool mass = kind == READ_MASS;
    Smoothed sum = series_limit(job, window, mass ? window->derived : window->tails, t);
    TailReading reading = {scale * sum.value, scale * sum.error,
                           scale * (mass ? window->derived_rounding : window->rounding)};
    if (window->atoms.masses != NULL) {
        /* At any other atom the series gives the middle of the jump, and the law's terms its size.
         */
        double sums[CUTOFF_COUNT] = {0};
        sum_series(job, window, window->derived, t, sums);
        Smoothed atom = cutoffs_term_limit(&window->cutoffs, sums);
        reading.value += (kind == READ_AT_LEAST ? 0.5 : -0.5) * growth * atom.value;
        reading.value += atoms_beyond(&window->atoms, t, kind);
        reading.blur += growth * atom.error / 2;
    }
    reading.noise += aliasing(window, t, reading.value, kind);
    return reading;
}

static void open_band(Job *job, Window *window, size_t ripple) {
    double stride = (double)window->cutoffs.stride;
    double seen =
        (double)(window->tails.count - (window->shape.margin << window->level)) - 1.5 * stride;
    double fundamental = window->period / window->transform->ripples[ripple];
    double centre = fundamental * ceil(seen / fundamental);
    Harmonics *band = &window->bands[ripple];
    /* The cut-offs themselves differ over a slow ripple, and a very fast one has died out. */
    if (fundamental <= stride || centre > 1e9) {
        *band = (Harmonics){0};
    } else if (band->count == 0 || band->first != (size_t)centre - BAND_TERMS / 2) {
        *band = harmonics_zeros(job, (size_t)centre - BAND_TERMS / 2, BAND_TERMS);
        evaluate(job, window, *band, 0);
        take_out_atoms(job, window, *band, 0);
        for (size_t i = 0; i < BAND_TERMS; i++) {
            band->values[i] -= window->at_zero / node(window, band->first + i);
            band->values[i] *= smooth_bump((2 * (double)i + 1) / BAND_TERMS - 1, BAND_SHARPNESS);
        }
    }
    window->band_levels[ripple] = window->level + 1;
}

static double band_amplitude(const Window *window, Harmonics band, double t) {
    double complex sum = 0;
    double complex step = turn(window, 1, t);
    for (size_t i = band.count; i-- > 0;) {
        sum = sum * step + band.values[i];
    }
    /* Twice the one harmonic allows for those above it. */
    return 2 * cabs(sum) * 2 * exp(window->sigma * t) / window->period;
}

double window_ripple(Job *job, Window *window, double t, double blur) {
    double total = 0;
    for (size_t r = 0; r < window->transform->ripple_count; r++) {
        double amplitude = band_amplitude(window, window->bands[r], t);
        /* A band from before a refinement overstates the ripple, which may not matter. */
        if (window->band_levels[r] == 0 ||
            (window->band_levels[r] <= window->level && amplitude > blur / 4)) {
            open_band(job, window, r);
            amplitude = band_amplitude(window, window->bands[r], t);
        }
        total += amplitude;
    }
    return total;
}
