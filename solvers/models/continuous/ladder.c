#include "solvers/models/continuous/ladder.h"

#include "solvers/numerics/gmres.h"

#include <math.h>

/* GMRES ends within as many steps as there are unknowns, so few need no preconditioner. */
enum { UNPRECONDITIONED_UNKNOWNS = 9, MAX_DOUBLINGS = 48, MAX_PASSES = 8 };
static const double SMALLEST_COLUMN = 1e-20;
static const double ROUNDING = 1e-16;
static const double SETTLED_RESIDUAL = 2e-14;
static const double ACCEPTED_RESIDUAL = 1e-11;

double feed_load(Feed feed) {
    double load = 0;
    for (size_t c = 0; c < feed.class_count; c++) {
        load += feed.arrivals->rates[c] * feed.services[c].moments.raw[0];
    }
    return load;
}

static Matrix ladder_heights(Job *job, Feed feed, Matrix passage) {
    Matrix heights = matrix_zeros(job, passage.rows, passage.rows);
    for (size_t c = 0; c < feed.class_count; c++) {
        if (feed.arrivals->rates[c] > 0) {
            matrix_add_product(heights, 1, feed.arrivals->marks[c],
                               service_tail_integral(job, &feed.services[c], passage));
        }
    }
    return heights;
}

LadderOperator ladder_operator(Job *job, const Ladder *ladder, Matrix right) {
    LadderOperator step = {.ladder = ladder, .right = right};
    for (size_t c = 0; c < ladder->feed.class_count; c++) {
        if (ladder->feed.arrivals->rates[c] > 0) {
            step.services[c] =
                service_operator(job, &ladder->feed.services[c], ladder->passage, right);
        }
    }
    return step;
}

Matrix ladder_apply(Job *job, const LadderOperator *step, Matrix x) {
    if (step->table.entries != NULL) {
        x.entries =
            matrix_product(job, (Matrix){1, step->table.rows, x.entries}, step->table).entries;
        return x;
    }
    Feed feed = step->ladder->feed;
    Matrix image = matrix_zeros(job, x.rows, x.columns);
    for (size_t c = 0; c < feed.class_count; c++) {
        if (feed.arrivals->rates[c] > 0) {
            matrix_add_product(image, 1, feed.arrivals->marks[c],
                               service_operator_apply(job, &step->services[c], x));
        }
    }
    return image;
}

double feed_mean_height(Feed feed) {
    double second = 0;
    for (size_t c = 0; c < feed.class_count; c++) {
        second += feed.arrivals->rates[c] * feed.services[c].moments.raw[1];
    }
    return second > 0 ? second / (2 * feed_load(feed)) : 0;
}

/* Were heights exponential, N(X) would be heights X S with S = (I - mean right)^-1. Summing that
 * by doubling takes the slow modes of bursty or heavy traffic away from GMRES. */
static void prepare_doubling(Job *job, LadderOperator *step) {
    const Ladder *ladder = step->ladder;
    step->left_squares = job_alloc(job, MAX_DOUBLINGS, sizeof(Matrix));
    step->right_squares = job_alloc(job, MAX_DOUBLINGS, sizeof(Matrix));
    Matrix left = ladder->heights.entries != NULL
                      ? ladder->heights
                      : ladder_heights(job, ladder->feed, ladder->passage);
    Matrix right = matrix_resolvent(job, feed_mean_height(ladder->feed), step->right);
    /* Before Q has converged the powers may grow instead. */
    for (double norm = matrix_norm(left);
         step->doubling_count < MAX_DOUBLINGS && norm > 0.05 && norm < 1e6;
         norm = matrix_norm(left)) {
        step->left_squares[step->doubling_count] = left;
        step->right_squares[step->doubling_count++] = right;
        left = matrix_product(job, left, left);
        right = matrix_product(job, right, right);
    }
}

