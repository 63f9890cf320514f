#include "solvers/numerics/newton.h"

#include "solvers/numerics/complex_solve.h"

enum { MAX_STEPS = 40, MAX_JACOBIANS = 6 };
static const double DIFFERENCE_STEP = 1e-7;
static const double CONVERGED = 2e-16;
static const double ROUNDING_FLOOR = 1e-13; /* below this, a step that gains little ends it */

Newton newton_start(Job *job, size_t order) {
    return (Newton){cmatrix_zeros(job, order * order, order * order), false};
}

/* f(x) - x */
static ComplexMatrix residual_at(Job *job, MatrixMap map, ComplexMatrix x) {
    job_checkpoint(job);
    ComplexMatrix residual = cmatrix_zeros(job, x.rows, x.columns);
    ArenaMark scratch = arena_mark(&job->arena);
    map.apply(job, map.context, x, residual);
    arena_rewind(&job->arena, scratch);
    cmatrix_add(residual, -1, x);
    return residual;
}

/* The map is analytic, so one difference gives the derivative along each entry. */
static void invert_jacobian(Job *job, Newton *newton, MatrixMap map, ComplexMatrix x,
                            ComplexMatrix residual) {
    size_t count = x.rows * x.columns;
    double step = DIFFERENCE_STEP * cmatrix_size(x);
    for (size_t j = 0; j < count; j++) {
        ArenaMark scratch = arena_mark(&job->arena);
        ComplexMatrix moved = cmatrix_scaled(job, 1, x);
        moved.entries[j] += step;
        ComplexMatrix other = residual_at(job, map, moved);
        for (size_t i = 0; i < count; i++) {
            cmatrix_row(newton->inverse, i)[j] = (residual.entries[i] - other.entries[i]) / step;
        }
        arena_rewind(&job->arena, scratch);
    }
    cmatrix_invert(job, newton->inverse);
    newton->known = true;
}

static double worst_row(ComplexMatrix residual, ComplexMatrix x) {
    double worst = 0;
    for (size_t i = 0; i < x.rows; i++) {
        double relative = cmatrix_size((ComplexMatrix){1, x.columns, cmatrix_row(residual, i)}) /
                          cmatrix_size((ComplexMatrix){1, x.columns, cmatrix_row(x, i)});
        worst = larger_or_nan(worst, relative);
    }
    return worst;
}

bool newton_solve(Job *job, Newton *newton, MatrixMap map, ComplexMatrix guess) {
    size_t count = guess.rows * guess.columns;
    double last_error = INFINITY;
    size_t jacobians = 0;
    for (size_t step = 0; step < MAX_STEPS && jacobians <= MAX_JACOBIANS; step++) {
        ComplexMatrix residual = residual_at(job, map, guess);
        double error = worst_row(residual, guess);
        bool slow = error > last_error / 4;
        if (step > 0 && (error <= CONVERGED || (slow && error < ROUNDING_FLOOR))) {
            return true;
        }
        if (!(error < 1)) {
            break;
        }
        if (slow || !newton->known) {
            invert_jacobian(job, newton, map, guess, residual);
            jacobians++;
        }
        cmatrix_add_product((ComplexMatrix){count, 1, guess.entries}, newton->inverse,
                            (ComplexMatrix){count, 1, residual.entries});
        last_error = error;
    }
    newton->known = false;
    return false;
}
