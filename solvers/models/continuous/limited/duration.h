/* A time C, measured in the ticks of a Poisson clock:
 *     h_i = E[exp(-s C); i ticks within C; the held phase at its end, given that at its start].
 * C is a service time, or one with the busy period that follows it.
 *
 * It is built from the powers of a tick, split by the packets of one class that they bring. With
 * P_0 and P_1 the uncounted and the counted ticks, what has count l after i ticks is Z_l(i) = Z_l(i
 * - 1) P_0 + Z_(l-1)(i - 1) P_1, for rows, and the mirror image for columns. The last count stands
 * for all from it on, with P_0 + P_1 in place of P_0. Every term is non-negative. */
#pragma once

#include "solvers/models/continuous/limited/ticks.h"
#include "solvers/traffic/continuous/service.h"

/* A clock that seldom ticks within C still needs its first terms, for the moments of C. */
enum { FEWEST_TICKS = 10 };

typedef struct {
    size_t count;           /* 0 for a class without packets */
    size_t order;           /* the held phases */
    double complex *terms;  /* h_i, by rows */
    double complex *killed; /* 1 - E[exp(-s C)] from each held phase, without cancellation */
} Duration;

static inline double complex *duration_row(const Duration *duration, size_t ticks, size_t from) {
    return duration->terms + (ticks * duration->order + from) * duration->order;
}

double complex duration_row_sum(const Duration *duration, size_t ticks, size_t from);

Duration duration_zeros(Job *job, size_t count, size_t order);

/* At s = 0, without the terms that add less than `negligible` to the first moments. */
Duration duration_of_service(Job *job, const Service *service, double rate, double negligible);
Duration duration_trimmed(Duration duration, double negligible);

/* At any s, to a given number of terms. */
Duration duration_of_service_at(Job *job, const Service *service, double rate, double complex s,
                                size_t count, double negligible);

/* sum += rows_i h_i, or h_i columns_i, over all i; the arrays lie one after the other. */
void duration_end(const Layout *layout, Side side, const Duration *duration, double *sum,
                  const double *arrays);

typedef struct {
    Layout layout;
    const Clock *clock;
    Side side;
    size_t count;   /* of ticks */
    double *now;    /* Z_l(i), for each i */
    double *before; /* Z_(l-1)(i) */
    size_t live;    /* the counts that can still hold anything */
} Stages;

Stages stages_open(Job *job, Layout layout, const Clock *clock, Side side, size_t count);

static inline double *stages_at(const Stages *stages, size_t ticks) {
    return stages->now + ticks * layout_size(&stages->layout);
}

/* Fills `now` from Z_l(0), which may be NULL. False when all of it is 0, and it is left unset. */
bool stages_advance(Job *job, Stages *stages, const double *first, bool last);

/* Adds to `now` what follows from more of Z_l(0). Destroys `more`. */
void stages_add(Job *job, Stages *stages, double *more, bool last);

/* sum += the stages, each weighed by the chance that a service ends after so many ticks. */
void stages_end(Job *job, const Stages *stages, const Duration *service, double *sum);

void stages_next_count(Stages *stages);

/* The operations of stages_advance or stages_add, with stages_end. */
double stages_operations(const Layout *layout, const Clock *clock, size_t count);
