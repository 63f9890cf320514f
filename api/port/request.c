#include "api/port/request.h"

#include "api/port/sizes.h"
#include "api/port/traffic.h"
#include "api/request/units.h"

static const double DEFAULT_QUANTUM = 1500; /* an Ethernet packet, so that most turns send one */
static const double MAX_SEED = 1e15; /* every whole number up to it survives JSON and printing */

static double positive_value(Field field, double value, const char *expected) {
    if (value >= POSITIVE.min && value <= POSITIVE.max) {
        return value;
    }
    field_flag_expected(field, expected);
    return 1;
}

QueueLimit read_queue_limit(Field field, const Link *link, size_t max_packets) {
    const QueueLimit none = {LIMIT_NONE, 0};
    if (!field_present(field)) {
        return none;
    }
    const char *expected = "a whole number of packets, a size such as \"128 kB\" or a time such as "
                           "\"5 ms\", 0 or more";
    Amount limit = read_measure(
        field, IN_UNITS(UNIT_PACKETS) | IN_UNITS(UNIT_BYTES) | IN_UNITS(UNIT_TIME), expected);
    bool counted = limit.dimension == UNIT_NONE || limit.dimension == UNIT_PACKETS;
    if (counted && field.json == field.reading->watched) {
        field.reading->watched_is_whole = true;
    }
    if (!(limit.value >= 0) || (counted && limit.value != floor(limit.value))) {
        field_flag_expected(field, expected);
        return none;
    }
    if (counted) {
        if (limit.value > (double)max_packets) {
            field_too_large(field, "Found %s; the limit is %zu packets.", field_describe(field),
                            max_packets);
        }
        return (QueueLimit){LIMIT_PACKETS, limit.value};
    }
    if (!link->present) {
        field_flag(field, "Found %s; a size or a time needs a \"link\". Without one, give packets.",
                   field_describe(field));
        return none;
    }
    return (QueueLimit){limit.dimension == UNIT_TIME ? LIMIT_SECONDS : LIMIT_BYTES, limit.value};
}

/* The part of the request's `queue_limit` that applies to a class; absent when it is unbounded. */
static Field limit_field(Field request, const Classes *classes, size_t leaf) {
    Field limits = field_member(request, "queue_limit");
    return json_is_object(limits.json) ? field_member(limits, classes->names[leaf]) : limits;
}

static void read_limits(Field request, const Classes *classes, Port *port) {
    Field limits = field_member(request, "queue_limit");
    if (json_is_object(limits.json)) {
        field_check_keys(limits, classes->names);
    }
    PortClass *root = port_root(port);
    for (size_t c = 0; c < classes->count; c++) {
        QueueLimit limit =
            read_queue_limit(limit_field(request, classes, c), &port->link, MAX_SIMULATED_PACKETS);
        if (limit.unit != LIMIT_NONE && root->discipline == DISCIPLINE_PREEMPTIVE) {
            field_flag(limits, "A queue_limit does not go with preemptive-resume.");
        }
        if (limit.unit != LIMIT_NONE && root->discipline == DISCIPLINE_FIFO &&
            json_is_object(limits.json)) {
            field_flag(limits,
                       "Under fifo the classes share one queue, so give one limit for all.");
        }
        (root->discipline == DISCIPLINE_FIFO ? root : &port->classes[c])->limit = limit;
    }
}

/* More likely its share was forgotten than that it is meant to go first. */
static void warn_of_strict_below_shares(Job *job, const Classes *classes, const Port *port) {
    const char *shared = NULL;
    for (size_t c = 0; c < classes->count; c++) {
        if (port->classes[c].share > 0) {
            shared = classes->names[c];
        } else if (shared != NULL) {
            job_warn_about(job, "strict-above-shares", classes->names[c],
                           "\"%s\" has no share, so it has strict priority and goes before \"%s\". "
                           "Give it a share, or list it first.",
                           classes->names[c], shared);
        }
    }
}

static void read_shares(Field request, const Classes *classes, Port *port) {
    Field shares = field_member(request, "shares");
    Field quantum = field_member(request, "quantum");
    port->quantum = field_present(quantum) ? read_bytes(quantum, true) : DEFAULT_QUANTUM;
    if (!field_present(shares)) {
        return;
    }
    field_check_keys(shares, classes->names);
    const char *expected =
        "a share above 0, such as 3 or \"30%\"; a class that is left out has strict priority";
    unsigned dimensions = 0;
    for (size_t c = 0; c < classes->count; c++) {
        Field share = field_member(shares, classes->names[c]);
        if (field_present(share)) {
            Amount measure =
                read_measure(share, IN_UNITS(UNIT_PERCENT) | IN_UNITS(UNIT_BIT_RATE), expected);
            port->classes[c].share = positive_value(share, measure.value, expected);
            port->classes[c].priority = LAST_PRIORITY;
            dimensions |= IN_UNITS(measure.dimension);
            if (dimensions != IN_UNITS(measure.dimension) && !field_follows_fault(share)) {
                field_reject(share, "Shares count only in proportion to each other, so write all "
                                    "as numbers, all as percentages, or all as bit rates.");
            }
        }
    }
    if (dimensions != 0 && port_root(port)->discipline != DISCIPLINE_PRIORITY) {
        field_reject(shares,
                     "Shares need the discipline \"non-preemptive\", which is the default.");
    }
}

