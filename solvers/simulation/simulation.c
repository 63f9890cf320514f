/* The unbounded queues that cannot keep up are found first, before a run fills memory with them.
 * A class keeps up if its load is below what it would get were its queue never empty. At first
 * every unbounded class is taken as never empty, and shares what the others leave of the link.
 * Those that would get more than they need are let go, which leaves more for the rest, until none
 * is. What limits and policers let through is measured in a short pilot run at each step. */
#include "solvers/simulation/simulation.h"

#include "solvers/simulation/estimate.h"
#include "solvers/simulation/statistics/empirical.h"

#include <math.h>

static const double PILOT_SHARE = 1.0 / 8;   /* of the run's packets, at each of a few steps */
static const double MIN_PILOT_PACKETS = 1e5; /* a few milliseconds */
static const double EXACT_MARGIN = 1e-14;    /* a load of exactly 1 may round to just under it */
static const double MEASURED_MARGIN = 1e-3;  /* no run tells a load nearer to 1 from 1 */

/* As shares of the link's time. */
typedef struct {
    double admitted; /* by the policer */
    double carried;
    double turn; /* the time of a quantum on the wire */
} ClassLoad;

static double most_admitted(const Port *port) {
    double load = 0;
    for (size_t c = 0; c < port->leaf_count; c++) {
        const Policer *policer = &port->classes[c].policer;
        double policed =
            port_wire_seconds(port, port->classes[c].offered_rate, policer->bytes_per_second);
        load += fmin(port_load(port, c), policer->present ? policed : INFINITY);
    }
    return load;
}

static ClassLoad load_of(const Port *port, const Run *pilot, size_t class_index) {
    double load = port_load(port, class_index);
    double turn = port_quantum(port, class_index) * port_packet_seconds(port, class_index) /
                  port->classes[class_index].sizes.moments.raw[0];
    const Tally *seen = pilot == NULL ? NULL : &pilot->classes[class_index].whole;
    if (seen == NULL || !(seen->offered_bytes > 0)) {
        return (ClassLoad){load, load, turn};
    }
    double offered = port_wire_seconds(port, (double)seen->offered, seen->offered_bytes);
    double policed = port_wire_seconds(port, (double)seen->policed, seen->policed_bytes);
    double sent = port_wire_seconds(port, (double)seen->sent, seen->sent_bytes);
    double admitted = load * (1 - policed / offered);
    bool limited = port_limit(port, class_index).unit != LIMIT_NONE;
    return (ClassLoad){admitted, limited ? fmin(load * sent / offered, admitted) : admitted, turn};
}

/* Where a limited class overloads the link, what it leaves is smaller than the noise in its load.
 */
static bool was_crowded_out(const Port *port, const Run *pilot, size_t class_index) {
    const Tally *seen = &pilot->classes[class_index].whole;
    return port_root(port)->discipline != DISCIPLINE_FIFO &&
           2 * seen->sent < seen->offered - seen->policed;
}

/* Returns those of `suspects` that keep up, and sets the load that was found on the link. */
static unsigned keeping_up(const Port *port, const Run *pilot, unsigned suspects,
                           double *link_load) {
    size_t count = port->leaf_count;
    ClassLoad loads[MAX_CLASSES];
    double left = 1;
    double needed = 0;
    double round = 0;
    for (size_t c = 0; c < count; c++) {
        loads[c] = load_of(port, pilot, c);
        bool suspect = suspects >> c & 1;
        left -= suspect || port_starves(port, suspects, c) ? 0 : loads[c].carried;
        needed += suspect ? loads[c].admitted : 0;
        round += suspect ? loads[c].turn : 0;
    }
    *link_load = 1 - left + needed;
    left -= pilot == NULL ? EXACT_MARGIN : MEASURED_MARGIN;
    unsigned keeping = 0;
    for (size_t c = 0; c < count; c++) {
        double share = port_root(port)->discipline == DISCIPLINE_FIFO ? loads[c].admitted / needed
                       : loads[c].turn > 0                            ? loads[c].turn / round
                                                                      : 1;
        bool keeps_up = (loads[c].admitted < left * share || needed == 0) &&
                        !port_starves(port, suspects, c) &&
                        !(pilot != NULL && was_crowded_out(port, pilot, c));
        keeping |= (unsigned)keeps_up << c;
    }
    keeping &= suspects;
    return port_root(port)->discipline == DISCIPLINE_FIFO && keeping != 0 ? suspects : keeping;
}

