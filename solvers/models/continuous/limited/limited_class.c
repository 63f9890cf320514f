#include "solvers/models/continuous/limited/limited_class.h"

#include "solvers/markov/skip_free.h"
#include "solvers/markov/stationary.h"
#include "solvers/models/continuous/limited/completions.h"

#include <stdint.h>
#include <stdio.h>

/* The levels that stand for an unbounded queue. */
enum { UNBOUNDED_PLACES = 1 << 18 };
/* Levels are followed this much further than they count, in case their decay slows. */
static const double DECAY_MARGIN = 1e-8;
/* A loss ratio is followed to about here, where doubles begin to lose digits. */
static const double SMALLEST_LOSS = 1e-312;

typedef struct {
    const Higher *higher;
    Arrivals arrivals; /* of the class and those above */
    size_t places;
    Starts starts;
    Matrix idle;
    double scale; /* by which the boundary was multiplied */
} Chain;

static const char *advice_for(Job *job, const PriorityQueue *queue, size_t index) {
    char *advice = job_alloc(job, DETAIL_BYTES, 1);
    snprintf(advice, DETAIL_BYTES,
             "It is needed for \"%s\". Give it%s a smaller queue limit, use fewer sources or "
             "phases, or ask for less accuracy.",
             queue->names[index], index > 0 ? " or the classes above it" : "");
    return advice;
}

static Chain chain_open(Job *job, const PriorityQueue *queue, size_t index,
                        const Truncation *truncation) {
    Chain chain = {.higher =
                       higher_open(job, queue, index, truncation, advice_for(job, queue, index)),
                   .arrivals = queue->sources[0],
                   .places = queue->limited[index] ? queue->places[index] : UNBOUNDED_PLACES};
    for (size_t c = 1; c <= index && queue->source_count > 1; c++) {
        chain.arrivals = arrivals_superpose(job, &chain.arrivals, &queue->sources[c]);
    }
    return chain;
}

static Entries foreign_starts(Job *job, const Chain *chain, const LinkBoundary *boundary) {
    const PriorityQueue *queue = chain->higher->queue;
    Entries entries = {0};
    for (size_t c = 0; c < queue->class_count; c++) {
        if (c < chain->higher->index && priority_rate(queue, c) > 0) {
            entries.of[c] = matrix_product(job, chain->idle, chain->arrivals.marks[c]);
        } else if (c > chain->higher->index && boundary->starts[c].entries != NULL) {
            entries.of[c] = arrivals_marginal(job, boundary->starts[c], chain->arrivals.phases);
        }
    }
    return entries;
}

/* The arrivals within the completion times of the classes that start. */
static Completions jumps_of(Job *job, const Chain *chain, const Entries *foreign) {
    const Higher *higher = chain->higher;
    HigherBusyPeriod busy = higher->counting;
    for (size_t c = higher->index + 1; c < MAX_CLASSES; c++) {
        busy.services[c].count = foreign->of[c].entries != NULL ? busy.services[c].count : 0;
    }
    return count_completions(
        job, &busy,
        (CountingGoal){chain->places, SIZE_MAX, higher->truncation.negligible, higher->advice});
}

/* While the link is idle, a packet of any class moves the phase to where its busy period ends. */
static Matrix idle_phases(Job *job, const Chain *chain, const SkipFree *levels, Matrix entries) {
    Matrix moves = matrix_copy(job, chain->arrivals.generator);
    for (size_t c = 0; c <= chain->higher->index; c++) {
        matrix_add(moves, -1, chain->arrivals.marks[c]);
    }
    for (size_t i = 0; i < moves.rows * moves.rows; i++) {
        moves.entries[i] = fmax(moves.entries[i], 0);
    }
    matrix_add(moves, 1, skip_free_returns(job, levels, entries));
    return stationary_phases(job, moves);
}

