/* The eigenvalues -s_i and eigenvectors of G + (z - 1) L, the generator that counts the packets of
 * a birth-death source. With them, a function of that matrix is n functions of a scalar. */
#pragma once

#include "solvers/numerics/complex_matrix.h"
#include "solvers/traffic/continuous/arrivals.h"

enum { REMEMBERED_STEPS = 4 };

typedef struct {
    const BirthDeath *source;
    const double *weights; /* by phase: how much its entries of the parts will count */
    double complex *rates; /* s_i; each keeps its index as z moves in small steps */
    ComplexMatrix parts;   /* row i: an eigenvector, scaled so that the rows add up to e */
    size_t known;          /* evenly spaced values of z so far */
    ComplexMatrix history; /* row k: the k-th backward difference of the rates along those */
} CountingModes;

CountingModes counting_modes(Job *job, const BirthDeath *source, const double *weights);

/* Moves to z = 1 + step. `known` tells how many of the last points to extrapolate from. Returns by
 * how much adding up the parts magnifies rounding: it is large, or not a number, where two modes
 * nearly coincide. */
double counting_modes_move(Job *job, CountingModes *modes, double complex step);
