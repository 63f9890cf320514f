/* A figure is a ratio r = sum(y_b) / sum(n_b) over B batches. With z_b = (y_b - r n_b) / mean(n),
 * its variance is sum(z_b^2) / (B (B - 1)) times (1 + c) / (1 - c), where c is the correlation of
 * neighbouring z_b.
 *
 * Mean: Student's interval with Willink's correction for the skewness g of the z_b, which puts
 *   G(t) = ((1 + 6 s (t - s))^(1/3) - 1) / (2 s), s = g / (6 sqrt(B)), in place of t.
 * Share: k hits whose variance is m k came in clumps of about m, and tell as much as k / m
 *   independent events. Their interval is that of a Poisson count, so it has an upper end at k = 0.
 * Percentile: the interval of the share above it, read back through the histogram (Woodruff). */
#include "solvers/simulation/statistics/interval.h"

#include "solvers/numerics/vector.h"

#include <math.h>

static const double STUDENT_T = 2.0395; /* the 97.5% point, with BATCHES - 1 degrees of freedom */
static const double MAX_CORRELATION = 0.9; /* keeps the variance finite; such a run is warned of */
static const double FEW_EVENTS = 10;       /* too few to show the size of their own clumps */
static const double CLUMP_TAIL = 0.01; /* delays this rare clump as losses would, and are many */
static const double SLOPE_SPAN = 4;    /* a tail's slope is steady, yet local, over this ratio */

typedef struct {
    double ratio;
    double error; /* its standard error */
    double correlation;
    double skewness;
} Spread;

static Spread spread_of(const double *sums, const double *counts) {
    double count = vector_sum(BATCHES, counts);
    if (count == 0) {
        return (Spread){0};
    }
    Spread spread = {.ratio = vector_sum(BATCHES, sums) / count};
    double squares = 0;
    double cubes = 0;
    double products = 0;
    double previous = 0;
    for (size_t b = 0; b < BATCHES; b++) {
        double z = (sums[b] - spread.ratio * counts[b]) * BATCHES / count;
        squares += z * z;
        cubes += z * z * z;
        products += z * previous;
        previous = z;
    }
    if (squares > 0) {
        spread.correlation = fmin(fmax(products / squares, 0), MAX_CORRELATION);
        spread.skewness = cubes / squares * sqrt(BATCHES / squares);
        spread.error = sqrt(squares / (BATCHES * (BATCHES - 1)) * (1 + spread.correlation) /
                            (1 - spread.correlation));
    }
    return spread;
}

/* G(t), with the difference of cube roots divided out, so that it holds at s = 0. */
static double skewed_quantile(double t, double skewness) {
    double s = skewness / (6 * sqrt(BATCHES));
    double root = cbrt(1 + 6 * s * (t - s));
    return 3 * (t - s) / (root * root + root + 1);
}

Interval interval_of_mean_delay(const BatchSeries *series, double *correlation) {
    double sums[BATCHES];
    double counts[BATCHES];
    for (size_t b = 0; b < BATCHES; b++) {
        sums[b] = series->batches[b]->delay_sums[0];
        counts[b] = (double)series->batches[b]->sent;
    }
    Spread spread = spread_of(sums, counts);
    double error = spread.error * series->widening;
    *correlation = spread.correlation;
    return (Interval){fmax(spread.ratio - skewed_quantile(STUDENT_T, spread.skewness) * error,
                           series->whole.least_delay),
                      spread.ratio - skewed_quantile(-STUDENT_T, spread.skewness) * error};
}

/* The variance of the hits over what independent ones would have; 0 when it cannot be told. */
static double clump_of(const double *hits, const double *trials) {
    Spread spread = spread_of(hits, trials);
    double binomial = spread.ratio * (1 - spread.ratio);
    return binomial > 0 ? spread.error * spread.error * vector_sum(BATCHES, trials) / binomial : 0;
}

static double clump_of_delays(const BatchSeries *series, size_t first_bin) {
    double hits[BATCHES];
    double trials[BATCHES];
    for (size_t b = 0; b < BATCHES; b++) {
        hits[b] = histogram_count_from(&series->batches[b]->delays, first_bin);
        trials[b] = (double)series->batches[b]->sent;
    }
    return clump_of(hits, trials);
}

