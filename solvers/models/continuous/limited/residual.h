/* What is left of a completion time when a packet arrives, i ticks of its own clock into a service.
 *
 * With T(q) the transform of the busy period from the backlog q, and b_i the part of K T in which
 * that clock ticks i times, the transform of what is left is the divided difference
 *     V_i = (1 / rate) * sum over n > i of b_n w^(n - i - 1),     w = 1 - s / rate.
 * It is indexed by the higher classes' state at the start of the service, since they move apart
 * from the class. Under a shared process it is their state at the arrival, b_n = h_n T, and w is
 * the matrix P - s / rate. */
#pragma once

#include "solvers/models/continuous/limited/higher.h"

/* One class's services. */
typedef struct {
    Backlog backlog; /* at their starts: none for a class that starts only when all are empty */
    size_t ticks;    /* the values of i that count; 0 for a class without packets */
    size_t first;    /* its first row among the states (class, i, higher phase, backlog) */
    Matrix split;    /* from the powers P^l T to the b_i: h_(i+l), shared between the two clocks */
} ResidualPart;

typedef struct {
    const Higher *higher;
    ResidualPart parts[MAX_CLASSES];
    size_t states;
    /* Series in -s to its third power, whose terms are side by side, each with a column for each
     * higher phase at the end: V by state, and the transform of the class's own completion time. */
    Matrix series;
    Matrix completion;
} Residual;

enum { SERIES_TERMS = MOMENT_COUNT + 1 };

Residual *residual_open(Job *job, const Higher *higher);

/* The mean of V's series: the time spent in a state, for each arrival there. */
double residual_time(const Residual *residual, size_t state);

/* The same two matrices at one s, with two lanes to a number. */
typedef struct {
    Matrix rest;
    Matrix completion;
    bool finite; /* for a real s, whether the transforms exist there */
} ResidualValue;

ResidualValue residual_at(Job *job, const Residual *residual, const SeriesLengths *lengths,
                          double complex s);
double residual_operations(const Residual *residual, const SeriesLengths *lengths);
