#include "solvers/models/continuous/limited/wait.h"

#include "solvers/markov/stationary.h"
#include "solvers/models/continuous/decay.h"
#include "solvers/numerics/bisection.h"
#include "solvers/numerics/complex_matrix.h"

#include <float.h>
#include <string.h>

/* The formula of wait.h as a series in -s. Its terms are non-negative, so the moments keep their
 * digits; the variance is added up again about the mean, since a full queue's wait hardly varies.
 */

/* Multiplies a series, whose terms are side by side in blocks, by exp(time * x). */
static void delay_series(Matrix series, double time) {
    size_t block = series.columns / SERIES_TERMS;
    for (size_t row = 0; row < series.rows; row++) {
        double *terms = matrix_row(series, row);
        for (size_t p = SERIES_TERMS; p-- > 1;) {
            double factor = 1;
            for (size_t r = 1; r <= p; r++) {
                factor *= time / (double)r;
                vector_add(block, terms + p * block, factor, terms + (p - r) * block);
            }
        }
    }
}

/* Term p of the product of a row and a column, both series. */
static double product_term(size_t phases, const double *row, const double *column, size_t p) {
    double sum = 0;
    for (size_t r = 0; r <= p; r++) {
        sum += vector_dot(phases, row + r * phases, column + (p - r) * phases);
    }
    return sum;
}

/* The series of W - centre. Each completion time is taken less `step`, which is put back after. */
static void wait_series(Job *job, const LimitedClass *solved, double step, double centre,
                        double sum[SERIES_TERMS]) {
    const Census *census = &solved->census;
    Matrix completion = matrix_copy(job, census->residual->completion);
    size_t phases = completion.rows;
    delay_series(completion, -step);
    double *ahead = job_doubles(job, completion.columns);
    double *next = job_doubles(job, completion.columns);
    for (size_t phase = 0; phase < phases; phase++) {
        ahead[phase] = 1;
    }
    sum[0] = solved->idle_rate;
    delay_series((Matrix){1, SERIES_TERMS, sum}, -centre);
    for (size_t n = 0; n < census->places && n < census->levels.rows; n++) {
        job_checkpoint_if_large(job, n % 64 == 0 ? 64 * phases * completion.columns : 0);
        double level[SERIES_TERMS];
        for (size_t p = 0; p < SERIES_TERMS; p++) {
            level[p] =
                product_term(phases, matrix_row(census->levels, n) + CENSUS_SERIES, ahead, p);
            for (size_t phase = 0; phase < phases; phase++) {
                /* Term 0 stays exactly 1, where rounding would drift over a long queue. */
                next[p * phases + phase] =
                    p == 0 ? 1 : product_term(phases, matrix_row(completion, phase), ahead, p);
            }
        }
        delay_series((Matrix){1, SERIES_TERMS, level}, (double)n * step - centre);
        vector_add(SERIES_TERMS, sum, 1, level);
        memcpy(ahead, next, completion.columns * sizeof(double));
    }
    vector_scale(SERIES_TERMS, sum, 1 / solved->accepted);
}

static double mean_completion(Job *job, Matrix completion) {
    size_t phases = completion.rows;
    const double *steady = stationary_vector(job, matrix_columns(job, completion, 0, phases));
    const double *means = matrix_row_sums(job, matrix_columns(job, completion, phases, phases));
    return steady == NULL ? 0 : vector_dot(phases, steady, means);
}

Moments limited_wait_moments(Job *job, const LimitedClass *solved) {
    /* With the variance above this share of the second moment, their difference is good enough. */
    const double wide = 0.01;
    double raw[SERIES_TERMS] = {0};
    wait_series(job, solved, 0, 0, raw);
    Moments moments = moments_from_raw(raw[1], 2 * raw[2], 6 * raw[3]);
    if (moments.variance < wide * moments.raw[1]) {
        double central[SERIES_TERMS] = {0};
        wait_series(job, solved, mean_completion(job, solved->census.residual->completion), raw[1],
                    central);
        moments.variance = 2 * central[2] - central[1] * central[1];
    }
    return moments;
}

/* The formula of wait.h at one s. With x_n the census's origins and F_l what its pass found at the
 * count l, the sum is that over n of x_n K_(places - n) C^n e, with K_c = sum over l < c of
 * F_l V C^l. */

