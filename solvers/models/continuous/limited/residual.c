#include "solvers/models/continuous/limited/residual.h"

#include "solvers/numerics/fft.h"

#include <float.h>
#include <string.h>

/* A multiply-add within a large matrix product, in operations of the budget. */
static const double PRODUCT_COST = 0.15;

/* How the n ticks of h_n divide into i of the class's clock and l of the others'. */
typedef struct {
    const Duration *service;
    double own_share;
    double other_share;
    double *binomial; /* the chances of i, for the present n */
} Split;

static void next_binomial(const Split *split, size_t n) {
    split->binomial[n] = n == 0;
    for (size_t i = n; n > 0 && i > 0; i--) {
        split->binomial[i] =
            split->binomial[i] * split->other_share + split->binomial[i - 1] * split->own_share;
    }
    split->binomial[0] *= n > 0 ? split->other_share : 1;
}

/* The series of each clock alone. */
static void set_marginals(Job *job, const Split *split, Duration *own, Duration *other) {
    const Duration *service = split->service;
    size_t block = service->order * service->order;
    *own = duration_zeros(job, service->count, service->order);
    *other = duration_zeros(job, service->count, service->order);
    for (size_t n = 0; n < service->count; n++) {
        job_checkpoint_if_large(job, n * block);
        next_binomial(split, n);
        for (size_t i = 0; i <= n; i++) {
            complex_add_multiple(block, duration_row(own, i, 0), split->binomial[i],
                                 duration_row(service, n, 0));
            complex_add_multiple(block, duration_row(other, n - i, 0), split->binomial[i],
                                 duration_row(service, n, 0));
        }
    }
}

static void place_term(Matrix matrix, size_t i, size_t l, double weight, const Duration *service) {
    size_t order = service->order;
    for (size_t entry = 0; entry < order * order; entry++) {
        matrix_row(matrix, i * order + entry / order)[l * order + entry % order] =
            weight * creal(duration_row(service, i + l, 0)[entry]);
    }
}

/* Sets the part's split and ticks, and returns the service on the clock `alone`. */
static Duration split_service(Job *job, const Higher *higher, size_t class_index,
                              ResidualPart *part) {
    const Duration *service = &higher->services[higher->counting.folded][class_index];
    size_t order = service->order;
    if (higher->shared || higher->alone.rate == 0) {
        part->split = matrix_zeros(job, service->count * order, order);
        Duration whole = duration_zeros(job, 1, order);
        for (size_t i = 0; i < service->count; i++) {
            place_term(part->split, i, 0, 1, service);
            complex_add_multiple(order * order, whole.terms, 1, duration_row(service, i, 0));
        }
        part->ticks = higher->counting.services[class_index].count;
        return higher->shared ? *service : whole;
    }
    double rate = higher->counting.clock.rate;
    Split split = {service, higher->own.rate / rate, higher->alone.rate / rate,
                   job_doubles(job, service->count)};
    job_require_budget(job, 4 * pow((double)(service->count * order), 2), 0, higher->advice);
    Duration own;
    Duration other;
    set_marginals(job, &split, &own, &other);
    own = duration_trimmed(own, higher->truncation.negligible_in_waits);
    other = duration_trimmed(other, higher->truncation.negligible_in_waits);
    part->ticks = duration_trimmed(own, higher->truncation.negligible).count;
    part->split = matrix_zeros(job, own.count * order, other.count * order);
    for (size_t n = 0; n < service->count; n++) {
        next_binomial(&split, n);
        for (size_t i = n < other.count ? 0 : n + 1 - other.count; i <= n && i < own.count; i++) {
            place_term(part->split, i, n - i, split.binomial[i], service);
        }
    }
    return other;
}

