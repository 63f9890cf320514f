#include "solvers/simulation/sources/rng.h"

#include "solvers/numerics/vector.h"

/* Marsaglia's polar method. */
static double normal(Rng *rng) {
    for (;;) {
        double x = 2 * rng_uniform(rng) - 1;
        double y = 2 * rng_uniform(rng) - 1;
        double square = x * x + y * y;
        if (square < 1) {
            return x * sqrt(-2 * log(square) / square);
        }
    }
}

/* Marsaglia and Tsang: d (1 + x / sqrt(9 d))^3 for a normal x, with rejection. A shape below 1 is
 * that shape plus 1, times U^(1/shape). */
double rng_gamma(Rng *rng, double shape) {
    if (shape == 1) {
        return rng_exponential(rng);
    }
    double factor = shape < 1 ? exp(-rng_exponential(rng) / shape) : 1;
    double d = shape + (shape < 1) - 1.0 / 3;
    for (;;) {
        double x = normal(rng);
        double root = 1 + x / sqrt(9 * d);
        double cube = root * root * root;
        if (root > 0 && -rng_exponential(rng) < x * x / 2 + d * (1 - cube + log(cube))) {
            return factor * d * cube;
        }
    }
}

AliasTable choice_of(Job *job, size_t count, const double *weights) {
    AliasTable choice = {count, job_alloc(job, count, sizeof *choice.cells)};
    double *filled = vector_copy(job, count, weights);
    vector_scale(count, filled, (double)count / vector_sum(count, weights));
    /* Cells that are short of 1 stack up from the front, and the others from the back. */
    uint32_t *stacks = job_alloc(job, count, sizeof *stacks);
    size_t short_end = 0;
    size_t full_start = count;
    for (uint32_t i = 0; i < count; i++) {
        choice.cells[i].alias = i;
        stacks[filled[i] < 1 ? short_end++ : --full_start] = i;
    }
    while (short_end > 0 && full_start < count) {
        uint32_t taker = stacks[--short_end];
        uint32_t giver = stacks[full_start];
        choice.cells[taker] = (struct AliasCell){(uint32_t)(filled[taker] * 0x1p32), giver};
        filled[giver] = fmax(filled[giver] - (1 - filled[taker]), 0);
        if (filled[giver] < 1) {
            full_start++;
            stacks[short_end++] = giver;
        }
    }
    return choice;
}
