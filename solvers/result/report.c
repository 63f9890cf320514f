/* A percentile is where a distribution's tail falls to a level. `accuracy` is that of an Output.
 *     x_p = the least x with P(X > x) <= 1 - p / 100 */
#include "solvers/result/report.h"

#include "solvers/numerics/vector.h"
#include "solvers/result/output.h"

#include <stdio.h>

enum { MAX_ROOT_STEPS = 200 };              /* only ends a search on a broken tail */
static const double ROOT_TOLERANCE = 1e-11; /* relative; far below any promise, and cheap */
static const double USELESS_WIDTH = 0.5;    /* a percentile this uncertain is refused */
static const double CERTIFIED_SHARE = 0.5;  /* of the accuracy that is wanted */
static const double LARGEST_WHOLE = 0x1p53;

typedef struct {
    Job *job;
    const Distribution *law;
    double tail;
    double accuracy;
    double limit;  /* an x at or past the percentile */
    double origin; /* the last atom below the percentile, or 0 */
    double shortfall;
} PercentileSearch;

static PercentileSearch search_for(Job *job, const Distribution *law, double tail,
                                   double accuracy) {
    return (PercentileSearch){job, law, tail, accuracy > 0 ? accuracy : distribution_promise(law),
                              .limit = distribution_reach(job, law, tail)};
}

static double rough_tail(const PercentileSearch *search, double x) {
    return distribution_read(search->job, search->law, x, READ_ABOVE, ROUGHLY).value;
}

/* Positive before the percentile. Tails are near exponential, so this is near linear. */
static double excess(const PercentileSearch *search, double t) {
    return log(fmax(rough_tail(search, t) / search->tail, 1e-30));
}

/* Walks down from the limit, so that no stretch much nearer the origin is inverted; then takes
 * the Illinois variant of false position. Returns a time at or just past the root. */
static double find_root(const PercentileSearch *search, double tolerance) {
    double high = search->limit;
    double low = high;
    double at_high = -1;
    double at_low = -1;
    for (size_t step = 0; !(at_low > 0); step++) {
        high = low;
        at_high = at_low;
        if (step == MAX_ROOT_STEPS || high - search->origin <= tolerance * high) {
            return high;
        }
        low = search->origin + (high - search->origin) * (step < 2 ? 0.7 : 0.3);
        at_low = excess(search, low);
    }
    int moved = 0;
    for (size_t step = 0; step < MAX_ROOT_STEPS && high - low > tolerance * high; step++) {
        double nudge = tolerance * high / 4;
        double t = low + (high - low) * (step % 8 == 7 ? 0.5 : at_low / (at_low - at_high));
        t = fmin(fmax(t, low + nudge), high - nudge);
        double at_t = excess(search, t);
        if (at_t > 0) {
            at_high /= moved > 0 ? 2 : 1;
            low = t;
            at_low = at_t;
            moved = 1;
        } else {
            at_low /= moved < 0 ? 2 : 1;
            high = t;
            at_high = at_t;
            moved = -1;
        }
    }
    return high;
}

/* An x a little past a continuous percentile, found with no refinement. */
static double rough_percentile(Job *job, const Distribution *law, double tail) {
    PercentileSearch search = search_for(job, law, tail, 0);
    return find_root(&search, 1e-3);
}

static Estimate read_against(const PercentileSearch *search, double t, ReadKind kind,
                             double relative) {
    AccuracyTarget target = {relative, .careful = true, .versus = search->tail};
    return distribution_read(search->job, search->law, t, kind, target);
}

/* Narrows the search to between two atoms. True when the later one is the percentile. */
static bool ends_at_atom(PercentileSearch *search) {
    const Distribution *law = search->law;
    double relative = TARGET_MARGIN * distribution_promise(law);
    double level = search->tail * (1 + TIE_TOLERANCE);
    size_t low = 0;
    size_t high = 0;
    while (high < law->atom_count && law->atoms[high] <= search->limit) {
        high++;
    }
    size_t count = high;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (read_against(search, law->atoms[middle], READ_ABOVE, relative).value <= level) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    search->origin = low > 0 ? law->atoms[low - 1] : 0;
    if (low == count) {
        return false;
    }
    search->limit = law->atoms[low];
    Estimate before = read_against(search, search->limit, READ_AT_LEAST, relative);
    Estimate after = read_against(search, search->limit, READ_ABOVE, relative);
    return before.value - before.error > level && after.value + after.error <= level;
}

