#include "api/planning/search.h"

#include "api/response/decimal.h"

#include <math.h>

/* Where to try next between two trials. Each gives NaN when no value is left between them. */

static const double SMALLEST_VALUE = 1e-30; /* the least that a request may hold */

/* In place of SEARCH_TOLERANCE, with simulated metrics, whose percentiles are good to 0.2% at best.
 */
#define SIMULATED_TOLERANCE 1e-3
enum { SIMULATED_DIGITS = 4 }; /* steps of at most SIMULATED_TOLERANCE */

/* A relative tolerance, and a real value, no finer than the search's metrics can tell. */
static double split_tolerance(const Search *search, double tolerance) {
    return fmax(tolerance, search->simulated ? SIMULATED_TOLERANCE : search->tolerance);
}

static double split_tidied(const Search *search, double value) {
    return round_to_digits(value, search->simulated ? SIMULATED_DIGITS : TIDY_DIGITS);
}

/* The middle, by ratio when the gap is wide. Real trials within `tolerance` leave no value. */
static double split_in_half(const Search *search, const Candidate *one, const Candidate *other,
                            double tolerance) {
    double low = fmin(one->value, other->value);
    double high = fmax(one->value, other->value);
    double middle = low > 0 && high > 4 * low ? sqrt(low * high) : (low + high) / 2;
    if (search->whole) {
        middle = floor(middle);
    } else if (high - low <= fmax(split_tolerance(search, tolerance) * fabs(low), SMALLEST_VALUE)) {
        return NAN;
    } else {
        middle = low == 0 ? high / 16 : middle;
        bool wide = high - low > SEARCH_TOLERANCE * fabs(low);
        middle = wide ? split_tidied(search, middle) : as_printed(middle);
    }
    return middle > low && middle < high ? middle : NAN;
}

/* The largest signed miss at `trial`, of the bounds that are crossed between the other two. */
static double height(const Candidate *trial, const Candidate *inner, const Candidate *opposite) {
    double highest = -INFINITY;
    for (size_t b = 0; b < MAX_BOUNDS; b++) {
        if (inner->misses[b] > 0 || opposite->misses[b] > 0) {
            highest = fmax(highest, trial->misses[b]);
        }
    }
    return highest;
}

/* Chandrupatla's rule: the inverse parabola through the three points is trusted only where it is
 * monotone. That excludes the steps of a whole-number percentile. */
static double estimate_edge(const Candidate *outer, const Candidate *inner,
                            const Candidate *opposite) {
    double at_outer = height(outer, inner, opposite);
    double at_inner = height(inner, inner, opposite);
    double at_opposite = height(opposite, inner, opposite);
    double run = (inner->value - opposite->value) / (outer->value - opposite->value);
    double rise = (at_inner - at_opposite) / (at_outer - at_opposite);
    if (!(rise * rise < run && (1 - rise) * (1 - rise) < 1 - run)) {
        return NAN;
    }
    double opposite_weight =
        at_inner / (at_opposite - at_inner) * at_outer / (at_opposite - at_outer);
    double outer_weight = at_inner / (at_outer - at_inner) * at_opposite / (at_outer - at_opposite);
    return inner->value + opposite_weight * (opposite->value - inner->value) +
           outer_weight * (outer->value - inner->value);
}

/* One of `inner` and `opposite` meets every bound and the other does not; `outer` lies beyond
 * `inner`. All three have answers. Interpolates where the misses are smooth, and else halves.
 * Aims just past the estimate, so that two good estimates in a row enclose the edge. */
static double split_at_edge(const Search *search, const Candidate *outer, const Candidate *inner,
                            const Candidate *opposite) {
    double middle = split_in_half(search, inner, opposite, SEARCH_TOLERANCE);
    double edge = estimate_edge(outer, inner, opposite);
    if (isnan(middle) || isnan(edge)) {
        return middle;
    }
    double inward = copysign(1, (inner->value + opposite->value) / 2 - edge);
    double past = edge + inward * 0.4 * split_tolerance(search, SEARCH_TOLERANCE) * fabs(edge);
    double aim = search->whole ? inward * (floor(inward * edge) + 1) : split_tidied(search, past);
    return (aim - inner->value) * (opposite->value - aim) > 0 ? aim : middle;
}

enum {
    REAL_RUNGS = 9,
    CHEAP_SPAN = 64, /* whole values this near min cost little, so the ladder always spans them */
    PACKET_BYTES = 1024, /* about one: the first stride of a ladder in bytes */
    BLIND_TRIALS = 64,   /* spent looking for any value that has an answer */
};

