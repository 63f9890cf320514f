#include "solvers/models/continuous/limited/duration.h"

#include "solvers/models/continuous/queue.h"
#include "solvers/traffic/continuous/service_series.h"

#include <string.h>

/* Enough for a product to run at full speed, and few enough for the stack. */
enum { WEIGHTS_PER_PRODUCT = 16 * MAX_PHASES };

double complex duration_row_sum(const Duration *duration, size_t ticks, size_t from) {
    double complex sum = 0;
    for (size_t to = 0; to < duration->order; to++) {
        sum += duration_row(duration, ticks, from)[to];
    }
    return sum;
}

Duration duration_zeros(Job *job, size_t count, size_t order) {
    return (Duration){count, order, job_alloc(job, count, order * order * sizeof(double complex)),
                      job_alloc(job, order, sizeof(double complex))};
}

Duration duration_trimmed(Duration duration, double negligible) {
    double dropped = 0;
    for (; duration.count > FEWEST_TICKS; duration.count--) {
        double emphasis = pow((double)duration.count / FEWEST_TICKS, MOMENT_COUNT + 1);
        for (size_t from = 0; from < duration.order; from++) {
            dropped += emphasis * creal(duration_row_sum(&duration, duration.count - 1, from));
        }
        if (dropped > negligible) {
            break;
        }
    }
    return duration;
}

Duration duration_of_service_at(Job *job, const Service *service, double rate, double complex s,
                                size_t count, double negligible) {
    double complex killed = s == 0 ? 0 : s * service_tail_transform(job, service, s);
    ServiceSeries series = {1, &(double complex){1 - killed}};
    if (rate > 0) {
        series = service_series_down_to(job, service, (Disc){rate + s, rate}, MOMENT_COUNT + 1,
                                        negligible);
    }
    Duration duration = duration_zeros(job, count > 0 ? count : series.count, 1);
    for (size_t i = 0; i < duration.count && i < series.count; i++) {
        duration.terms[i] = series.coefficients[i];
    }
    duration.killed[0] = killed;
    return duration;
}

Duration duration_of_service(Job *job, const Service *service, double rate, double negligible) {
    return duration_trimmed(duration_of_service_at(job, service, rate, 0, 0, negligible),
                            negligible);
}

static double complex weight_of(const Duration *duration, Side side, size_t out, size_t at) {
    size_t ticks = at / duration->order;
    size_t in = at % duration->order;
    return side == SIDE_ROWS ? duration_row(duration, ticks, in)[out]
                             : duration_row(duration, ticks, out)[in];
}

/* Reads the arrays once for all the held phases: they are often larger than the caches. */
static void end_by_products(Lanes lanes, size_t numbers, Side side, const Duration *duration,
                            double *sum, const double *arrays) {
    double weights[COMPLEX_LANES * WEIGHTS_PER_PRODUCT];
    weights[0] = 0; /* or gcc takes the array for unset */
    size_t order = duration->order;
    size_t terms = duration->count * order;
    size_t most = WEIGHTS_PER_PRODUCT / order;
    for (size_t first = 0; first < terms; first += most) {
        size_t inner = smaller(terms - first, most);
        for (size_t out = 0; out < order; out++) {
            for (size_t at = 0; at < inner; at++) {
                lanes_set(lanes, weights, out * inner + at,
                          weight_of(duration, side, out, first + at));
            }
        }
        lanes_add_product(lanes, order, inner, numbers, sum, weights,
                          arrays + first * numbers * lanes);
    }
}

void duration_end(const Layout *layout, Side side, const Duration *duration, double *sum,
                  const double *arrays) {
    size_t numbers = layout->moving * layout->backlog.size * layout->width;
    size_t block = numbers * layout->lanes;
    if (duration->order > 1) {
        end_by_products(layout->lanes, numbers, side, duration, sum, arrays);
        return;
    }
    Weighted gathered[GATHERED_TERMS];
    size_t count = 0;
    for (size_t i = 0; i < duration->count; i++) {
        double complex weight = duration->terms[i];
        if (cimag(weight) != 0) {
            lanes_add(layout->lanes, numbers, sum, weight, arrays + i * block);
        } else if (weight != 0) {
            gathered[count++] = (Weighted){creal(weight), arrays + i * block};
        }
        if (count == GATHERED_TERMS || i + 1 == duration->count) {
            lanes_combine(block, sum, true, count, gathered);
            count = 0;
        }
    }
}

/* A multiply-add of a tick, and the call that makes a run of them, in operations of the budget. */
static const double TICK_COST = 0.3;
static const double CALL_COST = 6;

Stages stages_open(Job *job, Layout layout, const Clock *clock, Side side, size_t count) {
    size_t bytes = layout_size(&layout) * sizeof(double);
    return (Stages){
        layout, clock, side, count, job_alloc(job, count, bytes), job_alloc(job, count, bytes), 0};
}

static TickMoves moves_within_count(const Stages *stages, bool last) {
    return last ? stages->clock->any : stages->clock->uncounted;
}

bool stages_advance(Job *job, Stages *stages, const double *first, bool last) {
    size_t size = layout_size(&stages->layout);
    if (first != NULL) {
        stages->live = stages->count + 1;
        memcpy(stages->now, first, size * sizeof(double));
    } else {
        memset(stages->now, 0, size * sizeof(double));
    }
    for (size_t i = 1; i < stages->count && stages->live > 0; i++) {
        job_checkpoint_if_large(job, size);
        tick(&stages->layout, stages->side, stages_at(stages, i), false,
             (Ticked){moves_within_count(stages, last), stages_at(stages, i - 1)},
             (Ticked){stages->clock->counted, stages->before + (i - 1) * size});
    }
    return stages->live > 0;
}

void stages_add(Job *job, Stages *stages, double *more, bool last) {
    size_t size = layout_size(&stages->layout);
    ArenaMark scratch = arena_mark(&job->arena);
    double *next = job_doubles(job, size);
    for (size_t i = 0; i < stages->count; i++) {
        job_checkpoint_if_large(job, size);
        lanes_add(REAL_LANES, size, stages_at(stages, i), 1, more);
        tick(&stages->layout, stages->side, next, false,
             (Ticked){moves_within_count(stages, last), more}, (Ticked){0});
        double *spare = more;
        more = next;
        next = spare;
    }
    arena_rewind(&job->arena, scratch);
}

void stages_end(Job *job, const Stages *stages, const Duration *service, double *sum) {
    job_checkpoint_if_large(job, service->count * layout_size(&stages->layout));
    duration_end(&stages->layout, stages->side, service, sum, stages->now);
}

void stages_next_count(Stages *stages) {
    double *spare = stages->before;
    stages->before = stages->now;
    stages->now = spare;
    stages->live -= stages->live > 0;
}

double stages_operations(const Layout *layout, const Clock *clock, size_t count) {
    double runs = (double)(clock->uncounted.count + clock->counted.count +
                           (layout->held + 1) * clock->phases);
    return (double)(count * layout->held) * runs *
           (TICK_COST * (double)layout_line(layout) + CALL_COST);
}