typedef enum { CROSSES, ROOT_MOVED, UNCERTAIN } Crossing;

/* Whether the tail surely crosses its level within a relative `width` of t. Reading may refine the
 * law and so move the root, maybe onto the very time that is read; so refinement ends once the
 * error is small beside the tail's fall over the width. */
static Crossing crossing_near(const PercentileSearch *search, double t, double width) {
    const double sides[] = {t * (1 - width), t * (1 + width)};
    double rough[2];
    for (size_t i = 0; i < 2; i++) {
        rough[i] = rough_tail(search, sides[i]);
    }
    bool moved = false;
    for (size_t i = 0; i < 2; i++) {
        AccuracyTarget target = {0, fabs(rough[i] - search->tail) / 2, .careful = true,
                                 .versus = search->tail};
        Estimate reading =
            distribution_read(search->job, search->law, sides[i], READ_ABOVE, target);
        moved = moved || reading.value != rough[i];
        double margin = i == 0 ? reading.value - search->tail : search->tail - reading.value;
        if (!(margin >= reading.error)) {
            return moved ? ROOT_MOVED : UNCERTAIN;
        }
    }
    return CROSSES;
}

/* The smallest x with P(X > x) <= tail. */
static double continuous_percentile(Job *job, const Distribution *law, double tail, double accuracy,
                                    WorstErrors *shortfall) {
    PercentileSearch search = search_for(job, law, tail, accuracy);
    double limit = search.limit;
    if (ends_at_atom(&search)) {
        return search.limit;
    }
    double width = CERTIFIED_SHARE * search.accuracy;
    double t = find_root(&search, ROOT_TOLERANCE);
    search.limit = limit;
    for (;;) {
        if (width > USELESS_WIDTH) {
            distribution_refuse(job, law, "a percentile of the delay");
        }
        Crossing crossing = crossing_near(&search, t, width);
        if (crossing == CROSSES) {
            break;
        }
        if (crossing == ROOT_MOVED) {
            t = find_root(&search, ROOT_TOLERANCE);
        } else {
            width = width < search.accuracy ? search.accuracy : 10 * width;
        }
    }
    if (width > search.accuracy) {
        shortfall->percentile = fmax(shortfall->percentile, width);
    }
    return t;
}

typedef struct {
    double k;
    double tail; /* P(X > k) */
} TailPoint;

/* A search only compares tails with its level. So an error is harmless when it is well short of
 * the distance from that level, or of the tail's fall over the accuracy that is wanted of k. */
static TailPoint point_at(PercentileSearch *search, double k) {
    Estimate reading = distribution_read(search->job, search->law, k, READ_ABOVE, ROUGHLY);
    AccuracyTarget target = target_for_tail(0, distribution_promise(search->law));
    if (reading.error != 0) {
        double width = floor(search->accuracy * k);
        double fall = width > 0 ? rough_tail(search, k - width) - reading.value : 0;
        double harmless = fmax(fall, TARGET_MARGIN * fabs(reading.value - search->tail));
        target.absolute = fmax(target.absolute, TARGET_MARGIN * harmless);
        reading = distribution_read(search->job, search->law, k, READ_ABOVE, target);
    }
    return (TailPoint){k, checked_probability(reading, target, &search->shortfall)};
}

/* Where a geometric tail through the two points reaches `tail`; not finite when there is none. */
static double geometric_guess(TailPoint from, TailPoint to, double tail) {
    return ceil(from.k + (to.k - from.k) * log(tail / from.tail) / log(to.tail / from.tail));
}

