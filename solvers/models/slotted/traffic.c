#include "solvers/models/slotted/traffic.h"

#include <math.h>

/* For a product of two divided differences. */
static const double STEP_OPERATIONS = 8;

SlotTraffic traffic_of(Job *job, SlotArrivals arrivals, const Count services[2]) {
    SlotTraffic traffic = {.arrivals = arrivals};
    for (size_t c = 0; c < 2; c++) {
        traffic.services[c] = arrivals.counts[c].mean > 0 ? services[c] : count_constant(job, 1);
    }
    return traffic;
}

bool load_saturates(double load) {
    return !(load < 1 - 1e-14);
}

void traffic_report(const SlotTraffic *traffic, double accepted, double lost, Result *result) {
    result->class_count = 2;
    for (size_t c = 0; c < 2; c++) {
        Flow *flow = &result->flows[c];
        flow->arrival_rate = slot_traffic_rate(traffic, c);
        flow->load = traffic_load(traffic, c);
        flow->throughput =
            c == CLASS_HIGH ? fmin(accepted, flow->arrival_rate) : flow->arrival_rate;
        result->utilization += flow->throughput * traffic->services[c].mean;
    }
    result->utilization = fmin(result->utilization, 1);
    result->flows[CLASS_HIGH].loss_ratio = lost > 0 ? lost / (lost + accepted) : 0;
    result_add_up_flows(result);
}

double traffic_operations(const SlotTraffic *traffic) {
    const SlotArrivals *arrivals = &traffic->arrivals;
    double steps = 0;
    for (size_t c = 0; c < 2; c++) {
        steps += count_steps(&arrivals->counts[c]) + count_steps(&traffic->services[c]);
        steps +=
            arrivals->outcome_count * (1 + log2(1.0 + count_longest_jump(&arrivals->counts[c])));
    }
    return STEP_OPERATIONS * steps;
}

double traffic_packet_longest_jump(const SlotTraffic *traffic) {
    const Count *counts = traffic->arrivals.counts;
    return (double)(count_longest_jump(&counts[CLASS_HIGH]) +
                    count_longest_jump(&counts[CLASS_LOW]));
}

double traffic_work_longest_jump(const SlotTraffic *traffic) {
    double longest_jump = 0;
    for (size_t c = 0; c < 2; c++) {
        size_t batch = count_longest_jump(&traffic->arrivals.counts[c]);
        longest_jump =
            fmax(longest_jump, (double)(batch * count_longest_jump(&traffic->services[c])));
    }
    return longest_jump;
}
