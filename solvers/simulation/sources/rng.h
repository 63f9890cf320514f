/* Random numbers by SplitMix64 (Steele, Lea and Flood): a counter, scrambled. Each use of chance
 * has a stream of its own, so that changing one part of a port leaves the others' draws alone. */
#pragma once

#include "solvers/core/job.h"

#include <math.h>
#include <stdint.h>

typedef struct {
    uint64_t counter;
} Rng;

static inline uint64_t rng_bits(Rng *rng) {
    uint64_t bits = rng->counter += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

/* A new stream, at a random place in the cycle of 2^64. */
static inline Rng rng_split(Rng *rng) {
    return (Rng){rng_bits(rng)};
}

/* Strictly between 0 and 1. */
static inline double rng_uniform(Rng *rng) {
    return (double)(int64_t)(rng_bits(rng) >> 11 | 1) * 0x1p-53;
}

/* Of mean 1. */
static inline double rng_exponential(Rng *rng) {
    return -log(rng_uniform(rng));
}

/* Of mean `shape`. */
double rng_gamma(Rng *rng, double shape);

/* A choice among weighted outcomes in constant time, by Walker's alias method. */
typedef struct {
    size_t count;
    struct AliasCell {
        uint32_t kept;  /* out of 2^32, the chance of this cell's own outcome */
        uint32_t alias; /* the outcome otherwise */
    } * cells;
} AliasTable;

/* Some weight is above 0. */
AliasTable choice_of(Job *job, size_t count, const double *weights);

static inline size_t choice_draw(AliasTable choice, Rng *rng) {
    uint64_t bits = rng_bits(rng);
    size_t index = (bits >> 32) * choice.count >> 32;
    struct AliasCell cell = choice.cells[index];
    size_t keep = -(size_t)((uint32_t)bits < cell.kept); /* a mask, as a branch would be missed */
    return (index & keep) | (cell.alias & ~keep);
}