/* The levels below this share of the starts are left out, which lets the wait be shifted. */
static const double EMPTY_LEVELS = 1e-60;
/* The chances with which the wait may lie below `least`, and below `shift`. The gap between the
 * two keeps what lies below the shift from being magnified by the inversion's damping. */
static const double BELOW_LEAST = 1e-16;
static const double BELOW_SHIFT = 1e-44;
/* Chernoff's bound is tried at s = 2^j / the standard deviation, for these j. */
enum { FIRST_CHERNOFF = -2, LAST_CHERNOFF = 4 };
/* The tail is tilted by at most this share of the rate at which its series diverge, so that what
 * they leave out grows only to its square root; and by no more than grows the transform so much. */
static const double TILT_SHARE = 0.5;
static const double LARGEST_TILTED = 1e12;
/* The tilt is found only roughly, since a value costs as much as any of the inversion. */
static const double TILT_PRECISION = 0.2;
/* Waits are left out once exp(-s t) has damped them so far. */
static const double DAMPED = 1e-22;

typedef struct {
    const Residual *residual;
    SeriesLengths lengths;
    size_t places;
    Matrix origins; /* from the level `first` on, over the accepted rate */
    size_t first;
    size_t counts;
    Matrix found; /* only the states that count ... */
    size_t *kept; /* ... which are these */
    double waiting_chance;
    double shift;
    bool finite; /* at the last s */
} Wait;

static ComplexMatrix as_complex(Matrix lanes) {
    return (ComplexMatrix){lanes.rows, lanes.columns / 2, (double complex *)lanes.entries};
}

/* exp(s shift) C^first e, with the factor spread over the powers so that neither overflows. */
static ComplexMatrix first_column(Job *job, const Wait *wait, ComplexMatrix completion,
                                  double complex s) {
    ComplexMatrix column = cmatrix_zeros(job, completion.rows, 1);
    for (size_t phase = 0; phase < column.rows; phase++) {
        column.entries[phase] = 1;
    }
    if (wait->first == 0) {
        return column;
    }
    ComplexMatrix power =
        cmatrix_scaled(job, cexp(s * wait->shift / (double)wait->first), completion);
    for (size_t left = wait->first; left > 0; left /= 2) {
        column = left % 2 == 1 ? cmatrix_product(job, power, column) : column;
        power = left > 1 ? cmatrix_product(job, power, power) : power;
    }
    return column;
}

static void advance_column(ComplexMatrix completion, const double complex *restrict column,
                           double complex *restrict next) {
    for (size_t i = 0; i < completion.rows; i++) {
        next[i] = 0;
        for (size_t j = 0; j < completion.rows; j++) {
            next[i] += cmatrix_row(completion, i)[j] * column[j];
        }
    }
}

/* Turns each F_l V into K_(l+1). */
static void accumulate(Job *job, const Wait *wait, ComplexMatrix found, ComplexMatrix completion) {
    size_t rows = wait->origins.columns;
    size_t phases = completion.rows;
    ComplexMatrix power = cmatrix_scaled(job, 1, completion);
    double complex *spare = job_alloc(job, phases * (phases + 1), sizeof *spare);
    size_t level_end = 2 * rows;
    for (size_t row = rows; row < found.rows; row++) {
        memcpy(spare, cmatrix_row(found, row - rows), phases * sizeof *spare);
        for (size_t j = 0; j < phases; j++) {
            complex_add_multiple(phases, spare, cmatrix_row(found, row)[j], cmatrix_row(power, j));
        }
        memcpy(cmatrix_row(found, row), spare, phases * sizeof *spare);
        if (row + 1 == level_end) {
            level_end += rows;
            ComplexMatrix next = {phases, phases, spare + phases};
            memset(next.entries, 0, phases * phases * sizeof *spare);
            cmatrix_add_product(next, power, completion);
            memcpy(power.entries, next.entries, phases * phases * sizeof *spare);
        }
    }
}

/* The counts of the pass before C^l has damped what follows. The norm takes true moduli, since
 * complex_size could put it above 1. */
static size_t counts_undamped(const Wait *wait, ComplexMatrix completion) {
    double norm = 0;
    for (size_t i = 0; i < completion.rows; i++) {
        double sum = 0;
        for (size_t j = 0; j < completion.rows; j++) {
            sum += cabs(cmatrix_row(completion, i)[j]);
        }
        norm = larger_or_nan(norm, sum);
    }
    double needed = norm < 1 && wait->shift == 0 ? 1 + ceil(log(DAMPED) / log(norm)) : INFINITY;
    return (size_t)fmin(needed, (double)wait->counts);
}

