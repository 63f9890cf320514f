/* Taylor series of a service time's transforms, which give them at matrix arguments.
 *
 * For a matrix M whose eigenvalues lie in the disc, E[exp(M B)] = sum of c[n] P^n with
 * P = (M + centre I) / radius. With centre = radius this is uniformization: P is stochastic when M
 * is a generator, and c[n] is the chance of n Poisson events in a service time.
 *
 * The integral of exp(M x) P(B > x) over x, for complex matrices M, is R at the argument -M. */
#pragma once

#include "solvers/traffic/continuous/service.h"

typedef struct {
    double complex centre; /* the disc lies around minus this */
    double radius;
} Disc;

typedef struct {
    size_t count;
    double complex *coefficients;
} ServiceSeries;

/* Of beta(centre - radius w) in w, long enough for `derivatives` derivatives to keep their digits.
 */
ServiceSeries service_series(Job *job, const Service *service, Disc disc, size_t derivatives);

/* The same, to the terms that are a `negligible` share of the largest. */
ServiceSeries service_series_down_to(Job *job, const Service *service, Disc disc,
                                     size_t derivatives, double negligible);

/* Prepared for all matrices whose eigenvalues lie in one disc. */
typedef struct {
    const Service *service;
    Disc disc;
    ServiceSeries series; /* empty for Erlangs and for scalars, which have closed forms */
} ServiceTail;

ServiceTail service_tail_prepare(Job *job, const Service *service, size_t order, Disc disc);
ComplexMatrix service_tail_at(Job *job, const ServiceTail *tail, ComplexMatrix matrix);