/* One solve applies N about as often as this does, and an operator serves several. */
static void tabulate(Job *job, LadderOperator *step, size_t rows, size_t columns) {
    Matrix table = matrix_identity(job, rows * columns);
    for (size_t i = 0; i < table.rows; i++) {
        Matrix unit = {rows, columns, matrix_row(table, i)};
        matrix_place(unit, 0, 0, ladder_apply(job, step, unit));
    }
    step->table = table;
}

static void precondition(Job *job, const LadderOperator *step, Matrix x) {
    for (size_t i = 0; i < step->doubling_count; i++) {
        matrix_add_product(x, 1, matrix_product(job, step->left_squares[i], x),
                           step->right_squares[i]);
    }
}

typedef struct {
    const LadderOperator *step;
    Matrix sizes; /* of the entries of X; GMRES works on X divided by them */
} Scaled;

static Matrix unscale(Job *job, const Scaled *scaled, const double *in) {
    Matrix x = matrix_copy(job, scaled->sizes);
    for (size_t i = 0; i < x.rows * x.columns; i++) {
        x.entries[i] *= in[i];
    }
    precondition(job, scaled->step, x);
    return x;
}

static void apply_scaled(Job *job, void *context, const double *in, double *out) {
    const Scaled *scaled = context;
    Matrix x = unscale(job, scaled, in);
    Matrix image = ladder_apply(job, scaled->step, x);
    for (size_t i = 0; i < x.rows * x.columns; i++) {
        out[i] = (x.entries[i] - image.entries[i]) / scaled->sizes.entries[i];
    }
}

/* Rare phases can dominate high moments, so each row and column is measured by its own size. */
static Matrix entry_sizes(Job *job, Matrix estimate, const double *column_sizes) {
    Matrix sizes = matrix_zeros(job, estimate.rows, estimate.columns);
    double floor = 1e-40 * matrix_norm(estimate) + 1e-250;
    for (size_t i = 0; i < sizes.rows; i++) {
        double *row = matrix_row(sizes, i);
        double row_size = floor;
        for (size_t j = 0; j < sizes.columns; j++) {
            row[j] = column_sizes == NULL ? 1 : column_sizes[j] + SMALLEST_COLUMN;
            row_size += fabs(matrix_row(estimate, i)[j]);
        }
        for (size_t j = 0; j < sizes.columns; j++) {
            row[j] = row_size * row[j] + fabs(matrix_row(estimate, i)[j]);
        }
    }
    return sizes;
}

/* Divides the residual by the sizes, and returns its largest entry. */
static double scale_residual(Matrix residual, Matrix sizes) {
    for (size_t i = 0; i < sizes.rows * sizes.columns; i++) {
        residual.entries[i] /= sizes.entries[i];
    }
    return matrix_norm((Matrix){sizes.rows * sizes.columns, 1, residual.entries});
}

Matrix ladder_solve(Job *job, LadderOperator *step, Matrix source, const double *column_sizes,
                    double tolerance) {
    size_t unknowns = source.rows * source.columns;
    if (source.columns == 1) {
        return matrix_product(job, step->ladder->renewal, source);
    }
    if (step->doubling_count == 0 && unknowns > UNPRECONDITIONED_UNKNOWNS) {
        prepare_doubling(job, step);
    } else if (step->table.entries == NULL && unknowns <= UNPRECONDITIONED_UNKNOWNS) {
        tabulate(job, step, source.rows, source.columns);
    }
    Matrix x = matrix_zeros(job, source.rows, source.columns);
    Matrix estimate = matrix_copy(job, source);
    precondition(job, step, estimate);
    matrix_add(estimate, 1, ladder_apply(job, step, estimate));
    Matrix residual = matrix_copy(job, source);
    double error = INFINITY;
    for (size_t pass = 0; pass < MAX_PASSES; pass++) {
        Scaled scaled = {step, entry_sizes(job, pass == 0 ? estimate : x, column_sizes)};
        double last_error = error;
        error = scale_residual(residual, scaled.sizes);
        if (pass > 0 && (error <= SETTLED_RESIDUAL || (pass > 1 && error > last_error / 2))) {
            break;
        }
        const double *correction = gmres_solve(job, (LinearMap){unknowns, apply_scaled, &scaled},
                                               residual.entries, fmax(tolerance * error, ROUNDING));
        matrix_add(x, 1, unscale(job, &scaled, correction));
        if (tolerance > 0) {
            return x;
        }
        residual = ladder_apply(job, step, x);
        matrix_add(residual, 1, source);
        matrix_add(residual, -1, x);
    }
    if (!(error <= ACCEPTED_RESIDUAL)) {
        job_fail(job, JOB_NOT_CONVERGED,
                 "The equations of the moments hold only to a relative %.1e. The model's time "
                 "scales may be too far apart.",
                 error);
    }
    return x;
}

