/* While a packet stays, count Y(t): the time passed, or the later packets of its class. Then
 * rate * E[integral over the stay of exp(eps Y) dt, or of (1 + eps)^Y dt] has as its coefficient of
 * eps^n the moment rate * E[delay^(n+1)] / (n+1)!, or E[queue length choose n+1].
 *
 * A series in eps of matrices is a block-triangular matrix. Its columns come in rounds: round r
 * holds the matrix of eps^r (r < 3), then the column that gathers the integral's eps^(r-1).
 *
 * By the second route, the tail's transform is the sum over k of (-s)^k / k! times the sum of n^k
 * P(N > n), which is E[N],   E[N (N - 1)] / 2,   E[N (N - 1) (2 N - 1)] / 6,   for k = 0, 1 and 2.
 * Cauchy's integral on a small circle gives those terms from a few values, and a birth-death source
 * makes values cheap. The power series above cost far more, but never cancel. */
#include "solvers/models/continuous/moments.h"

#include "solvers/models/continuous/transforms.h"
#include "solvers/numerics/complex_number.h"

enum { ROUNDS = MOMENT_COUNT + 1 };

static size_t matrix_column(size_t phases, size_t order) {
    return order == 0 ? 0 : order * (phases + 1) - 1;
}

static size_t integral_column(size_t phases, size_t order) {
    return order + 1 == MOMENT_COUNT ? MOMENT_COUNT * (phases + 1) - 1
                                     : matrix_column(phases, order + 1) + phases;
}

static size_t series_width(size_t phases) {
    return MOMENT_COUNT * (phases + 1);
}

/* The block-triangular matrix whose first rows are `series`. */
static Matrix block_matrix(Job *job, Matrix series) {
    size_t phases = series.rows;
    Matrix blocks = matrix_zeros(job, series.columns, series.columns);
    for (size_t shift = 0; shift < MOMENT_COUNT; shift++) {
        for (size_t order = 0; order + shift < MOMENT_COUNT; order++) {
            for (size_t i = 0; i < phases; i++) {
                const double *from = matrix_row(series, i);
                double *to = matrix_row(blocks, matrix_column(phases, shift) + i);
                vector_add(phases, to + matrix_column(phases, order + shift), 1,
                           from + matrix_column(phases, order));
                to[integral_column(phases, order + shift)] = from[integral_column(phases, order)];
            }
        }
    }
    return blocks;
}

/* The rows and columns from `first` to just before `end`. */
static Matrix principal_part(Job *job, Matrix square, size_t first, size_t end) {
    Matrix rows = {end - first, square.columns, matrix_row(square, first)};
    return matrix_columns(job, rows, first, end - first);
}

/* Replaces a round's columns of `series` by the solution that has them as its source. */
static void solve_round(Job *job, LadderOperator *step, const Arrivals *clock, size_t round,
                        Matrix source, Matrix series) {
    size_t phases = clock->phases;
    if (round < MOMENT_COUNT) {
        size_t first = matrix_column(phases, round);
        Matrix part = matrix_columns(job, source, first, phases);
        matrix_place(series, 0, first, ladder_solve(job, step, part, clock->stationary, 0));
    }
    if (round > 0) {
        size_t column = integral_column(phases, round - 1);
        Matrix part = matrix_columns(job, source, column, 1);
        matrix_place(series, 0, column, ladder_solve(job, step, part, NULL, 0));
    }
}

/* The generator that counts as real time passes, with `base` as its term in eps^0. */
static Matrix counting_series(Job *job, Matrix base, Matrix counted) {
    size_t phases = base.rows;
    Matrix series = matrix_zeros(job, phases, series_width(phases));
    matrix_place(series, 0, 0, base);
    matrix_place(series, 0, matrix_column(phases, 1), counted);
    for (size_t i = 0; i < phases; i++) {
        matrix_row(series, i)[integral_column(phases, 0)] = 1;
    }
    return series;
}

/* The generator that counts as work drains, higher classes' busy periods included. */
static Matrix passage_series(Job *job, const Ladder *higher, Matrix counted) {
    size_t phases = higher->passage.rows;
    Matrix series = counting_series(job, higher->passage, counted);
    if (feed_load(higher->feed) == 0) {
        return series;
    }
    ArenaMark scratch = arena_mark(&job->arena);
    LadderOperator step = phases > 1 ? ladder_operator(job, higher, higher->passage)
                                     : (LadderOperator){.ladder = higher};
    for (size_t round = 1; round < ROUNDS; round++) {
        Matrix source = matrix_copy(job, series);
        if (round > 1) {
            size_t end = integral_column(phases, round - 1) + 1;
            LadderOperator earlier = ladder_operator(
                job, higher, principal_part(job, block_matrix(job, series), phases, end));
            Matrix known = matrix_columns(job, series, phases, end - phases);
            matrix_place(source, 0, phases, ladder_apply(job, &earlier, known));
        }
        solve_round(job, &step, higher->feed.arrivals, round, source, series);
    }
    arena_rewind(&job->arena, scratch);
    return series;
}

