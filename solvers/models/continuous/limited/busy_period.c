#include "solvers/models/continuous/limited/busy_period.h"

#include "solvers/models/continuous/limited/duration.h"

#include <string.h>

/* A multiply-add within a long vector, in operations of the budget. */
static const double VECTOR_COST = 0.4;

Layout busy_layout(const HigherBusyPeriod *busy, size_t width) {
    return (Layout){busy->lanes, busy->held, busy->clock.phases, busy->backlog, width};
}

/* In states of the chain, which are numbered backlog * phases + phase. */
static size_t longest_rise(const HigherBusyPeriod *busy) {
    const Backlog *backlog = &busy->backlog;
    size_t ticks = 0;
    for (size_t digit = 0; digit < backlog->digits; digit++) {
        size_t count = busy->services[busy->folded + digit].count;
        ticks = count > ticks ? count : ticks;
    }
    size_t rise = backlog->digits == 0 ? 0 : ticks * backlog->strides[backlog->digits - 1];
    return (rise < backlog->size ? rise + 1 : backlog->size) * busy_phases(busy);
}

static size_t longest_fall(const HigherBusyPeriod *busy) {
    const Backlog *backlog = &busy->backlog;
    return (1 + (backlog->digits == 0 ? 0 : backlog->strides[backlog->digits - 1])) *
           busy_phases(busy);
}

/* What one service does to an empty backlog: a row for each phase at its start. */
static double *service_rows(Job *job, const HigherBusyPeriod *busy, const Layout *layout,
                            const Duration *service, bool stop_at_count) {
    double *ends = job_doubles(job, layout_size(layout));
    Stages stages = stages_open(job, *layout, &busy->clock, SIDE_ROWS, service->count);
    stages_advance(job, &stages, layout_identity(job, layout), !stop_at_count);
    stages_end(job, &stages, service, ends);
    return ends;
}

/* The chance, from each phase, that a service is killed by s or brings a counted packet. */
static double complex *service_slack(Job *job, const HigherBusyPeriod *busy,
                                     const Duration *service, bool stop_at_count) {
    const Clock *clock = &busy->clock;
    double complex *slack = job_alloc(job, busy_phases(busy), sizeof *slack);
    double *counted = job_doubles(job, clock->phases);
    double *next = job_doubles(job, clock->phases);
    for (size_t ticks = 0; ticks < (stop_at_count ? service->count : 1); ticks++) {
        for (size_t held = 0; held < busy->held; held++) {
            double complex chance = duration_row_sum(service, ticks, held);
            for (size_t phase = 0; phase < clock->phases; phase++) {
                slack[held * clock->phases + phase] +=
                    ticks == 0 ? service->killed[held] : chance * counted[phase];
            }
        }
        memset(next, 0, clock->phases * sizeof *next);
        for (size_t m = 0; m < clock->counted.count; m++) {
            next[clock->counted.moves[m].from] += clock->counted.moves[m].chance;
        }
        for (size_t m = 0; m < clock->uncounted.count; m++) {
            TickMove move = clock->uncounted.moves[m];
            next[move.from] += move.chance * counted[move.to];
        }
        memcpy(counted, next, clock->phases * sizeof *next);
    }
    return slack;
}

static void place_services(Job *job, const HigherBusyPeriod *busy, size_t digit, bool stop_at_count,
                           Banded *chain) {
    const Backlog *backlog = &busy->backlog;
    const Duration *service = &busy->services[busy->folded + digit];
    size_t phases = busy_phases(busy);
    Layout layout = busy_layout(busy, phases);
    const double *ends = service_rows(job, busy, &layout, service, stop_at_count);
    const double complex *slack = service_slack(job, busy, service, stop_at_count);
    for (size_t state = 1; state < backlog->size; state++) {
        if (backlog_next_served(backlog, state) != digit) {
            continue;
        }
        job_checkpoint_if_large(job, chain->up * phases);
        for (size_t phase = 0; phase < phases; phase++) {
            lanes_set(busy->lanes, chain->slack, state * phases + phase, slack[phase]);
        }
        for (size_t brought = 0; (brought + 1) * phases <= chain->up; brought++) {
            size_t next = backlog_sum(backlog, state - backlog->strides[digit], brought);
            for (size_t phase = 0; phase < phases; phase++) {
                lanes_add(busy->lanes, phases,
                          banded_entry(chain, state * phases, next * phases + phase), 1,
                          ends + (phase * backlog->size + brought) * phases * busy->lanes);
            }
        }
    }
}