/* The transform of W - shift, without the atom at 0. */
static double complex law_at(Job *job, Wait *wait, double complex s) {
    ResidualValue value = residual_at(job, wait->residual, &wait->lengths, s);
    wait->finite = value.finite;
    Matrix rest = {wait->found.columns, value.rest.columns, value.rest.entries};
    for (size_t state = 0; state < rest.rows; state++) {
        memmove(matrix_row(rest, state), matrix_row(rest, wait->kept[state]),
                rest.columns * sizeof(double));
    }
    ComplexMatrix completion = as_complex(value.completion);
    size_t rows = wait->origins.columns;
    size_t counts = counts_undamped(wait, completion);
    Matrix found = {counts * rows, wait->found.columns, wait->found.entries};
    ComplexMatrix sums = as_complex(matrix_product(job, found, rest));
    accumulate(job, wait, sums, completion);
    size_t phases = completion.rows;
    double complex *column = first_column(job, wait, completion, s).entries;
    double complex *next = job_alloc(job, phases, sizeof *next);
    double complex law = 0;
    for (size_t n = 0; n < wait->origins.rows; n++) {
        size_t room = wait->places - wait->first - n;
        const double complex *sum = cmatrix_row(sums, (smaller(room, counts) - 1) * rows);
        const double *origin = matrix_row(wait->origins, n);
        double size = 0;
        for (size_t phase = 0; phase < phases; phase++) {
            double complex weight = 0;
            for (size_t row = 0; row < rows; row++) {
                weight += origin[row] * sum[row * phases + phase];
            }
            law += weight * column[phase];
            size += complex_size(column[phase]);
        }
        if (size < DAMPED && creal(s) >= 0 && wait->shift == 0) {
            break;
        }
        advance_column(completion, column, next);
        double complex *spare = column;
        column = next;
        next = spare;
    }
    return law;
}

static double complex tail_at(Job *job, void *context, double complex s, PointPlace place) {
    (void)place;
    Wait *wait = context;
    job_checkpoint(job);
    return (wait->waiting_chance - law_at(job, wait, s)) / s;
}

/* Keeps the levels at which starts count. */
static void keep_origins(Job *job, const LimitedClass *solved, double negligible, Wait *wait) {
    Matrix origins = solved->census.origins;
    size_t end = origins.rows;
    double beyond = 0;
    /* The last column weighs the foreign starts, and is 0 past the first row. */
    while (end > 1 && (beyond += vector_sum(origins.columns, matrix_row(origins, end - 1))) <
                          negligible * solved->accepted) {
        end--;
    }
    double below = 0;
    while (wait->first + 1 < end && solved->idle < EMPTY_LEVELS * solved->total_time &&
           (below += census_arrivals(&solved->census, wait->first)) <
               EMPTY_LEVELS * solved->accepted) {
        wait->first++;
    }
    wait->origins = matrix_copy(
        job, (Matrix){end - wait->first, origins.columns, matrix_row(origins, wait->first)});
    matrix_scale(wait->origins, 1 / solved->accepted);
}

/* The weight in the whole sum, at s = 0, of each row of what the pass found. */
static double *row_weights(Job *job, const Wait *wait) {
    size_t rows = wait->origins.columns;
    double *weights = job_doubles(job, wait->counts * rows);
    for (size_t n = 0; n < wait->origins.rows; n++) {
        size_t room = wait->places - wait->first - n;
        vector_add(rows, weights + ((room < wait->counts ? room : wait->counts) - 1) * rows, 1,
                   matrix_row(wait->origins, n));
    }
    for (size_t at = (wait->counts - 1) * rows; at-- > 0;) {
        weights[at] += weights[at + rows];
    }
    return weights;
}

