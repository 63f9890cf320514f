#include "solvers/summary/pgf.h"

#include "solvers/numerics/fft.h"

#include <float.h>
#include <math.h>

/* A tail that falls by exp(-16) a step needs no wider circle; one at 1e-18 outruns 2^53. */
static const Radius WIDEST_RADIUS = {1e-18, 16};
static const double LARGEST_LOG_VALUE = 230;

double complex pgf_at(Job *job, const Pgf *pgf, double complex offset) {
    job_checkpoint(job);
    ArenaMark scratch = arena_mark(&job->arena);
    double complex value = pgf->evaluate(job, pgf->model, offset);
    arena_rewind(&job->arena, scratch);
    return value;
}

double pgf_log_at(Job *job, const Pgf *pgf, double log_z) {
    return log(creal(pgf_at(job, pgf, expm1(log_z))));
}

static void halve(Job *job, const Pgf *pgf, Radius *radius) {
    double middle = sqrt(radius->inside * radius->outside);
    if (pgf_log_at(job, pgf, middle) < LARGEST_LOG_VALUE) {
        radius->inside = middle;
    } else {
        radius->outside = middle;
    }
}

Radius pgf_radius(Job *job, const Pgf *pgf) {
    if (pgf->log_radius > 0) {
        double known = fmin(pgf->log_radius, WIDEST_RADIUS.outside);
        return (Radius){known, known};
    }
    Radius radius = WIDEST_RADIUS;
    while (radius.outside > 1.03 * radius.inside) {
        halve(job, pgf, &radius);
    }
    return radius;
}

void pgf_narrow_radius(Job *job, const Pgf *pgf, Radius *radius, double width) {
    while (radius->outside - radius->inside > fmax(width, 8 * DBL_EPSILON * radius->outside)) {
        halve(job, pgf, radius);
    }
}

double pgf_log_z_under(Job *job, const Pgf *pgf, double log_z, double ceiling) {
    if (log_z <= 0 || pgf_log_at(job, pgf, log_z) <= ceiling) {
        return log_z;
    }
    double under = 0;
    for (int step = 0; step < DBL_MANT_DIG && log_z > 1.05 * under; step++) {
        double middle = (under + log_z) / 2;
        if (pgf_log_at(job, pgf, middle) <= ceiling) {
            under = middle;
        } else {
            log_z = middle;
        }
    }
    return under;
}

/* At y = z^period, the series of every period-th tail from P(X > first) on, times |z|^first. */
static double complex thinned_tails(Job *job, const Pgf *pgf, size_t period, double first,
                                    double log_r, double angle) {
    double complex sum = 0;
    for (size_t root = 0; root < period; root++) {
        double turned = angle + 2 * M_PI * (double)root / (double)period;
        double complex offset = circle_offset(log_r, turned);
        sum += (pgf_at(job, pgf, offset) - 1) / offset * cexp(-I * turned * first);
    }
    return sum / (double)period;
}

/* With T(z) = (P(z) - 1) / (z - 1) and 2k nodes z_j on a circle of radius r,
 *     P(X > k) r^k = (1 / k) sum over j < k of (-1)^j Im T(z_j).
 * Averaging the partial sums over and over (Euler's summation) needs only the first terms. */
Estimate pgf_smooth_tail(Job *job, const Pgf *pgf, double log_radius, size_t period, double k) {
    enum { TERMS = SMOOTH_TAIL_EVALUATIONS, AVERAGINGS = 20 };
    /* Aliasing is exp(-2 * 10.5) of the answer, and rounding grows by exp(10.5). */
    double log_r = log_radius - 10.5 / k;
    double first = fmod(k, (double)period);
    double sums[TERMS];
    double sum = 0;
    for (size_t j = 0; j < TERMS; j++) {
        double angle = M_PI * ((double)j + 0.5) / (k - first);
        double term = cimag(thinned_tails(job, pgf, period, first, log_r, angle));
        sum += j % 2 == 0 ? term : -term;
        sums[j] = sum;
    }
    for (size_t round = 1; round <= AVERAGINGS; round++) {
        for (size_t j = 0; j + round < TERMS; j++) {
            sums[j] = (sums[j] + sums[j + 1]) / 2;
        }
    }
    size_t last = TERMS - AVERAGINGS - 1;
    double error = 0;
    for (size_t j = last / 2; j < last; j++) {
        error = fmax(error, fabs(sums[j] - sums[last]));
    }
    double scale = exp(-log_r * k) * (double)period / (k - first);
    return (Estimate){sums[last] * scale, error * scale};
}
