#include "solvers/inversion/laplace/curve.h"

#include "solvers/inversion/laplace/bromwich.h"
#include "solvers/inversion/laplace/interpolation.h"
#include "solvers/inversion/laplace/window.h"

#include <math.h>

/* Fixed sizes make a tail ripple. A ripple faster than all the cut-offs does not make them differ,
 * so a band of terms past them looks for it.
 * A ripple of period b lies at the terms k = m L / b, for whole m. */

static const double FURTHEST_TERM = 1e9;

/* A band only measures a ripple's size, so it may leak more than a cut-off; it has four terms for
 * each unit of sharpness, as that hides the corner at 0. */
static double band_sharpness(const TailTransform *transform) {
    const double promised = 20;
    return transform->accuracy > 0 ? fmin(promised, 4 - log(transform->accuracy)) : promised;
}

/* The length of the probe for one ripple. */
static size_t band_terms(const TailTransform *transform) {
    return 4 * (size_t)ceil(band_sharpness(transform));
}

/* A tail never rises, so a ripple moves a percentile t by less than its period b. Where the tail
 * has only corners, that shrinks by an eighth of its relative fall over b, some 25 b / t at most.
 */
static bool is_too_small_to_see(const TailTransform *transform, double period, double t) {
    double moved = period / t;
    bool jumps = transform->atoms.masses != NULL;
    return moved * (jumps ? 1 : fmin(1, 3 * moved)) < TARGET_MARGIN * transform->accuracy;
}

static void open_band(Job *job, Window *window, size_t ripple) {
    double stride = (double)window->cutoffs.stride;
    double seen =
        (double)(window->tails.count - (window->shape.margin << window->level)) - 1.5 * stride;
    double fundamental = window->period / window->transform->ripples[ripple];
    double centre = fundamental * ceil(seen / fundamental);
    size_t terms = band_terms(window->transform);
    size_t first = (size_t)fmin(FURTHEST_TERM, fmax(0, floor(centre) - (double)terms / 2));
    Harmonics *band = &window->bands[ripple];
    double sharpness = band_sharpness(window->transform);
    /* The cut-offs themselves differ over a slow ripple, and a very fast one has died out. */
    if (fundamental <= stride || centre > FURTHEST_TERM) {
        *band = (Harmonics){0};
    } else if (band->count == 0 || band->first != first) {
        *band = harmonics_zeros(job, first, terms);
        if (!interpolate_band(job, window, *band)) {
            harmonics_evaluate(job, window, *band, 0);
        }
        harmonics_take_out_atoms(job, window, *band, 0);
        for (size_t i = 0; i < terms; i++) {
            band->values[i] -= window->at_zero / window_node(window, band->first + i);
            band->values[i] *= smooth_bump((2 * (double)i + 1) / (double)terms - 1, sharpness);
        }
    }
    window->band_levels[ripple] = window->level + 1;
}

static double band_amplitude(const Window *window, size_t ripple, double t) {
    Harmonics band = window->bands[ripple];
    double complex sum = 0;
    double complex step = window_turn(window, 1, t);
    for (size_t i = band.count; i-- > 0;) {
        sum = sum * step + band.values[i];
    }
    /* At a corner, harmonics fall as 1 / k^2 and add up: from the k-th on, to k + 1 times it. */
    double harmonic = ((double)band.first + (double)band.count / 2) *
                      window->transform->ripples[ripple] / window->period;
    return (harmonic + 1) * cabs(sum) * 2 * exp(window->sigma * t) / window->period;
}

/* How large a ripple at t the cut-offs hide; beside a larger `truncation`, only a bound. */
static double window_ripple(Job *job, Window *window, double t, double truncation) {
    double total = 0;
    for (size_t r = 0; r < window->transform->ripple_count; r++) {
        if (is_too_small_to_see(window->transform, window->transform->ripples[r], t)) {
            continue;
        }
        double amplitude = band_amplitude(window, r, t);
        /* A band from before a refinement overstates the ripple, which may not matter. */
        if (window->band_levels[r] == 0 ||
            (window->band_levels[r] <= window->level && amplitude > truncation / 4)) {
            open_band(job, window, r);
            amplitude = band_amplitude(window, r, t);
        }
        total += amplitude;
    }
    return total;
}

