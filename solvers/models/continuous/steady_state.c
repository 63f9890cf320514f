#include "solvers/models/continuous/steady_state.h"

#include "solvers/models/continuous/limited/limited_class.h"

#include <float.h>

/* Rates and means that make a load of exactly 1 may round to just under it. */
static const double STABLE_BELOW = 1 - 1e-14;
/* Below classes whose busy periods hold more services than this, a delay's third moment would near
 * the end of floating point, and the throughput is 0 for any purpose. */
static const double STARVING_BUSY_PERIOD = 1e60;

static double offered_load(const PriorityQueue *queue, size_t count) {
    double load = 0;
    for (size_t c = 0; c < count; c++) {
        load += priority_load(queue, c);
    }
    return load;
}

static bool has_packets_below(const PriorityQueue *queue, size_t index) {
    bool any = false;
    for (size_t c = index + 1; c < queue->class_count; c++) {
        any |= priority_rate(queue, c) > 0;
    }
    return any;
}

static void warn_of_rounding(Job *job, double load) {
    double error = 3 * MOMENT_COUNT * DBL_EPSILON / (1 - load);
    if (error > FULL_TOLERANCE) {
        job_warn(job, "reduced-accuracy",
                 "The load is within %.1e of 1, so results may be off by a relative %.0e.",
                 1 - load, error);
    }
}

/* `load` counts what the limited classes above carry, and all that the others are offered. */
static _Noreturn void refuse(Job *job, const PriorityQueue *queue, size_t index, double load) {
    if (queue->class_count == 1 || queue->fifo) {
        job_fail(job, JOB_UNSTABLE,
                 "The load is %.6g, and must be below 1: the queue grows without bound. Lower the "
                 "arrival rates or speed up the link; or give a queue limit%s, or let it saturate.",
                 load, queue->fifo ? " and simulate it" : "");
    }
    job_fail(
        job, JOB_UNSTABLE,
        "The load is %.6g, and must be below 1: the queue of \"%s\" grows without bound. Lower "
        "the arrival rates or speed up the link; or give it a queue limit%s, or let it "
        "saturate to see what each class gets.",
        load, queue->names[index], queue->preemptive ? " without preemption" : "");
}

static Plan plan_shared_queue(Job *job, const PriorityQueue *queue) {
    double load = offered_load(queue, queue->class_count);
    if (load < STABLE_BELOW) {
        warn_of_rounding(job, load);
        return (Plan){.unbounded = queue->class_count, .steady = queue->class_count};
    }
    if (!queue->saturate) {
        refuse(job, queue, 0, load);
    }
    Plan plan = {0};
    for (size_t c = 0; c < queue->class_count; c++) {
        plan.throughputs[c] = priority_rate(queue, c) / fmax(load, 1);
    }
    return plan;
}

/* What the class is offered, and what those above carry while it is never empty; or a bound
 * below 1. Where that takes a solve, the class's starts are left in `starts`. */
static double load_with_class(Job *job, const PriorityQueue *queue, size_t index, Plan *plan,
                              Matrix *starts) {
    double load = offered_load(queue, index + 1);
    if (plan->unbounded == index || load < STABLE_BELOW) {
        return load;
    }
    limited_find_places(job, queue, index, &plan->truncation);
    *starts = limited_saturated_starts(job, queue, index, &plan->truncation);
    double spare = priority_rate(queue, index) - vector_sum(starts->columns, starts->entries);
    return 1 + spare * queue->services[index].moments.raw[0];
}

/* False when the unbounded class is saturated. */
static bool keeps_up(Job *job, const PriorityQueue *queue, size_t index, Plan *plan) {
    Matrix starts = {0};
    double load = load_with_class(job, queue, index, plan, &starts);
    if (load < STABLE_BELOW) {
        warn_of_rounding(job, load);
        return true;
    }
    if (!queue->saturate) {
        refuse(job, queue, index,
               load + offered_load(queue, queue->class_count) - offered_load(queue, index + 1));
    }
    starts = starts.entries != NULL ? starts : tagged_saturated_starts(job, queue, index);
    plan->boundary.starts[index] = starts;
    plan->boundary.idle = matrix_zeros(job, 1, starts.columns);
    plan->throughputs[index] =
        fmin(vector_sum(starts.columns, starts.entries), priority_rate(queue, index));
    return false;
}

/* That of the lowest class shows in its solve, which costs as much as the look. */
static bool never_fills(Job *job, const PriorityQueue *queue, size_t index, Plan *plan) {
    if (plan->unbounded < index || !(offered_load(queue, index + 1) < STABLE_BELOW)) {
        return false;
    }
    if (!has_packets_below(queue, index)) {
        plan->may_never_fill = true;
        return false;
    }
    limited_find_places(job, queue, index + 1, &plan->truncation);
    return plan->truncation.places[index] < queue->places[index];
}

