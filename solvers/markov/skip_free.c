#include "solvers/markov/skip_free.h"

#include "solvers/markov/elimination.h"

#include <string.h>

/* G at some depth is this near G at half of it, so its own error is about the square. */
static const double SETTLED = 1e-11;
/* Added to A_0, which underflows at a load of some hundreds. */
static const double LEAST_FALL = 1e-200;
/* Visits are rescaled past this, which leaves room for one step of 1 / LEAST_FALL. */
static const double RESCALED_ABOVE = 0x1p60;
/* A chain that is too long to finish gets so many operations to settle or die out. */
static const double TRIAL_OPERATIONS = 1e9;
/* A multiply-add within a large matrix product, in operations of the budget. */
static const double PRODUCT_COST = 0.15;
enum { LEVELS_PER_CHARGE = 16 };

static void eliminate_level(Job *job, SkipFree *chain, Matrix fall) {
    size_t phases = fall.rows;
    double *level = chain->levels[chain->depth++] = job_doubles(job, 2 * phases * phases);
    ArenaMark scratch = arena_mark(&job->arena);
    Matrix passage = {phases, phases, level};
    Matrix visits = {phases, phases, level + phases * phases};
    Matrix shorter = {chain->reach * phases, phases, chain->descents.entries};
    elimination_invert(matrix_product(job, chain->rises, shorter), matrix_row_sums(job, fall),
                       visits, NULL);
    matrix_add_product(passage, 1, visits, fall);
    memcpy(matrix_row(chain->descents, phases), matrix_product(job, shorter, passage).entries,
           shorter.rows * phases * sizeof(double));
    arena_rewind(&job->arena, scratch);
}

static bool has_settled(const SkipFree *chain) {
    size_t depth = chain->depth;
    if (depth < 2 * chain->reach + 2 || depth % LEVELS_PER_CHARGE != 0) {
        return false;
    }
    const double *now = chain->levels[depth - 1];
    const double *before = chain->levels[depth / 2 - 1];
    for (size_t i = 0; i < chain->rises.rows * chain->rises.rows; i++) {
        if (!(fabs(now[i] - before[i]) <= SETTLED * now[i] + LEAST_FALL)) {
            return false;
        }
    }
    return true;
}

/* Most long chains end early, so all that remains is demanded only after a trial. */
static void charge_levels(Job *job, size_t done, size_t top, double operations, double bytes,
                          const char *advice) {
    if (done % LEVELS_PER_CHARGE == 0) {
        job_checkpoint(job);
        double remaining = (double)(top - done);
        if ((double)done * operations > TRIAL_OPERATIONS) {
            job_foresee_budget(job, remaining * operations, remaining * bytes, advice);
        }
        job_require_budget(job, fmin(remaining, LEVELS_PER_CHARGE) * operations, 0, advice);
    }
}

SkipFree skip_free_factor(Job *job, Matrix jumps, size_t top, const char *advice) {
    size_t phases = jumps.rows;
    SkipFree chain = {.top = top,
                      .reach = jumps.columns / phases - 1,
                      .rises = matrix_columns(job, jumps, phases, jumps.columns - phases),
                      .levels = job_alloc(job, top, sizeof(double *)),
                      .descents = matrix_zeros(job, jumps.columns, phases)};
    Matrix fall = matrix_columns(job, jumps, 0, phases);
    matrix_add(fall, LEAST_FALL, matrix_identity(job, phases));
    for (size_t i = 0; i < jumps.columns; i++) {
        matrix_row(chain.descents, i)[i % phases] = 1;
    }
    double block = (double)(phases * phases);
    double operations =
        block * ((double)phases + (double)chain.reach * (2 * PRODUCT_COST * (double)phases + 1));
    while (chain.depth < top && !has_settled(&chain)) {
        charge_levels(job, chain.depth, top, operations, 2 * block * sizeof(double), advice);
        eliminate_level(job, &chain, fall);
    }
    return chain;
}

