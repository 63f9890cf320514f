#include "solvers/models/continuous/limited/higher.h"

#include "solvers/models/continuous/limited/completions.h"
#include "solvers/result/accuracy.h"

#include <stdint.h>
#include <string.h>

/* Of an accuracy that was asked for. Depth is cheap, since its cost grows with its logarithm. */
static const double TOLERANCE_SHARE = 0.01;
/* What tails must keep, with a margin: percentiles and thresholds, and the points of a plot. */
static const double TAIL_TOLERANCE = TARGET_MARGIN * PROMISED_TAIL;
static const double PLOT_TOLERANCE = 1e-4;

double truncation_tolerance(const Output *output) {
    return fmax(FULL_TOLERANCE, TOLERANCE_SHARE * output->accuracy);
}

/* A transform is tilted by half the rate at which its series die out. That raises both a term that
 * was left out and the tail that is read to their square roots. */
static double depth_for_waits(const Output *output, double read, double plotted) {
    double tolerance = fmax(TAIL_TOLERANCE, TOLERANCE_SHARE * output->accuracy);
    return fmin(pow(tolerance, 2) * read, pow(PLOT_TOLERANCE, 2) * plotted);
}

Truncation truncation_for(const PriorityQueue *queue, const Output *output) {
    bool tails = false;
    bool waits = false;
    for (size_t c = 0; c < queue->class_count; c++) {
        waits |= priority_wants_delay_tails(queue, output, c);
        tails |=
            output_wants_tails(output, QUANTITY_QUEUE_LENGTH, flow_index(queue->class_count, c));
    }
    double read =
        fmin(output_deepest_tail(output), output->threshold_count > 0 ? SMALLEST_PROMISED : 1);
    double plotted = output->distributions != DISTRIBUTIONS_NONE ? output->tail_mass : 1;
    double tolerance = truncation_tolerance(output);
    double in_tails = tolerance * (tails || waits ? fmin(read, plotted) : 1);
    double negligible = fmin(in_tails, tolerance / LONGEST_BUSY_PERIOD);
    return (Truncation){.negligible = negligible,
                        .negligible_in_waits =
                            fmin(negligible, waits ? depth_for_waits(output, read, plotted) : 1),
                        .negligible_packets = in_tails,
                        .delay_tails = waits};
}

/* A clock needs some rate even for a class that hardly sends: so many ticks in a service. */
static const double SLOWEST_CLOCK = 1e-6;
/* A fold pays while its series is shorter than the digit times the series that it replaces. Two
 * digits make the busy period's chain far wider, so a fold that avoids that may be longer. */
static const double LAST_FOLD_LENGTH = 1;
static const double EARLIER_FOLD_LENGTH = 16;
/* The operations after which a fold is given up, in those two cases. */
static const double LAST_FOLD_OPERATIONS = 3e8;
static const double EARLIER_FOLD_OPERATIONS = 4e9;
/* An earlier fold is repeated for every value of a transform, and then costs more than a backlog of
 * up to so many states: 5 to 100 times as much, on random ports. */
static const double SMALL_BACKLOG = 100;

static HigherBusyPeriod busy_period_of_class(Job *job, const Higher *higher, size_t class_index,
                                             const Duration *services, double rate_below,
                                             Lanes lanes) {
    const Arrivals *source = &higher->queue->sources[class_index];
    Matrix counted = matrix_identity(job, source->phases);
    matrix_scale(counted, rate_below);
    HigherBusyPeriod busy = {.lanes = lanes, .folded = class_index, .backlog = NO_BACKLOG};
    busy.clock =
        clock_make(job, source->generator, 1, source->marks, counted, source->fastest + rate_below);
    backlog_add_class(&busy.backlog, higher->truncation.places[class_index]);
    memcpy(busy.services, services, sizeof busy.services);
    busy.held = services[higher->index].order;
    return busy;
}

/* Each service with the busy period after it. False when the goal is not met. */
static bool fold(Job *job, const HigherBusyPeriod *busy, CountingGoal goal, Duration *folded) {
    size_t phases = busy_phases(busy);
    ArenaMark scratch = arena_mark(&job->arena);
    Completions ends = count_completions(job, busy, goal);
    if (ends.counts == 0) {
        arena_rewind(&job->arena, scratch);
        return false;
    }
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        folded[c] = duration_zeros(job, busy->services[c].count > 0 ? ends.counts : 0, phases);
        for (size_t from = 0; folded[c].count > 0 && from < phases; from++) {
            for (size_t i = 0; i < ends.counts * phases; i++) {
                duration_row(&folded[c], i / phases, from)[i % phases] =
                    lanes_get(busy->lanes, matrix_row(ends.of[c], from), i);
            }
        }
    }
    return true;
}

