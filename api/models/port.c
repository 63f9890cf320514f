/* The three routes that take a port. They read it alike, and differ in their method. */
#include "api/models.h"
#include "api/port/request.h"
#include "api/port/sizes.h"
#include "solvers/simulation/simulation.h"

#include <string.h>

#define PORT_FIELDS                                                                                \
    "link", "classes", "arrivals", "packet_size", "queue_limit", "overload", "output"
#define PORT_LIMITS                                                                                \
    {"phases", MAX_PHASES}, {"sources", MAX_ON_OFF_SOURCES},                                       \
        {"service_values", MAX_SERVICE_VALUES}, {                                                  \
        "service_phases", MAX_SERVICE_PHASES                                                       \
    }

static const char SIMULATE[] =
    " The model simulated-port takes this request as it is, and gives estimates.";

static const PortRequest *read_solvable(Field request, const Link *link, const Classes *classes) {
    const PortRequest *read = read_port(request, link, classes);
    Obstacle obstacle = exact_obstacle(&read->port);
    if (obstacle.kind == OBSTACLE_NONE) {
        return read;
    }
    Field field = obstacle_field(request, &read->port, classes, obstacle);
    if (obstacle.status == JOB_TOO_LARGE) {
        field_too_large(field, "%s%s", obstacle.reason, link->present ? SIMULATE : "");
    }
    /* Under review, sizes and overhead may be stand-ins. */
    if (obstacle.kind != OBSTACLE_SIZES || !field_follows_fault(field)) {
        field_flag(field, "%s%s", obstacle.reason,
                   link->present ? SIMULATE : " With a link, the model simulated-port takes it.");
    }
    return read;
}

static const void *read_exact(Field request, const Link *link, Classes *classes) {
    *classes = read_classes(request);
    return read_solvable(request, link, classes);
}

static const void *read_one_queue(Field request, const Link *link, Classes *classes) {
    Field listed = field_member(request, "classes");
    Field arrivals = field_member(request, "arrivals");
    Field type = field_member(arrivals, "type");
    bool marked = !field_present(listed) && field_is_word(type, "mmap");
    *classes =
        field_present(listed) || is_given_by_class(arrivals) ? read_classes(request) : ONE_CLASS;
    if (classes->count > 1 || marked) {
        field_reject(marked                  ? type
                     : field_present(listed) ? listed
                                             : arrivals,
                     "This describes several classes, which need the model mmpp-priority.");
    }
    return read_solvable(request, link, classes);
}

static const void *read_simulated(Field request, const Link *link, Classes *classes) {
    if (!link->present) {
        field_reject(field_member(request, "link"),
                     "A simulated port needs a link: add \"link\": {\"rate\": \"100 Mbit/s\"}, and "
                     "give packet_size in bytes.");
    }
    *classes = read_classes(request);
    return read_port(request, link, classes);
}

typedef struct {
    const Port *port;
    const Output *output;
    Result *result;
} ExactSolve;

static void run_exact(Job *job, void *context) {
    const ExactSolve *solve = context;
    exact_solve(job, solve->port, solve->output, solve->result);
}

static void solve_exact(Job *job, const void *problem, const Output *output, Result *result) {
    const PortRequest *read = problem;
    JobStatus status = job_run(job, run_exact, &(ExactSolve){&read->port, output, result});
    bool too_hard = status == JOB_TOO_LARGE || status == JOB_NOT_CONVERGED;
    bool fits = strlen(job->detail) + sizeof SIMULATE <= DETAIL_BYTES;
    if (status != JOB_OK) {
        job_fail(job, status, "%s%s", job->detail,
                 too_hard && fits && read->port.link.present ? SIMULATE : "");
    }
}

static void solve_simulated(Job *job, const void *problem, const Output *output, Result *result) {
    const PortRequest *read = problem;
    simulation_solve(job, &read->port, read->run, output, result);
}

const Model mmpp_fifo_model = {
    .name = "mmpp-fifo",
    .summary = "One first-come, first-served queue in continuous time, with bursty arrivals, any "
               "packet sizes and an optional queue limit.",
    .fields = NAMES(PORT_FIELDS, "service"),
    .limits = (const ModelLimit[]){PORT_LIMITS, {"queue_limit", MAX_PLACES}, {0}},
    .read = read_one_queue,
    .solve = solve_exact,
};

const Model mmpp_priority_model = {
    .name = "mmpp-priority",
    .summary = "Up to eight priority classes in continuous time, each with bursty arrivals, "
               "any packet sizes and its own queue limit, at any load.",
    .fields = NAMES(PORT_FIELDS, "service", "discipline"),
    .limits =
        (const ModelLimit[]){
            {"classes", MAX_CLASSES}, PORT_LIMITS, {"queue_limit", MAX_PLACES}, {0}},
    .read = read_exact,
    .solve = solve_exact,
};

const Model simulated_port_model = {
    .name = "simulated-port",
    .summary = "A router's port by simulation, with confidence intervals: weighted shares, "
               "policers, limits in bytes and constant-rate sources, for one to eight classes.",
    .simulated = true,
    .fields = NAMES(PORT_FIELDS, "discipline", "shares", "quantum", "policer", "simulation"),
    .limits =
        (const ModelLimit[]){
            {"classes", MAX_CLASSES}, {"packets", MAX_SIMULATED_PACKETS}, PORT_LIMITS, {0}},
    .read = read_simulated,
    .solve = solve_simulated,
};