Matrix skip_free_returns(Job *job, const SkipFree *chain, Matrix entries) {
    return matrix_product(job, entries, chain->descents);
}

static const double *level_matrices(const SkipFree *chain, size_t level) {
    size_t depth = chain->top - level;
    return chain->levels[depth < chain->depth ? depth : chain->depth - 1];
}

static void add_row_product(size_t phases, double *restrict sum, const double *restrict row,
                            const double *restrict square) {
    for (size_t j = 0; j < phases; j++) {
        double entry = sum[j];
        for (size_t i = 0; i < phases; i++) {
            entry += row[i] * square[i * phases + j];
        }
        sum[j] = entry;
    }
}

/* `pending` holds f from this level up; `carried` is scratch of the same size. */
static void visit_level(const SkipFree *chain, size_t level, double *pending, double *carried,
                        double *visits) {
    size_t phases = chain->rises.rows;
    size_t length = chain->rises.columns;
    if (chain->top - level >= chain->depth + chain->reach) {
        memset(carried, 0, phases * sizeof(double));
        matrix_add_product((Matrix){1, phases, carried}, 1, (Matrix){1, length, pending},
                           (Matrix){length, phases, chain->descents.entries});
    } else {
        memcpy(carried, pending, length * sizeof(double));
        for (size_t above = chain->reach - 1; above > 0; above--) {
            double *below = carried + (above - 1) * phases;
            if (level + above > chain->top) {
                vector_add(phases, below, 1, below + phases);
            } else {
                add_row_product(phases, below, below + phases,
                                level_matrices(chain, level + above));
            }
        }
    }
    add_row_product(phases, visits, carried, level_matrices(chain, level) + phases * phases);
    memmove(pending, pending + phases, (length - phases) * sizeof(double));
    memset(pending + length - phases, 0, phases * sizeof(double));
    for (size_t i = 0; i < phases; i++) {
        vector_add(length - phases, pending, visits[i], matrix_row(chain->rises, i) + phases);
    }
}

/* Room for the levels grows as they are reached. */
static void make_room(Job *job, Matrix *rows, int **exponents, size_t count, size_t top) {
    size_t room = 4 * count + LEVELS_PER_CHARGE;
    Matrix larger = matrix_zeros(job, room < top ? room : top, rows->columns);
    int *more = job_alloc(job, larger.rows, sizeof *more);
    if (count > 0) {
        matrix_place(larger, 0, 0, *rows);
        memcpy(more, *exponents, count * sizeof *more);
    }
    *rows = larger;
    *exponents = more;
}

Visits skip_free_visits(Job *job, const SkipFree *chain, Matrix entry, double negligible,
                        const char *advice) {
    size_t phases = chain->rises.rows;
    size_t length = chain->rises.columns;
    double *pending = vector_copy(job, length, entry.entries + phases);
    double *carried = job_doubles(job, length);
    Matrix rows = {0, phases, pending};
    int *exponents = NULL;
    int exponent = 0;
    size_t count = 0;
    double total = vector_sum(entry.columns, entry.entries);
    while (count < chain->top && vector_sum(length, pending) > negligible * total) {
        charge_levels(job, count, chain->top, (double)(length * phases + 2 * length),
                      (double)phases * sizeof(double), advice);
        if (count == rows.rows) {
            make_room(job, &rows, &exponents, count, chain->top);
        }
        double *visits = matrix_row(rows, count);
        visit_level(chain, count + 1, pending, carried, visits);
        total += vector_sum(phases, visits);
        if (total > RESCALED_ABOVE) {
            int step = ilogb(total);
            vector_scale(phases, visits, ldexp(1, -step));
            vector_scale(length, pending, ldexp(1, -step));
            total = ldexp(total, -step);
            exponent += step;
        }
        exponents[count++] = exponent;
    }
    for (size_t n = 0; n < count; n++) {
        vector_scale(phases, matrix_row(rows, n), ldexp(1, exponents[n] - exponent));
    }
    rows.rows = count;
    return (Visits){rows, exponent * M_LN2};
}