/* Sets the idle row, the starts and their scale. Returns the logarithm of the scale's inverse. */
static double solve_chain(Job *job, Chain *chain, const LinkBoundary *boundary, double negligible) {
    size_t phases = chain->arrivals.phases;
    size_t index = chain->higher->index;
    bool lowest = boundary->idle.entries == NULL;
    chain->idle =
        lowest ? matrix_identity(job, phases) : arrivals_marginal(job, boundary->idle, phases);
    Entries foreign = foreign_starts(job, chain, boundary);
    Completions jumps = jumps_of(job, chain, &foreign);
    Matrix own = jumps.of[index];
    SkipFree levels = skip_free_factor(job, own, chain->places, chain->higher->advice);
    Matrix entry =
        matrix_product(job, matrix_product(job, chain->idle, chain->arrivals.marks[index]), own);
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        if (foreign.of[c].entries != NULL) {
            matrix_add_product(entry, 1, foreign.of[c], jumps.of[c]);
        }
    }
    if (lowest) {
        chain->idle = idle_phases(job, chain, &levels, entry);
        entry = matrix_product(job, chain->idle, entry);
        foreign = foreign_starts(job, chain, boundary);
    }
    Visits visits = skip_free_visits(job, &levels, entry, negligible, chain->higher->advice);
    chain->scale = exp(-visits.log_scale);
    matrix_scale(chain->idle, chain->scale);
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        matrix_scale(foreign.of[c], chain->scale);
    }
    chain->starts = (Starts){visits.rows.rows > 0 ? visits.rows : matrix_zeros(job, 1, phases),
                             foreign, levels.reach};
    matrix_add_product((Matrix){1, phases, chain->starts.own.entries}, 1, chain->idle,
                       chain->arrivals.marks[index]);
    return visits.log_scale;
}

static size_t places_reached(const Chain *chain) {
    Matrix starts = chain->starts.own;
    double allowed = chain->higher->truncation.negligible *
                     vector_sum(starts.rows * starts.columns, starts.entries);
    size_t places = starts.rows;
    for (double beyond = 0; places > 1; places--) {
        beyond += vector_sum(starts.columns, matrix_row(starts, places - 1));
        if (beyond > allowed) {
            break;
        }
    }
    return places < chain->places ? places : chain->places;
}

static void require_bounded_reach(Job *job, const Chain *chain) {
    const Higher *higher = chain->higher;
    if (!higher->queue->limited[higher->index] && places_reached(chain) == UNBOUNDED_PLACES) {
        job_fail(job, JOB_TOO_LARGE,
                 "The queue of \"%s\" can grow past %d packets, which is too far to follow beside "
                 "a limited class. Give it a queue limit.",
                 higher->queue->names[higher->index], UNBOUNDED_PLACES);
    }
}

/* The link is idle, and serves each lower class, all the time: no real boundary has more. */
static void find_places(Job *job, const PriorityQueue *queue, size_t index,
                        Truncation *truncation) {
    ArenaMark scratch = arena_mark(&job->arena);
    Chain chain = chain_open(job, queue, index, truncation);
    LinkBoundary most = {.idle = {1, chain.arrivals.phases, (double *)chain.arrivals.stationary}};
    for (size_t c = index + 1; c < queue->class_count; c++) {
        if (priority_rate(queue, c) > 0) {
            most.starts[c] = matrix_copy(job, most.idle);
            matrix_scale(most.starts[c], 1 / queue->services[c].moments.raw[0]);
        }
    }
    double log_scale =
        solve_chain(job, &chain, &most, fmax(DECAY_MARGIN * truncation->negligible, SMALLEST_LOSS));
    require_bounded_reach(job, &chain);
    Matrix starts = chain.starts.own;
    double served = vector_sum(starts.rows * starts.columns, starts.entries);
    truncation->places[index] = places_reached(&chain);
    truncation->log_busy =
        fmax(truncation->log_busy, log_scale + log(served / priority_rate(queue, index)));
    arena_rewind(&job->arena, scratch);
}

void limited_find_places(Job *job, const PriorityQueue *queue, size_t count,
                         Truncation *truncation) {
    for (; truncation->known < count; truncation->known++) {
        if (priority_rate(queue, truncation->known) > 0) {
            find_places(job, queue, truncation->known, truncation);
        }
    }
}

