/* The busy period of the classes above one class, as a chain on their backlog and the phase at the
 * ends of services. A service of class j takes the state q to q - 1_j + its arrivals, by
 *     K_j = sum over i of h_(j,i) P^i,
 * and the busy period ends at a backlog of 0. A service with the busy period that follows it is a
 * completion time. */
#pragma once

#include "solvers/markov/banded.h"
#include "solvers/models/continuous/limited/duration.h"

typedef struct {
    Lanes lanes;
    size_t held;   /* the phases of the classes whose busy periods are folded into the services */
    size_t folded; /* how many those are; the backlog's first digit is the next class */
    Backlog backlog;
    Clock clock;
    Duration services[MAX_CLASSES];
} HigherBusyPeriod;

Layout busy_layout(const HigherBusyPeriod *busy, size_t width);

static inline size_t busy_phases(const HigherBusyPeriod *busy) {
    return busy->held * busy->clock.phases;
}

/* Whether the class has a digit in the backlog. */
static inline bool busy_tracks(const HigherBusyPeriod *busy, size_t class_index) {
    return class_index >= busy->folded && class_index < busy->folded + busy->backlog.digits;
}

typedef struct {
    Banded chain;
    bool finite; /* see banded_factor */
} BusyChain;

/* I - K, factored. With `stop_at_count`, K holds only the services that bring no counted packet. */
BusyChain busy_chain(Job *job, const HigherBusyPeriod *busy, bool stop_at_count);

typedef struct {
    BusyChain any;
    BusyChain uncounted;
} BusyChains;

BusyChains busy_chains(Job *job, const HigherBusyPeriod *busy);

/* In place, on an array of busy_layout: rows (I - K)^-1, or (I - K)^-1 columns. */
void busy_solve(Job *job, const Layout *layout, Side side, const BusyChain *busy, double *array);

/* The operations of busy_chain and its bytes, and the operations of a solve of width 1. */
double busy_chain_operations(const HigherBusyPeriod *busy);
double busy_chain_bytes(const HigherBusyPeriod *busy);
double busy_solve_operations(const HigherBusyPeriod *busy);
