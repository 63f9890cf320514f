#include "solvers/models/continuous/limited/completions.h"

#include "solvers/models/continuous/limited/duration.h"

#include <string.h>

/* What remains is extrapolated only after so much work, once its decay has shown. */
static const double TRIAL_OPERATIONS = 5e7;
/* What remains is looked at this many counts apart at first, and then at this share of them. */
enum { FIRST_LOOK = FEWEST_TICKS, LOOKS_PER_DOUBLING = 5 };

/* The coefficients of one count, for each class. */
typedef struct CompletionCount {
    double *of[MAX_CLASSES];
    const struct CompletionCount *previous;
} CompletionCount;

typedef struct {
    const HigherBusyPeriod *busy;
    BusyChains chains;
    Stages stages; /* P(z)^i T(z), which all the classes share */
    size_t count;
    const CompletionCount *kept;
} Counting;

static size_t longest_service(const HigherBusyPeriod *busy) {
    size_t ticks = 0;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        ticks = busy->services[c].count > ticks ? busy->services[c].count : ticks;
    }
    return ticks;
}

double completion_operations(const HigherBusyPeriod *busy) {
    Layout layout = busy_layout(busy, busy_phases(busy));
    return (double)layout.width * busy_solve_operations(busy) +
           (busy->backlog.size > 1 ? 2 : 1) *
               stages_operations(&layout, &busy->clock, longest_service(busy));
}

/* The coefficient of T, from the stages without it. */
static double *passage_at_count(Job *job, const Counting *counting, bool last) {
    const Layout *layout = &counting->stages.layout;
    const HigherBusyPeriod *busy = counting->busy;
    double *passage =
        counting->count == 0 ? layout_identity(job, layout) : job_doubles(job, layout_size(layout));
    for (size_t digit = 0; digit < busy->backlog.digits && counting->count > 0; digit++) {
        double *served = job_doubles(job, layout_size(layout));
        stages_end(job, &counting->stages, &busy->services[busy->folded + digit], served);
        layout_serve(layout, SIDE_COLUMNS, digit, passage, served);
    }
    busy_solve(job, layout, SIDE_COLUMNS,
               last ? &counting->chains.any : &counting->chains.uncounted, passage);
    return passage;
}

static void fill_stages(Job *job, Counting *counting, bool last) {
    Stages *stages = &counting->stages;
    if (counting->count == 0) {
        stages_advance(job, stages, passage_at_count(job, counting, last), last);
        return;
    }
    stages->live = stages->count;
    stages_advance(job, stages, NULL, last);
    if (stages->layout.backlog.size > 1) {
        stages_add(job, stages, passage_at_count(job, counting, last), last);
    }
}

static const CompletionCount *next_count(Job *job, Counting *counting, bool last) {
    const Stages *stages = &counting->stages;
    Layout start = stages->layout;
    start.backlog = NO_BACKLOG;
    CompletionCount *count = job_alloc(job, 1, sizeof *count);
    count->previous = counting->kept;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        count->of[c] =
            counting->busy->services[c].count > 0 ? job_doubles(job, layout_size(&start)) : NULL;
    }
    ArenaMark scratch = arena_mark(&job->arena);
    fill_stages(job, counting, last);
    const double *empty = layout_first_states(job, &stages->layout, stages->count, stages->now, 1);
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        duration_end(&start, SIDE_COLUMNS, &counting->busy->services[c], count->of[c], empty);
    }
    arena_rewind(&job->arena, scratch);
    return count;
}

/* Of real coefficients. */
static double largest_chance(const CompletionCount *count, size_t phases) {
    double largest = 0;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        for (size_t phase = 0; count->of[c] != NULL && phase < phases; phase++) {
            largest = larger_or_nan(largest, vector_sum(phases, count->of[c] + phase * phases));
        }
    }
    return largest;
}

static Completions side_by_side(Job *job, const Layout *layout, const CompletionCount *last,
                                size_t counts) {
    Completions all = {.counts = counts};
    size_t run = layout->width * layout->lanes;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        const CompletionCount *count = last->of[c] != NULL ? last : NULL;
        all.of[c] = count != NULL ? matrix_zeros(job, layout->width, counts * run) : (Matrix){0};
        for (size_t l = counts; count != NULL; count = count->previous) {
            matrix_place(all.of[c], 0, --l * run, (Matrix){layout->width, run, count->of[c]});
        }
    }
    return all;
}

typedef struct {
    size_t count;
    double log_chance;
} Look;

/* The count at which what remains would be negligible, were it to keep its present decay. */
static double projected_count(Look before, Look now, double negligible) {
    double decay = (before.log_chance - now.log_chance) / (double)(now.count - before.count);
    return decay > 0 ? (double)now.count + (now.log_chance - log(negligible)) / decay : INFINITY;
}

static Counting counting_open(Job *job, const HigherBusyPeriod *busy, const char *advice) {
    Layout layout = busy_layout(busy, busy_phases(busy));
    size_t ticks = longest_service(busy);
    if (advice != NULL) {
        job_require_budget(job, 2 * busy_chain_operations(busy),
                           2 * (busy_chain_bytes(busy) +
                                (double)ticks * (double)layout_size(&layout) * sizeof(double)),
                           advice);
    }
    return (Counting){.busy = busy,
                      .chains = busy_chains(job, busy),
                      .stages = stages_open(job, layout, &busy->clock, SIDE_COLUMNS, ticks)};
}

Completions count_completions(Job *job, const HigherBusyPeriod *busy, CountingGoal goal) {
    Counting counting = counting_open(job, busy, goal.advice);
    const Layout *layout = &counting.stages.layout;
    double operations = completion_operations(busy);
    Look seen = {0, 0};
    for (;; counting.count++) {
        size_t count = counting.count;
        if (goal.advice != NULL) {
            job_require_budget(job, operations, 0, goal.advice);
        }
        if (count == goal.cap) {
            return side_by_side(job, layout, next_count(job, &counting, true), count + 1);
        }
        if (goal.negligible > 0 &&
            count == seen.count + FIRST_LOOK + seen.count / LOOKS_PER_DOUBLING) {
            const CompletionCount *rest = next_count(job, &counting, true);
            Look now = {count, log(largest_chance(rest, layout->width))};
            if (now.log_chance <= log(goal.negligible)) {
                return side_by_side(job, layout, rest, count + 1);
            }
            bool tried = (double)count * operations > TRIAL_OPERATIONS && seen.count > 0;
            double needed =
                fmin((double)goal.cap,
                     tried ? projected_count(seen, now, goal.negligible) : (double)count);
            if (needed > (double)goal.most) {
                return (Completions){0};
            }
            job_foresee_budget(job, (needed - (double)count) * operations, 0, goal.advice);
            seen = now;
        }
        counting.kept = next_count(job, &counting, false);
        stages_next_count(&counting.stages);
    }
}