static void trim(Duration *services, double negligible) {
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        services[c] = duration_trimmed(services[c], negligible);
    }
}

static void set_services(Job *job, const Higher *higher, double rate, Duration *services) {
    const PriorityQueue *queue = higher->queue;
    for (size_t c = 0; c < queue->class_count; c++) {
        if (priority_rate(queue, c) > 0) {
            services[c] = duration_of_service(job, &queue->services[c], rate,
                                              higher->truncation.negligible_in_waits);
        }
    }
}

static CountingGoal goal_of_fold(const Higher *higher, const HigherBusyPeriod *busy) {
    bool last = busy->folded + 1 == higher->index;
    double longest = 0;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        longest = fmax(longest, (double)busy->services[c].count);
    }
    double replaced = (double)(busy->backlog.size * busy->services[busy->folded].count);
    double affordable =
        (last ? LAST_FOLD_OPERATIONS : EARLIER_FOLD_OPERATIONS) / completion_operations(busy);
    double most = 2 * longest + replaced * (last ? LAST_FOLD_LENGTH : EARLIER_FOLD_LENGTH);
    return (CountingGoal){SIZE_MAX, (size_t)fmin(most, affordable),
                          higher->truncation.negligible_in_waits, higher->advice};
}

static bool backlog_is_cheaper(const Higher *higher, size_t folded) {
    double states = 1;
    for (size_t c = folded; c < higher->index; c++) {
        states *= (double)higher->truncation.places[c] + 1;
    }
    return higher->truncation.delay_tails && folded + 1 < higher->index && states <= SMALL_BACKLOG;
}

/* Returns how many classes were folded. */
static size_t fold_from_top(Job *job, Higher *higher) {
    size_t folded = 0;
    for (; folded < higher->index && !higher->shared && !backlog_is_cheaper(higher, folded);
         folded++) {
        HigherBusyPeriod busy = busy_period_of_class(job, higher, folded, higher->services[folded],
                                                     higher->rates[folded + 1], REAL_LANES);
        CountingGoal goal = goal_of_fold(higher, &busy);
        if (goal.most < busy.services[higher->index].count ||
            !fold(job, &busy, goal, higher->services[folded + 1])) {
            break;
        }
        trim(higher->services[folded + 1], goal.negligible);
    }
    return folded;
}

static void set_rates(Higher *higher) {
    const PriorityQueue *queue = higher->queue;
    size_t index = higher->index;
    higher->rates[index] = fmax(queue->sources[higher->shared ? 0 : index].fastest,
                                SLOWEST_CLOCK / queue->services[index].moments.raw[0]);
    for (size_t c = index; c-- > 0;) {
        higher->rates[c] = higher->rates[c + 1] + (higher->shared ? 0 : queue->sources[c].fastest);
    }
}

static void set_clocks(Job *job, Higher *higher) {
    const PriorityQueue *queue = higher->queue;
    HigherBusyPeriod *busy = &higher->counting;
    size_t digits = busy->backlog.digits;
    double rate = higher->rates[busy->folded];
    if (higher->shared) {
        const Arrivals *all = &queue->sources[0];
        busy->clock = clock_make(job, all->generator, digits, all->marks, all->marks[digits], rate);
        higher->own = busy->clock;
        higher->alone = clock_make(job, all->generator, digits, all->marks, (Matrix){0}, rate);
        return;
    }
    const Arrivals *own = &queue->sources[higher->index];
    Arrivals tracked = arrivals_none(job);
    for (size_t c = busy->folded; c < higher->index; c++) {
        tracked = arrivals_superpose(job, &tracked, &queue->sources[c]);
    }
    Arrivals counted = *own;
    counted.class_count = 1;
    Arrivals all = arrivals_superpose(job, &tracked, &counted);
    busy->clock = clock_make(job, all.generator, digits, all.marks, all.marks[digits], rate);
    higher->own =
        clock_make(job, own->generator, 0, NULL, own->marks[0], higher->rates[higher->index]);
    higher->alone =
        clock_make(job, tracked.generator, digits, tracked.marks, (Matrix){0}, tracked.fastest);
}

Higher *higher_open(Job *job, const PriorityQueue *queue, size_t index,
                    const Truncation *truncation, const char *advice) {
    Higher *higher = job_alloc(job, 1, sizeof *higher);
    *higher = (Higher){.queue = queue,
                       .index = index,
                       .truncation = *truncation,
                       .shared = queue->source_count == 1 && index > 0,
                       .advice = advice};
    set_rates(higher);
    set_services(job, higher, higher->rates[0], higher->services[0]);
    HigherBusyPeriod *busy = &higher->counting;
    *busy = (HigherBusyPeriod){
        .lanes = REAL_LANES, .folded = fold_from_top(job, higher), .backlog = NO_BACKLOG};
    double states = 1;
    for (size_t c = busy->folded; c < index; c++) {
        states *= (double)truncation->places[c] + 1;
        job_foresee_budget(job, states, states * sizeof(double), advice);
        backlog_add_class(&busy->backlog, truncation->places[c]);
    }
    memcpy(busy->services, higher->services[busy->folded], sizeof busy->services);
    trim(busy->services, truncation->negligible);
    busy->held = busy->services[index].order;
    set_clocks(job, higher);
    return higher;
}