static const double WINDOW_TOLERANCE = 1e-13; /* between opposing bounds */
static const double CLOSEST_TOLERANCE = 1e-4; /* for the closest miss */
static const double NOISE = 1e-9;             /* in a miss */
static const double MAX_NOISE = 1;     /* an interval that reaches 0 is endless in logarithms */
static const double NOISE_SHARE = 0.2; /* of an interval's width: under one standard error */

typedef struct {
    const Search *search;
    size_t rungs; /* climbed so far */
    bool climbed; /* the ladder is at its end */
    const Candidate *latest;
    size_t count;
    Candidate *trials[MAX_TRIALS]; /* by value, starting at the end that the goal prefers */
} State;

static double worst_miss(const Candidate *trial) {
    double worst = trial->kind == CANDIDATE_ANSWERED ? 0 : INFINITY;
    for (size_t b = 0; b < MAX_BOUNDS; b++) {
        worst = fmax(worst, trial->misses[b]);
    }
    return worst;
}

/* NULL past either end; an index below 0 wraps to there. */
static const Candidate *trial_at(const State *state, size_t index) {
    return index < state->count ? state->trials[index] : NULL;
}

static bool is_answered(const Candidate *trial) {
    return trial != NULL && trial->kind == CANDIDATE_ANSWERED;
}

/* Whether some bound is missed by more at `to` than at `from`. */
static bool worsens(const Candidate *from, const Candidate *to) {
    for (size_t b = 0; b < MAX_BOUNDS && is_answered(from) && is_answered(to); b++) {
        if (to->misses[b] > fmax(from->misses[b], 0) + NOISE) {
            return true;
        }
    }
    return false;
}

/* Whether the bounds may be met between `edge`, the last trial with an answer, and the stretch
 * without one. `inner` is its other neighbour, whose trend spares the costly solves at that edge.
 */
static bool edge_is_promising(const State *state, const Candidate *edge, const Candidate *inner) {
    return is_answered(inner) ? !worsens(inner, edge) : state->climbed || inner != NULL;
}

/* Whether the two differ by much less than a simulation's intervals, so that no value between them
 * could be told from either. A count is still found exactly, which takes few more trials. */
static bool within_noise(const Search *search, const Candidate *one, const Candidate *other) {
    double noise = fmin(fmin(one->feared - one->hoped, other->feared - other->hoped), MAX_NOISE);
    return (!search->whole || search->of_bytes) && is_answered(one) && is_answered(other) &&
           noise > 0 &&
           fmax(fabs(one->hoped - other->hoped), fabs(one->feared - other->feared)) <
               NOISE_SHARE * noise;
}

/* The next value between a trial that misses, at `index`, and the next, which does not. */
static double close_in(const State *state, size_t index) {
    const Candidate *near = state->trials[index];
    const Candidate *far = state->trials[index + 1];
    bool from_near = state->latest == near;
    const Candidate *outer = trial_at(state, from_near ? index - 1 : index + 2);
    if (!is_answered(near) || !is_answered(outer)) {
        return split_in_half(state->search, near, far, SEARCH_TOLERANCE);
    }
    return split_at_edge(state->search, outer, from_near ? near : far, from_near ? far : near);
}

/* The next value to try between trials `index` and `index` + 1, the first of which misses. */
static double split_gap(const State *state, size_t index) {
    const Candidate *near = state->trials[index];
    const Candidate *far = state->trials[index + 1];
    double tolerance = SEARCH_TOLERANCE;
    bool promising = true;
    if (worst_miss(far) == 0) {
        return within_noise(state->search, near, far) ? NAN : close_in(state, index);
    }
    if (is_answered(near) && is_answered(far)) {
        tolerance = WINDOW_TOLERANCE;
        for (size_t b = 0; b < MAX_BOUNDS; b++) {
            promising &= near->misses[b] <= 0 || far->misses[b] <= 0;
        }
    } else if (is_answered(near)) {
        promising = edge_is_promising(state, near, trial_at(state, index - 1));
    } else if (is_answered(far)) {
        promising = edge_is_promising(state, far, trial_at(state, index + 2));
    } else {
        promising = near->kind != far->kind;
        tolerance =
            near->kind == CANDIDATE_UNSOLVED || far->kind == CANDIDATE_UNSOLVED ? 0.1 : tolerance;
    }
    return promising ? split_in_half(state->search, near, far, tolerance) : NAN;
}

static size_t closest_index(const State *state) {
    size_t closest = 0;
    for (size_t i = 1; i < state->count; i++) {
        if (worst_miss(state->trials[i]) < worst_miss(state->trials[closest])) {
            closest = i;
        }
    }
    return closest;
}

