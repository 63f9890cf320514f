/* Service times in continuous time. With B the time, beta(x) = E[exp(-x B)] is its transform and
 * R(x) = (1 - beta(x)) / x that of its tail. Solvers build on R, which does not cancel near 0. */
#pragma once

#include "solvers/numerics/complex_matrix.h"
#include "solvers/numerics/moments.h"

typedef enum {
    SERVICE_ATOMS,   /* deterministic and discrete */
    SERVICE_ERLANGS, /* exponential, hyperexponential, and Erlang with few stages */
    SERVICE_GAMMA,   /* plus the constant `min` */
    SERVICE_UNIFORM,
    SERVICE_PHASE_TYPE, /* plus the constant `min` */
} ServiceForm;

typedef struct {
    ServiceForm form;
    size_t count;          /* atoms, Erlang branches or phases */
    const double *weights; /* their probabilities */
    const double *values;  /* the atoms; or the rate of each branch's stages */
    size_t stages;         /* of every Erlang branch */
    double shape;          /* gamma */
    double rate;           /* gamma */
    Matrix generator;      /* phase-type, among its phases */
    const double *exits;   /* phase-type: the rate of ending from each phase */
    double min;            /* the bounds of the support; max may be INFINITY */
    double max;
    double abscissa; /* beta(x) is finite for x above minus this */
    Moments moments;
} Service;

/* Entries of weight 0 are dropped. */
Service service_atoms(Job *job, size_t count, const double *weights, const double *values);
Service service_hyperexponential(Job *job, size_t count, const double *weights,
                                 const double *means);
Service service_gamma(Job *job, double shape, double mean);
Service service_uniform(Job *job, double min, double max);

/* Only the entries of `generator` off the diagonal are read. Service must end from every phase. */
Service service_phase_type(Job *job, const double *initial, Matrix generator, const double *exits);

/* `service`, which has not been lengthened, times a factor. */
Service service_scaled(Job *job, const Service *service, double factor);

/* `service` plus a constant. A gamma or phase-type time then comes on top of its `min`. */
Service service_lengthened(Job *job, const Service *service, double constant);

/* Whether the time is the constant `min`, above 0, and then a time that may be near 0. */
static inline bool service_follows_constant(const Service *service) {
    return service->form != SERVICE_ATOMS && service->min > 0;
}

/* R(x) */
double complex service_tail_transform(Job *job, const Service *service, double complex x);

/* (x I - S), for the phase-type generator S. */
ComplexMatrix service_shifted_generator(Job *job, const Service *service, double complex x);

/* About how many matrix products a transform takes, at a matrix with rates up to `fastest`. */
double service_products(const Service *service, double fastest);
