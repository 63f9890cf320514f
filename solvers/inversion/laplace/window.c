#include "solvers/inversion/laplace/window.h"

#include "solvers/numerics/complex_number.h"
#include "solvers/numerics/vector.h"

#include <float.h>
#include <math.h>

/* At a corner the error falls as 1 / cut-off, which is twice what the cut-offs differ by. */
static const double ERROR_PER_SPREAD = 3;
static const double ERROR_PER_MISFIT = 10;

size_t cutoffs_reach(size_t margin, size_t stride) {
    return 2 * margin + (CUTOFF_COUNT - 1) * stride;
}

static const double *weights_of(const Cutoffs *cutoffs, size_t index) {
    return cutoffs->weights + (CUTOFF_COUNT - 1 - index) * cutoffs->stride;
}

double smooth_bump(double x, double sharpness) {
    return exp(sharpness * (sqrt(1 - x * x) - 1));
}

Cutoffs cutoffs_make(Job *job, double sharpness, size_t margin, size_t stride) {
    Cutoffs cutoffs = {.count = cutoffs_reach(margin, stride), .stride = stride};
    cutoffs.weights = job_doubles(job, cutoffs.count + (CUTOFF_COUNT - 1) * stride);
    double area = 0;
    for (size_t back = 1; back <= cutoffs.count; back++) {
        if (back < 2 * margin) {
            area += smooth_bump((double)back / (double)margin - 1, sharpness);
        }
        cutoffs.weights[cutoffs.count - back] = area;
    }
    vector_scale(cutoffs.count, cutoffs.weights, 1 / area);
    for (size_t j = 0; j < CUTOFF_COUNT; j++) {
        cutoffs.dropped[j] = 1 / (double)cutoffs.count;
        for (size_t k = 0; k < cutoffs.count; k++) {
            double frequency = (double)k + 0.5;
            cutoffs.dropped[j] += (1 - weights_of(&cutoffs, j)[k]) / (frequency * frequency);
        }
    }
    return cutoffs;
}

/* Adds to each sum its share of the `count` terms from `first` on. */
static void cutoffs_add(const Cutoffs *cutoffs, size_t first, size_t count, const double *terms,
                        double sums[CUTOFF_COUNT]) {
    for (size_t j = 0; j < CUTOFF_COUNT; j++) {
        sums[j] += vector_dot(count, terms, weights_of(cutoffs, j) + first);
    }
}

/* Exactly at a corner, terms fall as 1 / k^2; this adds the ones that were left out. */
static double extrapolate(const Cutoffs *cutoffs, const double *sums, size_t from, size_t to) {
    const double *dropped = cutoffs->dropped;
    return sums[to] + (sums[to] - sums[from]) * dropped[to] / (dropped[from] - dropped[to]);
}

/* The limit of the sums as the cut-off recedes. */
static Estimate cutoffs_limit(const Cutoffs *cutoffs, const double sums[CUTOFF_COUNT]) {
    double spread = 0;
    for (size_t j = 0; j < 3; j++) {
        spread = fmax(spread, fabs(sums[3] - sums[j]));
    }
    /* Beside a corner, extrapolation errs in proportion to the distance from it, while its
     * misfit shows only the square of that distance. */
    double whole = extrapolate(cutoffs, sums, 0, 3);
    double misfit = fabs(extrapolate(cutoffs, sums, 0, 1) - whole) +
                    fabs(extrapolate(cutoffs, sums, 2, 3) - whole);
    double error = ERROR_PER_MISFIT * sqrt(misfit) * sqrt(spread);
    return error < ERROR_PER_SPREAD * spread ? (Estimate){whole, error}
                                             : (Estimate){sums[3], ERROR_PER_SPREAD * spread};
}

Estimate cutoffs_term_limit(const Cutoffs *cutoffs, const double sums[CUTOFF_COUNT]) {
    double stride = (double)cutoffs->stride;
    double last = (sums[3] - sums[2]) / stride;
    double spread =
        fmax(fabs((sums[2] - sums[1]) / stride - last), fabs((sums[1] - sums[0]) / stride - last));
    return (Estimate){last, ERROR_PER_SPREAD * spread};
}

/* Of the tail's decay rate. A slow mode may carry so little mass that the bulk wants a mild tilt.
 */