/* The row of series at the start of service: the workload that a packet finds, drained under
 * `blocks`. X sums any number of ladder heights, and the first starts from the boundary. */
static Matrix series_at_service(Job *job, const Tagged *tagged, const Ladder *higher,
                                Matrix blocks) {
    const Arrivals *clock = higher->feed.arrivals;
    const Ladder *own = tagged->own;
    Matrix entering =
        arrivals_marginal(job, own->feed.arrivals->marks[tagged->index], clock->phases);
    Matrix x = matrix_zeros(job, entering.rows, blocks.columns);
    LadderOperator whole = ladder_operator(job, own, blocks);
    LadderOperator step = clock->phases > 1 ? ladder_operator(job, own, higher->passage)
                                            : (LadderOperator){.ladder = own};
    for (size_t round = 0; round < ROUNDS; round++) {
        solve_round(job, &step, clock, round, round == 0 ? entering : ladder_apply(job, &whole, x),
                    x);
    }
    Matrix row = matrix_product(job, tagged->idle, x);
    for (size_t c = tagged->index + 1; c < tagged->involved; c++) {
        if (tagged_meets(tagged, c)) {
            ServiceOperator rest =
                service_operator(job, &tagged->services[c], own->passage, blocks);
            matrix_add_product(row, 1, tagged->starts[c], service_operator_apply(job, &rest, x));
        }
    }
    job_check_identity(job, "every packet is served", vector_sum(clock->phases, row.entries),
                       tagged->rate);
    return row;
}

static Matrix after_service(Job *job, const Tagged *tagged, Matrix row, Matrix blocks) {
    Matrix none = matrix_zeros(job, 1, 1);
    return matrix_product(
        job, row, service_operator(job, &tagged->services[tagged->index], none, blocks).transform);
}

/* n! times the integral's coefficient of eps^(n-1) */
static double factorial_moment(Matrix row, size_t phases, size_t n) {
    static const double factorials[] = {1, 1, 2, 6};
    return factorials[n] * row.entries[integral_column(phases, n - 1)];
}

Moments sojourn_delay_moments(Job *job, const Tagged *tagged) {
    ArenaMark scratch = arena_mark(&job->arena);
    size_t phases = tagged->above->passage.rows;
    Matrix blocks =
        block_matrix(job, passage_series(job, tagged->above, matrix_identity(job, phases)));
    Matrix row = series_at_service(job, tagged, tagged->above, blocks);
    if (tagged->interrupted) {
        row = after_service(job, tagged, row, blocks);
    }
    matrix_scale(row, 1 / tagged->rate);
    Moments moments =
        moments_from_raw(factorial_moment(row, phases, 1), factorial_moment(row, phases, 2),
                         factorial_moment(row, phases, 3));
    arena_rewind(&job->arena, scratch);
    return tagged->interrupted ? moments
                               : moments_of_sum(moments, tagged->services[tagged->index].moments);
}

static Moments sojourn_queue_moments(Job *job, Tagged *tagged, Moments delay) {
    const Arrivals *arrivals = tagged->own->feed.arrivals;
    if (arrivals_are_poisson(arrivals, tagged->index)) {
        Moments counts = moments_scaled(delay, tagged->rate);
        return moments_from_factorial(counts.raw[0], counts.raw[1], counts.raw[2]);
    }
    const Ladder *higher = tagged_counting(job, tagged);
    ArenaMark scratch = arena_mark(&job->arena);
    Matrix counted = arrivals->marks[tagged->index];
    Matrix blocks = block_matrix(job, passage_series(job, higher, counted));
    Matrix row = series_at_service(job, tagged, higher, blocks);
    if (!tagged->interrupted) {
        blocks = block_matrix(job, counting_series(job, arrivals->generator, counted));
    }
    row = after_service(job, tagged, row, blocks);
    size_t phases = arrivals->phases;
    Moments moments =
        moments_from_factorial(factorial_moment(row, phases, 1), factorial_moment(row, phases, 2),
                               factorial_moment(row, phases, 3));
    arena_rewind(&job->arena, scratch);
    job_check_identity(job, "Little's law", moments.raw[0], tagged->rate * delay.raw[0]);
    return moments;
}