/* Keeps the counts and the states that matter, in place. */
static void keep_found(Job *job, Matrix found, double negligible, Wait *wait) {
    size_t rows = wait->origins.columns;
    const double *weights = row_weights(job, wait);
    double *times = job_doubles(job, found.columns);
    for (size_t state = 0; state < found.columns; state++) {
        times[state] = residual_time(wait->residual, state);
    }
    found.rows = wait->counts * rows;
    for (double beyond = 0; found.rows > rows; found.rows -= rows, wait->counts--) {
        for (size_t row = found.rows - rows; row < found.rows; row++) {
            beyond += weights[row] * vector_dot(found.columns, matrix_row(found, row), times);
        }
        if (beyond > negligible) {
            break;
        }
    }
    const double *arrivals = matrix_row_times(job, weights, found);
    wait->kept = job_alloc(job, found.columns, sizeof *wait->kept);
    size_t count = 0;
    for (size_t state = 0; state < found.columns; state++) {
        if (arrivals[state] * times[state] > negligible / (double)found.columns) {
            wait->kept[count++] = state;
            wait->waiting_chance += arrivals[state] * times[state];
        }
    }
    wait->found = (Matrix){found.rows, count, found.entries};
    for (size_t row = 0; row < found.rows; row++) {
        for (size_t state = 0; state < count; state++) {
            matrix_row(wait->found, row)[state] = matrix_row(found, row)[wait->kept[state]];
        }
    }
}

static double real_law_at(Job *job, Wait *wait, double s) {
    ArenaMark scratch = arena_mark(&job->arena);
    double law = creal(law_at(job, wait, s));
    arena_rewind(&job->arena, scratch);
    return law;
}

/* P(W < x) <= exp(s (x - mean)) E[exp(-s (W - mean))]. Sets the shift, and returns `least`. */
static double shift_by_chernoff(Job *job, Wait *wait, Moments moments) {
    double mean = moments.raw[0];
    double shift = 0;
    double least = 0;
    wait->shift = mean;
    for (int j = FIRST_CHERNOFF; wait->first > 0 && j <= LAST_CHERNOFF; j++) {
        double s = ldexp(1, j) / sqrt(moments.variance);
        double bound = real_law_at(job, wait, s);
        if (bound >= 1 && mean + log(BELOW_SHIFT / bound) / s > shift) {
            shift = mean + log(BELOW_SHIFT / bound) / s;
            least = mean + log(BELOW_LEAST / bound) / s;
        }
    }
    wait->shift = shift;
    return least;
}

typedef struct {
    Job *job;
    Wait *wait;
} Tilted;

static bool bears_tilt(void *context, double rate) {
    const Tilted *tilted = context;
    double law = real_law_at(tilted->job, tilted->wait, -rate);
    bool moderate = law > 0 && law < LARGEST_TILTED * tilted->wait->waiting_chance;
    if (moderate) {
        real_law_at(tilted->job, tilted->wait, -rate / TILT_SHARE);
    }
    return moderate && tilted->wait->finite;
}

static double steepest_tilt(Job *job, Wait *wait, double mean) {
    const PriorityQueue *queue = wait->residual->higher->queue;
    double high = log(LARGEST_TILTED) * wait->waiting_chance / mean;
    for (size_t c = 0; c < queue->class_count; c++) {
        const Service *service = &queue->services[c];
        if (wait->residual->parts[c].ticks > 0) {
            high = fmin(high, 0.9 * TILT_SHARE * service->abscissa);
            high =
                fmin(high, log(LARGEST_TILTED) /
                               fmin(service->max, 1 / service->abscissa + service->moments.raw[0]));
        }
    }
    Tilted tilted = {job, wait};
    double low = high;
    for (size_t halvings = 0; halvings < DBL_MANT_DIG && !bears_tilt(&tilted, low); halvings++) {
        high = low;
        low /= 4;
    }
    return bisect((Bracket){low, high}, 0, TILT_PRECISION, bears_tilt, &tilted).inside;
}

