#include "solvers/continuous/service_complex.h"

#include <math.h>

/* One product of this many multiply-adds takes long enough to look at the clock. */
enum { CHECKED_PRODUCT = 20000 };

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

/* By Paterson and Stockmeyer's scheme: Horner's rule in P^stride, for about 2 sqrt(count) products.
 */
static ComplexMatrix polynomial_at(Job *job, ServiceSeries series, ComplexMatrix base) {
    size_t order = base.rows;
    size_t stride = (size_t)ceil(sqrt((double)series.count));
    ComplexMatrix *powers = job_alloc(job, stride + 1, sizeof *powers);
    powers[1] = base;
    for (size_t n = 2; n <= stride; n++) {
        powers[n] = cmatrix_product(job, powers[n - 1], base);
        if (n * order * order * order > CHECKED_PRODUCT) {
            job_checkpoint(job);
        }
    }
    ComplexMatrix sum = {0};
    for (size_t block = (series.count + stride - 1) / stride; block-- > 0;) {
        const double complex *coefficients = series.coefficients + block * stride;
        sum = sum.entries == NULL ? cmatrix_zeros(job, order, order)
                                  : cmatrix_product(job, sum, powers[stride]);
        cmatrix_add_diagonal(sum, coefficients[0]);
        for (size_t n = 1; n < stride && block * stride + n < series.count; n++) {
            cmatrix_add(sum, coefficients[n], powers[n]);
        }
        if (stride * order * order > CHECKED_PRODUCT) {
            job_checkpoint(job);
        }
    }
    return sum;
}

ComplexMatrix service_tail_at(Job *job, const ServiceTail *tail, ComplexMatrix matrix) {
    if (matrix.rows == 1) {
        ComplexMatrix scalar = cmatrix_zeros(job, 1, 1);
        scalar.entries[0] = service_tail_transform(job, tail->service, -matrix.entries[0]);
        return scalar;
    }
    if (matrix.rows * matrix.rows * matrix.rows > CHECKED_PRODUCT) {
        job_checkpoint(job);
    }
    if (tail->service->form == SERVICE_ERLANGS) {
        return erlangs_at(job, tail->service, matrix);
    }
    ComplexMatrix base = cmatrix_scaled(job, 1 / tail->disc.radius, matrix);
    cmatrix_add_diagonal(base, tail->disc.centre / tail->disc.radius);
    return polynomial_at(job, tail->series, base);
}