enum { MOST_STALLS = 5, MOST_PLAIN_STEPS = 1 << 14 };
/* Far from the root, a closer solve of the linear equation gains nothing. */
static const double LOOSEST_STEP = 0.02;
static const double CONVERGED = 4e-16;
static const double ROUNDING_FLOOR = 1e-11; /* below this, a step that gains little ends it */
static const double MOST_OVERSHOOT = 2;     /* leaves the steps near the root as they are */

static bool has_overloaded_phase(Job *job, Feed feed) {
    size_t phases = feed.arrivals->phases;
    Matrix loads = matrix_zeros(job, phases, phases);
    for (size_t c = 0; c < feed.class_count; c++) {
        matrix_add(loads, feed.services[c].moments.raw[0], feed.arrivals->marks[c]);
    }
    return matrix_norm(loads) > 0.9;
}

/* A class that comes only in rare phases needs their columns to as many digits as the others. */
static const double *column_sizes(Job *job, const Arrivals *arrivals) {
    double *sizes = vector_copy(job, arrivals->phases, arrivals->stationary);
    double rarity = arrivals_rarity(arrivals);
    for (size_t j = 0; j < arrivals->phases; j++) {
        sizes[j] = fmin(1, sizes[j] + rarity);
    }
    return sizes;
}

/* Newton's method finds the wrong root when it takes an overloaded phase for a stable one. So it
 * starts as if every packet's busy period were long enough to forget the phase. */
static Matrix first_guess(Job *job, Feed feed) {
    const Arrivals *arrivals = feed.arrivals;
    Matrix guess = matrix_copy(job, arrivals->generator);
    if (!has_overloaded_phase(job, feed)) {
        return guess;
    }
    const double *sizes = column_sizes(job, arrivals);
    double total = vector_sum(guess.rows, sizes);
    for (size_t c = 0; c < feed.class_count; c++) {
        const double *rates = matrix_row_sums(job, arrivals->marks[c]);
        matrix_add(guess, -1, arrivals->marks[c]);
        for (size_t i = 0; i < guess.rows; i++) {
            for (size_t j = 0; j < guess.rows; j++) {
                matrix_row(guess, i)[j] += rates[i] * sizes[j] / total;
            }
        }
    }
    matrix_balance_rows(guess);
    return guess;
}

/* The right-hand side of the equation for Q. */
static Matrix image_of(Job *job, const LadderOperator *step) {
    Feed feed = step->ladder->feed;
    Matrix image = matrix_copy(job, feed.arrivals->generator);
    for (size_t c = 0; c < feed.class_count; c++) {
        if (feed.arrivals->rates[c] > 0) {
            matrix_add(image, -1, feed.arrivals->marks[c]);
            matrix_add_product(image, 1, feed.arrivals->marks[c], step->services[c].transform);
        }
    }
    matrix_balance_rows(image);
    return image;
}

/* The largest change in an entry, relative to its size in `generator`. */
static double relative_change(Matrix change, Matrix generator, const double *sizes) {
    double largest = 0;
    for (size_t i = 0; i < change.rows; i++) {
        const double *row = matrix_row(generator, i);
        for (size_t j = 0; j < change.columns; j++) {
            double size = fabs(matrix_row(change, i)[j]);
            double relative = size == 0 ? 0 : size / (fabs(row[j]) - row[i] * sizes[j]);
            largest = larger_or_nan(largest, relative);
        }
    }
    return largest;
}