/* A far tail is costly, so guesses come before halving. */
static double whole_percentile(Job *job, const Distribution *law, double tail, double accuracy,
                               WorstErrors *shortfall) {
    enum { GUESSES = 8, FAR = 256 };
    PercentileSearch search = search_for(job, law, tail, accuracy);
    tail *= 1 + TIE_TOLERANCE;
    TailPoint above = {-1, 1};
    TailPoint below = point_at(&search, 0);
    while (!(below.tail <= tail)) {
        if (below.k > LARGEST_WHOLE / 16) {
            job_fail(job, JOB_NOT_CONVERGED, "A distribution's tail does not fall to %g.", tail);
        }
        double guess = below.k > FAR ? 1.2 * geometric_guess(above, below, tail) : 0;
        double k = fmin(fmax(2 * below.k + 1, floor(guess)), 8 * below.k + 1);
        above = below;
        below = point_at(&search, below.k < search.limit ? fmin(k, ceil(search.limit)) : k);
    }
    TailPoint latest[2] = {above, below};
    for (int step = 0; below.k - above.k > 1; step++) {
        double k = floor((above.k + below.k) / 2);
        if (step < GUESSES && below.k > FAR) {
            double guess = geometric_guess(latest[0], latest[1], tail);
            if (guess >= above.k && guess <= below.k + 1 && latest[1].tail > 0) {
                k = fmin(fmax(guess, above.k + 1), below.k - 1);
            }
        }
        latest[0] = latest[1];
        latest[1] = point_at(&search, k);
        *(latest[1].tail <= tail ? &below : &above) = latest[1];
    }
    shortfall->tail = fmax(shortfall->tail, search.shortfall);
    return below.k;
}

/* About a hundred points of a tail, fit to plot, down to the output's tail_mass. */

enum {
    PLOTTED_ATOMS = 24, /* later ones are too small to see */
    LONGEST_GAP = 8,    /* of points left out in a row */
};
static const double JUST_BEFORE = 1 - 1e-6;
/* Points crowd toward the start, where a tail bends most, as this power of their number. */
static const double CROWDING = 1.5;
/* By default, 2% of a probability: less than the width of a line on a logarithmic axis. */
static const AccuracyTarget FOR_A_PLOT = {TARGET_MARGIN * 0.02, .versus = NAN};

static AccuracyTarget plot_target(const Output *output, const Distribution *law) {
    AccuracyTarget target = output->accuracy == 0 && !law->whole_numbers
                                ? FOR_A_PLOT
                                : target_for_tail(output->accuracy, distribution_promise(law));
    /* A bounded delay ends so steeply that its last point may lie far below the tail asked for. */
    target.absolute = law->whole_numbers
                          ? fmin(target.absolute, FOR_A_PLOT.relative * output->tail_mass)
                          : target.relative * output->tail_mass;
    target.careful = law->whole_numbers;
    return target;
}

/* The last point must be both low enough and clear of corners. */
static double continuous_end(Job *job, const Output *output, const Distribution *law) {
    AccuracyTarget target = plot_target(output, law);
    double end = rough_percentile(job, law, 0.95 * output->tail_mass);
    for (size_t step = 0;; step++) {
        Estimate last = distribution_read(job, law, end, READ_ABOVE, target);
        if (last.value <= output->tail_mass &&
            (target_is_met(target, last) || step >= LONGEST_GAP)) {
            return end;
        }
        if (!isfinite(end)) {
            distribution_refuse(job, law, "the end of the ccdf");
        }
        end *= 1.01;
    }
}

/* From 0 to `end`. The first atoms get a point on each side; whole numbers skip none that fit. */
static size_t plot_points(const Distribution *law, double end, size_t most, double *x) {
    size_t atoms = 0;
    while (atoms < law->atom_count && atoms < PLOTTED_ATOMS && law->atoms[atoms] <= end &&
           4 * (atoms + 1) < most) {
        atoms++;
    }
    size_t steps = most - 2 * atoms - 1 < CCDF_STEPS ? most - 2 * atoms - 1 : CCDF_STEPS;
    double start = fmin(end, law->least);
    size_t count = 1;
    for (size_t i = 0; i < atoms; i++) {
        x[count++] = JUST_BEFORE * law->atoms[i];
        x[count++] = law->atoms[i];
    }
    for (size_t i = 1; i <= steps; i++, count++) {
        double at = start + (end - start) * pow((double)i / (double)steps, CROWDING);
        at = law->whole_numbers ? fmax(round(at), (double)i) : at;
        x[count] = i == steps ? end : fmin(at, end);
    }
    return vector_sort_distinct(count, x);
}