static const double SHARES[MOST_TILTS - 1] = {0.1, 0.3, 0.6, 0.85, 0.98};
/* H grows toward its singularity; a value that falls, or nears overflow, is not to be trusted. */
static const double LEAST_GROWTH = 0.999;
static const double MOST_GROWTH = 1e150;

typedef struct {
    const TailTransform *transform;
    Tilt tilt;
} Probe;

static void probe_tilt(Job *job, void *context) {
    Probe *probe = context;
    const TailTransform *transform = probe->transform;
    probe->tilt.transform =
        creal(transform->value(job, transform->context, -probe->tilt.rate, POINT_ANYWHERE));
}

Tilts tilts_probe(Job *job, const TailTransform *transform, bool rough) {
    Tilts tilts = {1, {{0, transform->mean}}};
    for (size_t i = rough; i < COUNT_OF(SHARES); i += 1 + rough) {
        Probe probe = {transform, {SHARES[i] * transform->decay, NAN}};
        ArenaMark scratch = arena_mark(&job->arena);
        JobStatus status = job_run(job, probe_tilt, &probe);
        arena_rewind(&job->arena, scratch);
        if (status == JOB_DEADLINE || status == JOB_NO_MEMORY) {
            job_fail(job, status, "%s", job->detail);
        }
        if (probe.tilt.transform >= LEAST_GROWTH * tilts_steepest(&tilts).transform &&
            probe.tilt.transform < MOST_GROWTH * transform->mean) {
            tilts.items[tilts.count++] = probe.tilt;
        }
    }
    return tilts;
}

/* A bound on P(X > t), from the tail over the time `past` before t. */
static double tilt_bound(Tilt tilt, double t, double past) {
    /* H(-rate) is at least P(X > t) times the integral of exp(rate u) up to t. */
    double reach = tilt.rate * past > 0 ? -expm1(-tilt.rate * past) / tilt.rate : past;
    return exp(log(tilt.transform / reach) - tilt.rate * t);
}

Tilt tilts_best(const Tilts *tilts, double t, double past) {
    Tilt best = tilts->items[0];
    for (size_t i = 1; i < tilts->count; i++) {
        if (tilt_bound(tilts->items[i], t, past) < tilt_bound(best, t, past)) {
            best = tilts->items[i];
        }
    }
    return best;
}

double tilts_reach(const Tilts *tilts, double tail) {
    double reach = tilts->items[0].transform / tail;
    for (size_t i = 1; i < tilts->count; i++) {
        Tilt tilt = tilts->items[i];
        reach = fmin(reach, log1p(tilt.transform * tilt.rate / tail) / tilt.rate);
    }
    return reach;
}

/* Tails promise 1e-6, so all three errors are near 1e-10. A pmf promises 1e-8 of entries far
 * smaller than their tail, so they are near 1e-13. A quiet part grows rounding only tenfold or so;
 * a sharp one gives up that for a shorter period, and so a finer view. By the formulas in window.h:
 *
 *                 aliasing   rounding grows   leakage   least margin
 *   tail           3e-10         1,500         1e-10        44
 *   pmf            9e-14           180         3e-13       108, and more for its spike at 0
 *   first          3e-13           180         none: it is summed to its end
 *   sharp          2e-9         22,000         1e-10        11, and the rest is its finer view
 *   quiet          1e-14            10         2e-16       114
 *   first_quiet    1e-14            25         none
 *
 * A tolerance lies at or below the shape's other errors, so that interpolation adds little to them.
 * A stride is a sixth of the margin, or less where that is long: cut-offs must lie apart to tell an
 * error by their difference, and each stride adds three times as many terms. */
static WindowShapes promised_shapes(bool whole_numbers) {
    const WindowShape tail = {
        .span = 3, .damping = 22, .sharpness = 23, .margin = 46, .stride = 8, .tolerance = 1e-11};
    const WindowShape pmf = {.span = 5.8,
                             .damping = 30,
                             .sharpness = 29,
                             .margin = 132,
                             .stride = 9,
                             .tolerance = 1e-13};
    return (WindowShapes){
        .usual = whole_numbers ? pmf : tail,
        .first = {.span = 5.6, .damping = 29, .tolerance = 1e-13},
        .sharp = {.span = 2, .damping = 20, .sharpness = 23, .margin = 46, .stride = 8},
        .quiet = {.span = 14,
                  .damping = 32,
                  .sharpness = FULL_SHARPNESS,
                  .margin = 116,
                  .stride = 16,
                  .tolerance = DBL_EPSILON},
        .first_quiet = {.span = 10, .damping = 32, .tolerance = DBL_EPSILON},
        .longest_first = 200};
}

