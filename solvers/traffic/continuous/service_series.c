#include "solvers/traffic/continuous/service_series.h"

#include <math.h>
#include <string.h>

enum { MAX_TERMS = 1 << 16, TERMS_PER_CHECKPOINT = 1024 };
static const double NEGLIGIBLE_TERM = 2e-17;
static const double RESCALED_ABOVE = 0x1p500;

/* The ratio of term n + 1 to term n is step * (base + slope * n) / (n + 1): Poisson when the slope
 * is 0, and negative binomial when it is 1. */
typedef struct {
    double complex log_first;
    double complex step;
    double base;
    double slope;
} Terms;

/* A series ends where its terms, as weighed by the derivatives, fall to this share of their peak.
 */
typedef struct {
    size_t derivatives;
    double negligible;
} Cutoff;

static _Noreturn void refuse_stiff(Job *job) {
    job_fail(job, JOB_TOO_LARGE,
             "A service time can span more than %d arrivals and changes of phase, which is the "
             "limit. Lower the fastest rates, or the longest or most variable service time.",
             MAX_TERMS);
}

/* A derivative weighs term n by n, and makes the first terms irrelevant. */
static size_t count_terms(Job *job, Terms terms, Cutoff cutoff) {
    double step = cabs(terms.step);
    double last_ratio = terms.slope * step;
    double from_peak = 1;
    for (size_t n = cutoff.derivatives; n < MAX_TERMS; n++) {
        double k = (double)n;
        double ratio = step * (terms.base + terms.slope * k) / (k + 1 - (double)cutoff.derivatives);
        from_peak = from_peak * ratio < 1 ? from_peak * ratio : 1;
        if (from_peak <= cutoff.negligible * (1 - (ratio > last_ratio ? ratio : last_ratio))) {
            return n + 1;
        }
    }
    refuse_stiff(job);
}

/* The first term may underflow though later ones do not, so a scale is carried beside them. */
static void add_terms(ServiceSeries series, double weight, Terms terms) {
    double complex scale = weight * cexp(terms.log_first);
    double complex term = 1;
    for (size_t n = 0; n < series.count; n++) {
        series.coefficients[n] += scale * term;
        term *= terms.step * ((terms.base + terms.slope * (double)n) / (double)(n + 1));
        if (complex_size(term) > RESCALED_ABOVE) {
            term /= RESCALED_ABOVE;
            terms.log_first += log(RESCALED_ABOVE);
            scale = weight * cexp(terms.log_first);
        }
    }
}

static ServiceSeries zero_series(Job *job, size_t count) {
    return (ServiceSeries){count, job_alloc(job, count, sizeof(double complex))};
}

static ServiceSeries series_of(Job *job, Terms terms, Cutoff cutoff) {
    ServiceSeries series = zero_series(job, count_terms(job, terms, cutoff));
    add_terms(series, 1, terms);
    return series;
}

static Terms atom_terms(double atom, Disc disc) {
    return (Terms){-disc.centre * atom, disc.radius * atom, 1, 0};
}

static Terms gamma_terms(double shape, double rate, Disc disc) {
    return (Terms){-shape * complex_log1p(disc.centre / rate), disc.radius / (rate + disc.centre),
                   shape, 1};
}

static ServiceSeries erlangs_series(Job *job, const Service *service, Disc disc, Cutoff cutoff) {
    double stages = (double)service->stages;
    ServiceSeries series =
        zero_series(job, count_terms(job, gamma_terms(stages, service->abscissa, disc), cutoff));
    for (size_t i = 0; i < service->count; i++) {
        job_checkpoint_if_large(job, 20 * series.count);
        add_terms(series, service->weights[i], gamma_terms(stages, service->values[i], disc));
    }
    return series;
}

static ServiceSeries atoms_series(Job *job, const Service *service, Disc disc, Cutoff cutoff) {
    ServiceSeries series =
        zero_series(job, count_terms(job, atom_terms(service->max, disc), cutoff));
    for (size_t i = 0; i < service->count; i++) {
        if (series.count > TERMS_PER_CHECKPOINT) {
            job_checkpoint(job);
        }
        add_terms(series, service->weights[i], atom_terms(service->values[i], disc));
    }
    return series;
}