/* Whether a bound that is missed at `top` was missed by as much at a far smaller value. */
static bool has_levelled_off(const Candidate *below, const Candidate *top) {
    if (!is_answered(below) || !is_answered(top) || below->record == top->record ||
        top->value < 1.5 * below->value) {
        return false;
    }
    for (size_t b = 0; b < MAX_BOUNDS; b++) {
        if (top->misses[b] > 0 && fabs(top->misses[b] - below->misses[b]) <= NOISE) {
            return true;
        }
    }
    return false;
}

/* Whole numbers are sizes, whose cost grows with them, so their ladder always starts at min,
 * doubles its stride, and stops once a missed bound only gets worse, or no better. */
static double next_whole_rung(State *state) {
    const Search *search = state->search;
    double stride = search->of_bytes ? PACKET_BYTES : 1;
    double offset = (ldexp(1, (int)state->rungs++) - 1) * stride;
    if (offset > 2 * CHEAP_SPAN * stride && state->count >= 2) {
        const Candidate *top = state->trials[search->largest ? 0 : state->count - 1];
        const Candidate *below = state->trials[search->largest ? 1 : state->count - 2];
        if (worsens(below, top) || (search->levels_off && has_levelled_off(below, top)) ||
            (!is_answered(top) && is_answered(state->trials[closest_index(state)]))) {
            state->climbed = true;
            return NAN;
        }
    }
    state->climbed = search->min + offset >= search->max;
    return fmin(search->min + offset, search->max);
}

static double next_real_rung(State *state) {
    const Search *search = state->search;
    size_t rung = state->rungs++;
    state->climbed = state->rungs == REAL_RUNGS;
    if (rung == 0 || state->climbed) {
        return (rung == 0) == search->largest ? search->max : search->min;
    }
    double share = (double)(search->largest ? REAL_RUNGS - 1 - rung : rung) / (REAL_RUNGS - 1);
    bool decades = search->min > 0 && search->max > 100 * search->min;
    double value = decades ? exp((1 - share) * log(search->min) + share * log(search->max))
                           : search->min + share * (search->max - search->min);
    return fmax(search->min, fmin(search->max, split_tidied(search, value)));
}

/* With no answer anywhere yet: the middle of the widest gap. */
static double split_widest_gap(const State *state) {
    double value = NAN;
    double widest = 0;
    for (size_t i = 0; i + 1 < state->count && state->count < BLIND_TRIALS; i++) {
        double width = fabs(state->trials[i]->value - state->trials[i + 1]->value);
        double middle =
            split_in_half(state->search, state->trials[i], state->trials[i + 1], SEARCH_TOLERANCE);
        if (state->trials[i]->kind != CANDIDATE_UNSOLVED && width > widest && !isnan(middle)) {
            widest = width;
            value = middle;
        }
    }
    return value;
}

/* Closes in on the least miss, which also finds a window in the dip of a metric that turns. */
static double approach_closest(const State *state) {
    size_t index = closest_index(state);
    const Candidate *closest = state->trials[index];
    if (!is_answered(closest)) {
        return split_widest_gap(state);
    }
    const Candidate *sides[] = {trial_at(state, index - 1), trial_at(state, index + 1)};
    double value = NAN;
    double widest = 0;
    for (size_t s = 0; s < COUNT_OF(sides); s++) {
        if (!is_answered(sides[s])) {
            continue;
        }
        double gap = sides[s]->value - closest->value;
        double next = split_in_half(state->search, closest, sides[s], CLOSEST_TOLERANCE);
        if (!isnan(next) && !is_answered(sides[1 - s])) {
            /* At an end, one short step tells whether the miss shrinks inward. */
            double step = state->search->whole ? 1
                                               : split_tolerance(state->search, CLOSEST_TOLERANCE) /
                                                     2 * fabs(closest->value);
            next = step > 0 ? as_printed(closest->value + copysign(step, gap)) : next;
        }
        if (!isnan(next) && fabs(gap) > widest) {
            widest = fabs(gap);
            value = next;
        }
    }
    return value;
}

static double next_rung(State *state) {
    return state->search->whole ? next_whole_rung(state) : next_real_rung(state);
}

