/* The arrival times of one description of traffic. Each kind starts in its steady state. */
#pragma once

#include "solvers/simulation/packet.h"
#include "solvers/simulation/sources/rng.h"
#include "solvers/traffic/continuous/traffic.h"

enum { SWITCHES_PER_CHECKPOINT = 1 << 14 }; /* under a millisecond of work */

typedef struct {
    /* Sets the time of the next `count` packets, and for an mmap their class. */
    void (*fill)(Job *job, void *state, size_t count, Packet *packets);
    void *state;
} Generator;

/* Past `horizon` seconds, these two may give times of INFINITY rather than work them out. */

/* Poisson arrivals whose rate follows one Markov chain. */
Generator generator_modulated(Job *job, const Traffic *source, Rng rng, double horizon);

/* On-off sources that are followed one by one, for even spacing or Pareto on periods. */
Generator generator_bursts(Job *job, const Traffic *traffic, Rng rng, double horizon);

/* The offsets are drawn anew for the first period that starts after each multiple of `epoch`. */
Generator generator_periodic(Job *job, Periodic periodic, Rng rng, double epoch);
