/* A pmf and its tails, with their errors, from the values of the pgf on circles.
 * By Cauchy's formula, with N nodes z_j on the radius r,
 *     (1 / N) sum of P(z_j) z_j^-k = P(X = k) - r^N P(X = k + N) + ...,
 * and T(z) = (P(z) - 1) / (z - 1) gives P(X > k) likewise.
 *
 * Two ways to continue a table past its end. Each is used only once the table bears it out.
 *     geometric   P(X > k + 1) = P(X > k) / R, with R the radius of convergence
 *     smooth      each P(X > k) by its own Euler sum (pgf_smooth_tail) */
#pragma once

#include "solvers/inversion/pgf/pgf.h"
#include "solvers/numerics/fft.h"
#include "solvers/result/output.h"

typedef struct {
    Fft fft;
    size_t count;
    Estimate *mass; /* P(X = k) */
    Estimate *tail; /* P(X > k) */
} Contour;

/* For circles of `size` nodes, a power of two from 32. Every error starts as infinite. */
Contour contour_start(Job *job, size_t size);

/* Inverts on one circle, and keeps for each entry the estimate with the smaller error. Returns
 * false when the circle has too few nodes for the distribution as the radius tilts it. */
bool contour_add_circle(Job *job, Contour *contour, const Pgf *pgf, double log_radius);

/* Without the evaluations of the pgf. */
double contour_operations(double size);
double contour_bytes(double size);

/* A continuation is judged on the first quarter, where rounding has hardly grown. */
#define NODES_PER_JUDGED_ENTRY 4.0
/* The nodes of the first circle on which one is tried. */
#define TRIAL_SIZE 1024.0
/* How closely a smooth tail must follow the table. */
#define SMOOTH_ERROR 2e-8

/* Whether the tail shrinks by exp(-radius->inside) a step from entry count / 2 on. */
bool tail_is_geometric(Job *job, const Pgf *pgf, Radius *radius, const Contour *contour,
                       size_t count);

/* Whether pgf_smooth_tail gives the entries just before `count`. */
bool tail_is_smooth(Job *job, const Pgf *pgf, Radius *radius, size_t period, const Contour *contour,
                    size_t count);

/* The shortest table that can show a tail to be smooth, and the cost of answering from it. */
double smooth_tail_least_count(const Pgf *pgf, size_t period);
double smooth_tail_evaluations(const Output *output, size_t period);
bool smooth_tail_is_affordable(const Job *job, const Pgf *pgf, const Output *output, size_t period);

/* The source and the function for a Table's far_tail, when the tail is smooth. */
void *smooth_tail_source(Job *job, const Pgf *pgf, Radius radius, size_t period);
double smooth_tail(void *source, double k);