static bool precedes_atom(const Summary *summary, size_t index) {
    return index + 1 < summary->point_count &&
           summary->x[index] == JUST_BEFORE * summary->x[index + 1];
}

/* A point beside a corner is costly to sharpen, so it is left out when its neighbours can draw the
 * curve. */
static void read_points(Job *job, const Distribution *law, AccuracyTarget target, Summary *summary,
                        WorstErrors *shortfall) {
    size_t count = summary->point_count;
    double *probability = summary->probability = job_doubles(job, count);
    size_t kept = law->whole_numbers ? 0 : 1;
    size_t last_kept = 0;
    double above = probability[0] = 1;
    for (size_t i = kept; i < count; i++) {
        bool before = !law->whole_numbers && precedes_atom(summary, i);
        double x = summary->x[i + before];
        ReadKind kind = before ? READ_AT_LEAST : READ_ABOVE;
        Estimate reading = distribution_read(job, law, x, kind, target);
        if (!target.careful && !target_is_met(target, reading)) {
            if (i + 1 < count && i - last_kept <= LONGEST_GAP) {
                continue;
            }
            AccuracyTarget insistent = target;
            insistent.careful = true;
            reading = distribution_read(job, law, x, kind, insistent);
        }
        above = probability[kept] =
            fmin(checked_probability(reading, target, &shortfall->ccdf), above);
        summary->x[kept++] = summary->x[i];
        last_kept = i;
    }
    summary->point_count = kept;
}

static void add_ccdf(Job *job, const Output *output, const Distribution *law, Summary *summary,
                     WorstErrors *shortfall) {
    double end = law->whole_numbers
                     ? whole_percentile(job, law, output->tail_mass, output->accuracy, shortfall)
                     : continuous_end(job, output, law);
    summary->x = job_doubles(job, CCDF_STEPS + 2 * PLOTTED_ATOMS + 1);
    summary->point_count = plot_points(law, end, output->max_points, summary->x);
    read_points(job, law, plot_target(output, law), summary, shortfall);
    if (output->max_points == 1 && end > 0) {
        job_warn_about(
            job, "truncated-distribution", law->owner,
            "A ccdf stops at its one allowed point, with more of the tail left than asked.");
    }
}

/* A pmf whose sum is further than this from 1 has an error that its estimates missed. */
static const double WORST_TOTAL = PROMISED_TAIL;
/* In a probability: a figure this far off is refused, unless the accuracy asked for is near it. */
static const double USELESS_ERROR = 0.01;

static double tail_at(Job *job, const Output *output, const Distribution *law, double x,
                      double *shortfall) {
    AccuracyTarget target = target_for_tail(output->accuracy, distribution_promise(law));
    return checked_probability(distribution_read(job, law, x, READ_ABOVE, target), target,
                               shortfall);
}

static double *exceedance(Job *job, const Output *output, const Distribution *law,
                          WorstErrors *shortfall) {
    double *probabilities = job_doubles(job, output->threshold_count);
    for (size_t i = 0; i < output->threshold_count; i++) {
        double x = output->thresholds[i];
        probabilities[i] =
            tail_at(job, output, law, law->whole_numbers ? floor(x) : x, &shortfall->tail);
    }
    return probabilities;
}

static double *percentiles(Job *job, const Output *output, const Distribution *law,
                           WorstErrors *shortfall) {
    double *values = job_doubles(job, output->percentile_count);
    for (size_t i = 0; i < output->percentile_count; i++) {
        double tail = output->percentiles[i].tail;
        values[i] = law->whole_numbers
                        ? whole_percentile(job, law, tail, output->accuracy, shortfall)
                        : continuous_percentile(job, law, tail, output->accuracy, shortfall);
    }
    return values;
}

static size_t pmf_length(Job *job, const Output *output, const Distribution *law,
                         WorstErrors *shortfall) {
    double last = (double)(output->max_points - 1);
    double unused = 0;
    if (distribution_reach(job, law, output->tail_mass) <= last ||
        tail_at(job, output, law, last, &unused) <= output->tail_mass) {
        return (size_t)fmin(last, whole_percentile(job, law, output->tail_mass, 0, shortfall)) + 1;
    }
    job_warn_about(
        job, "truncated-distribution", law->owner,
        "A pmf stops at the %zu points allowed, with more of the tail left than asked; the "
        "answer says how much. Moments and percentiles are not affected.",
        output->max_points);
    return output->max_points;
}

