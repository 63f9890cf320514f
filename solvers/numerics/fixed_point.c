#include "solvers/numerics/fixed_point.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* Anderson's acceleration of an iteration on complex matrices: each guess is the combination of the
 * recent images whose residuals best cancel. */

enum { ANDERSON_DEPTH = 30 };

typedef struct {
    bool has_last;
    ComplexMatrix last_residual;
    ComplexMatrix last_image;
    size_t depth;
    size_t allocated;
    ComplexMatrix residual_steps[ANDERSON_DEPTH]; /* orthonormal changes of the residual */
    ComplexMatrix image_steps[ANDERSON_DEPTH];    /* the changes of the image that go with them */
} Anderson;

static double complex inner_product(ComplexMatrix left, ComplexMatrix right) {
    double complex sum = 0;
    cblas_zdotc_sub((int)(left.rows * left.columns), left.entries, 1, right.entries, 1, &sum);
    return sum;
}

static void assign(ComplexMatrix target, double factor, ComplexMatrix source) {
    for (size_t i = 0; i < source.rows * source.columns; i++) {
        target.entries[i] = factor * source.entries[i];
    }
}

/* Takes from the pair all that the history explains. */
static void project(const Anderson *history, ComplexMatrix residual, ComplexMatrix image) {
    for (size_t k = 0; k < history->depth; k++) {
        double complex share = inner_product(history->residual_steps[k], residual);
        cmatrix_add(residual, -share, history->residual_steps[k]);
        cmatrix_add(image, -share, history->image_steps[k]);
    }
}

/* Destroys the pair. A full history starts again, since its old steps have gone stale. */
static void remember(Job *job, Anderson *history, ComplexMatrix residual, ComplexMatrix image) {
    if (history->depth == ANDERSON_DEPTH || history->depth == image.rows * image.columns) {
        history->depth = 0;
    }
    double before = creal(inner_product(residual, residual));
    project(history, residual, image);
    double after = creal(inner_product(residual, residual));
    if (!(after > 1e-10 * before)) {
        history->depth = 0;
        return;
    }
    size_t slot = history->depth++;
    if (slot == history->allocated) {
        history->residual_steps[slot] = cmatrix_zeros(job, image.rows, image.columns);
        history->image_steps[slot] = cmatrix_zeros(job, image.rows, image.columns);
        history->allocated++;
    }
    assign(history->residual_steps[slot], 1 / sqrt(after), residual);
    assign(history->image_steps[slot], 1 / sqrt(after), image);
}

/* Forgets the steps so far, as when the map or the residual's scale has changed. */
static void anderson_restart(Anderson *history) {
    history->has_last = false;
    history->depth = 0;
}

static void anderson_start(Job *job, Anderson *history, size_t order) {
    history->last_residual = cmatrix_zeros(job, order, order);
    history->last_image = cmatrix_zeros(job, order, order);
    history->allocated = 0;
    anderson_restart(history);
}

/* Sets `guess` to the next one, from its image and its scaled residual, which is destroyed. */
static void anderson_step(Job *job, Anderson *history, ComplexMatrix residual, ComplexMatrix image,
                          ComplexMatrix guess) {
    if (history->has_last) {
        cmatrix_add(history->last_residual, -1, residual);
        cmatrix_add(history->last_image, -1, image);
        remember(job, history, history->last_residual, history->last_image);
    }
    history->has_last = true;
    cmatrix_assign(history->last_residual, residual);
    cmatrix_assign(history->last_image, image);
    cmatrix_assign(guess, image);
    project(history, residual, guess);
}

/* Stein's equation X = C + L X R, solved roughly by doubling: X is the sum of L^n C R^n. */

enum { MAX_STEIN_DOUBLINGS = 48 };

typedef struct {
    size_t count;
    ComplexMatrix left[MAX_STEIN_DOUBLINGS]; /* L^(2^k) and R^(2^k), scaled against each other */
    ComplexMatrix right[MAX_STEIN_DOUBLINGS];
} Stein;

