/* Traffic as a request describes it, with its structure kept for the methods that can use it. */
#pragma once

#include "solvers/traffic/continuous/arrivals.h"

enum { MAX_ON_OFF_SOURCES = 100000 };

/* Identical, independent sources with exponential on and off periods, Poisson while on. */
typedef struct {
    size_t count;
    double peak_rate; /* packets per unit of time, of one source while it is on */
    double mean_on;
    double mean_off;
} OnOff;

/* The chance that one source is on. */
double on_off_activity(const OnOff *sources);

/* Of all sources together, in packets per unit of time. */
double on_off_mean_rate(const OnOff *sources);

/* The exact chain, of count + 1 phases: the phase is the number of sources that are on. */
Arrivals on_off_arrivals(Job *job, const OnOff *sources);

/* Sources that each send one packet a period, at offsets that are independent and uniform. */
typedef struct {
    size_t count;
    double period;
} Periodic;

typedef enum {
    TRAFFIC_NONE,
    TRAFFIC_POISSON,
    TRAFFIC_MARKOV, /* mmpp, map and mmap */
    TRAFFIC_ON_OFF,
    TRAFFIC_PERIODIC,
} TrafficKind;

typedef struct {
    TrafficKind kind;
    Arrivals chain; /* Poisson and Markov; Poisson's rate is chain.rates[0] */
    OnOff on_off;
    bool evenly_spaced;  /* on-off: one packet for each 1/peak_rate of time spent on */
    double pareto_shape; /* on-off: of the on periods, above 1; 0 for exponential ones */
    Periodic periodic;
} Traffic;

Traffic traffic_poisson(Job *job, double rate);

/* Of traffic that is one Markov chain: the order of the exact chain, and that chain. */
size_t traffic_phases(const Traffic *traffic);
Arrivals traffic_arrivals(Job *job, const Traffic *traffic);

/* Packets a second of one of its classes; all but an mmap have only class 0. */
double traffic_rate(const Traffic *traffic, size_t class_index);

/* Changes of phase a second, each of which costs about as much to simulate as a packet. */
double traffic_switch_rate(const Traffic *traffic);

/* The integral of its rate's autocorrelation: how long it takes to forget a burst. */
double traffic_memory_seconds(Job *job, const Traffic *traffic);

/* When bursts of one kind are of consequence. */
typedef struct {
    double share;    /* if they hold this share of the packets ... */
    double backlog;  /* ... or if that share times the backlog that one leaves is this much */
    double capacity; /* the packets a second that the other traffic leaves room for */
} Consequence;

/* How often its rarest burst of any consequence begins, a second; INFINITY if it has none. */
double traffic_burst_rate(const Traffic *traffic, Consequence least);