/* NaN when the search is over. */
static double next_value(State *state) {
    bool ladder_first = state->search->whole && state->search->largest;
    double value = ladder_first && !state->climbed ? next_rung(state) : NAN;
    for (size_t i = 0; i < state->count && isnan(value); i++) {
        if (worst_miss(state->trials[i]) == 0) {
            return NAN;
        }
        value = i + 1 < state->count ? split_gap(state, i) : NAN;
    }
    if (isnan(value) && !state->climbed) {
        value = next_rung(state);
        /* A ladder that ends here leaves gaps that waited for its next rung. */
        return isnan(value) ? next_value(state) : value;
    }
    return isnan(value) ? approach_closest(state) : value;
}

static void try_value(Job *job, State *state, double value) {
    size_t at = 0;
    for (; at < state->count; at++) {
        double held = state->trials[at]->value;
        if (held == value) {
            return;
        }
        if ((held < value) == state->search->largest) {
            break;
        }
    }
    Candidate *trial = job_alloc(job, 1, sizeof *trial);
    trial->value = value;
    state->search->evaluate(state->search->context, trial);
    for (size_t i = state->count++; i > at; i--) {
        state->trials[i] = state->trials[i - 1];
    }
    state->trials[at] = trial;
    state->latest = trial;
}

Finding search_run(Job *job, const Search *search) {
    State *state = job_alloc(job, 1, sizeof *state);
    state->search = search;
    double value = next_rung(state);
    for (size_t tried = 0; !isnan(value); tried++) {
        if (tried == MAX_TRIALS) {
            job_fail(job, JOB_NOT_CONVERGED,
                     "The search did not settle in %d solves, so the metrics rise and fall too "
                     "often. Sweep the range, then size a part of it.",
                     MAX_TRIALS);
        }
        try_value(job, state, value);
        value = next_value(state);
    }
    size_t index = closest_index(state);
    Finding finding = {.met = worst_miss(state->trials[index]) == 0, .best = state->trials[index]};
    const Candidate *before = trial_at(state, index - 1);
    finding.saturated = before != NULL && before->kind == CANDIDATE_UNSTABLE;
    const Candidate *after = finding.met ? NULL : trial_at(state, index + 1);
    if (before != NULL && before->kind == CANDIDATE_UNSOLVED) {
        finding.unsolved = before;
    } else if (after != NULL && after->kind == CANDIDATE_UNSOLVED) {
        finding.unsolved = after;
    }
    return finding;
}

enum { MAX_PROBES = 5 };               /* on each side; the last is at 3.6 times the value */
static const double FIRST_STEP = 0.01; /* relatively: about the doubt after a default run */
static const double STEP_GROWTH = 4;
static const double STEEPEST_MISS = 10; /* beyond it a loss has fallen to 0, and has no slope */

typedef struct {
    double value;
    bool sure;
} End;

/* Above 0 once the intervals are clear of the targets: within them on the safe side, and beyond one
 * of them on the other. */
static double clearance(const Candidate *trial, bool safe_side) {
    return safe_side ? -trial->feared : trial->hoped;
}

static End find_end(const Search *search, const Candidate *found, bool safe_side) {
    bool upward = safe_side != search->largest;
    double range_end = upward ? search->max : search->min;
    double scale = found->value != 0 ? fabs(found->value) : search->max - search->min;
    Candidate inner = *found;
    for (int probe = 0;
         probe < MAX_PROBES && clearance(&inner, safe_side) < 0 && inner.value != range_end;
         probe++) {
        double growth = pow(STEP_GROWTH, probe);
        double step = FIRST_STEP * growth;
        step = scale * (upward ? step : step / (1 + step));
        step = search->whole ? fmax(round(step), growth) : step;
        double value = found->value + (upward ? step : -step);
        value = search->whole ? value : split_tidied(search, value);
        Candidate outer = {.value = fmax(search->min, fmin(search->max, value))};
        search->evaluate(search->context, &outer);
        if (outer.kind != CANDIDATE_ANSWERED) {
            return (End){outer.value, !safe_side};
        }
        double rise = clearance(&outer, safe_side) - clearance(&inner, safe_side);
        if (clearance(&outer, safe_side) > 0 && rise < STEEPEST_MISS) {
            value = inner.value - (outer.value - inner.value) * clearance(&inner, safe_side) / rise;
            return (End){
                search->whole ? ceil(value) - search->largest : split_tidied(search, value), true};
        }
        inner = outer;
    }
    bool sure = clearance(&inner, safe_side) >= 0;
    return (End){sure ? inner.value : range_end, sure};
}

Doubt doubt_about(const Search *search, const Candidate *found) {
    End safe = find_end(search, found, true);
    End bold = find_end(search, found, false);
    return (Doubt){fmin(fmin(safe.value, bold.value), found->value),
                   fmax(fmax(safe.value, bold.value), found->value), safe.sure};
}
