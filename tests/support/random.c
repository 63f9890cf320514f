#include "tests/support/testing.h"

/* SplitMix64, after Steele, Lea and Flood. */
static uint64_t next(Random *random) {
    uint64_t mixed = random->state += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
    return mixed ^ mixed >> 31;
}

Random random_seeded(uint64_t seed) {
    Random random = {seed};
    return (Random){next(&random)};
}

double random_unit(Random *random) {
    return ((double)(next(random) >> 12) + 0.5) * 0x1p-52;
}

double random_between(Random *random, double low, double high) {
    return low + (high - low) * random_unit(random);
}

size_t random_whole(Random *random, size_t low, size_t high) {
    return low + next(random) % (high - low + 1);
}
