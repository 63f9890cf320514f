/* Levenberg's method: (J'J + damping I) step = -J'r, with J by forward differences. An unknown
 * that presses against its bound stays there. The unknowns must be of like scale, about 1. */
#include "solvers/numerics/least_squares.h"

#include "solvers/numerics/matrix.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

static const double DIFFERENCE = 1e-5;
static const double FIRST_DAMPING = 0.3;
static const double LAST_DAMPING = 1e5; /* no step this short is worth taking */
static const double DAMPING_FACTOR = 4;
static const double SETTLED = 1e-4; /* a step's relative gain that ends the search */

typedef struct {
    double *x;
    double *residuals;
    double cost;
} Iterate;

static Iterate point_at(Job *job, const LeastSquares *problem, const double *x) {
    Iterate point = {job_doubles(job, problem->unknowns), job_doubles(job, problem->residuals),
                     NAN};
    for (size_t i = 0; i < problem->unknowns; i++) {
        point.x[i] = fmin(fmax(x[i], problem->lower[i]), problem->upper[i]);
    }
    if (problem->evaluate(problem->context, point.x, point.residuals)) {
        point.cost = vector_dot(problem->residuals, point.residuals, point.residuals);
    }
    point.cost = isnan(point.cost) ? INFINITY : point.cost;
    return point;
}

/* J', with zeros for an unknown that cannot move. */
static Matrix slopes_at(Job *job, const LeastSquares *problem, Iterate point) {
    size_t count = problem->residuals;
    Matrix slopes = matrix_zeros(job, problem->unknowns, count);
    for (size_t i = 0; i < problem->unknowns; i++) {
        double *row = matrix_row(slopes, i);
        double x = point.x[i];
        point.x[i] += DIFFERENCE;
        bool defined = problem->evaluate(problem->context, point.x, row);
        point.x[i] = x;
        for (size_t r = 0; r < count; r++) {
            row[r] = (row[r] - point.residuals[r]) / DIFFERENCE;
        }
        double gradient = vector_dot(count, row, point.residuals);
        if (!defined || !(gradient > 0 ? x > problem->lower[i] : x < problem->upper[i]) ||
            !isfinite(gradient)) {
            memset(row, 0, count * sizeof *row);
        }
    }
    return slopes;
}

static Iterate damped_step(Job *job, const LeastSquares *problem, Iterate from, Matrix slopes,
                           double damping) {
    size_t order = problem->unknowns;
    Matrix normal = matrix_product(job, slopes, matrix_transpose(job, slopes));
    double *x = job_doubles(job, order);
    for (size_t i = 0; i < order; i++) {
        matrix_row(normal, i)[i] += damping;
        x[i] = -vector_dot(problem->residuals, matrix_row(slopes, i), from.residuals);
    }
    lapack_int n = (lapack_int)order;
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', n, 1, normal.entries, n, x, n) != 0) {
        return from;
    }
    vector_add(order, x, 1, from.x);
    return point_at(job, problem, x);
}

double least_squares_descend(Job *job, const LeastSquares *problem, size_t steps, double *x) {
    ArenaMark mark = arena_mark(&job->arena);
    Iterate best = point_at(job, problem, x);
    double damping = FIRST_DAMPING;
    for (size_t step = 0; step < steps && isfinite(best.cost); step++) {
        job_checkpoint(job);
        Matrix slopes = slopes_at(job, problem, best);
        Iterate next = damped_step(job, problem, best, slopes, damping);
        while (next.cost >= best.cost && damping < LAST_DAMPING) {
            damping *= DAMPING_FACTOR;
            next = damped_step(job, problem, best, slopes, damping);
        }
        damping /= DAMPING_FACTOR;
        bool settled = next.cost >= (1 - SETTLED) * best.cost;
        best = next.cost < best.cost ? next : best;
        if (settled) {
            break;
        }
    }
    memcpy(x, best.x, problem->unknowns * sizeof *x);
    arena_rewind(&job->arena, mark);
    return best.cost;
}