enum {
    PART_COUNT = 4,               /* of a stretch; each is 1.42 times as long as the one before */
    EDGE_ENTRIES = 6,             /* on which two stretches are compared */
    MOST_ADDED_TERMS = 1 << 18,   /* in one refinement; more would take seconds to sum */
    MOST_ADDED_CASUALLY = 1 << 8, /* for a point of a plot */
    FEWEST_WHOLE_VALUES = 50,     /* to probe the tilts and the rounding */
    USUAL_STRETCHES = 7,          /* from a plot's first point to a tail of 1e-9 */
    USUAL_PROBED_STRETCHES = 3,   /* that hold a percentile, and so are probed for ripples */
};
static const double READING_COST = 1000;   /* a sum over the terms of a usual window */
static const double VANISHED_TAIL = 1e-40; /* far below any promise, and so not worth a window */
/* The middles, by ratio or near it, of a stretch and of a part, as shares of their ends. */
static const double STRETCH_MIDDLE = 0.6;
static const double PART_MIDDLE = 0.85;
/* Rounding makes the cut-offs differ too, and more terms would not cure that. So truncation counts
 * as the larger error only when it is this many times the noise. */
static const double CLEAR_TRUNCATION = 4;
/* An odd multiple of the mean keeps the ends of stretches off the round times people ask about. */
static const double UNIT_IN_MEANS = 1.37;

typedef struct Stretch {
    int index; /* it ends at unit * 4^index */
    Window *window;
    Window *parts[PART_COUNT]; /* narrower, and sharp or quiet; each only where that was needed */
    double mismatch;           /* with the stretch before, relative to the tail; -1 if unknown */
    struct Stretch *next;
} Stretch;

struct TailCurve {
    Inverter inverter;
    double *allowance;
    double unit;
    double negligible_past;
    WindowShapes shapes;
    Stretch *stretches;
};

double curve_fewest_values(bool whole_numbers, double accuracy) {
    WindowShape usual = window_shapes(whole_numbers, accuracy).usual;
    return whole_numbers ? FEWEST_WHOLE_VALUES
                         : USUAL_STRETCHES * (double)cutoffs_reach(usual.margin, usual.stride);
}

double curve_usual_cost(const TailTransform *transform) {
    if (transform->value == NULL) {
        return 0;
    }
    WindowShapes shapes = window_shapes(transform->whole_numbers, transform->accuracy);
    double terms = (double)cutoffs_reach(shapes.usual.margin, shapes.usual.stride);
    double values =
        USUAL_STRETCHES * terms +
        (double)(USUAL_PROBED_STRETCHES * band_terms(transform) * transform->ripple_count);
    if (transform->whole_numbers) {
        double reach = transform->mean + 25 / transform->decay;
        double later_stretches = fmax(0, ceil(log2(reach / shapes.longest_first) / 2));
        values =
            FEWEST_WHOLE_VALUES + 2 * fmin(reach, shapes.longest_first) + later_stretches * terms;
    }
    return values * transform->cost;
}

TailCurve *curve_open(Job *job, TailTransform transform, double *allowance) {
    TailCurve *curve = job_alloc(job, 1, sizeof *curve);
    curve->inverter.transform = transform;
    curve->allowance = allowance;
    curve->shapes = window_shapes(transform.whole_numbers, transform.accuracy);
    curve->unit = transform.whole_numbers ? 32 : UNIT_IN_MEANS * transform.mean / transform.at_zero;
    curve->inverter.tilts = tilts_probe(job, &transform, curve->shapes.usual.rough);
    curve->negligible_past = tilts_reach(&curve->inverter.tilts, VANISHED_TAIL);
    if (transform.largest > 0) {
        curve->negligible_past = fmin(curve->negligible_past, transform.largest * (1 - SAME_TIME));
    }
    return curve;
}

static double end_of(const TailCurve *curve, const Stretch *stretch) {
    return ldexp(curve->unit, 2 * stretch->index);
}

static bool is_first_whole(const TailCurve *curve, const Stretch *stretch) {
    return curve->inverter.transform.whole_numbers && stretch->index == 0;
}

static void open_stretch(Job *job, TailCurve *curve, Stretch *stretch, const WindowShapes *shapes) {
    double end = end_of(curve, stretch);
    WindowShape shape = is_first_whole(curve, stretch) ? shapes->first : shapes->usual;
    if (is_first_whole(curve, stretch) && !shape.rough) {
        /* When the tail falls further within the stretch than entries need relative digits,
         * rounding may grow faster along it, and so the period may be shorter. */
        double needed = log(PROMISED_PMF_RELATIVE / PROMISED_PMF_ABSOLUTE);
        shape.span *=
            fmax(0.5, fmin(1, needed / (tilts_steepest(&curve->inverter.tilts).rate * end)));
    }
    WindowShape fitted = shapes->fitted;
    fitted.margin *= !is_first_whole(curve, stretch);
    if (fitted.only_interpolated && interpolation_may_pay(&curve->inverter, fitted.span * end)) {
        stretch->window = window_open(job, &curve->inverter, fitted, end, STRETCH_MIDDLE * end);
    }
    if (stretch->window == NULL) {
        stretch->window = window_open(job, &curve->inverter, shape, end, STRETCH_MIDDLE * end);
    }
    stretch->mismatch = -1;
}