/* For the two files that fill the above. P^l T for l < count, on a part's backlog: */
static Matrix residual_powers(Job *job, const Higher *higher, const Layout *layout, Backlog backlog,
                              const double *passage, size_t count) {
    size_t phases = layout->held * layout->moving;
    size_t kept = backlog.size * layout->width * layout->lanes;
    size_t size = layout_size(layout);
    Matrix powers = matrix_zeros(job, count * layout->held, layout->moving * kept);
    double *power = vector_copy(job, size, passage);
    double *next = job_doubles(job, size);
    for (size_t l = 0; l < count; l++) {
        for (size_t phase = 0; phase < phases; phase++) {
            memcpy(powers.entries + (l * phases + phase) * kept,
                   power + phase * layout_line(layout), kept * sizeof(double));
        }
        job_checkpoint_if_large(job, size);
        tick(layout, SIDE_COLUMNS, next, false, (Ticked){higher->alone.any, power}, (Ticked){0});
        double *spare = power;
        power = next;
        next = spare;
    }
    return powers;
}

/* V_(i-1) = w V_i + b_i / rate, down to rate * V_(-1) = K T, which is returned. */
static double *series_of_part(Job *job, const Higher *higher, const ResidualPart *part,
                              const Layout *whole, const double *passage, double *rest) {
    Layout layout = *whole;
    layout.backlog = part->backlog;
    size_t size = layout_size(&layout);
    size_t phases = higher_phases(higher);
    double rate = higher->own.rate;
    Matrix terms = matrix_product(job, part->split,
                                  residual_powers(job, higher, whole, part->backlog, passage,
                                                  part->split.columns / layout.held));
    for (size_t i = part->split.rows / layout.held - 1; i > 0; i--) {
        const double *later = terms.entries + i * size;
        double *earlier = terms.entries + (i - 1) * size;
        job_checkpoint_if_large(job, size);
        if (higher->shared) {
            tick(&layout, SIDE_COLUMNS, earlier, true, (Ticked){higher->alone.any, later},
                 (Ticked){0});
        } else {
            lanes_add(REAL_LANES, size, earlier, 1, later);
        }
        for (size_t at = 0; at < size; at += layout.width) {
            lanes_add(REAL_LANES, layout.width - phases, earlier + at + phases, 1 / rate,
                      later + at);
        }
        if (rest != NULL && i <= part->ticks) {
            lanes_add(REAL_LANES, size, rest + (i - 1) * size, 1 / rate, later);
        }
    }
    return terms.entries;
}

/* Term p of T = K T, from the terms before it. */
static void add_passage_term(Job *job, const Residual *residual, const Layout *layout,
                             const BusyChain *chain, size_t p, double *passage) {
    const Higher *higher = residual->higher;
    const Backlog *backlog = &layout->backlog;
    size_t phases = higher_phases(higher);
    Layout single = *layout;
    single.width = phases;
    ArenaMark scratch = arena_mark(&job->arena);
    double *term = job_doubles(job, layout_size(&single));
    for (size_t digit = 0; digit < backlog->digits; digit++) {
        if (backlog->bases[digit] == 1) {
            continue;
        }
        double *served = series_of_part(
            job, higher, &residual->parts[higher->counting.folded + digit], layout, passage, NULL);
        layout_serve(&single, SIDE_COLUMNS, digit, term,
                     matrix_columns(job, (Matrix){phases * backlog->size, layout->width, served},
                                    p * phases, phases)
                         .entries);
    }
    busy_solve(job, &single, SIDE_COLUMNS, chain, term);
    matrix_place((Matrix){phases * backlog->size, layout->width, passage}, 0, p * phases,
                 (Matrix){phases * backlog->size, phases, term});
    arena_rewind(&job->arena, scratch);
}