static Policer read_policer(Field object, const Link *link) {
    field_check_keys(object, NAMES("rate", "burst"));
    Field field = field_member(object, "rate");
    const char *expected = "a bit rate above 0, such as \"2 Mbit/s\" or \"30%\"";
    Amount rate = read_measure(field, IN_UNITS(UNIT_BIT_RATE) | IN_UNITS(UNIT_PERCENT), expected);
    double unit = rate.dimension == UNIT_PERCENT ? link->bits_per_second / 100 : 1;
    Policer policer = {true,
                       .bytes_per_second = positive_value(field, rate.value * unit, expected) / 8};
    field = field_member(object, "burst");
    expected = "a size above 0, such as \"12 kB\", or a time at the policer's rate";
    Amount burst = read_measure(field, IN_UNITS(UNIT_BYTES) | IN_UNITS(UNIT_TIME), expected);
    unit = burst.dimension == UNIT_TIME ? policer.bytes_per_second : 1;
    policer.burst_bytes = positive_value(field, burst.value * unit, expected);
    return policer;
}

static void read_policers(Field field, const Classes *classes, Port *port) {
    if (!field_present(field)) {
        return;
    }
    const json_t *rate = json_object_get(field.json, "rate");
    if (json_is_string(rate) || json_is_number(rate)) {
        field_reject(
            field,
            "A policer goes under its class's name: {\"%s\": {\"rate\": ..., \"burst\": ...}}.",
            classes->names[0]);
    }
    field_check_keys(field, classes->names);
    for (size_t c = 0; c < classes->count; c++) {
        Field policer = field_member(field, classes->names[c]);
        if (field_present(policer)) {
            port->classes[c].policer = read_policer(policer, &port->link);
        }
    }
}

static RunSettings read_run(Field object) {
    if (field_present(object)) {
        field_check_keys(object, NAMES("packets", "seed"));
    }
    Field packets = field_member(object, "packets");
    Field seed = field_member(object, "seed");
    RunSettings run;
    run.packets = field_present(packets)
                      ? (double)field_whole(packets, MIN_SIMULATED_PACKETS, MAX_SIMULATED_PACKETS)
                      : DEFAULT_SIMULATED_PACKETS;
    run.seed = field_present(seed) ? field_whole(seed, 0, (size_t)MAX_SEED) : 1;
    return run;
}

PortRequest *read_port(Field request, const Link *link, const Classes *classes) {
    Job *job = field_job(request);
    PortRequest *read = job_alloc(job, 1, sizeof *read);
    Port *port = &read->port;
    *port = port_flat(job, *link, classes->count, classes->names);
    Field discipline = field_member(request, "discipline");
    if (field_present(discipline)) {
        port_root(port)->discipline =
            field_word(discipline, NAMES("non-preemptive", "preemptive-resume", "fifo"));
    }
    read_port_sizes(request, classes, port);
    read_port_traffic(field_member(request, "arrivals"), classes, port);
    read_limits(request, classes, port);
    read_shares(request, classes, port);
    warn_of_strict_below_shares(job, classes, port);
    read_policers(field_member(request, "policer"), classes, port);
    Field overload = field_member(request, "overload");
    port->saturate =
        field_present(overload) && field_word(overload, NAMES("refuse", "saturate")) == 1;
    read->run = read_run(field_member(request, "simulation"));
    return read;
}

Field obstacle_field(Field request, const Port *port, const Classes *classes, Obstacle obstacle) {
    Field arrivals =
        description_for_class(field_member(request, "arrivals"), classes, obstacle.leaf);
    switch (obstacle.kind) {
    case OBSTACLE_SHARE:
        return field_member(request, "shares");
    case OBSTACLE_POLICER:
        return field_member(request, "policer");
    case OBSTACLE_PERIODIC:
        return field_member(arrivals, "type");
    case OBSTACLE_SPACING:
        return field_member(arrivals, "spacing");
    case OBSTACLE_PARETO:
        return field_member(arrivals, "pareto_shape");
    case OBSTACLE_SIZES:
        return size_for_class(link_service_field(&port->link, request), classes, obstacle.leaf);
    case OBSTACLE_PHASES:
        return arrivals;
    default:
        return limit_field(request, classes, obstacle.leaf);
    }
}
