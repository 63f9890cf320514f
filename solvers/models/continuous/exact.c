#include "solvers/models/continuous/exact.h"

#include "solvers/models/continuous/refinement.h"
#include "solvers/models/continuous/trial.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* For a request that names none, and is too large for the usual promise. A planner knows the
 * traffic to 10% at best. */
static const double FALLBACK_ACCURACY = 0.02;

/* Bytes and sizes round in conversion, so a limit this near a whole number of packets holds them.
 */
static const double FORGIVEN = 1e-9;
/* Of the overhead, in mean sizes. Beyond it the sizes keep under ten digits in a service time. */
static const double LARGEST_OVERHEAD = 1e6;

double exact_places(const Port *port, size_t leaf) {
    QueueLimit limit = port_limit(port, leaf);
    double size = port->classes[leaf].sizes.moments.raw[0];
    return limit.unit == LIMIT_BYTES     ? floor(limit.amount / size * (1 + FORGIVEN))
           : limit.unit == LIMIT_PACKETS ? limit.amount
                                         : INFINITY;
}

PRINTF_LIKE(3) static Obstacle stopped_by(ObstacleKind kind, size_t leaf, const char *format, ...) {
    bool of_size = kind == OBSTACLE_PLACES || kind == OBSTACLE_PHASES;
    Obstacle obstacle = {kind, leaf, of_size ? JOB_TOO_LARGE : JOB_INVALID, ""};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(obstacle.reason, sizeof obstacle.reason, format, arguments);
    va_end(arguments);
    return obstacle;
}

static Obstacle obstacle_in_leaf(const Port *port, size_t leaf) {
    const PortClass *own = &port->classes[leaf];
    QueueLimit limit = port_limit(port, leaf);
    double size = own->sizes.moments.raw[0];
    if (own->share > 0) {
        return stopped_by(OBSTACLE_SHARE, leaf, "Shares have no exact solution.");
    }
    if (own->policer.present) {
        return stopped_by(OBSTACLE_POLICER, leaf, "A policer has no exact solution.");
    }
    if (own->traffic.kind == TRAFFIC_PERIODIC) {
        return stopped_by(OBSTACLE_PERIODIC, leaf, "Periodic sources have no exact solution.");
    }
    if (own->traffic.evenly_spaced) {
        return stopped_by(OBSTACLE_SPACING, leaf, "Evenly spaced packets have no exact solution.");
    }
    if (own->traffic.pareto_shape > 0) {
        return stopped_by(OBSTACLE_PARETO, leaf, "Pareto bursts have no exact solution.");
    }
    if (port->link.overhead_bytes > LARGEST_OVERHEAD * size) {
        return stopped_by(OBSTACLE_SIZES, leaf,
                          "The mean size is less than a millionth of the link's overhead.");
    }
    if (limit.unit == LIMIT_NONE) {
        return (Obstacle){0};
    }
    if (port_root(port)->discipline == DISCIPLINE_FIFO && port->leaf_count > 1) {
        return stopped_by(OBSTACLE_SHARED_LIMIT, leaf,
                          "The classes share one queue, and its limit has no exact solution.");
    }
    if (exact_places(port, leaf) <= MAX_PLACES) {
        return (Obstacle){0};
    }
    return stopped_by(OBSTACLE_PLACES, leaf,
                      "This queue holds %.6g packets, and the limit is %d packets.",
                      exact_places(port, leaf), MAX_PLACES);
}

Obstacle exact_obstacle(const Port *port) {
    size_t phases = 1;
    for (size_t c = 0; c < port->leaf_count; c++) {
        Obstacle obstacle = obstacle_in_leaf(port, c);
        if (obstacle.kind != OBSTACLE_NONE) {
            return obstacle;
        }
        /* On-off sources can be reduced to one phase. */
        const Traffic *traffic = &port->classes[c].traffic;
        phases *= traffic->kind == TRAFFIC_MARKOV ? traffic_phases(traffic) : 1;
        if (phases > MAX_PHASES) {
            return stopped_by(OBSTACLE_PHASES, c,
                              "With this class the processes have %zu phases together (the product "
                              "of each one's), and the limit is %d. Use fewer phases.",
                              phases, MAX_PHASES);
        }
    }
    return (Obstacle){0};
}

