#include "solvers/traffic/continuous/service.h"

#include "solvers/markov/elimination.h"
#include "solvers/numerics/bisection.h"

#include <math.h>

/* With more stages, the series that serves gamma is the shorter polynomial. */
enum { MAX_RESOLVENT_STAGES = 16 };

static Moments gamma_moments(double shape, double mean) {
    double second = mean * mean * (1 + 1 / shape);
    return (Moments){{mean, second, second * mean * (1 + 2 / shape)}, mean * mean / shape};
}

/* A mixture of gammas of one shape, of which an infinite one is a constant. */
static Service mixture(Job *job, size_t count, const double *weights, const double *means,
                       double shape) {
    double *kept_weights = job_doubles(job, count);
    double *kept_means = job_doubles(job, count);
    Moments *parts = job_alloc(job, count, sizeof *parts);
    Service service = {.weights = kept_weights, .values = kept_means, .min = INFINITY};
    for (size_t i = 0; i < count; i++) {
        if (weights[i] > 0) {
            kept_weights[service.count] = weights[i];
            kept_means[service.count] = means[i];
            parts[service.count++] = gamma_moments(shape, means[i]);
            service.min = fmin(service.min, means[i]);
            service.max = fmax(service.max, means[i]);
        }
    }
    service.moments = moments_of_mixture(service.count, kept_weights, parts);
    return service;
}

Service service_atoms(Job *job, size_t count, const double *weights, const double *values) {
    Service service = mixture(job, count, weights, values, INFINITY);
    service.form = SERVICE_ATOMS;
    service.abscissa = INFINITY;
    return service;
}

static Service erlangs(Job *job, size_t count, const double *weights, const double *means,
                       size_t stages) {
    Service service = mixture(job, count, weights, means, (double)stages);
    double *rates = job_doubles(job, service.count);
    for (size_t i = 0; i < service.count; i++) {
        rates[i] = (double)stages / service.values[i];
    }
    service.form = SERVICE_ERLANGS;
    service.values = rates;
    service.stages = stages;
    service.abscissa = (double)stages / service.max;
    service.min = 0;
    service.max = INFINITY;
    return service;
}

Service service_hyperexponential(Job *job, size_t count, const double *weights,
                                 const double *means) {
    return erlangs(job, count, weights, means, 1);
}

static Service any_gamma(double shape, double mean) {
    return (Service){.form = SERVICE_GAMMA,
                     .shape = shape,
                     .rate = shape / mean,
                     .max = INFINITY,
                     .abscissa = shape / mean,
                     .moments = gamma_moments(shape, mean)};
}

Service service_gamma(Job *job, double shape, double mean) {
    if (shape <= MAX_RESOLVENT_STAGES && shape == floor(shape)) {
        return erlangs(job, 1, (double[]){1}, &mean, (size_t)shape);
    }
    return any_gamma(shape, mean);
}

Service service_uniform(Job *job, double min, double max) {
    if (min == max) {
        return service_atoms(job, 1, (double[]){1}, &min);
    }
    double width = max - min;
    Moments unit = {{1.0 / 2, 1.0 / 3, 1.0 / 4}, 1.0 / 12};
    return (Service){.form = SERVICE_UNIFORM,
                     .min = min,
                     .max = max,
                     .abscissa = INFINITY,
                     .moments =
                         moments_of_sum(moments_of_constant(min), moments_scaled(unit, width))};
}

typedef struct {
    Job *job;
    const Service *service;
} PhaseType;

static bool decays_faster_than(void *context, double rate) {
    const PhaseType *phases = context;
    const Service *service = phases->service;
    double *slack = vector_copy(phases->job, service->count, service->exits);
    for (size_t i = 0; i < service->count; i++) {
        slack[i] -= rate;
    }
    return perron_is_negative(matrix_copy(phases->job, service->generator), slack);
}

Service service_phase_type(Job *job, const double *initial, Matrix generator, const double *exits) {
    size_t count = generator.rows;
    Service service = {.form = SERVICE_PHASE_TYPE,
                       .count = count,
                       .weights = initial,
                       .generator = matrix_copy(job, generator),
                       .exits = exits,
                       .max = INFINITY};
    matrix_balance_rows(service.generator);
    double slowest = INFINITY;
    for (size_t i = 0; i < count; i++) {
        matrix_row(service.generator, i)[i] -= exits[i];
        slowest = fmin(slowest, -matrix_row(service.generator, i)[i]);
    }
    service.abscissa = largest_that_holds(slowest, decays_faster_than, &(PhaseType){job, &service});

    /* E[B^n] = n! initial (-S)^-n e */
    Factored factored = matrix_factor(job, service.generator);
    Matrix row = {1, count, vector_copy(job, count, initial)};
    double raw[MOMENT_COUNT];
    for (size_t n = 0; n < MOMENT_COUNT; n++) {
        factored_solve_rows(factored, row);
        matrix_scale(row, -(double)(n + 1));
        raw[n] = vector_sum(count, row.entries);
    }
    service.moments = moments_from_raw(raw[0], raw[1], raw[2]);
    return service;
}