static void set_series(Job *job, Residual *residual, const HigherBusyPeriod *alone) {
    const Higher *higher = residual->higher;
    size_t phases = higher_phases(higher);
    Layout layout = busy_layout(alone, SERIES_TERMS * phases);
    double operations = busy_chain_operations(alone);
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        const ResidualPart *part = &residual->parts[c];
        operations += SERIES_TERMS * (double)(part->split.rows * layout.moving * layout.width) *
                      (double)part->backlog.size * (4 + PRODUCT_COST * (double)part->split.columns);
    }
    job_require_budget(job, operations, 0, higher->advice);
    residual->series = matrix_zeros(job, residual->states, layout.width);
    residual->completion = matrix_zeros(job, phases, layout.width);
    ArenaMark scratch = arena_mark(&job->arena);
    BusyChain chain = busy_chain(job, alone, false);
    double *passage = layout_identity(job, &layout);
    busy_solve(job, &layout, SIDE_COLUMNS, &chain, passage);
    for (size_t p = 1; p < SERIES_TERMS; p++) {
        add_passage_term(job, residual, &layout, &chain, p, passage);
    }
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        const ResidualPart *part = &residual->parts[c];
        if (part->ticks == 0) {
            continue;
        }
        const double *whole = series_of_part(job, higher, part, &layout, passage,
                                             matrix_row(residual->series, part->first));
        for (size_t phase = 0; c == higher->index && phase < phases; phase++) {
            memcpy(matrix_row(residual->completion, phase),
                   whole + phase * part->backlog.size * layout.width,
                   layout.width * sizeof(double));
        }
    }
    arena_rewind(&job->arena, scratch);
}

Residual *residual_open(Job *job, const Higher *higher) {
    Residual *residual = job_alloc(job, 1, sizeof *residual);
    residual->higher = higher;
    HigherBusyPeriod alone = higher->counting;
    alone.clock = higher->alone;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        ResidualPart *part = &residual->parts[c];
        part->backlog = higher->shared || busy_tracks(&alone, c) ? alone.backlog : NO_BACKLOG;
        part->first = residual->states;
        if (alone.services[c].count > 0) {
            alone.services[c] = split_service(job, higher, c, part);
        }
        residual->states += part->ticks * higher_phases(higher) * part->backlog.size;
    }
    set_series(job, residual, &alone);
    return residual;
}

double residual_time(const Residual *residual, size_t state) {
    return vector_sum(higher_phases(residual->higher), matrix_row(residual->series, state));
}

/* V_i at one s. The recurrence rate * (V_(i-1) - w V_i) = b_i runs forward from rate * V_(-1) = K T
 * up to the largest term of the sum of b_i w^i, and backward from its end after that. Either way it
 * moves toward the larger terms, so each V_i keeps its own digits. */

/* The circle for a shared process stays within this share of a service's abscissa ... */
static const double ABSCISSA_SHARE = 0.75;
/* ... and follows the growth of P^l T over so many ticks. */
enum { GROWTH_TICKS = 8 };

/* Complex numbers, `size` to a term. */
typedef struct {
    size_t count;
    size_t size;
    const double *numbers;
    const double *magnitudes; /* of each term */
} ResidualTerms;

static size_t forward_terms(ResidualTerms terms, double complex w) {
    double modulus = cabs(w);
    double power = 1;
    double largest = 0;
    size_t peak = 0;
    for (size_t i = 0; i < terms.count && power < sqrt(DBL_MAX); i++) {
        double term = terms.magnitudes[i] * power;
        if (term >= largest && term > 0) {
            largest = term;
            peak = i;
        }
        if (i + 1 == terms.count && term <= DBL_EPSILON * largest) {
            return peak;
        }
        power *= modulus;
    }
    return modulus > 1 ? terms.count : 0;
}