Matrix limited_saturated_starts(Job *job, const PriorityQueue *queue, size_t index,
                                const Truncation *truncation) {
    const Residual *residual = residual_open(job, chain_open(job, queue, index, truncation).higher);
    size_t phases = residual->completion.rows;
    Matrix starts = stationary_phases(job, matrix_columns(job, residual->completion, 0, phases));
    const double *means =
        matrix_row_sums(job, matrix_columns(job, residual->completion, phases, phases));
    matrix_scale(starts, 1 / vector_dot(phases, starts.entries, means));
    return starts;
}

void limited_check(Job *job, const LimitedClass *solved, const char *identity, double left,
                   double right) {
    double allowed = LONGEST_BUSY_PERIOD * solved->census.residual->higher->truncation.negligible;
    if (allowed <= FULL_TOLERANCE || !(fabs(left - right) <= allowed * fabs(right))) {
        job_check_identity(job, identity, left, right);
    }
}

static Table queue_length_of(Job *job, const LimitedClass *solved) {
    Matrix levels = solved->census.levels;
    double *mass = job_doubles(job, levels.rows + 1);
    mass[0] = solved->idle / solved->total_time;
    for (size_t n = 0; n < levels.rows; n++) {
        const double *level = matrix_row(levels, n);
        mass[n] += fmax(level[CENSUS_TIME] - level[CENSUS_SERVING], 0) / solved->total_time;
        mass[n + 1] = level[CENSUS_SERVING] / solved->total_time;
    }
    return table_from_pmf(job, levels.rows + 1, mass, 0);
}

static void add_up(Job *job, const Chain *chain, LimitedClass *solved) {
    const Census *census = &solved->census;
    size_t index = chain->higher->index;
    solved->total_time = solved->idle = vector_sum(chain->idle.columns, chain->idle.entries);
    solved->accepted = solved->idle_rate =
        vector_dot(chain->idle.columns, chain->idle.entries,
                   matrix_row_sums(job, chain->arrivals.marks[index]));
    for (size_t n = 0; n < census->levels.rows; n++) {
        solved->total_time += matrix_row(census->levels, n)[CENSUS_TIME];
        solved->accepted += n < census->places ? census_arrivals(census, n) : 0;
    }
    double lost = census_arrivals(census, census->places);
    solved->loss_ratio = lost / (solved->accepted + lost);
    solved->accepted_ratio = solved->accepted / (solved->accepted + lost);
    solved->queue_length = queue_length_of(job, solved);
    limited_check(job, solved, "each class keeps its rate",
                  (solved->accepted + lost) / solved->total_time, chain->arrivals.rates[index]);
}

LimitedClass *limited_solve(Job *job, const PriorityQueue *queue, size_t index,
                            const Truncation *truncation, LinkBoundary *boundary, bool keep_found) {
    double charged = job->operations;
    Chain chain = chain_open(job, queue, index, truncation);
    solve_chain(job, &chain, boundary,
                queue->limited[index] ? SMALLEST_LOSS : DECAY_MARGIN * truncation->negligible);
    require_bounded_reach(job, &chain);
    LimitedClass *solved = job_alloc(job, 1, sizeof *solved);
    solved->census =
        census_take(job, residual_open(job, chain.higher), chain.places, &chain.starts, keep_found);
    add_up(job, &chain, solved);
    solved->arrivals = chain.arrivals;
    solved->top_level = chain.starts.own.rows;
    solved->operations = job->operations - charged;
    if (boundary->idle.entries == NULL) {
        boundary->idle = chain.idle;
        matrix_scale(boundary->idle, 1 / solved->total_time);
    } else {
        limited_check(job, solved, "the link is idle or busy", solved->total_time, chain.scale);
    }
    Matrix own = chain.starts.own;
    Matrix starts = boundary->starts[index] = matrix_zeros(job, 1, own.columns);
    for (size_t n = 0; n < own.rows; n++) {
        vector_add(own.columns, starts.entries, 1 / solved->total_time, matrix_row(own, n));
    }
    limited_check(job, solved, "every packet is served", vector_sum(own.columns, starts.entries),
                  solved->accepted / solved->total_time);
    return solved;
}