/* Finer than this, rough shapes would be no shorter than the promised ones. */
static const double FINEST_ROUGH = 1e-5;
/* In powers of e below the accuracy. A target is a fifth of it, a percentile needs as much again,
 * and the bound on aliasing overstates it tenfold or more. */
static const double ALIASING_ROOM = 6;
static const double LEAKAGE_ROOM = 5;
/* Interpolated terms cost little, so they keep the promised shape, which seldom needs refining.
 * Their error grows 1,500-fold along it, and then has the same room as the others. */
static const double FITTED_SHARE = 2e-6;
/* Short, as rounding may grow freely; but not 2, where leakage from 0 would look alike under
 * cut-offs two terms apart. An exact sum has no leakage, and needs only to cover its stretch. */
static const double ROUGH_SPAN = 2.2;
static const double ROUGH_EXACT_SPAN = 1.5;

enum { STRIDES_PER_MARGIN = 6 }; /* as in the promised shape of a tail */

static size_t margin_for(double sharpness, double span) {
    return (size_t)ceil(sharpness * 4 * span / (2 * M_PI));
}

static WindowShape rough_shape(double accuracy) {
    double digits = -log(accuracy);
    double sharpness = digits + LEAKAGE_ROOM;
    size_t margin = margin_for(sharpness, ROUGH_SPAN);
    return (WindowShape){.span = ROUGH_SPAN,
                         .damping = digits + ALIASING_ROOM,
                         .sharpness = sharpness,
                         .margin = margin,
                         .stride = (margin + STRIDES_PER_MARGIN / 2) / STRIDES_PER_MARGIN,
                         .rough = true};
}

WindowShapes window_shapes(bool whole_numbers, double accuracy) {
    WindowShapes shapes = promised_shapes(whole_numbers);
    if (accuracy >= FINEST_ROUGH) {
        shapes.fitted = promised_shapes(false).usual;
        if (whole_numbers) { /* a pmf has a spike at 0 where a tail has a step, and it leaks more */
            shapes.fitted.sharpness = shapes.usual.sharpness;
            shapes.fitted.margin = margin_for(shapes.fitted.sharpness, shapes.fitted.span);
        }
        shapes.fitted.tolerance = accuracy * FITTED_SHARE;
        shapes.fitted.rough = shapes.fitted.only_interpolated = true;
        shapes.usual = shapes.sharp = shapes.first = rough_shape(accuracy);
        shapes.first.span = ROUGH_EXACT_SPAN;
        shapes.first.margin = 0;
        shapes.longest_first = 2 * (double)cutoffs_reach(shapes.usual.margin, shapes.usual.stride);
    }
    return shapes;
}

enum { BLOCK = 256, ATOM_BLOCK = 64, TURNS = 16, CHECKED_TERMS = 1 << 14 };

double complex window_node(const Window *window, size_t k) {
    return CMPLX(window->sigma, 2 * M_PI * ((double)k + 0.5) / window->period);
}

double complex window_step(const Window *window, size_t k) {
    double complex s = window_node(window, k);
    return window->transform->whole_numbers ? -complex_expm1(-s) : s;
}

Harmonics harmonics_zeros(Job *job, size_t first, size_t count) {
    return (Harmonics){first, count, job_alloc(job, count, sizeof(double complex))};
}

/* Whole turns are taken out before they cost digits. */
double complex window_turn(const Window *window, double multiple, double t) {
    double product = multiple * t;
    double turns = product - floor(product / window->period) * window->period;
    double sine = 0;
    double cosine = 0;
    sincos(2 * M_PI * turns / window->period, &sine, &cosine);
    return CMPLX(cosine, sine);
}