/* The first `count` terms of the product of two series, divided by `scale`. */
static ServiceSeries series_product(Job *job, ServiceSeries constant, ServiceSeries spread,
                                    double scale, size_t count) {
    ServiceSeries series = zero_series(job, count);
    for (size_t i = 0; i < constant.count; i++) {
        if (spread.count > TERMS_PER_CHECKPOINT) {
            job_checkpoint(job);
        }
        double complex weight = constant.coefficients[i] / scale;
        for (size_t j = 0; weight != 0 && j < spread.count && i + j < count; j++) {
            series.coefficients[i + j] += weight * spread.coefficients[j];
        }
    }
    return series;
}

/* Of R(centre - radius w), from the above.
 * x R(x) = 1 - beta(x) gives centre r[n] - radius r[n-1] = -c[n], run in its stable direction. */
static ServiceSeries service_tail_series(Job *job, const Service *service, Disc disc,
                                         ServiceSeries of_beta) {
    size_t count = of_beta.count;
    ServiceSeries series = zero_series(job, count);
    double complex *r = series.coefficients;
    if (cabs(disc.centre) <= disc.radius * (1 + 1 / (double)count)) {
        double reciprocal = 1 / disc.radius;
        for (size_t n = count - 1; n > 0; n--) {
            r[n - 1] = (disc.centre * r[n] + of_beta.coefficients[n]) * reciprocal;
        }
    } else {
        double complex reciprocal = 1 / disc.centre;
        r[0] = service_tail_transform(job, service, disc.centre);
        for (size_t n = 1; n < count; n++) {
            r[n] = (disc.radius * r[n - 1] - of_beta.coefficients[n]) * reciprocal;
        }
    }
    return series;
}

/* The minimum plus a time uniform on (0, width), whose transform is R / width for an atom there. */
static ServiceSeries uniform_series(Job *job, const Service *service, Disc disc, Cutoff cutoff) {
    double width = service->max - service->min;
    Cutoff further = {cutoff.derivatives + 1, cutoff.negligible};
    Service atom = service_atoms(job, 1, (double[]){1}, &width);
    ServiceSeries spread =
        service_tail_series(job, &atom, disc, series_of(job, atom_terms(width, disc), further));
    ServiceSeries offset = series_of(job, atom_terms(service->min, disc), cutoff);
    return series_product(job, offset, spread, width,
                          count_terms(job, atom_terms(service->max, disc), cutoff));
}

/* c[n] = initial (radius K)^n K exits, with K = (centre I - S)^-1. */
static ServiceSeries phase_type_series(Job *job, const Service *service, Disc disc, Cutoff cutoff) {
    size_t phases = service->count;
    ComplexMatrix step = service_shifted_generator(job, service, disc.centre);
    cmatrix_invert(job, step);
    ComplexMatrix column = cmatrix_product(
        job, step, cmatrix_of_real(job, (Matrix){phases, 1, (double *)service->exits}));
    ComplexMatrix next = cmatrix_zeros(job, phases, 1);
    ServiceSeries series = zero_series(job, 64);
    double peak = 0;
    for (size_t n = 0; n < MAX_TERMS; n++) {
        if (n == series.count) {
            ServiceSeries longer = zero_series(job, 2 * n);
            memcpy(longer.coefficients, series.coefficients, n * sizeof(double complex));
            series = longer;
        }
        if ((n + 1) % TERMS_PER_CHECKPOINT == 0) {
            job_checkpoint(job);
        }
        double largest = 0;
        for (size_t i = 0; i < phases; i++) {
            series.coefficients[n] += service->weights[i] * column.entries[i];
            largest = fmax(largest, complex_size(column.entries[i]));
            next.entries[i] = disc.radius * column.entries[i];
            column.entries[i] = 0;
        }
        double emphasis = n < cutoff.derivatives ? 0 : pow((double)n, (double)cutoff.derivatives);
        peak = fmax(peak, emphasis * complex_size(series.coefficients[n]));
        if (n > cutoff.derivatives && !(emphasis * largest > cutoff.negligible * peak)) {
            return (ServiceSeries){n + 1, series.coefficients};
        }
        cmatrix_add_product(column, step, next);
    }
    refuse_stiff(job);
}

ServiceSeries service_series_down_to(Job *job, const Service *service, Disc disc,
                                     size_t derivatives, double negligible) {
    Cutoff cutoff = {derivatives, negligible};
    if (service->form == SERVICE_ERLANGS) {
        return erlangs_series(job, service, disc, cutoff);
    }
    if (service->form == SERVICE_ATOMS) {
        return atoms_series(job, service, disc, cutoff);
    }
    if (service->form == SERVICE_UNIFORM) {
        return uniform_series(job, service, disc, cutoff);
    }
    ServiceSeries spread =
        service->form == SERVICE_PHASE_TYPE
            ? phase_type_series(job, service, disc, cutoff)
            : series_of(job, gamma_terms(service->shape, service->rate, disc), cutoff);
    if (service->min == 0) {
        return spread;
    }
    ServiceSeries offset = series_of(job, atom_terms(service->min, disc), cutoff);
    return series_product(job, offset, spread, 1, offset.count + spread.count - 1);
}