/* The terms that are left out make up this share of the sum at most. */
static const double NEGLIGIBLE_POWER = 0.03;
/* Powers may grow for a while before they fall, but not this far. */
static const double DIVERGED = 1e12;

static double row_norm(ComplexMatrix square) {
    double norm = 0;
    for (size_t i = 0; i < square.rows; i++) {
        norm = larger_or_nan(
            norm, cmatrix_size((ComplexMatrix){1, square.columns, cmatrix_row(square, i)}));
    }
    return norm;
}

/* Takes over L and R. False when the sum diverges. */
static bool stein_prepare(Job *job, Stein *stein, ComplexMatrix left, ComplexMatrix right) {
    size_t reals = 2 * left.rows * left.columns;
    for (stein->count = 0; stein->count < MAX_STEIN_DOUBLINGS; stein->count++) {
        double right_norm = row_norm(right);
        double norm = row_norm(left) * right_norm;
        if (!(norm > NEGLIGIBLE_POWER && norm < DIVERGED)) {
            return norm <= NEGLIGIBLE_POWER;
        }
        job_checkpoint_if_large(job, reals * left.rows);
        vector_scale(reals, (double *)left.entries, right_norm);
        vector_scale(reals, (double *)right.entries, 1 / right_norm);
        stein->left[stein->count] = left;
        stein->right[stein->count] = right;
        left = cmatrix_product(job, left, left);
        right = cmatrix_product(job, right, right);
    }
    return false;
}

/* Turns C into X, to a few per cent. */
static void stein_solve(Job *job, const Stein *stein, ComplexMatrix x) {
    for (size_t k = 0; k < stein->count; k++) {
        job_checkpoint_if_large(job, 2 * x.rows * x.rows * x.rows);
        ArenaMark scratch = arena_mark(&job->arena);
        cmatrix_add_product(x, cmatrix_product(job, stein->left[k], x), stein->right[k]);
        arena_rewind(&job->arena, scratch);
    }
}

static const double CONVERGED = 1e-15;
/* Rounding may stop the gain short of that. The larger the error, the more idle steps it takes. */
static const double ROUNDING_FLOOR = 1e-12;
/* Acceleration finds repelling fixed points too, so plain steps come this near first. */
static const double ACCELERATED_BELOW = 0.02;
/* One linearization serves until rows have moved by this share, or for this many steps. */
static const double LINEAR_WITHIN = 0.2;
enum { STEPS_PER_LINEARIZATION = 16, MOST_LINEARIZATIONS = 24 };

typedef struct {
    MatrixMap map;
    ComplexMatrix guess;
    ComplexMatrix image;
    ComplexMatrix change; /* from the guess to its image, or to a better one */
    double *weights;      /* of the rows */
    double error;         /* the largest weighted change to the image */
    int idle_steps;
    Anderson history;
} Iteration;

static void start(Job *job, Iteration *iteration, MatrixMap map, ComplexMatrix guess) {
    iteration->map = map;
    iteration->guess = guess;
    iteration->image = cmatrix_zeros(job, guess.rows, guess.rows);
    iteration->change = cmatrix_zeros(job, guess.rows, guess.rows);
    iteration->weights = job_doubles(job, guess.rows);
    iteration->error = INFINITY;
    iteration->idle_steps = 0;
    anderson_start(job, &iteration->history, guess.rows);
}

static double largest_change(const Iteration *iteration) {
    double largest = 0;
    double sum = 0; /* which keeps a NaN */
    for (size_t i = 0; i < iteration->change.rows; i++) {
        for (size_t j = 0; j < iteration->change.columns; j++) {
            double size =
                iteration->weights[i] * complex_size(cmatrix_row(iteration->change, i)[j]);
            largest = size > largest ? size : largest;
            sum += size;
        }
    }
    return isnan(sum) ? NAN : largest;
}