/* `moments` are the wait's. States that hold less than `negligible` in all are left out. */
static WaitTransform limited_wait_transform(Job *job, const LimitedClass *solved, Moments moments,
                                            double negligible) {
    /* A multiply-add of the one large product, whose right side is narrow. */
    const double product_cost = 0.25;
    /* The values that finding the shift and the tilt takes. */
    const double trial_values = 20;
    const Census *census = &solved->census;
    const Higher *higher = census->residual->higher;
    Wait *wait = job_alloc(job, 1, sizeof *wait);
    *wait = (Wait){.residual = census->residual,
                   .lengths = higher_series_lengths(job, higher),
                   .places = census->places,
                   .counts = census->counts};
    keep_origins(job, solved, negligible, wait);
    keep_found(job, census->found, negligible, wait);
    double phases = (double)higher_phases(higher);
    /* What the average value was measured to cost: most lie where damping ends the sums early. */
    const double usual_share = 0.3;
    double cost =
        residual_operations(wait->residual, &wait->lengths) +
        (double)wait->found.rows * 2 * phases *
            (product_cost * (double)wait->found.columns + 2 * phases * phases) +
        (double)wait->origins.rows * phases * (4 * phases + (double)wait->origins.columns);
    cost *= usual_share;
    job_require_budget(job, trial_values * cost, 0, higher->advice);
    double least = shift_by_chernoff(job, wait, moments);
    double mean = moments.raw[0] - wait->shift;
    double completion = vector_sum(higher_phases(higher),
                                   census->residual->completion.entries + higher_phases(higher));
    TailTransform transform = {.value = tail_at,
                               .context = wait,
                               .mean = mean,
                               .at_zero = wait->waiting_chance,
                               .decay = steepest_tilt(job, wait, mean),
                               .conditioning =
                                   1 + moments.raw[0] / wait->waiting_chance / completion,
                               .cost = cost};
    return (WaitTransform){transform, wait->shift, least};
}

/* For a packet that never waits, the tilt stays within this share of its service's abscissa ... */
static const double ABSCISSA_SHARE = 0.999;
/* ... and within this, in inverses of the largest service, or of the mean: exp of it is finite. */
static const double STEEPEST_TILT = 500;

typedef struct {
    TailTransform wait;
    const Service *service;
} Delay;

static double complex delay_at(Job *job, void *context, double complex s, PointPlace place) {
    const Delay *delay = context;
    double complex service = service_tail_transform(job, delay->service, s);
    return delay->wait.value == NULL
               ? service
               : service +
                     (1 - s * service) * delay->wait.value(job, delay->wait.context, s, place);
}

static TailTransform with_service(Job *job, TailTransform wait, const Service *service) {
    Delay *delay = job_alloc(job, 1, sizeof *delay);
    *delay = (Delay){wait, service};
    double reach = isfinite(service->max) ? service->max : service->moments.raw[0];
    double steepest = fmin(ABSCISSA_SHARE * service->abscissa, STEEPEST_TILT / reach);
    return (TailTransform){.value = delay_at,
                           .context = delay,
                           .mean = wait.mean + service->moments.raw[0],
                           .at_zero = 1,
                           .decay = wait.value != NULL ? wait.decay : steepest,
                           .conditioning = fmax(1, wait.conditioning),
                           .cost = wait.cost + 100};
}

/* With no packets above it, a class waits for one service of any class and then for its own. */
static double longest_wait(const LimitedClass *solved) {
    const Residual *residual = solved->census.residual;
    const PriorityQueue *queue = residual->higher->queue;
    size_t index = residual->higher->index;
    double longest = 0;
    for (size_t c = 0; c < queue->class_count && solved->census.places > 0; c++) {
        if (residual->parts[c].ticks > 0) {
            longest = fmax(longest, c < index ? INFINITY : queue->services[c].max);
        }
    }
    size_t ahead = solved->census.places > 0 ? solved->census.places - 1 : 0;
    return longest + (ahead > 0 ? (double)ahead * queue->services[index].max : 0);
}

WaitTransform limited_delay_transform(Job *job, const LimitedClass *solved) {
    Moments wait = limited_wait_moments(job, solved);
    const Higher *higher = solved->census.residual->higher;
    const Service *own = &higher->queue->services[higher->index];
    WaitTransform delay = {0};
    if (wait.raw[0] > 0) {
        delay = limited_wait_transform(job, solved, wait, higher->truncation.negligible_packets);
    }
    TailTransform *transform = &delay.transform;
    double largest = longest_wait(solved) - delay.shift;
    if (own->form == SERVICE_ATOMS) {
        double *sizes = vector_copy(job, own->count, own->values);
        transform->atoms = (Atoms){vector_sort_distinct(own->count, sizes), sizes, NULL};
    } else {
        *transform = with_service(job, *transform, own);
        largest += own->max;
    }
    transform->largest = isfinite(largest) ? largest : 0;
    if (transform->value != NULL) {
        add_ripples(job, (Feed){&solved->arrivals, higher->index + 1, higher->queue->services},
                    (Decay){transform->decay, 0}, transform);
        /* Nothing smooths the wait in a short, full queue, however many higher packets add to it.
         */
        transform->large_ripples = true;
    }
    return delay;
}
