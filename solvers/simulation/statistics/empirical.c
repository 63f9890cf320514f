#include "solvers/simulation/statistics/empirical.h"

#include <math.h>

typedef struct {
    const Tally *tally;
    size_t first_bin; /* that of the least delay */
    double *from_bin; /* [i]: the delays in bin first_bin + i and above */
    double atoms[2];
} SeenDelays;

/* A threshold that is a packet's own time on the wire is not exceeded through rounding. */
static double forgiving(double threshold) {
    return threshold * (1 + SAME_TIME);
}

Exceedances *exceedances_for(Job *job, const Output *output) {
    if (output->threshold_count == 0) {
        return NULL;
    }
    double *thresholds = job_doubles(job, output->threshold_count);
    for (size_t i = 0; i < output->threshold_count; i++) {
        thresholds[i] = forgiving(output->thresholds[i]);
    }
    size_t count = vector_sort_distinct(output->threshold_count, thresholds);
    Exceedances *exceedances = job_alloc(job, 1, sizeof *exceedances);
    *exceedances = (Exceedances){count, thresholds, job_alloc(job, count + 1, sizeof(uint64_t))};
    return exceedances;
}

/* Negative unless x is one of the thresholds. */
static double counted_above(const Exceedances *exceedances, double x) {
    uint64_t above = 0;
    for (size_t i = exceedances == NULL ? 0 : exceedances->count; i-- > 0;) {
        above += exceedances->between[i + 1];
        if (exceedances->thresholds[i] == forgiving(x)) {
            return (double)above;
        }
    }
    return -1;
}

static double count_above(const SeenDelays *delays, double x) {
    const Tally *tally = delays->tally;
    double counted = counted_above(tally->exceedances, x);
    if (counted >= 0) {
        return counted;
    }
    if (x < tally->least_delay || x >= tally->greatest_delay) {
        return x < tally->least_delay ? (double)tally->sent : 0;
    }
    size_t bin = histogram_bin(x);
    const double *from = &delays->from_bin[bin - delays->first_bin];
    double top = histogram_edge(bin + 1);
    /* As in tally_delay_percentile, the first bin's delays count as the least one. */
    double part = bin == delays->first_bin ? 0 : (top - x) / (top - histogram_edge(bin));
    return from[1] + part * (from[0] - from[1]);
}

static Estimate read_delays(Job *job, void *source, Query query) {
    (void)job;
    const SeenDelays *delays = source;
    double x = query.kind == READ_AT_LEAST ? nextafter(query.x, 0) : query.x;
    return (Estimate){count_above(delays, x) / (double)delays->tally->sent, 0};
}

static double reach_of_delays(Job *job, void *source, double tail) {
    (void)job;
    const SeenDelays *delays = source;
    size_t bin = histogram_bin(tally_delay_percentile(delays->tally, tail));
    return fmin(histogram_edge(bin + 1), delays->tally->greatest_delay);
}

Distribution empirical_delay(Job *job, const Tally *tally, const char *owner) {
    size_t first = histogram_bin(tally->least_delay);
    size_t count = histogram_bin(tally->greatest_delay) + 1 - first;
    SeenDelays *delays = job_alloc(job, 1, sizeof *delays);
    *delays = (SeenDelays){
        tally, first, job_doubles(job, count + 1), {tally->least_delay, tally->greatest_delay}};
    for (size_t i = count; i-- > 0;) {
        delays->from_bin[i] =
            delays->from_bin[i + 1] + histogram_count_in(&tally->delays, first + i);
    }
    return (Distribution){.read = read_delays,
                          .reach = reach_of_delays,
                          .source = delays,
                          .scale = tally_mean_delay(tally),
                          .least = tally->least_delay,
                          .atom_count = tally->greatest_delay > tally->least_delay ? 2 : 1,
                          .atoms = delays->atoms,
                          .owner = owner};
}

Table empirical_occupancy(Job *job, const Occupancy *occupancy, double mean) {
    size_t count = occupancy->count;
    while (occupancy->seconds[count - 1] == 0) {
        count--;
    }
    double *mass = vector_copy(job, count, occupancy->seconds);
    if (mean > 0 && count > 1) {
        mass[0] =
            fmax(moments_from_pmf(count, mass).raw[0] / mean - vector_sum(count - 1, mass + 1), 0);
    }
    double seconds = vector_sum(count, mass);
    for (size_t k = 0; k < count; k++) {
        mass[k] /= seconds;
    }
    return table_from_pmf(job, count, mass, 0);
}