Plan plan_classes(Job *job, const PriorityQueue *queue, const Output *output) {
    if (queue->fifo) {
        return plan_shared_queue(job, queue);
    }
    Plan plan = {.truncation = truncation_for(queue, output)};
    for (size_t c = 0; c < queue->class_count; c++) {
        bool silent = priority_rate(queue, c) == 0;
        if (!silent && (queue->limited[c] || plan.unbounded < c)) {
            limited_find_places(job, queue, c, &plan.truncation);
            plan.starved = plan.truncation.log_busy > log(STARVING_BUSY_PERIOD);
        }
        if (plan.starved && !queue->limited[c] && !queue->saturate) {
            refuse(job, queue, c,
                   1 + offered_load(queue, queue->class_count) - offered_load(queue, c));
        }
        if (plan.starved || (!silent && !queue->limited[c] && !keeps_up(job, queue, c, &plan))) {
            break;
        }
        bool unbounded = silent || !queue->limited[c] || never_fills(job, queue, c, &plan);
        plan.unbounded += plan.unbounded == c && unbounded;
        plan.steady++;
    }
    return plan;
}

/* Classes that share one queue, in order of arrival. A packet waits for all the work that it finds
 * and is overtaken by none, so it is a lowest class with no class above it. */

/* The same ladder, with a class and the last one changed over. */
static const Ladder *with_class_last(Job *job, const Ladder *all, size_t index) {
    const Feed *feed = &all->feed;
    size_t last = feed->class_count - 1;
    Arrivals *arrivals = job_alloc(job, 1, sizeof *arrivals);
    Service *services = job_alloc(job, feed->class_count, sizeof *services);
    *arrivals = *feed->arrivals;
    for (size_t c = 0; c <= last; c++) {
        size_t from = c == index ? last : c == last ? index : c;
        arrivals->marks[c] = feed->arrivals->marks[from];
        arrivals->rates[c] = feed->arrivals->rates[from];
        services[c] = feed->services[from];
    }
    Ladder *ladder = job_alloc(job, 1, sizeof *ladder);
    *ladder = *all;
    ladder->feed = (Feed){arrivals, feed->class_count, services};
    return ladder;
}

/* One for each class. Each numbers the classes in its own way, with itself last. */
static Tagged *shared_queue_classes(Job *job, const PriorityQueue *queue) {
    size_t count = queue->class_count;
    const Ladder *ladders = tagged_ladders(job, queue, count);
    Matrix idle = tagged_empty_chance(job, &ladders[count]);
    Tagged *classes = job_alloc(job, count, sizeof *classes);
    for (size_t c = 0; c < count; c++) {
        const Ladder *own = with_class_last(job, &ladders[count], c);
        Ladder *none = job_alloc(job, 1, sizeof *none);
        *none = ladders[0];
        none->feed.services = own->feed.services;
        classes[c] = tagged_open(job, own, none, queue->names[c]);
        classes[c].idle = idle;
    }
    return classes;
}

/* A chain gives all but the tails of a delay as cheaply. */
static size_t classes_on_ladders(const PriorityQueue *queue, const Plan *plan,
                                 const Output *output) {
    bool needed = !priority_has_limits(queue);
    for (size_t c = 0; c < plan->unbounded; c++) {
        needed |= priority_rate(queue, c) > 0 &&
                  (!queue->limited[c] || priority_wants_delay_tails(queue, output, c));
    }
    return needed ? plan->unbounded : 0;
}

static void solve_on_chain(Job *job, const PriorityQueue *queue, size_t index, const Plan *plan,
                           const Output *output, LinkBoundary *boundary, SteadyClass *solved) {
    LinkBoundary below = *boundary;
    solved->chain =
        limited_solve(job, queue, index, &plan->truncation, boundary,
                      solved->tagged == NULL && priority_wants_delay_tails(queue, output, index));
    if (queue->limited[index]) {
        solved->loss_ratio = limited_rare_loss(job, solved->chain, &below, output);
    }
}

const SteadyClass *steady_classes(Job *job, const PriorityQueue *queue, const Plan *plan,
                                  const Output *output) {
    SteadyClass *classes = job_alloc(job, queue->class_count, sizeof *classes);
    size_t laddered = classes_on_ladders(queue, plan, output);
    LinkBoundary boundary = plan->boundary;
    for (size_t c = plan->steady; c-- > laddered;) {
        if (priority_rate(queue, c) > 0) {
            solve_on_chain(job, queue, c, plan, output, &boundary, &classes[c]);
        }
    }
    /* The ladder's transforms are cheaper, and reach further, than those of a long chain. */
    if (plan->may_never_fill && priority_wants_delay_tails(queue, output, plan->unbounded) &&
        classes[plan->unbounded].loss_ratio <= plan->truncation.negligible) {
        laddered = plan->steady;
        boundary = plan->boundary;
    }
    Tagged *tagged = laddered == 0 ? NULL
                     : queue->fifo ? shared_queue_classes(job, queue)
                                   : tagged_classes(job, queue, laddered, boundary);
    for (size_t c = laddered; c-- > 0;) {
        classes[c].tagged = &tagged[c];
        if (queue->limited[c] && priority_rate(queue, c) > 0 && classes[c].chain == NULL) {
            LinkBoundary seen = tagged_boundary(&tagged[c]);
            solve_on_chain(job, queue, c, plan, output, &seen, &classes[c]);
        }
    }
    return classes;
}