/* Applies the map. True when no more steps are needed, or the error is NaN. */
static bool has_ended(Job *job, Iteration *iteration, bool afresh) {
    ComplexMatrix image = iteration->image;
    ArenaMark scratch = arena_mark(&job->arena);
    memset(image.entries, 0, image.rows * image.columns * sizeof *image.entries);
    iteration->map.apply(job, iteration->map.context, iteration->guess, image);
    arena_rewind(&job->arena, scratch);
    for (size_t i = 0; afresh && i < image.rows; i++) {
        ComplexMatrix row = {1, image.columns, cmatrix_row(image, i)};
        iteration->weights[i] = 1 / (cmatrix_size(row) + 1e-300);
    }
    if (afresh) {
        anderson_restart(&iteration->history);
    }
    cmatrix_assign(iteration->change, image);
    cmatrix_add(iteration->change, -1, iteration->guess);
    double error = largest_change(iteration);
    iteration->idle_steps += error >= iteration->error && error < ROUNDING_FLOOR;
    iteration->error = error;
    return !(error > ldexp(CONVERGED, 2 * iteration->idle_steps));
}

static void take_step(Job *job, Iteration *iteration) {
    ComplexMatrix change = iteration->change;
    cmatrix_assign(iteration->image, iteration->guess);
    cmatrix_add(iteration->image, 1, change);
    for (size_t i = 0; i < change.rows; i++) {
        vector_scale(2 * change.columns, (double *)cmatrix_row(change, i), iteration->weights[i]);
    }
    anderson_step(job, &iteration->history, change, iteration->image, iteration->guess);
}

bool fixed_point_iterate(Job *job, MatrixMap map, ComplexMatrix guess, size_t most_steps,
                         double tolerance) {
    Iteration iteration;
    start(job, &iteration, map, guess);
    ComplexMatrix gains = cmatrix_zeros(job, guess.rows, guess.rows);
    for (size_t step = 0; step < most_steps; step++) {
        bool afresh = !(iteration.error < ACCELERATED_BELOW);
        if (has_ended(job, &iteration, afresh) || iteration.error < tolerance) {
            return !isnan(iteration.error);
        }
        if (afresh && !(iteration.error < ACCELERATED_BELOW)) {
            cmatrix_assign(guess, iteration.image);
            continue;
        }
        if (afresh) {
            map.find_gains(job, map.context, guess, gains);
        }
        for (size_t i = 0; i < guess.rows * guess.rows; i++) {
            iteration.change.entries[i] *= gains.entries[i];
        }
        take_step(job, &iteration);
    }
    return false;
}

typedef enum { NEWTON_CONVERGED, NEWTON_MOVED, NEWTON_FAILED } NewtonOutcome;

/* The derivative is only rough, and acceleration makes up for that. */
static NewtonOutcome newton_round(Job *job, MatrixMap map, ComplexMatrix guess) {
    Iteration iteration;
    start(job, &iteration, map, guess);
    Stein stein;
    double moved = 0;
    for (size_t step = 0; step < STEPS_PER_LINEARIZATION && moved < LINEAR_WITHIN; step++) {
        /* A tiny residual may hide a far larger error, so one step is always taken. */
        if (has_ended(job, &iteration, step == 0) && step > 0) {
            return isnan(iteration.error) ? NEWTON_FAILED : NEWTON_CONVERGED;
        }
        if (step == 0) {
            ComplexMatrix left;
            ComplexMatrix right;
            map.linearize(job, map.context, guess, &left, &right);
            if (!stein_prepare(job, &stein, left, right)) {
                return NEWTON_FAILED;
            }
        }
        stein_solve(job, &stein, iteration.change);
        moved += largest_change(&iteration);
        take_step(job, &iteration);
    }
    return NEWTON_MOVED;
}

bool fixed_point_newton(Job *job, MatrixMap map, ComplexMatrix guess) {
    NewtonOutcome outcome = NEWTON_MOVED;
    for (size_t round = 0; round < MOST_LINEARIZATIONS && outcome == NEWTON_MOVED; round++) {
        ArenaMark scratch = arena_mark(&job->arena);
        outcome = newton_round(job, map, guess);
        arena_rewind(&job->arena, scratch);
    }
    return outcome == NEWTON_CONVERGED;
}
