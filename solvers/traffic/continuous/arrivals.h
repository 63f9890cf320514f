/* Marked Markovian arrival processes: one chain of phases, whose moves may bring a packet. */
#pragma once

#include "solvers/core/classes.h"
#include "solvers/numerics/matrix.h"

typedef struct {
    size_t phases;
    size_t class_count;
    Matrix generator;          /* D: of the phases, whether or not a packet comes */
    Matrix marks[MAX_CLASSES]; /* D_k: the moves that bring a packet of class k */
    double rates[MAX_CLASSES]; /* packets per unit of time */
    const double *stationary;
    double fastest; /* the highest rate of moves and packets out of any phase */
} Arrivals;

/* `silent` holds, off its diagonal, the moves that bring no packet. Phases that are left for good
 * are dropped. False when the phases have no single steady state. */
bool arrivals_from_matrices(Job *job, Matrix silent, size_t class_count, const Matrix *marks,
                            Arrivals *arrivals);

/* One class, Poisson at rates[i] in phase i, which moves to its neighbours at up[i] and down[i]. */
Arrivals arrivals_birth_death(Job *job, size_t phases, const double *up, const double *down,
                              const double *rates);

/* One phase and no class. */
Arrivals arrivals_none(Job *job);

/* Two independent processes together; phase (i, j) is numbered i * second->phases + j. */
Arrivals arrivals_superpose(Job *job, const Arrivals *first, const Arrivals *second);

/* A row over the phases of a superposition, summed onto those of its first part. */
Matrix arrivals_marginal(Job *job, Matrix rows, size_t phases);

/* Whether a class's packets are Poisson and independent of all else. */
bool arrivals_are_poisson(const Arrivals *arrivals, size_t class_index);

/* The least ratio of a class's mean rate to its rate in some phase. */
double arrivals_rarity(const Arrivals *arrivals);

/* The roots of the phases' probabilities. In a system that is scaled by them, rare phases are not
 * chosen as pivots for the likely ones, which would swamp those with rounding. */
const double *arrivals_scales(Job *job, const Arrivals *arrivals);

size_t arrivals_likeliest_phase(const Arrivals *arrivals);

/* A modulated Poisson process whose phase moves only to its neighbours: on-off sources, reduced or
 * not, a two-phase MMPP, or Poisson arrivals. Its matrices are tridiagonal. */
typedef struct {
    size_t phases;
    const double *up;    /* the rate of moving to the next phase; 0 from the last */
    const double *down;  /* and to the one before; 0 from the first */
    const double *rates; /* of packets */
    const double *stationary;
    size_t likeliest;
} BirthDeath;

/* NULL when the process is of another form, or has phases too rare to be weighed in doubles. */
const BirthDeath *birth_death_of(Job *job, const Arrivals *arrivals);