BusyChain busy_chain(Job *job, const HigherBusyPeriod *busy, bool stop_at_count) {
    size_t phases = busy_phases(busy);
    if (busy->backlog.size == 1) {
        return (BusyChain){.finite = true};
    }
    Banded chain = banded_zeros(job, busy->lanes, busy->backlog.size * phases, longest_rise(busy),
                                longest_fall(busy));
    for (size_t phase = 0; phase < phases; phase++) {
        lanes_set(busy->lanes, chain.slack, phase, 1);
    }
    for (size_t digit = 0; digit < busy->backlog.digits; digit++) {
        ArenaMark scratch = arena_mark(&job->arena);
        if (busy->backlog.bases[digit] > 1) {
            place_services(job, busy, digit, stop_at_count, &chain);
        }
        arena_rewind(&job->arena, scratch);
    }
    bool finite = banded_factor(job, &chain);
    return (BusyChain){chain, finite};
}

BusyChains busy_chains(Job *job, const HigherBusyPeriod *busy) {
    BusyChain any = busy_chain(job, busy, false);
    return (BusyChains){any, busy->clock.counted.count > 0 ? busy_chain(job, busy, true) : any};
}

/* Between one row or column of the array, and a vector in the order of the chain's states. */
static void exchange(const Layout *layout, double *array, double *vector, bool gather) {
    size_t phases = layout->held * layout->moving;
    size_t lanes = layout->lanes;
    for (size_t phase = 0; phase < phases; phase++) {
        for (size_t state = 0; state < layout->backlog.size; state++) {
            double *spread = array + (phase * layout->backlog.size + state) * layout->width * lanes;
            double *packed = vector + (state * phases + phase) * lanes;
            for (size_t lane = 0; lane < lanes; lane++) {
                *(gather ? &packed[lane] : &spread[lane]) = gather ? spread[lane] : packed[lane];
            }
        }
    }
}

void busy_solve(Job *job, const Layout *layout, Side side, const BusyChain *busy, double *array) {
    const Banded *chain = &busy->chain;
    ArenaMark scratch = arena_mark(&job->arena);
    double *vector = job_doubles(job, chain->states * layout->lanes);
    for (size_t i = 0; chain->states > 0 && i < layout->width; i++) {
        job_checkpoint_if_large(job, chain->states * chain->up);
        exchange(layout, array + i * layout->lanes, vector, true);
        (side == SIDE_ROWS ? banded_solve_row : banded_solve_column)(chain, vector);
        exchange(layout, array + i * layout->lanes, vector, false);
    }
    arena_rewind(&job->arena, scratch);
}

static double chain_states(const HigherBusyPeriod *busy) {
    return busy->backlog.size == 1 ? 0 : (double)busy->backlog.size * (double)busy_phases(busy);
}

double busy_chain_operations(const HigherBusyPeriod *busy) {
    double fall = (double)longest_fall(busy);
    return chain_states(busy) * (double)longest_rise(busy) * (VECTOR_COST * fall + 6) * busy->lanes;
}

double busy_chain_bytes(const HigherBusyPeriod *busy) {
    return chain_states(busy) * (double)(longest_rise(busy) + longest_fall(busy)) * busy->lanes *
           sizeof(double);
}

double busy_solve_operations(const HigherBusyPeriod *busy) {
    return chain_states(busy) * busy->lanes *
           (VECTOR_COST * (double)longest_rise(busy) + 2 * (double)longest_fall(busy));
}
