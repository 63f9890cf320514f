/* For a chain with generator Q, stationary vector p and rates r less their mean, the integral of
 * the rate's autocovariance is (p o r) (e p - Q)^-1 r. */
#include "solvers/traffic/continuous/traffic.h"

#include <math.h>

double on_off_activity(const OnOff *sources) {
    return sources->mean_on / (sources->mean_on + sources->mean_off);
}

double on_off_mean_rate(const OnOff *sources) {
    return (double)sources->count * on_off_activity(sources) * sources->peak_rate;
}

Arrivals on_off_arrivals(Job *job, const OnOff *sources) {
    size_t count = sources->count;
    double *up = job_doubles(job, count + 1);
    double *down = job_doubles(job, count + 1);
    double *rates = job_doubles(job, count + 1);
    for (size_t on = 0; on <= count; on++) {
        up[on] = (double)(count - on) / sources->mean_off;
        down[on] = (double)on / sources->mean_on;
        rates[on] = (double)on * sources->peak_rate;
    }
    return arrivals_birth_death(job, count + 1, up, down, rates);
}

Traffic traffic_poisson(Job *job, double rate) {
    Traffic traffic = {.kind = TRAFFIC_POISSON};
    arrivals_from_matrices(job, (Matrix){1, 1, (double[]){0}}, 1, &(Matrix){1, 1, &rate},
                           &traffic.chain);
    return traffic;
}

size_t traffic_phases(const Traffic *traffic) {
    return traffic->kind == TRAFFIC_ON_OFF ? traffic->on_off.count + 1 : traffic->chain.phases;
}

Arrivals traffic_arrivals(Job *job, const Traffic *traffic) {
    return traffic->kind == TRAFFIC_ON_OFF ? on_off_arrivals(job, &traffic->on_off)
                                           : traffic->chain;
}

static double leaving_rate(const Arrivals *chain, size_t phase) {
    return -matrix_row(chain->generator, phase)[phase];
}

static double packet_rate(const Arrivals *chain, size_t phase) {
    double rate = 0;
    for (size_t c = 0; c < chain->class_count; c++) {
        rate += vector_sum(chain->phases, matrix_row(chain->marks[c], phase));
    }
    return rate;
}

static double cycle_rate(const OnOff *sources) {
    return (double)sources->count / (sources->mean_on + sources->mean_off);
}

double traffic_rate(const Traffic *traffic, size_t class_index) {
    return traffic->kind == TRAFFIC_PERIODIC
               ? (double)traffic->periodic.count / traffic->periodic.period
           : traffic->kind == TRAFFIC_ON_OFF ? on_off_mean_rate(&traffic->on_off)
                                             : traffic->chain.rates[class_index];
}

double traffic_switch_rate(const Traffic *traffic) {
    if (traffic->kind != TRAFFIC_MARKOV && traffic->kind != TRAFFIC_ON_OFF) {
        return 0;
    }
    if (traffic->kind == TRAFFIC_ON_OFF) {
        return 2 * cycle_rate(&traffic->on_off);
    }
    const Arrivals *chain = &traffic->chain;
    double rate = 0;
    for (size_t i = 0; i < chain->phases; i++) {
        rate += chain->stationary[i] * leaving_rate(chain, i);
    }
    return rate;
}

double traffic_memory_seconds(Job *job, const Traffic *traffic) {
    double switch_rate = traffic_switch_rate(traffic);
    if (switch_rate == 0) {
        return 0;
    }
    if (traffic->kind == TRAFFIC_ON_OFF) {
        return 1 / (1 / traffic->on_off.mean_on + 1 / traffic->on_off.mean_off);
    }
    const Arrivals *chain = &traffic->chain;
    size_t phases = chain->phases;
    double mean = vector_sum(chain->class_count, chain->rates);
    double *excess = job_doubles(job, phases);
    Matrix weighted = matrix_zeros(job, 1, phases);
    Matrix system = matrix_copy(job, chain->generator);
    matrix_scale(system, -1);
    for (size_t i = 0; i < phases; i++) {
        excess[i] = packet_rate(chain, i) - mean;
        weighted.entries[i] = chain->stationary[i] * excess[i];
        /* Any multiple of e p gives the same integral; this one has the size of Q. */
        vector_add(phases, matrix_row(system, i), switch_rate, chain->stationary);
    }
    const double steady = 1e-6; /* a rate that varies by less than this share has no bursts */
    double variance = vector_dot(phases, weighted.entries, excess);
    if (variance <= steady * mean * steady * mean) {
        return 0;
    }
    factored_solve_rows(matrix_factor(job, system), weighted);
    return vector_dot(phases, weighted.entries, excess) / variance;
}

static bool matters(Consequence least, double share, double backlog) {
    return share >= least.share || share * backlog >= least.backlog;
}

/* Many sources seldom overload the link, yet those spells may make most of the delay. From the
 * least number k that do, the binomial law falls at least as fast as a geometric one of ratio r. */
static double overload_rate(const OnOff *sources, Consequence least) {
    double n = (double)sources->count;
    double p = on_off_activity(sources);
    double k = floor(least.capacity / sources->peak_rate) + 1;
    if (!(k > n * p && k <= n)) {
        return INFINITY;
    }
    double odds = sources->mean_on / sources->mean_off;
    double log_chance = -n * log1p(odds);
    for (size_t on = 0; on < (size_t)k; on++) {
        log_chance += log(odds * (n - (double)on) / (double)(on + 1));
    }
    double sources_over = 1 / (1 - odds * (n - k) / (k + 1)); /* 1 / (1 - r) */
    double spell = sources_over * sources->mean_on / k;
    double chance = exp(log_chance) * sources_over;
    double backlog = sources_over * sources->peak_rate * spell;
    return matters(least, chance * k / (n * p), backlog) ? chance / spell : INFINITY;
}

double traffic_burst_rate(const Traffic *traffic, Consequence least) {
    if (traffic_switch_rate(traffic) == 0) {
        return INFINITY;
    }
    if (traffic->kind == TRAFFIC_ON_OFF) {
        const OnOff *sources = &traffic->on_off;
        return fmin(cycle_rate(sources), overload_rate(sources, least));
    }
    const Arrivals *chain = &traffic->chain;
    double mean = vector_sum(chain->class_count, chain->rates);
    double rarest = INFINITY;
    for (size_t i = 0; i < chain->phases; i++) {
        double rate = packet_rate(chain, i);
        double share = chain->stationary[i] * rate / mean;
        if (matters(least, share, rate / leaving_rate(chain, i))) {
            rarest = fmin(rarest, chain->stationary[i] * leaving_rate(chain, i));
        }
    }
    return rarest;
}
