/* The slotted priority queue as a truncated chain that is stepped slot by slot. It shares no
 * mathematics with the solvers. */
#pragma once

#include "solvers/core/job.h"

enum { CHAIN_LEVELS = 128, CHAIN_SERVICE = 4, CHAIN_OUTCOMES = 1024, CHAIN_DELAYS = 4096 };

typedef struct {
    size_t packets[2];
    double probability;
} ChainOutcome;

typedef struct {
    double pmf[CHAIN_SERVICE + 1];
    double repeat; /* the chance that the last slot repeats; with pmf[1] = 1, a geometric time */
} ChainService;

typedef struct {
    size_t outcome_count;
    ChainOutcome outcomes[CHAIN_OUTCOMES];
    ChainService services[2];
    size_t capacity; /* below CHAIN_LEVELS */
} ChainModel;

typedef struct {
    double joint[CHAIN_LEVELS + 1][CHAIN_LEVELS + 1]; /* of the queue lengths, [high][low] */
    double delays[2][CHAIN_DELAYS];                   /* the rate of packets with each delay */
    double lost;                                      /* high packets a slot */
    double work[3][2];                                /* high, low, both: E[W] and E[W^2] */
} ChainResult;

const ChainResult *chain_solve(Job *job, const ChainModel *model);