static double *scaled_copy(Job *job, size_t count, const double *values, double factor) {
    double *copy = vector_copy(job, count, values);
    vector_scale(count, copy, factor);
    return copy;
}

Service service_scaled(Job *job, const Service *service, double factor) {
    Service scaled = *service;
    if (service->form == SERVICE_PHASE_TYPE) {
        scaled.generator = matrix_copy(job, service->generator);
        matrix_scale(scaled.generator, 1 / factor);
        scaled.exits = scaled_copy(job, service->count, service->exits, 1 / factor);
    } else if (service->count > 0) {
        scaled.values = scaled_copy(job, service->count, service->values,
                                    service->form == SERVICE_ATOMS ? factor : 1 / factor);
    }
    scaled.rate /= factor;
    scaled.abscissa /= factor;
    scaled.min *= factor;
    scaled.max *= factor;
    scaled.moments = moments_scaled(service->moments, factor);
    return scaled;
}

/* The same law in a form that has a series. Several branches have one stage each. */
static Service erlangs_in_general_form(Job *job, const Service *service) {
    if (service->count == 1) {
        return any_gamma((double)service->stages, service->moments.raw[0]);
    }
    return service_phase_type(job, service->weights,
                              matrix_zeros(job, service->count, service->count), service->values);
}

Service service_lengthened(Job *job, const Service *service, double constant) {
    Service longer =
        service->form == SERVICE_ERLANGS ? erlangs_in_general_form(job, service) : *service;
    if (longer.form == SERVICE_ATOMS) {
        double *values = job_doubles(job, longer.count);
        for (size_t i = 0; i < longer.count; i++) {
            values[i] = service->values[i] + constant;
        }
        longer.values = values;
    }
    longer.min += constant;
    longer.max += constant;
    longer.moments = moments_of_sum(moments_of_constant(constant), service->moments);
    return longer;
}

ComplexMatrix service_shifted_generator(Job *job, const Service *service, double complex x) {
    ComplexMatrix shifted = cmatrix_scaled(job, -1, cmatrix_of_real(job, service->generator));
    cmatrix_add_diagonal(shifted, x);
    return shifted;
}

static double complex atom_tail_transform(double atom, double complex x) {
    return x == 0 ? atom : -complex_expm1(-x * atom) / x;
}

/* (exp(z) - 1 - z) / z^2 */
static double complex second_exponential_remainder(double complex z) {
    if (complex_size(z) > 1) {
        return (complex_expm1(z) - z) / z / z;
    }
    double complex sum = 0;
    for (int n = 20; n >= 2; n--) {
        sum = (1 + z * sum) / n;
    }
    return sum;
}

static double complex erlang_tail_transform(size_t stages, double rate, double complex x) {
    double complex stage = 1 / (rate + x);
    double complex sum = stage;
    for (size_t n = 1; n < stages; n++) {
        sum = stage * (1 + rate * sum);
    }
    return sum;
}

double complex service_tail_transform(Job *job, const Service *service, double complex x) {
    double complex sum = 0;
    switch (service->form) {
    case SERVICE_ATOMS:
        for (size_t i = 0; i < service->count; i++) {
            sum += service->weights[i] * atom_tail_transform(service->values[i], x);
        }
        break;
    case SERVICE_ERLANGS:
        for (size_t i = 0; i < service->count; i++) {
            sum +=
                service->weights[i] * erlang_tail_transform(service->stages, service->values[i], x);
        }
        break;
    case SERVICE_GAMMA:
        sum = x == 0 ? service->shape / service->rate
                     : -complex_expm1(-service->shape * complex_log1p(x / service->rate)) / x;
        break;
    case SERVICE_UNIFORM: {
        double width = service->max - service->min;
        sum = width * second_exponential_remainder(-x * width);
        break;
    }
    case SERVICE_PHASE_TYPE: {
        ComplexMatrix row =
            cmatrix_of_real(job, (Matrix){1, service->count, (double *)service->weights});
        cmatrix_solve_row(job, service_shifted_generator(job, service, x), row.entries);
        sum = cmatrix_row_sums(job, row).entries[0];
        break;
    }
    }
    return service_follows_constant(service)
               ? atom_tail_transform(service->min, x) + cexp(-x * service->min) * sum
               : sum;
}

double service_products(const Service *service, double fastest) {
    if (service->form == SERVICE_ERLANGS) {
        return (double)(service->count * (service->stages + 1));
    }
    double longest =
        isfinite(service->max) ? service->max : service->moments.raw[0] + 36 / service->abscissa;
    double events = fastest * longest;
    return 2 * sqrt(events + 8 * sqrt(events) + 6);
}