/* The only generator that solves the equation is the right root, so each step is kept to one. */
static void take_step(Matrix passage, Matrix change) {
    for (size_t i = 0; i < passage.rows * passage.rows; i++) {
        double moved = passage.entries[i] + change.entries[i];
        passage.entries[i] = moved > 0 ? moved : passage.entries[i] / 16;
    }
    matrix_balance_rows(passage);
}

/* Q leaves a phase only by a change of phase or an arrival. A step far beyond that rate has gone
 * astray, and the next one's series would be too long to sum. */
static void bound_exit_rates(Feed feed, Matrix passage) {
    for (size_t i = 0; i < passage.rows; i++) {
        double most = -matrix_row(feed.arrivals->generator, i)[i];
        for (size_t c = 0; c < feed.class_count; c++) {
            most += vector_sum(passage.rows, matrix_row(feed.arrivals->marks[c], i));
        }
        double *row = matrix_row(passage, i);
        double excess = -row[i] / (MOST_OVERSHOOT * most);
        for (size_t j = 0; j < passage.rows && excess > 1; j++) {
            row[j] /= excess;
        }
    }
}

/* Moves Q by Newton's method, or else to its image. Returns the error that it had. */
static double improve(Job *job, Ladder *ladder, bool newton) {
    job_checkpoint(job);
    ArenaMark scratch = arena_mark(&job->arena);
    LadderOperator step = ladder_operator(job, ladder, ladder->passage);
    Matrix image = image_of(job, &step);
    Matrix change = matrix_copy(job, image);
    matrix_add(change, -1, ladder->passage);
    matrix_balance_rows(change);
    const double *sizes = column_sizes(job, ladder->feed.arrivals);
    double error = relative_change(change, image, sizes);
    if (newton && error > CONVERGED) {
        change = ladder_solve(job, &step, change, sizes,
                              fmin(LOOSEST_STEP, fmax(error, CONVERGED / error / 8)));
    }
    take_step(ladder->passage, change);
    bound_exit_rates(ladder->feed, ladder->passage);
    arena_rewind(&job->arena, scratch);
    return error;
}

/* Plain steps converge from any generator, though slowly. So whenever Newton's method stalls, it
 * starts again from twice as many of them. */
static void iterate(Job *job, Ladder *ladder) {
    Matrix fallback = matrix_copy(job, ladder->passage);
    for (size_t plain_steps = 4; plain_steps <= MOST_PLAIN_STEPS; plain_steps *= 2) {
        double least_error = INFINITY;
        for (size_t stalls = 0; stalls < MOST_STALLS;) {
            double error = improve(job, ladder, true);
            if (error <= CONVERGED || (error < ROUNDING_FLOOR && error > least_error / 2)) {
                return;
            }
            stalls += !(error < 0.8 * least_error);
            least_error = fmin(least_error, error);
        }
        matrix_place(ladder->passage, 0, 0, fallback);
        for (size_t count = 0; count < plain_steps; count++) {
            improve(job, ladder, false);
        }
        matrix_place(fallback, 0, 0, ladder->passage);
    }
    job_fail(job, JOB_NOT_CONVERGED,
             "The busy period's equation did not converge. The load may be too near 1, or the "
             "model's time scales too far apart.");
}

Ladder passage_solve(Job *job, Feed feed) {
    Ladder ladder = {.feed = feed, .passage = feed.arrivals->generator};
    if (feed.arrivals->phases > 1 && feed_load(feed) > 0) {
        ladder.passage = first_guess(job, feed);
        iterate(job, &ladder);
    }
    ladder.heights = ladder_heights(job, feed, ladder.passage);
    ladder.renewal = matrix_resolvent(job, 1, ladder.heights);
    return ladder;
}