/* An atom of mass p at x is p (1 - exp(-s x)) / s of H. */
void harmonics_take_out_atoms(Job *job, const Window *window, Harmonics harmonics, size_t known) {
    const Atoms *atoms = &window->atoms;
    for (size_t first = known; first < harmonics.count && atoms->count > 0; first += ATOM_BLOCK) {
        job_checkpoint(job);
        double complex sums[ATOM_BLOCK] = {0};
        for (size_t m = 0; m < atoms->count; m++) {
            double x = atoms->times[m];
            double complex step = conj(window_turn(window, 1, x));
            double complex term =
                atoms->masses[m] * exp(-window->sigma * x) *
                conj(window_turn(window, (double)(harmonics.first + first) + 0.5, x));
            for (size_t i = 0; i < ATOM_BLOCK; i++, term *= step) {
                sums[i] += atoms->masses[m] - term;
            }
        }
        for (size_t i = 0; i < ATOM_BLOCK && first + i < harmonics.count; i++) {
            harmonics.values[first + i] -=
                sums[i] / window_node(window, harmonics.first + first + i);
        }
    }
}

double complex window_value(Job *job, const Window *window, double complex s, PointPlace place) {
    job_checkpoint(job);
    ArenaMark scratch = arena_mark(&job->arena);
    double complex value = window->transform->value(job, window->transform->context, s, place);
    arena_rewind(&job->arena, scratch);
    if (!isfinite(complex_size(value))) {
        job_fail(job, JOB_NOT_CONVERGED,
                 "A transform is beyond the range of floating point. Ask for moments alone, "
                 "with no percentiles, thresholds or distributions.");
    }
    return value;
}

/* From the far end, where a transform that iterates needs no guess. */
void harmonics_evaluate(Job *job, const Window *window, Harmonics harmonics, size_t known) {
    for (size_t i = harmonics.count; i-- > known;) {
        harmonics.values[i] =
            window_value(job, window, window_node(window, harmonics.first + i),
                         i + 1 == harmonics.count ? POINT_ANYWHERE : POINT_IN_LINE);
    }
}