/* Of the clock that runs once so many classes are folded. */
static double rate_alone(const Higher *higher, size_t folded) {
    double rate = higher->alone.rate;
    for (size_t c = higher->counting.folded; c-- > folded;) {
        rate += higher->queue->sources[c].fastest;
    }
    return rate;
}

static CountingGoal fixed_length(const size_t *counts) {
    size_t longest = 0;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        longest = counts[c] > longest ? counts[c] : longest;
    }
    return (CountingGoal){longest - 1, SIZE_MAX, 0, NULL};
}

SeriesLengths higher_series_lengths(Job *job, const Higher *higher) {
    /* A term of a service's series takes about so many operations for each of its sizes. */
    const double term_cost = 12;
    SeriesLengths lengths = {0};
    ArenaMark scratch = arena_mark(&job->arena);
    Duration services[MAX_CLASSES] = {{0}};
    set_services(job, higher, rate_alone(higher, 0), services);
    for (size_t c = 0; c < higher->queue->class_count; c++) {
        double sizes = fmax(1, (double)higher->queue->services[c].count);
        bool squared = higher->queue->services[c].form == SERVICE_PHASE_TYPE;
        lengths.counts[0][c] = services[c].count;
        lengths.operations += term_cost * (double)services[c].count * sizes * (squared ? sizes : 1);
    }
    for (size_t folded = 0; folded < higher->counting.folded; folded++) {
        double rate = rate_alone(higher, folded + 1);
        HigherBusyPeriod busy =
            busy_period_of_class(job, higher, folded, services, rate, REAL_LANES);
        double negligible = higher->truncation.negligible_in_waits;
        fold(job, &busy,
             (CountingGoal){rate > 0 ? SIZE_MAX : 0, SIZE_MAX, negligible, higher->advice},
             services);
        trim(services, negligible);
        for (size_t c = 0; c < MAX_CLASSES; c++) {
            lengths.counts[folded + 1][c] = services[c].count;
        }
        busy.lanes = COMPLEX_LANES;
        lengths.operations += 2 * busy_chain_operations(&busy) +
                              (double)(fixed_length(lengths.counts[folded + 1]).cap + 1) *
                                  completion_operations(&busy);
    }
    arena_rewind(&job->arena, scratch);
    return lengths;
}

/* Near s = 0, 1 - E[exp(-s C)] would cancel; there it is the sum of h_i (1 - (1 - s / rate)^i). */
static void set_killed(Duration *marked, const Duration *plain, double complex step) {
    bool near_zero = cabs(step) * (double)plain->count <= 1;
    for (size_t from = 0; marked->count > 0 && from < marked->order; from++) {
        double complex killed = near_zero ? 0 : 1;
        double complex share = 0;
        for (size_t i = 0; i < (near_zero ? plain->count : marked->count); i++) {
            killed += near_zero ? share * duration_row_sum(plain, i, from)
                                : -duration_row_sum(marked, i, from);
            share += step * (1 - share);
        }
        marked->killed[from] = killed;
    }
}

HigherBusyPeriod higher_at(Job *job, const Higher *higher, const SeriesLengths *lengths,
                           double complex s, bool *finite) {
    HigherBusyPeriod marked = higher->counting;
    marked.lanes = COMPLEX_LANES;
    marked.clock = higher->alone;
    for (size_t c = 0; c < higher->queue->class_count; c++) {
        if (lengths->counts[0][c] > 0) {
            marked.services[c] = duration_of_service_at(
                job, &higher->queue->services[c], rate_alone(higher, 0), s, lengths->counts[0][c],
                higher->truncation.negligible_in_waits);
        }
    }
    for (size_t folded = 1; folded <= marked.folded; folded++) {
        HigherBusyPeriod busy = busy_period_of_class(job, higher, folded - 1, marked.services,
                                                     rate_alone(higher, folded), COMPLEX_LANES);
        *finite &= cimag(s) != 0 || creal(s) >= 0 || busy_chain(job, &busy, false).finite;
        fold(job, &busy, fixed_length(lengths->counts[folded]), marked.services);
        for (size_t c = 0; c < MAX_CLASSES; c++) {
            marked.services[c].count = lengths->counts[folded][c];
            set_killed(&marked.services[c], &higher->services[folded][c],
                       s / higher->rates[folded]);
        }
    }
    return marked;
}
