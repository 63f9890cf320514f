/* What feeds a slotted link: both classes' arrivals, and their service times in slots. */
#pragma once

#include "solvers/result/result.h"
#include "solvers/traffic/slotted/arrivals.h"

typedef struct {
    SlotArrivals arrivals;
    Count services[2]; /* listed or geometric, and at least 1 */
} SlotTraffic;

/* A class without packets gets a one-slot service, so that its own shapes no tail or cost. */
SlotTraffic traffic_of(Job *job, SlotArrivals arrivals, const Count services[2]);

static inline double slot_traffic_rate(const SlotTraffic *traffic, size_t class_index) {
    return traffic->arrivals.counts[class_index].mean;
}

static inline double traffic_load(const SlotTraffic *traffic, size_t class_index) {
    return slot_traffic_rate(traffic, class_index) * traffic->services[class_index].mean;
}

/* Whether a load is 1 or more, but for rounding. */
bool load_saturates(double load);

/* Sets the rates, loads, losses and utilization. `accepted` and `lost` are high packets a slot. */
void traffic_report(const SlotTraffic *traffic, double accepted, double lost, Result *result);

/* The operations in one evaluation of the pgfs of the arrivals and of both services. */
double traffic_operations(const SlotTraffic *traffic);

/* The longest single jump, which leaves corners in a tail: of the packets, and of the work. */
double traffic_packet_longest_jump(const SlotTraffic *traffic);
double traffic_work_longest_jump(const SlotTraffic *traffic);