void harmonics_sum(Job *job, const Window *window, Harmonics series, double t,
                   double sums[CUTOFF_COUNT]) {
    double complex turns[TURNS + 1] = {1, window_turn(window, 1, t)};
    for (size_t j = 2; j <= TURNS; j++) {
        turns[j] = turns[j / 2] * turns[j - j / 2];
    }
    for (size_t first = 0; first < series.count; first += BLOCK) {
        size_t count = series.count - first < BLOCK ? series.count - first : BLOCK;
        double terms[BLOCK];
        double complex base = window_turn(window, (double)first + 0.5, t);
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

Estimate harmonics_limit(Job *job, const Window *window, Harmonics series, double t) {
    double sums[CUTOFF_COUNT] = {0};
    harmonics_sum(job, window, series, t, sums);
    return window->cutoffs.count > 0 ? cutoffs_limit(&window->cutoffs, sums)
                                     : (Estimate){sums[CUTOFF_COUNT - 1], 0};
}

enum { JITTER_SAMPLES = 6, FLOOR_SAMPLES = 8, EXCESS_SAMPLES = 4 };
static const double DIED_OUT = 22; /* the logarithm of a fall well past the promised accuracy */
static const double ROUNDING = 12 * DBL_EPSILON;
static const double HARMLESS_SHARE = 0.1; /* of what interpolation may err by */
static const double JITTER_MARGIN = 4;    /* so few samples may understate it */
/* Rounding that a model magnifies lies in the first terms and changes slowly along the period, so
 * the floor may be measured where it is small. Entries were seen to err by 2.4 times that floor. */
static const double FLOOR_MARGIN = 3;

/* Bursty traffic can magnify rounding near s = 0 many thousandfold. Over steps this short, third
 * differences hold nothing but that rounding, 20 times its variance. */
static double measure_jitter(Job *job, const Window *window) {
    double step = 2e-6 * window->shape.damping / window->period;
    double complex values[JITTER_SAMPLES + 3] = {window->tails.values[0]};
    double squares = 0;
    for (size_t i = 1; i < COUNT_OF(values); i++) {
        values[i] =
            window_value(job, window, window_node(window, 0) + I * step * (double)i, POINT_NEARBY);
        if (i >= 3) {
            double complex third = values[i] - values[i - 3] - 3 * (values[i - 1] - values[i - 2]);
            squares += pow(cabs(third / values[0]), 2);
        }
    }
    return sqrt(squares / (20 * JITTER_SAMPLES));
}

/* It shrinks with the period, so a longer window's will do when even that is harmless. */
void window_set_jitter(Job *job, Window *window) {
    Inverter *inverter = window->inverter;
    double jitter = window->shape.rough ? 0 : inverter->jitter;
    bool harmless = JITTER_MARGIN * jitter < HARMLESS_SHARE * window->shape.tolerance;
    if (!window->shape.rough && !(window->period <= inverter->jitter_period && harmless)) {
        jitter = measure_jitter(job, window);
        if (window->period > inverter->jitter_period) {
            inverter->jitter_period = window->period;
            inverter->jitter = jitter;
        }
    }
    window->jitter = jitter * cabs(window->tails.values[0]);
}

/* H = (at_zero - law) / step. Errors grow with the law's own transform, and toward s = 0. */
static void estimate_rounding(Window *window) {
    const TailTransform *transform = window->transform;
    double squares[2] = {0, 0};
    double unit = transform->at_zero * window->period;
    double first_step = complex_size(window_step(window, 0));
    for (size_t k = 0; k < window->tails.count; k++) {
        double step = complex_size(window_step(window, k));
        double law = complex_size(window->derived.values[k]);
        double nearness =
            fmin(1, law / complex_size(window->derived.values[0])) * sqrt(first_step / step);
        double error = ROUNDING * (transform->at_zero + transform->conditioning * law) +
                       JITTER_MARGIN * window->jitter * first_step * nearness +
                       window->interpolation;
        double in_tail = error / step / unit;
        squares[0] += in_tail * in_tail;
        squares[1] += error * error;
    }
    window->rounding = unit * sqrt(squares[0]);
    window->derived_rounding = sqrt(squares[1]);
}

/* Late in the period the damped pmf has died out, so the series holds only its errors there. The
 * very end would show the corner at 0, and errors that belong to negative times. */
static double measure_floor(Job *job, const Window *window) {
    WindowShape shape = window->shape;
    double from = fmin(0.96, (DIED_OUT + shape.damping / shape.span) / shape.damping);
    double largest = 0;
    for (size_t i = 0; i < FLOOR_SAMPLES; i++) {
        double t = floor(window->period * (from + 0.4 * (1 - from) * (double)i / FLOOR_SAMPLES));
        largest = fmax(largest, fabs(harmonics_limit(job, window, window->derived, t).value));
    }
    bool magnified = window->jitter > ROUNDING * cabs(window->tails.values[0]);
    return magnified ? FLOOR_MARGIN * largest : largest;
}

/* A continuous tail is damped too little for that, but whatever exceeds its bound there is error.
 * This shows a single wrong value, on which the cut-offs would all agree. */
static double measure_excess(Job *job, const Window *window) {
    double largest = 0;
    for (size_t i = 0; i < EXCESS_SAMPLES; i++) {
        double t = window->period * (0.8 + 0.033 * (double)i);
        Estimate sum = harmonics_limit(job, window, window->tails, t);
        double bound = window->period * exp(-window->sigma * t) * tilt_bound(window->tilt, t, t);
        largest = fmax(largest, fabs(sum.value) - sum.error - bound);
    }
    return largest;
}

double window_least_tolerance(const Window *window) {
    double complex step = window_step(window, 0);
    double law = cabs(window->at_zero - step * window->tails.values[0]);
    return ROUNDING * (window->transform->at_zero + law) +
           JITTER_MARGIN * window->jitter * cabs(step);
}

void window_set_rounding(Job *job, Window *window) {
    estimate_rounding(window);
    if (window->transform->whole_numbers && !window->shape.rough) {
        window->derived_rounding = fmax(window->derived_rounding, measure_floor(job, window));
    } else if (!window->transform->whole_numbers && window->level == 0) {
        window->excess = measure_excess(job, window);
    }
    window->rounding += window->excess;
}

/* What the next period adds, were the tail bounded by `tilt` alone. */
static double aliasing_under(const Window *window, Tilt tilt, double t, ReadKind kind) {
    double period = window->period;
    double bound = exp(-(window->sigma + tilt.rate) * period) * tilt_bound(tilt, t, period);
    return kind == READ_MASS ? bound * fmin(1, 4 * (tilt.rate + 1 / period)) : bound;
}

double window_aliasing(const Window *window, double t, double value, ReadKind kind) {
    double bound = fmin(aliasing_under(window, window->tilt, t, kind),
                        aliasing_under(window, window->steepest, t, kind));
    return kind == READ_MASS
               ? bound
               : fmin(bound, exp(-window->sigma * window->period) * fmax(fabs(value), DBL_MIN));
}