/* How many packets an event that was hardly seen would hit: as many as come in a burst, or as meet
 * one spell of long delays. */
static double clump_of_unseen(const BatchSeries *series) {
    double offered[BATCHES];
    double ones[BATCHES];
    for (size_t b = 0; b < BATCHES; b++) {
        offered[b] = (double)series->batches[b]->offered;
        ones[b] = 1;
    }
    Spread spread = spread_of(offered, ones);
    double burst = spread.ratio > 0 ? spread.error * spread.error * BATCHES / spread.ratio : 0;
    size_t bin = histogram_bin(tally_delay_percentile(&series->whole, CLUMP_TAIL));
    return fmax(1, fmax(burst, clump_of_delays(series, bin)));
}

/* Wilson and Hilferty's cube. */
static double gamma_quantile(double shape, double t) {
    return shape > 0 ? shape * pow(fmax(1 - 1 / (9 * shape) + t / (3 * sqrt(shape)), 0), 3) : 0;
}

static Evidence evidence_of(const BatchSeries *series, double share, double trials, double clump) {
    if (trials == 0) {
        return (Evidence){{0, 1}, 0, 0};
    }
    double rarer = fmin(share, 1 - share);
    if (!(clump > 0 && rarer * trials >= FEW_EVENTS * fmax(clump, 1))) {
        clump = fmax(clump, clump_of_unseen(series));
    }
    double unit = clump * series->widening * series->widening * (1 - rarer) / trials;
    double events = rarer / unit;
    double low = unit * gamma_quantile(events, -STUDENT_T);
    double high = fmin(unit * gamma_quantile(events + 1, STUDENT_T), 1);
    return (Evidence){share == rarer ? (Interval){low, high} : (Interval){1 - high, 1 - low}, share,
                      share / unit};
}

Evidence interval_of_share(const BatchSeries *series, const double hits[BATCHES],
                           const double trials[BATCHES]) {
    double share = fmin(fmax(spread_of(hits, trials).ratio, 0), 1);
    return evidence_of(series, share, vector_sum(BATCHES, trials), clump_of(hits, trials));
}

/* Where many packets have just this delay, those above it and those from it on clump differently.
 */
Evidence interval_of_exceedance(const BatchSeries *series, double delay, double share) {
    size_t bin = histogram_bin(delay);
    double clump = fmax(clump_of_delays(series, bin), clump_of_delays(series, bin + 1));
    return evidence_of(series, share, (double)series->whole.sent, clump);
}

static Evidence read_back(const BatchSeries *series, double tail) {
    const Tally *whole = &series->whole;
    double delay = tally_delay_percentile(whole, tail);
    Evidence share = interval_of_exceedance(series, delay, tail);
    double low = tally_delay_percentile(whole, share.interval.high);
    double high = tally_delay_percentile(whole, share.interval.low);
    /* A run shows too little of the delays above a high percentile, so the tail is carried on. */
    if (tail < 0.5) {
        high = fmax(high, delay + (delay - low));
    }
    return (Evidence){{low, high}, tail, share.events};
}

/* The upper end of the percentile at `seen`, carried on to `tail` at the steepest exponential slope
 * that the intervals allow there. */
static double extrapolated(const BatchSeries *series, double seen, double tail) {
    double high = read_back(series, seen).interval.high;
    double rise = high - read_back(series, SLOPE_SPAN * seen).interval.low;
    return high + rise * log(seen / tail) / log(SLOPE_SPAN);
}

Evidence interval_of_percentile(const BatchSeries *series, double tail) {
    Evidence evidence = read_back(series, tail);
    double high = evidence.interval.high;
    /* A run with few long spells has most likely missed the longest, and its own top is too low.
     * Bursts bend the tail, so each stretch from the last well-founded percentile on has a say. */
    double seen = fmin(tail * LEAST_EVENTS / evidence.events, 0.5 / SLOPE_SPAN);
    while (seen > tail) {
        high = fmax(high, extrapolated(series, seen, tail));
        seen /= SLOPE_SPAN;
    }
    evidence.interval = (Interval){
        fmax(histogram_edge(histogram_bin(evidence.interval.low)), series->whole.least_delay),
        histogram_edge(histogram_bin(high) + 1)};
    return evidence;
}