static void add_pmf(Job *job, const Output *output, const Distribution *law, Summary *summary,
                    WorstErrors *shortfall) {
    size_t count = summary->point_count = pmf_length(job, output, law, shortfall);
    summary->tail_mass = tail_at(job, output, law, (double)(count - 1), &shortfall->tail);
    summary->probability = job_doubles(job, count);
    AccuracyTarget target = target_for_mass(output->accuracy);
    Estimate total = {summary->tail_mass, 0};
    for (size_t k = 0; k < count; k++) {
        Estimate reading = distribution_read(job, law, (double)k, READ_MASS, target);
        summary->probability[k] = checked_probability(reading, target, &shortfall->pmf);
        total = (Estimate){total.value + summary->probability[k], total.error + reading.error};
    }
    if (total.error > 0 && !(fabs(total.value - 1) <= fmax(WORST_TOTAL, output->accuracy))) {
        distribution_refuse(job, law, "the queue length's pmf");
    }
    if (total.error > 0 && output->accuracy == 0) {
        job_check_identity(job, "probabilities sum to 1", total.value, 1);
    }
}

static double furthest_entry(Job *job, const Output *output, const Distribution *law) {
    double deepest = output_deepest_tail(output);
    double furthest = deepest < 1 ? distribution_reach(job, law, deepest) : 0;
    if (output_wants_pmf(output)) {
        furthest = fmax(furthest, fmin(distribution_reach(job, law, output->tail_mass),
                                       (double)output->max_points));
    }
    return ceil(furthest);
}

static void warn_of_shortfall(Job *job, const Output *output, const Distribution *law,
                              WorstErrors shortfall) {
    const char *quantity = law->whole_numbers ? "the queue length" : "the delay";
    if (fmax(shortfall.tail, fmax(shortfall.pmf, shortfall.ccdf)) >
        fmax(USELESS_ERROR, output->accuracy / TARGET_MARGIN)) {
        distribution_refuse(job, law, quantity);
    }
    const struct {
        const char *figure;
        const char *measure;
        double error;
    } misses[] = {{"a percentile", "a relative", shortfall.percentile},
                  {"a tail probability", "up to", shortfall.tail},
                  {"an entry of the pmf", "up to", shortfall.pmf},
                  {"a point of the ccdf", "up to", shortfall.ccdf}};
    char list[DETAIL_BYTES];
    int length = 0;
    for (size_t i = 0; i < COUNT_OF(misses); i++) {
        if (misses[i].error > 0) {
            length += snprintf(list + length, sizeof list - (size_t)length, ", %s %sby %s %.0e",
                               misses[i].figure, length == 0 ? "may be off " : "",
                               misses[i].measure, pow(10, ceil(log10(misses[i].error) - 1e-9)));
        }
    }
    if (length > 0) {
        job_warn_about(job, "reduced-accuracy", law->owner, "In %s%s.", quantity, list);
    }
}

Summary summary_of(Job *job, const Output *output, Moments moments, const Distribution *law) {
    Summary summary = {law->whole_numbers ? SUMMARY_WHOLE : SUMMARY_CONTINUOUS, .moments = moments};
    WorstErrors shortfall = {0};
    if (law->expect != NULL && output_has_tails(output)) {
        law->expect(law->source, furthest_entry(job, output, law));
    }
    if (output->threshold_count > 0) {
        summary.exceedance = exceedance(job, output, law, &shortfall);
    }
    if (output->percentile_count > 0) {
        summary.percentiles = percentiles(job, output, law, &shortfall);
    }
    if (law->whole_numbers && output_wants_pmf(output)) {
        add_pmf(job, output, law, &summary, &shortfall);
    } else if (output->distributions && output->distributions != DISTRIBUTIONS_PMF) {
        add_ccdf(job, output, law, &summary, &shortfall);
    }
    warn_of_shortfall(job, output, law, shortfall);
    return summary;
}