/* Fills the zeroed `quotient` with rate * V_i for i < wanted. */
static void divide(ResidualTerms terms, const double *whole, double complex w, size_t wanted,
                   double *quotient, double *scratch) {
    size_t doubles = 2 * terms.size;
    size_t forward = forward_terms(terms, w);
    double complex reciprocal = forward > 0 ? 1 / w : 0;
    for (size_t i = 0; i < forward && i < wanted; i++) {
        const double complex *before = (const double complex *)(i == 0 ? whole : quotient) +
                                       (i == 0 ? 0 : (i - 1) * terms.size);
        const double complex *term = (const double complex *)(terms.numbers + i * doubles);
        double complex *next = (double complex *)(quotient + i * doubles);
        for (size_t n = 0; n < terms.size; n++) {
            next[n] = (before[n] - term[n]) * reciprocal;
        }
    }
    double complex *sum = memset(scratch, 0, doubles * sizeof(double));
    for (size_t i = terms.count - 1; forward < wanted && i > forward; i--) {
        const double complex *term = (const double complex *)(terms.numbers + i * doubles);
        for (size_t n = 0; n < terms.size; n++) {
            sum[n] = sum[n] * w + term[n];
        }
        if (i <= wanted) {
            memcpy(quotient + (i - 1) * doubles, sum, doubles * sizeof(double));
        }
    }
}

/* Of each term, at a backlog of 0. */
static const double *magnitudes_of(Job *job, const Layout *layout, size_t count,
                                   const double *terms) {
    double *magnitudes = job_doubles(job, count);
    size_t phases = layout->held * layout->moving;
    for (size_t line = 0; line < count * phases; line++) {
        for (size_t n = 0; n < 2 * layout->width; n++) {
            magnitudes[line / phases] += fabs(terms[line * layout_line(layout) + n]);
        }
    }
    return magnitudes;
}

static void rest_of_own_clock(Job *job, const Higher *higher, const ResidualPart *part,
                              const Layout *layout, Matrix powers, const double *whole,
                              double complex s, double *rest) {
    size_t count = part->split.rows / layout->held;
    size_t size = layout_size(layout);
    powers.rows = part->split.columns;
    const double *terms = matrix_product(job, part->split, powers).entries;
    divide((ResidualTerms){count, size / 2, terms, magnitudes_of(job, layout, count, terms)}, whole,
           1 - s / higher->own.rate, part->ticks, rest, job_doubles(job, size));
}

static double circle_radius(Job *job, const Higher *higher, const Service *service,
                            const Layout *layout, Matrix powers, double complex s) {
    size_t ticks = powers.rows > GROWTH_TICKS ? GROWTH_TICKS : powers.rows - 1;
    const double *sizes = magnitudes_of(job, layout, ticks + 1, powers.entries);
    double growth = ticks > 0 ? pow(sizes[ticks] / sizes[0], 1 / (double)ticks) : 1;
    double room = 1 + (ABSCISSA_SHARE * service->abscissa + creal(s)) / higher->own.rate;
    return fmax(1, fmin(growth, room));
}

/* V_i = sum over l of g_(i,l) P^l T. The g are the coefficients in y of the scalar V_i that has
 * s + rate (1 - y) for s, and come from its values on a circle. */
static void rest_of_shared_clock(Job *job, const Higher *higher, size_t class_index,
                                 const ResidualPart *part, const Layout *layout, Matrix powers,
                                 double complex s, double *rest) {
    const Service *service = &higher->queue->services[class_index];
    const Duration *plain = &higher->services[0][class_index];
    double rate = higher->own.rate;
    double radius = circle_radius(job, higher, service, layout, powers, s);
    Fft fft = fft_plan(job, fft_size_for((double)plain->count));
    ResidualTerms terms = {plain->count, 1, (const double *)plain->terms, part->split.entries};
    double complex *values = job_alloc(job, part->ticks * fft.size, sizeof *values);
    double complex *quotient = job_alloc(job, part->ticks + 1, sizeof *quotient);
    for (size_t j = 0; j < fft.size; j++) {
        double complex y = radius * (2 * j < fft.size ? conj(fft.roots[2 * j])
                                                      : -conj(fft.roots[2 * j - fft.size]));
        double complex moved = s + rate * (1 - y);
        double complex whole = 1 - moved * service_tail_transform(job, service, moved);
        memset(quotient, 0, part->ticks * sizeof *quotient);
        divide(terms, (const double *)&whole, 1 - moved / rate, part->ticks, (double *)quotient,
               (double *)(quotient + part->ticks));
        for (size_t i = 0; i < part->ticks; i++) {
            values[i * fft.size + j] = quotient[i];
        }
    }
    for (size_t i = 0; i < part->ticks; i++) {
        fft_forward(job, fft, values + i * fft.size);
        double scale = 1 / (double)fft.size;
        for (size_t l = 0; i + l + 1 < plain->count && l < powers.rows; l++) {
            lanes_add(COMPLEX_LANES, powers.columns / 2, rest + i * powers.columns,
                      scale * values[i * fft.size + l], matrix_row(powers, l));
            scale /= radius;
        }
    }
}