static Stretch *stretch_at(Job *job, TailCurve *curve, double t) {
    bool whole = curve->inverter.transform.whole_numbers;
    int index = whole && t <= curve->unit ? 0 : (int)ceil(log2(t / curve->unit) / 2);
    Stretch *stretch = curve->stretches;
    while (stretch != NULL && stretch->index != index) {
        stretch = stretch->next;
    }
    if (stretch == NULL) {
        stretch = job_alloc(job, 1, sizeof *stretch);
        *stretch = (Stretch){.index = index, .next = curve->stretches};
        open_stretch(job, curve, stretch, &curve->shapes);
        curve->stretches = stretch;
    }
    return stretch;
}

/* Part p ends at 2^(-p/2) of the stretch's end. */
static size_t part_at(const TailCurve *curve, const Stretch *stretch, double t) {
    double part = floor(2 * log2(end_of(curve, stretch) / fmax(t, 1e-300)));
    return (size_t)fmax(0, fmin(part, PART_COUNT - 1));
}

static Window *window_at(const TailCurve *curve, const Stretch *stretch, double t) {
    Window *part = stretch->parts[part_at(curve, stretch, t)];
    return part != NULL ? part : stretch->window;
}

static TailReading curve_read(Job *job, TailCurve *curve, double t, ReadKind kind, bool careful);

/* A whole number may ripple with any period, but the stretch before sees four times finer. The
 * excess of the difference in mass over the errors that are owned up to, per unit of tail. */
static double edge_mismatch(Job *job, TailCurve *curve, Stretch *stretch) {
    if (stretch->mismatch >= 0 || stretch->window->cutoffs.count == 0) {
        return stretch->window->cutoffs.count == 0 ? 0 : stretch->mismatch;
    }
    double edge = end_of(curve, stretch) / 4;
    double mismatch = 0;
    for (size_t i = 0; i < EDGE_ENTRIES; i++) {
        double t = edge - (double)(i * i) / 2 - (double)(i % 2) / 2;
        TailReading before = curve_read(job, curve, t, READ_MASS, true);
        TailReading here = window_read(job, stretch->window, t, READ_MASS);
        double excess = fabs(here.value - before.value) - here.truncation - 2 * here.noise -
                        before.truncation - 2 * before.noise;
        if (excess > 0) {
            double tail = curve_read(job, curve, t, READ_ABOVE, false).value;
            mismatch = fmax(mismatch, excess / fmax(tail, excess));
        }
    }
    return stretch->mismatch = mismatch;
}

/* t is above 0, or for a whole number at least 0. `careful` also looks for hidden ripples. */
static TailReading curve_read(Job *job, TailCurve *curve, double t, ReadKind kind, bool careful) {
    if (t > curve->negligible_past + (kind == READ_MASS)) {
        return (TailReading){0, 0, VANISHED_TAIL};
    }
    Stretch *stretch = stretch_at(job, curve, t);
    Window *window = window_at(curve, stretch, t);
    TailReading reading = window_read(job, window, t, kind);
    if (careful || curve->inverter.transform.large_ripples) {
        reading.truncation += window_ripple(job, window, t, reading.truncation);
    }
    if (careful && curve->inverter.transform.whole_numbers && window->cutoffs.count > 0) {
        double mismatch = edge_mismatch(job, curve, stretch);
        if (mismatch > 0) {
            reading.truncation += mismatch * fabs(window_read(job, window, t, READ_ABOVE).value);
        }
    }
    return reading;
}

static bool afford(Job *job, TailCurve *curve, size_t terms, size_t most) {
    double cost = (double)(terms + band_terms(&curve->inverter.transform) *
                                       curve->inverter.transform.ripple_count) *
                  curve->inverter.transform.cost;
    if (terms == 0 || terms > most || cost > *curve->allowance ||
        !job_within_budget(job, 2 * cost, 0)) {
        return false;
    }
    *curve->allowance -= cost;
    job_require_budget(job, cost, 0, "");
    return true;
}

static bool add_terms(Job *job, TailCurve *curve, Stretch *stretch, Window *window, size_t most) {
    if (!afford(job, curve, window_next_terms(window), most)) {
        return false;
    }
    window_refine(job, window);
    if (window != stretch->window && stretch->mismatch > 0) {
        add_terms(job, curve, stretch, stretch->window, most);
    }
    stretch->mismatch = -1;
    return true;
}

static void open_part(Job *job, TailCurve *curve, Stretch *stretch, double t, WindowShape shape) {
    size_t part = part_at(curve, stretch, t);
    double end = end_of(curve, stretch) * exp2(-0.5 * (double)part);
    stretch->parts[part] = window_open(job, &curve->inverter, shape, end, PART_MIDDLE * end);
}