/* All but its sources. A single class is the total, and has no order of service. */
static PriorityQueue queue_of(Job *job, const Port *port) {
    size_t count = port->leaf_count;
    Discipline discipline = count > 1 ? port_root(port)->discipline : DISCIPLINE_PRIORITY;
    PriorityQueue queue = {count, port_source_count(port),
                           .preemptive = discipline == DISCIPLINE_PREEMPTIVE,
                           .fifo = discipline == DISCIPLINE_FIFO, .saturate = port->saturate};
    for (size_t c = 0; c < count; c++) {
        const Service *sizes = &port->classes[c].sizes;
        QueueLimit limit = port_limit(port, c);
        queue.names[c] = count > 1 ? port->classes[c].name : port_root(port)->name;
        queue.services[c] = port_service(job, port, c);
        queue.limited[c] = limit.unit != LIMIT_NONE;
        queue.places[c] = queue.limited[c] ? (size_t)exact_places(port, c) : 0;
        if (limit.unit == LIMIT_BYTES && sizes->min < sizes->max) {
            job_warn_about(
                job, "approximate-limit", queue.names[c],
                "The packets of \"%s\" differ in size, so its limit of %.6g bytes is taken as %zu "
                "packets of the mean size, %.6g bytes. A queue that counts bytes drops large "
                "packets more often.",
                queue.names[c], limit.amount, queue.places[c], sizes->moments.raw[0]);
        }
    }
    return queue;
}

/* NULL when the port has too many phases to try. */
static const Trial *attempt_in_full(Job *job, const Port *port, PriorityQueue queue,
                                    const Output *output) {
    double phases = 1;
    bool reducible = false;
    for (size_t s = 0; s < port_source_count(port); s++) {
        phases *= (double)traffic_phases(port_source(port, s));
        reducible = reducible || port_source(port, s)->kind == TRAFFIC_ON_OFF;
    }
    if (phases > MAX_PHASES) {
        return NULL;
    }
    for (size_t s = 0; s < queue.source_count; s++) {
        queue.sources[s] = traffic_arrivals(job, port_source(port, s));
    }
    /* An attempt that runs out of budget must leave enough for a reduced answer. */
    bool may_run_out = output_has_tails(output) || priority_has_limits(&queue);
    double reserved = reducible && may_run_out ? REFINEMENT_OPERATIONS : 0;
    const Trial *trial = trial_solve(job, &queue, output, job_budget_left(job) - reserved);
    trial_require_stable(job, trial);
    if (trial->status == JOB_NOT_CONVERGED && !reducible) {
        job_fail(job, trial->status, "%s", job->detail);
    }
    return trial;
}

static void warn_of_error(Job *job, bool asked, double accuracy, double error) {
    char found[64] = "by an amount that could not be estimated";
    if (error < UNKNOWN_ERROR) {
        snprintf(found, sizeof found, "by about %.2g%%", fmin(99, 100 * fmax(accuracy, error)));
    }
    if (!asked) {
        job_warn(job, "reduced-model",
                 "The port is too large to solve to full accuracy, so its figures are approximate, "
                 "and the worst may be off %s.%s",
                 found, error > accuracy ? "" : " Ask for an accuracy of 0.02 to accept this.");
    }
    if (error > accuracy) {
        job_warn(
            job, "reduced-accuracy",
            "The sources need more phases than the limits allow for an accuracy of %g, and the "
            "worst figure may be off %s. That is usually a deep tail or a tiny loss ratio. A "
            "simulation gives a second opinion on the others.",
            accuracy, found);
    }
}

static void solve_or_reduce(Job *job, const Port *port, const Output *output, Result *result) {
    PriorityQueue queue = queue_of(job, port);
    bool asked = output->accuracy > 0;
    const Trial *full = asked ? NULL : attempt_in_full(job, port, queue, output);
    if (full != NULL && full->status == JOB_OK) {
        trial_adopt(job, full, result);
        return;
    }
    char refusal[DETAIL_BYTES];
    memcpy(refusal, job->detail, sizeof refusal);
    Output loose = *output;
    loose.accuracy = asked ? output->accuracy : FALLBACK_ACCURACY;
    solve_by_refinement(job, port, &queue, &loose, result);
    if (full != NULL && result->accuracy.value >= UNKNOWN_ERROR) {
        job_fail(job, full->status, "%s", refusal);
    }
    if (!asked && !result->accuracy.present) {
        result->accuracy = optional_of(loose.accuracy);
    }
    warn_of_error(job, asked, loose.accuracy, result->accuracy.value);
}

void exact_solve(Job *job, const Port *port, const Output *output, Result *result) {
    Obstacle obstacle = exact_obstacle(port);
    if (obstacle.kind != OBSTACLE_NONE) {
        job_fail(job, obstacle.status, "%s", obstacle.reason);
    }
    if (port->leaf_count > 1) {
        solve_or_reduce(job, port, output, result);
        return;
    }
    /* A single class is solved as the total, as deeply as either is wanted. */
    Output deeper = *output;
    for (Quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        Depth *depth = deeper.depth[quantity];
        depth[ALL_CLASSES] = depth[0] < depth[ALL_CLASSES] ? depth[0] : depth[ALL_CLASSES];
    }
    solve_or_reduce(job, port, &deeper, result);
    result->class_count = 1;
    result->flows[0] = result->flows[ALL_CLASSES];
    result->flows[0].reduction = (Reduction){0};
}