ResidualValue residual_at(Job *job, const Residual *residual, const SeriesLengths *lengths,
                          double complex s) {
    const Higher *higher = residual->higher;
    size_t phases = higher_phases(higher);
    bool finite = true;
    HigherBusyPeriod marked = higher_at(job, higher, lengths, s, &finite);
    BusyChain chain = busy_chain(job, &marked, false);
    Layout all = busy_layout(&marked, phases);
    double *passage = layout_identity(job, &all);
    busy_solve(job, &all, SIDE_COLUMNS, &chain, passage);
    ResidualValue value = {matrix_zeros(job, residual->states, 2 * phases),
                           matrix_zeros(job, phases, 2 * phases), chain.finite && finite};
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        const ResidualPart *part = &residual->parts[c];
        if (part->ticks == 0) {
            continue;
        }
        ArenaMark scratch = arena_mark(&job->arena);
        Layout layout = all;
        layout.backlog = part->backlog;
        size_t count = marked.services[c].count;
        size_t for_split = part->split.columns / all.held;
        Matrix powers = residual_powers(job, higher, &all, part->backlog, passage,
                                        count > for_split ? count : for_split);
        double *whole = job_doubles(job, layout_size(&layout));
        duration_end(&layout, SIDE_COLUMNS, &marked.services[c], whole, powers.entries);
        for (size_t phase = 0; c == higher->index && phase < phases; phase++) {
            memcpy(matrix_row(value.completion, phase), whole + phase * layout_line(&layout),
                   2 * phases * sizeof(double));
        }
        double *rest = matrix_row(value.rest, part->first);
        if (higher->shared) {
            rest_of_shared_clock(job, higher, c, part, &layout, powers, s, rest);
        } else {
            rest_of_own_clock(job, higher, part, &layout, powers, whole, s, rest);
        }
        arena_rewind(&job->arena, scratch);
    }
    matrix_scale(value.rest, 1 / higher->own.rate);
    return value;
}

double residual_operations(const Residual *residual, const SeriesLengths *lengths) {
    /* For a number of one term: its division, its share of a product, and a point of the circle. */
    const double division = 6;
    const double product = 0.15;
    const double circle = 40;
    const Higher *higher = residual->higher;
    size_t phases = higher_phases(higher);
    HigherBusyPeriod marked = higher->counting;
    marked.lanes = COMPLEX_LANES;
    marked.clock = higher->alone;
    double operations = lengths->operations + busy_chain_operations(&marked) +
                        (double)phases * busy_solve_operations(&marked);
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        const ResidualPart *part = &residual->parts[c];
        double numbers = (double)(marked.clock.phases * part->backlog.size * 2 * phases);
        double terms = (double)part->split.rows;
        operations += terms * numbers * (division + product * (double)part->split.columns);
        operations += (double)(lengths->counts[marked.folded][c] * marked.clock.any.count) *
                      (double)(marked.held * marked.backlog.size * phases);
        operations += higher->shared ? terms * (double)part->ticks * (circle + numbers / 2) : 0;
    }
    return operations;
}