ServiceSeries service_series(Job *job, const Service *service, Disc disc, size_t derivatives) {
    return service_series_down_to(job, service, disc, derivatives, NEGLIGIBLE_TERM);
}

ServiceTail service_tail_prepare(Job *job, const Service *service, size_t order, Disc disc) {
    ServiceTail tail = {service, disc, {0, NULL}};
    if (order > 1 && service->form != SERVICE_ERLANGS) {
        tail.series =
            service_tail_series(job, service, disc, service_series(job, service, disc, 1));
    }
    return tail;
}

/* The sum of rate^(n-1) (rate I - M)^-n over the stages. */
static ComplexMatrix erlangs_at(Job *job, const Service *service, ComplexMatrix matrix) {
    ComplexMatrix total = cmatrix_zeros(job, matrix.rows, matrix.rows);
    for (size_t i = 0; i < service->count; i++) {
        ArenaMark scratch = arena_mark(&job->arena);
        ComplexMatrix stage = cmatrix_scaled(job, -1 / service->values[i], matrix);
        cmatrix_add_diagonal(stage, 1);
        cmatrix_invert(job, stage);
        ComplexMatrix power = stage;
        for (size_t n = 1; n <= service->stages; n++) {
            power = n == 1 ? stage : cmatrix_product(job, power, stage);
            cmatrix_add(total, service->weights[i] / service->values[i], power);
        }
        arena_rewind(&job->arena, scratch);
    }
    return total;
}

static ComplexMatrix row_as_square(ComplexMatrix rows, size_t index, size_t order) {
    return (ComplexMatrix){order, order, cmatrix_row(rows, index)};
}

/* By Paterson and Stockmeyer's scheme: Horner's rule in P^stride, for about 2 sqrt(count) products.
 * With each power as one long row, a single product gives all of Horner's coefficients. */
static ComplexMatrix polynomial_at(Job *job, ServiceSeries series, ComplexMatrix base) {
    size_t order = base.rows;
    size_t stride = (size_t)ceil(sqrt((double)series.count));
    size_t blocks = (series.count + stride - 1) / stride;
    ComplexMatrix powers = cmatrix_zeros(job, stride + 1, order * order);
    cmatrix_add_diagonal(row_as_square(powers, 0, order), 1);
    cmatrix_add(row_as_square(powers, 1, order), 1, base);
    for (size_t n = 2; n <= stride; n++) {
        job_checkpoint_if_large(job, order * order * order);
        cmatrix_add_product(row_as_square(powers, n, order), row_as_square(powers, n - 1, order),
                            base);
    }
    ComplexMatrix coefficients = cmatrix_zeros(job, blocks, stride);
    memcpy(coefficients.entries, series.coefficients, series.count * sizeof(double complex));
    ComplexMatrix sums =
        cmatrix_product(job, coefficients, (ComplexMatrix){stride, order * order, powers.entries});
    for (size_t block = blocks - 1; block > 0; block--) {
        job_checkpoint_if_large(job, order * order * order);
        cmatrix_add_product(row_as_square(sums, block - 1, order),
                            row_as_square(sums, block, order),
                            row_as_square(powers, stride, order));
    }
    return row_as_square(sums, 0, order);
}

ComplexMatrix service_tail_at(Job *job, const ServiceTail *tail, ComplexMatrix matrix) {
    if (matrix.rows == 1) {
        ComplexMatrix scalar = cmatrix_zeros(job, 1, 1);
        scalar.entries[0] = service_tail_transform(job, tail->service, -matrix.entries[0]);
        return scalar;
    }
    job_checkpoint_if_large(job, matrix.rows * matrix.rows * matrix.rows);
    if (tail->service->form == SERVICE_ERLANGS) {
        return erlangs_at(job, tail->service, matrix);
    }
    ComplexMatrix base = cmatrix_scaled(job, 1 / tail->disc.radius, matrix);
    cmatrix_add_diagonal(base, tail->disc.centre / tail->disc.radius);
    return polynomial_at(job, tail->series, base);
}