/* stationary * (mean of a height) * renewal * e; the right matrix integrates over the height. */
double workload_mean(Job *job, const Ladder *ladder) {
    size_t phases = ladder->passage.rows;
    Matrix x = matrix_zeros(job, phases, 2);
    matrix_place(x, 0, 0, (Matrix){phases, 1, matrix_row_sums(job, ladder->renewal)});
    LadderOperator step = ladder_operator(job, ladder, (Matrix){2, 2, (double[]){0, 1, 0, 0}});
    return matrix_row_times(job, ladder->feed.arrivals->stationary, ladder_apply(job, &step, x))[1];
}

/* Below this many phases the power series are as quick. */
enum { FEWEST_PHASES = 12 };
/* On the upper half of the circle; the lower half's are their conjugates. */
enum { VALUES = 8 };
/* Of the decay rate. Terms fall by this factor, so the last few hold rounding alone. */
static const double RADIUS_SHARE = 0.1;
enum { ROUNDING_TERMS = 3 };
/* The error allowed, as estimated: at full accuracy, and as a share of one that was asked for. */
static const double FULL_TOLERANCE = 2e-10;
static const double TOLERANCE_SHARE = 0.01;

typedef struct {
    const TailTransform *transform;
    double radius;
    double terms[2 * VALUES]; /* of the Taylor series, each times radius^k */
} MomentCircle;

static void integrate(Job *job, void *context) {
    MomentCircle *circle = context;
    const TailTransform *transform = circle->transform;
    for (size_t j = 0; j < VALUES; j++) {
        job_checkpoint(job);
        double complex turn = cexp(I * M_PI * ((double)j + 0.5) / VALUES);
        ArenaMark scratch = arena_mark(&job->arena);
        double complex value = transform->value(job, transform->context, circle->radius * turn,
                                                j == 0 ? POINT_ANYWHERE : POINT_IN_LINE);
        arena_rewind(&job->arena, scratch);
        for (size_t k = 0; k < COUNT_OF(circle->terms); k++, value *= conj(turn)) {
            circle->terms[k] += creal(value) / VALUES;
        }
    }
}

/* False when rounding shows: in the last terms, or in the mean, which Little's law also gives. */
static bool from_transform(Job *job, Tagged *tagged, double accuracy, Moments *moments) {
    double mean = moments->raw[0];
    TailTransform transform = queue_transform(job, tagged, *moments, accuracy);
    MomentCircle circle = {&transform, RADIUS_SHARE * fmin(1, transform.decay), {0}};
    JobStatus status = job_run(job, integrate, &circle);
    if (status == JOB_DEADLINE || status == JOB_NO_MEMORY) {
        job_fail(job, status, "%s", job->detail);
    }
    double rounding = fabs(circle.terms[0] - mean);
    for (size_t k = 1; k <= ROUNDING_TERMS; k++) {
        rounding = larger_or_nan(rounding, fabs(circle.terms[COUNT_OF(circle.terms) - k]));
    }
    double radius = circle.radius;
    double second = mean - 2 * circle.terms[1] / radius;
    double third = 6 * circle.terms[2] / (radius * radius) + (3 * second - mean) / 2;
    *moments = moments_from_raw(mean, second, third);
    double tolerance = fmax(FULL_TOLERANCE, TOLERANCE_SHARE * accuracy);
    bool accurate = status == JOB_OK && 2 * rounding / radius < tolerance * moments->variance &&
                    6 * rounding / (radius * radius) < tolerance * third;
    if (accurate && accuracy == 0) {
        job_check_identity(job, "Little's law", circle.terms[0], mean);
    }
    return accurate;
}

Moments queue_moments(Job *job, Tagged *tagged, Moments delay, double accuracy) {
    if (tagged->birth_death != NULL && tagged->birth_death->phases > 1 &&
        tagged->own->passage.rows >= FEWEST_PHASES) {
        Moments moments = {.raw[0] = tagged->rate * delay.raw[0]};
        ArenaMark scratch = arena_mark(&job->arena);
        bool found = from_transform(job, tagged, accuracy, &moments);
        arena_rewind(&job->arena, scratch);
        if (found) {
            return moments;
        }
    }
    return sojourn_queue_moments(job, tagged, delay);
}