/* For a tail that lies too far below its tilt for a rough window. */
static bool reopen_as_promised(Job *job, TailCurve *curve, Stretch *stretch, size_t most) {
    WindowShapes promised = window_shapes(curve->inverter.transform.whole_numbers, 0);
    if (!afford(job, curve, cutoffs_reach(promised.usual.margin, promised.usual.stride) / 2,
                most)) {
        return false;
    }
    *stretch = (Stretch){.index = stretch->index, .next = stretch->next};
    open_stretch(job, curve, stretch, &promised);
    return true;
}

/* Lessens the larger error of a reading. Without `careful`, that is soon too costly. */
static bool curve_refine(Job *job, TailCurve *curve, double t, TailReading reading, bool careful) {
    if (reading.noise == VANISHED_TAIL) {
        return false;
    }
    Stretch *stretch = stretch_at(job, curve, t);
    Window *window = window_at(curve, stretch, t);
    size_t most = careful ? MOST_ADDED_TERMS : MOST_ADDED_CASUALLY;
    bool truncated = reading.truncation > CLEAR_TRUNCATION * reading.noise;
    if (truncated && (window != stretch->window || window->level == 0 ||
                      curve->inverter.transform.whole_numbers)) {
        return add_terms(job, curve, stretch, window, most);
    }
    const WindowShapes *shapes = &curve->shapes;
    WindowShape quiet = is_first_whole(curve, stretch) ? shapes->first_quiet : shapes->quiet;
    bool is_quiet = window->shape.damping == quiet.damping;
    if (!truncated && (is_quiet ? window->interpolation > 0 : interpolation_may_tighten(window))) {
        if (!afford(job, curve, window->tails.count / 2, most)) {
            return false;
        }
        window_tighten(job, window);
        stretch->mismatch = -1;
        return true;
    }
    if (!truncated && window->shape.rough) {
        return reopen_as_promised(job, curve, stretch, most);
    }
    WindowShape shape = !truncated            ? quiet
                        : window->shape.rough ? shapes->sharp
                                              : window_shapes(false, 0).sharp;
    if (is_quiet ||
        !afford(job, curve,
                cutoffs_reach(shapes->sharp.margin, shapes->sharp.stride) * (truncated ? 1 : 2),
                most)) {
        return false;
    }
    open_part(job, curve, stretch, t, shape);
    return true;
}

typedef struct {
    TailCurve *curve;
    double shift;
    double least;
} Shifted;

static TailReading shifted_reading(Job *job, const Shifted *law, Query query) {
    const TailTransform *transform = &law->curve->inverter.transform;
    if (!transform->whole_numbers) {
        bool at_least = fabs(query.x - law->least) <= SAME_TIME * query.x;
        if (at_least ? query.kind == READ_AT_LEAST : query.x < law->least) {
            return (TailReading){1, 0, 0};
        }
        if (at_least && law->least == law->shift) {
            return (TailReading){transform->at_zero, 0, 0};
        }
    }
    return curve_read(job, law->curve, query.x - law->shift, query.kind, query.careful);
}

static Estimate read_shifted(Job *job, void *source, Query query) {
    TailReading reading = shifted_reading(job, source, query);
    return (Estimate){reading.value, reading.truncation + reading.noise};
}

static bool refine_shifted(Job *job, void *source, Query query) {
    const Shifted *law = source;
    return curve_refine(job, law->curve, query.x - law->shift, shifted_reading(job, law, query),
                        query.careful);
}

static double reach_shifted(Job *job, void *source, double tail) {
    (void)job;
    const Shifted *law = source;
    return law->shift + fmin(tilts_reach(&law->curve->inverter.tilts, tail),
                             law->curve->negligible_past * (1 + 2 * SAME_TIME));
}

/* Lays the stretches out so that one ends at `furthest`. */
static void expect_entries(void *source, double furthest) {
    TailCurve *curve = ((Shifted *)source)->curve;
    curve->unit = fmax(furthest, 8);
    while (curve->unit > curve->shapes.longest_first) {
        curve->unit = ceil(curve->unit / 4);
    }
}

Distribution curve_distribution(Job *job, TailCurve *curve, double shift, double least,
                                const char *owner) {
    Shifted *shifted = job_alloc(job, 1, sizeof *shifted);
    *shifted = (Shifted){curve, shift, least};
    const TailTransform *transform = &curve->inverter.transform;
    return (Distribution){.read = read_shifted,
                          .refine = refine_shifted,
                          .reach = reach_shifted,
                          .expect = transform->whole_numbers ? expect_entries : NULL,
                          .source = shifted,
                          .whole_numbers = transform->whole_numbers,
                          .least = least,
                          .atom_count = transform->atoms.count,
                          .atoms = transform->atoms.times,
                          .cost = READING_COST,
                          .owner = owner};
}