/* The losses that one event which is left out may bring. */
static const double LOSSES_PER_EVENT = 1e3;
/* Two depths that agree to this share of the tolerance end the search. */
static const double AGREEMENT = 1e-3;
/* The same of an accuracy that was asked for, which may apply to the logarithm. */
static const double ROUGH_AGREEMENT = 0.1;
/* Deeper series would be denormal. */
static const double DEEPEST = 1e-305;
/* Squaring the depth doubles series and backlogs, so it costs up to so many times more. */
static const double GROWTH = 8;
/* The operations that all depths may take: some seconds; but a part of one, or one step past the
 * first solve, for a loss that is below anything that a link will ever see. */
static const double MOST_OPERATIONS = 8e9;
static const double MOST_OPERATIONS_IF_UNSEEN = 5e8;
static const double UNSEEN_LOSS = 1e-60;

typedef struct {
    const PriorityQueue *queue;
    size_t index;
    LinkBoundary boundary;
    double negligible;
    double loss_ratio;
    size_t top_level; /* past which the queue is too rare for a double */
    double operations;
} LossAttempt;

static void solve_deeper(Job *job, void *context) {
    LossAttempt *deeper = context;
    double before = job->operations;
    Truncation truncation = {.negligible = deeper->negligible,
                             .negligible_in_waits = deeper->negligible};
    limited_find_places(job, deeper->queue, deeper->index, &truncation);
    LinkBoundary boundary = deeper->boundary;
    const LimitedClass *solved =
        limited_solve(job, deeper->queue, deeper->index, &truncation, &boundary, false);
    deeper->loss_ratio = solved->loss_ratio;
    deeper->top_level = solved->top_level;
    deeper->operations = job->operations - before;
}

/* Two losses of 0 agree if the level at which the queue underflows has all but stopped moving. */
static bool agree(const LossAttempt *shallow, const LossAttempt *deep, const Output *output) {
    if (deep->loss_ratio == 0) {
        double room = (double)deep->queue->places[deep->index] - (double)deep->top_level;
        return GROWTH * ((double)deep->top_level - (double)shallow->top_level) < room;
    }
    double change = fabs(log(shallow->loss_ratio / deep->loss_ratio));
    return change <= AGREEMENT * FULL_TOLERANCE ||
           change <= ROUGH_AGREEMENT * output->accuracy * fmax(1, -log(deep->loss_ratio));
}

static bool deepen(Job *job, LossAttempt *deeper, double allowance) {
    if (GROWTH / 2 * deeper->operations > allowance) {
        return false;
    }
    ArenaMark scratch = arena_mark(&job->arena);
    JobStatus status = job_run_within(job, allowance, solve_deeper, deeper);
    arena_rewind(&job->arena, scratch);
    if (status == JOB_DEADLINE || status == JOB_NO_MEMORY) {
        job_fail(job, status, "%s", job->detail);
    }
    return status == JOB_OK;
}

double limited_rare_loss(Job *job, const LimitedClass *solved, const LinkBoundary *boundary,
                         const Output *output) {
    double tolerance = truncation_tolerance(output);
    const Higher *higher = solved->census.residual->higher;
    LossAttempt now = {
        higher->queue,      higher->index,     *boundary,         higher->truncation.negligible,
        solved->loss_ratio, solved->top_level, solved->operations};
    double charged = job->operations;
    for (;;) {
        double enough = fmax(now.loss_ratio * tolerance / LOSSES_PER_EVENT, DEEPEST);
        if (now.negligible <= enough) {
            return now.loss_ratio;
        }
        LossAttempt next = now;
        next.negligible = fmax(now.negligible * now.negligible, enough / 2);
        double allowance = now.loss_ratio > UNSEEN_LOSS
                               ? MOST_OPERATIONS
                               : fmax(MOST_OPERATIONS_IF_UNSEEN, GROWTH * solved->operations);
        if (!deepen(job, &next, fmin(allowance, MOST_OPERATIONS) - (job->operations - charged))) {
            break;
        }
        if (agree(&now, &next, output)) {
            return next.loss_ratio;
        }
        now = next;
    }
    const char *name = now.queue->names[now.index];
    job_warn_about(job, "reduced-accuracy", name,
                   "The loss ratio of \"%s\" may be too low by up to %.0e, since rarer events cost "
                   "too much to follow.",
                   name, LOSSES_PER_EVENT * now.negligible);
    return now.loss_ratio;
}
