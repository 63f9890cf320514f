#include "solvers/inversion/laplace/bromwich.h"

#include "solvers/inversion/laplace/interpolation.h"
#include "solvers/inversion/laplace/window.h"

#include <math.h>
#include <string.h>

static double atoms_beyond(const Atoms *atoms, double t, ReadKind kind) {
    double edge = t * (kind == READ_AT_LEAST ? 1 - SAME_TIME : 1 + SAME_TIME);
    double sum = 0;
    for (size_t m = atoms->count; m-- > 0 && atoms->times[m] > edge;) {
        sum += atoms->masses[m];
    }
    return sum;
}

static size_t terms_at(const Window *window, size_t level) {
    WindowShape shape = window->shape;
    size_t smoothed = cutoffs_reach(shape.margin << level, shape.stride << level);
    bool whole = window->transform->whole_numbers;
    return whole && (shape.margin == 0 || 1.25 * (double)smoothed >= window->period / 2)
               ? (size_t)(window->period / 2)
               : smoothed;
}

/* Derives all else from the terms, of which those from `known` on still hold their atoms. */
static void finish(Job *job, Window *window, size_t known) {
    WindowShape shape = window->shape;
    size_t level = window->level;
    harmonics_take_out_atoms(job, window, window->tails, known);
    window->derived = harmonics_zeros(job, 0, window->tails.count);
    for (size_t k = 0; k < window->tails.count; k++) {
        window->derived.values[k] =
            window->at_zero - window_step(window, k) * window->tails.values[k];
    }
    window->cutoffs = (Cutoffs){0};
    if (!window->transform->whole_numbers || 2 * (double)window->tails.count < window->period) {
        window->cutoffs =
            cutoffs_make(job, fmin(FULL_SHARPNESS, ldexp(shape.sharpness, (int)level)),
                         shape.margin << level, shape.stride << level);
    }
    window_set_rounding(job, window);
}

Window *window_open(Job *job, Inverter *inverter, WindowShape shape, double end, double middle) {
    const TailTransform *transform = &inverter->transform;
    const Tilts *tilts = &inverter->tilts;
    Tilt tilt = tilts_best(tilts, middle, shape.span * end);
    Window *window = job_alloc(job, 1, sizeof *window);
    double period = transform->whole_numbers ? 2 * ceil(shape.span * end / 2) : shape.span * end;
    *window = (Window){.inverter = inverter,
                       .transform = transform,
                       .shape = shape,
                       .tilt = tilt,
                       .steepest = tilts_steepest(tilts),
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
    window->tails = harmonics_zeros(job, 0, terms_at(window, 0));
    if (!interpolate_tails(job, window, 0)) {
        if (shape.only_interpolated) {
            return NULL;
        }
        harmonics_evaluate(job, window, window->tails, 0);
        window_set_jitter(job, window);
    }
    finish(job, window, 0);
    return window;
}

size_t window_next_terms(const Window *window) {
    return window->cutoffs.count == 0 ? 0
                                      : terms_at(window, window->level + 1) - window->tails.count;
}

void window_refine(Job *job, Window *window) {
    Harmonics known = window->tails;
    window->tails = harmonics_zeros(job, 0, terms_at(window, ++window->level));
    memcpy(window->tails.values, known.values, known.count * sizeof *known.values);
    if (!interpolate_tails(job, window, known.count)) {
        harmonics_evaluate(job, window, window->tails, known.count);
    }
    finish(job, window, known.count);
}

void window_tighten(Job *job, Window *window) {
    if (!interpolate_more_closely(job, window)) {
        harmonics_evaluate(job, window, window->tails, 1);
        window->interpolation = 0;
    }
    finish(job, window, 0);
}

TailReading window_read(Job *job, const Window *window, double t, ReadKind kind) {
    double growth = exp(window->sigma * t);
    double scale = 2 * growth / window->period;
    bool mass = kind == READ_MASS;
    Estimate sum = harmonics_limit(job, window, mass ? window->derived : window->tails, t);
    TailReading reading = {scale * sum.value, scale * sum.error,
                           scale * (mass ? window->derived_rounding : window->rounding)};
    if (window->atoms.masses != NULL) {
        /* At an atom left in, the series gives the middle of the jump, and the law its size. */
        double sums[CUTOFF_COUNT] = {0};
        harmonics_sum(job, window, window->derived, t, sums);
        Estimate atom = cutoffs_term_limit(&window->cutoffs, sums);
        reading.value += (kind == READ_AT_LEAST ? 0.5 : -0.5) * growth * atom.value;
        reading.value += atoms_beyond(&window->atoms, t, kind);
        reading.truncation += growth * atom.error / 2;
    }
    reading.noise += window_aliasing(window, t, reading.value, kind);
    return reading;
}