/* A bit for each such class. Unless the port may saturate, there is none or the job fails. */
static unsigned saturated_classes(Job *job, const Port *port, RunSettings settings) {
    if (most_admitted(port) < 1 - EXACT_MARGIN) {
        return 0;
    }
    unsigned suspects = 0;
    for (size_t c = 0; c < port->leaf_count; c++) {
        suspects |=
            (unsigned)(port_limit(port, c).unit == LIMIT_NONE && port->classes[c].offered_rate > 0)
            << c;
    }
    Output nothing = output_moments_only();
    settings.packets = fmax(settings.packets * PILOT_SHARE, MIN_PILOT_PACKETS);
    double load = 0;
    for (unsigned keeping = suspects; keeping != 0 && suspects != 0; suspects &= ~keeping) {
        ArenaMark mark = arena_mark(&job->arena);
        const Run *pilot =
            port_can_lose(port, ALL_CLASSES)
                ? run_port(job, port, settings, suspects, &nothing, "checking for overload")
                : NULL;
        keeping = keeping_up(port, pilot, suspects, &load);
        arena_rewind(&job->arena, mark);
    }
    if (suspects != 0 && !port->saturate) {
        job_fail(job, JOB_UNSTABLE,
                 "The load is %s%.4g, and must be below 1: the queue of \"%s\" grows without "
                 "bound. Give it a queue limit, let it saturate to see what each class "
                 "gets, or lower the traffic.",
                 port_can_lose(port, ALL_CLASSES) ? "about " : "", load,
                 port->classes[__builtin_ctz(suspects)].name);
    }
    return suspects;
}

/* As for a class that is offered nothing. */
static void start_flow(Job *job, const Output *output, size_t index, Flow *flow) {
    Output lengths = output_for(output, QUANTITY_QUEUE_LENGTH, index);
    Table empty = table_from_pmf(job, 1, vector_copy(job, 1, (double[]){1}), 0);
    flow->confidence = job_alloc(job, 1, sizeof *flow->confidence);
    flow->summaries[QUANTITY_DELAY].kind = SUMMARY_NO_PACKETS;
    if (index == ALL_CLASSES) {
        flow->summaries[QUANTITY_QUEUE_LENGTH].kind = SUMMARY_MEAN;
    } else if (flow->arrival_rate == 0) {
        flow->summaries[QUANTITY_QUEUE_LENGTH] =
            summary_of_table(job, &lengths, moments_of_constant(0), &empty);
    }
}

void simulation_solve(Job *job, const Port *port, RunSettings settings, const Output *output,
                      Result *result) {
    result->method = "packet-by-packet simulation; 95% intervals from batch means";
    result->class_count = port->leaf_count;
    result->simulated_packets = result->simulated_seconds = optional_of(0);
    Port rated = port_with_measured_rates(job, port, settings.seed);
    const Run *run = NULL;
    if (port_total_rate(&rated) > 0) {
        timetable_of(job, &rated, settings.packets); /* refuses before any pilot run */
        run = run_port(job, &rated, settings, saturated_classes(job, &rated, settings), output,
                       "simulating");
        result->simulated_seconds.value = run->counted_seconds;
    }
    for (size_t c = 0; c < result->class_count; c++) {
        double offered = run == NULL ? 0 : (double)run->classes[c].whole.offered;
        result->simulated_packets.value += offered;
        if (run != NULL && isnan(port->classes[c].offered_rate)) {
            rated.classes[c].offered_rate = offered / run->counted_seconds;
        }
        Flow *flow = &result->flows[c];
        QueueLimit limit = port_limit(port, c);
        flow->arrival_rate = rated.classes[c].offered_rate;
        flow->load = port_load(&rated, c);
        flow->policed_ratio.present = port->classes[c].policer.present;
        flow->queue_limit = (Optional){limit.unit == LIMIT_PACKETS, limit.amount};
        start_flow(job, output, c, flow);
    }
    start_flow(job, output, ALL_CLASSES, &result->flows[ALL_CLASSES]);
    if (run != NULL) {
        estimate_flows(job, &rated, output, run, result);
    }
}
