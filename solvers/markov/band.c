#include "solvers/markov/band.h"

#include "solvers/markov/elimination.h"
#include "solvers/numerics/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

double band_factor_bytes(const Band *band) {
    double states = (double)(band->levels * band->phases);
    return (band->entries + states * (1 + 2 * (double)band->phases)) * sizeof(double);
}

/* The visits within one level, given the chances to return to it and to stop. A state that
 * cannot leave is the root of a closed class. It is then made to stop, so that the elimination
 * goes on and finds any other closed class. */
static Matrix visits_within(Job *job, Band *band, size_t level, double *stopping) {
    size_t phases = band->phases;
    const BandLevel *at = &band->at[level];
    Matrix returns = matrix_zeros(job, phases, phases);
    double *leaving = job_doubles(job, phases);
    for (size_t i = 0; i < phases; i++) {
        leaving[i] = stopping[i] + vector_sum(phases, at->descent + i * phases);
        for (size_t j = 0; j < phases; j++) {
            matrix_row(returns, i)[j] = at->visits[(j + 1) * at->width - phases + i];
        }
    }
    Matrix visits = matrix_zeros(job, phases, phases);
    bool trapped[MAX_BAND_PHASES] = {false};
    elimination_invert(returns, leaving, visits, trapped);
    for (size_t k = phases; k-- > 0;) {
        if (trapped[k]) {
            band->closed_classes++;
            band->root = level * phases + k;
            stopping[k] = 1;
        }
    }
    return visits;
}

static void eliminate(Job *job, Band *band, size_t level, double *stopping) {
    size_t phases = band->phases;
    const BandLevel *at = &band->at[level];
    size_t lower = at->width - phases;
    Matrix within = visits_within(job, band, level, stopping + level * phases);
    Matrix entering = {phases, at->width, at->visits};
    Matrix step_down = {phases, phases, at->descent};
    Matrix descent = matrix_product(job, within, step_down);
    Matrix passing = matrix_product(job, matrix_transpose(job, descent), entering);
    Matrix transposed = matrix_transpose(job, within);
    Matrix visits = matrix_product(job, transposed, entering);
    matrix_place(visits, 0, lower, transposed);
    for (size_t phase = 0; phase < phases && lower > 0; phase++) {
        const BandLevel *below = at - 1;
        vector_add(lower, below->visits + (phase + 1) * below->width - lower, 1,
                   matrix_row(passing, phase));
        vector_add(lower, stopping + at->first_source, stopping[level * phases + phase],
                   matrix_row(visits, phase));
    }
    memcpy(at->visits, visits.entries, phases * at->width * sizeof(double));
    memcpy(at->descent, descent.entries, phases * phases * sizeof(double));
}

double *band_allocate(Job *job, Band *band, double stop_rate) {
    size_t levels = band->levels;
    size_t phases = band->phases;
    double *next = job_doubles(job, (size_t)band->entries);
    for (BandLevel *at = band->at; at < band->at + levels; at++) {
        at->visits = next;
        at->descent = at->visits + phases * at->width;
        next = at->descent + phases * phases;
    }
    double *stopping = job_doubles(job, levels * phases);
    for (size_t state = 0; state < levels * phases; state++) {
        stopping[state] = stop_rate;
    }
    return stopping;
}

void band_factor(Job *job, Band *band, double *stopping) {
    for (size_t level = band->levels; level-- > 0;) {
        job_checkpoint(job);
        ArenaMark scratch = arena_mark(&job->arena);
        eliminate(job, band, level, stopping);
        arena_rewind(&job->arena, scratch);
    }
}

void band_rescale(Job *job, Band *band, const int *exponents, size_t base) {
    size_t phases = band->phases;
    for (size_t level = base + 1; level < band->levels; level++) {
        job_checkpoint(job);
        const BandLevel *at = &band->at[level];
        for (size_t i = 0; i < at->width && exponents[level] != exponents[base]; i++) {
            size_t source = (at->first_source + i) / phases;
            int shift = exponents[source > base && source < level ? source : base];
            double factor = ldexp(1, shift - exponents[level]);
            for (size_t phase = 0; phase < phases; phase++) {
                at->visits[phase * at->width + i] *= factor;
            }
        }
    }
}

KERNEL void carry_down(size_t phases, const Band *band, size_t first, size_t end, double *flow) {
    for (size_t level = end; level-- > first + 1;) {
        const double *restrict descent = band->at[level].descent;
        const double *restrict here = flow + level * phases;
        double *restrict below = flow + (level - 1) * phases;
        for (size_t from = 0; from < phases; from++) {
            for (size_t to = 0; to < phases; to++) {
                below[to] += here[from] * descent[from * phases + to];
            }
        }
    }
}

void band_carry_down(const Band *band, size_t first, size_t end, double *flow) {
    RUN_KERNEL(carry_down, band->phases, band, first, end, flow);
}

KERNEL void count_visits(size_t phases, const Band *band, size_t known, size_t first, size_t end,
                         double *flow) {
    double sums[MAX_BAND_PHASES];
    for (size_t level = first; level < end; level++) {
        const BandLevel *at = &band->at[level];
        const double *sources = flow + at->first_source;
        size_t start = larger(known * phases, at->first_source) - at->first_source;
        for (size_t phase = 0; phase < phases; phase++) {
            sums[phase] = 0;
        }
        if (phases > 4) {
            for (size_t phase = 0; phase < phases; phase++) {
                sums[phase] = vector_dot(at->width - start, sources + start,
                                         at->visits + phase * at->width + start);
            }
        } else {
            for (size_t i = start; i < at->width; i++) {
                for (size_t phase = 0; phase < phases; phase++) {
                    sums[phase] += sources[i] * at->visits[phase * at->width + i];
                }
            }
        }
        /* Subnormal numbers are slow, and never decay to 0 by themselves. */
        for (size_t phase = 0; phase < phases; phase++) {
            flow[level * phases + phase] = sums[phase] < DBL_MIN ? 0 : sums[phase];
        }
    }
}

void band_count_visits(const Band *band, size_t known, size_t first, size_t end, double *flow) {
    RUN_KERNEL(count_visits, band->phases, band, known, first, end, flow);
}

/* The transposes of the two sweeps above, in the opposite order. */
KERNEL void sum_rewards(size_t phases, const Band *band, size_t first, size_t end, double *reward) {
    double own[MAX_BAND_PHASES];
    for (size_t level = end; level-- > first;) {
        const BandLevel *at = &band->at[level];
        for (size_t phase = 0; phase < phases; phase++) {
            own[phase] = reward[level * phases + phase];
            reward[level * phases + phase] = 0;
        }
        double *restrict sources = reward + at->first_source;
        size_t start = larger(first * phases, at->first_source) - at->first_source;
        for (size_t phase = 0; phase < phases; phase++) {
            const double *restrict visits = at->visits + phase * at->width;
            for (size_t i = start; i < at->width; i++) {
                sources[i] += own[phase] * visits[i];
            }
        }
    }
    for (size_t level = first + 1; level < end; level++) {
        const double *restrict descent = band->at[level].descent;
        const double *restrict below = reward + (level - 1) * phases;
        double *restrict here = reward + level * phases;
        for (size_t from = 0; from < phases; from++) {
            for (size_t to = 0; to < phases; to++) {
                here[from] += descent[from * phases + to] * below[to];
            }
        }
    }
}

void band_sum_rewards(const Band *band, size_t first, size_t end, double *reward) {
    RUN_KERNEL(sum_rewards, band->phases, band, first, end, reward);
}
