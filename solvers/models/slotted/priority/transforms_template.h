/* The generating functions of the slotted priority queue, for any Number.
 *
 * A is the arrivals' pgf, S1 and S2 those of the high and low services, and p0 the idle share.
 * docs/models/slotted-priority.md derives each formula. */
#pragma once

#include "solvers/models/slotted/algebra/divided_difference_template.h"
#include "solvers/models/slotted/priority/parts.h"

/* A high busy period, with `time` marking its slots and `low` the low packets that arrive in it. */
typedef struct {
    Number packet; /* the offset of Y = S1(X): all that one high packet starts */
    Number slot;   /* the offset of X = time A(Y, low): all that one slot starts */
} BusyPeriod;

static inline BusyPeriod busy_period(const SlotTraffic *traffic, Number time, Number low) {
    enum { MOST_STEPS = 200 };
    /* Steps toward a root of exactly 0 never become small beside it. */
    if (magnitude(time) + magnitude(count_at(&traffic->arrivals.counts[CLASS_LOW], low).rise) ==
        0) {
        return (BusyPeriod){constant(0), constant(0)};
    }
    Number y = constant(NEWTON_START);
    double last = INFINITY;
    for (int i = 0; i < MOST_STEPS; i++) {
        DividedDifference arrivals = arrivals_difference(&traffic->arrivals, CLASS_HIGH, y, y, low);
        DividedDifference slot = {joined(time, arrivals.rise),
                                  times(one_plus(time), arrivals.slope)};
        DividedDifference service =
            count_difference(&traffic->services[CLASS_HIGH], slot.rise, slot.rise);
        Number step = over(minus(service.rise, y), one_minus(times(service.slope, slot.slope)));
        y = plus(y, step);
        /* The error left is about the square of the step. Near the branch point rounding keeps the
         * steps from shrinking that far. */
        double size = magnitude(step);
        if (!(size > (size < last ? 1e-10 : 1e-6) * magnitude(y))) {
            return (BusyPeriod){y, plus_times(slot.rise, slot.slope, step)};
        }
        last = size;
    }
    return (BusyPeriod){constant(NAN), constant(NAN)};
}

/* What depends on z_low alone. */
typedef struct {
    Number low; /* the offset of z_low */
    BusyPeriod busy;
    DividedDifference arrivals; /* of A(1, z_low) */
    Number backlog;             /* p0 / (1 - A[Y, 1] S1[X, 1] - A2[z_low, 1] S2[X, 1]) */
} LowSide;

static inline LowSide low_side(const SlotTraffic *traffic, Number low) {
    LowSide side = {.low = low,
                    .busy = busy_period(traffic, constant(0), low),
                    .arrivals = count_at(&traffic->arrivals.counts[CLASS_LOW], low)};
    DividedDifference high =
        arrivals_difference(&traffic->arrivals, CLASS_HIGH, side.busy.packet, constant(0), low);
    Number load = times(high.slope, count_at(&traffic->services[CLASS_HIGH], side.busy.slot).slope);
    load = plus_times(load, side.arrivals.slope,
                      count_at(&traffic->services[CLASS_LOW], side.busy.slot).slope);
    side.backlog = over(constant(priority_idle(traffic)), one_minus(load));
    return side;
}

static inline Number low_queue(const SlotTraffic *traffic, Number low) {
    LowSide side = low_side(traffic, low);
    Number service = count_at(&traffic->services[CLASS_LOW], side.arrivals.rise).rise;
    return times(side.backlog, one_plus(service));
}

/* Offsets that mark the packet in service, by its class: once, and for each slot it has left. */
typedef struct {
    Number packet[2];
    Number slot[2];
} ServerMarks;

/* The state at the start of a slot. `high` and side->low mark the packets that wait. */
static inline Number state_pgf(const SlotTraffic *traffic, const LowSide *side, Number high,
                               const ServerMarks *server) {
    const Count *services = traffic->services;
    DividedDifference arrivals =
        arrivals_difference(&traffic->arrivals, CLASS_HIGH, high, side->busy.packet, side->low);
    Number per_service[2];
    for (size_t c = 0; c < 2; c++) {
        per_service[c] = count_difference(&services[c], arrivals.rise, side->busy.slot).slope;
    }
    Number sum = constant(priority_idle(traffic));
    Number starts[2];
    starts[CLASS_LOW] = times(side->backlog, side->arrivals.slope);
    Number entries = plus_times(sum, starts[CLASS_LOW], per_service[CLASS_LOW]);
    starts[CLASS_HIGH] = over(times(arrivals.slope, entries),
                              one_minus(times(arrivals.slope, per_service[CLASS_HIGH])));
    for (size_t c = 0; c < 2; c++) {
        Number slots = count_difference(&services[c], arrivals.rise, server->slot[c]).slope;
        sum = plus_times(sum, starts[c], times(one_plus(server->packet[c]), slots));
    }
    return sum;
}

/* U(z_high, z_low) */
static inline Number joint_queue(const SlotTraffic *traffic, const LowSide *side, Number high) {
    ServerMarks server = {{high, side->low}, {constant(0), constant(0)}};
    return state_pgf(traffic, side, high, &server);
}

/* A high packet waits for a low one in service, the high work present, and those ahead in its slot.
 */
static inline Number high_wait(const SlotTraffic *traffic, Number time) {
    DividedDifference service = count_at(&traffic->services[CLASS_HIGH], time);
    Number ahead = count_at(&traffic->arrivals.counts[CLASS_HIGH], service.rise).slope;
    Number blocking = plus(constant(priority_idle(traffic)),
                           scaled(slot_traffic_rate(traffic, CLASS_LOW),
                                  count_at(&traffic->services[CLASS_LOW], time).slope));
    return over(times(blocking, scaled(1 / slot_traffic_rate(traffic, CLASS_HIGH), ahead)),
                one_minus(times(ahead, service.slope)));
}

typedef struct {
    Number left;  /* the work that a slot passes on to the next, without its own arrivals */
    Number ahead; /* the work in a low packet's slot that goes before it, times the low rate */
} Work;

static inline Work work_at(const SlotTraffic *traffic, Number time) {
    DividedDifference high = count_at(&traffic->services[CLASS_HIGH], time);
    DividedDifference low = count_at(&traffic->services[CLASS_LOW], time);
    Number ahead =
        arrivals_difference(&traffic->arrivals, CLASS_LOW, low.rise, constant(0), high.rise).slope;
    Number load =
        times(count_at(&traffic->arrivals.counts[CLASS_HIGH], high.rise).slope, high.slope);
    load = plus_times(load, ahead, low.slope);
    return (Work){over(constant(priority_idle(traffic)), one_minus(load)), ahead};
}

/* A low packet waits for all work ahead, each slot of it stretched by a high busy period. */
static inline Number low_wait(const SlotTraffic *traffic, Number time) {
    Work work = work_at(traffic, busy_period(traffic, time, constant(0)).slot);
    return times(work.left, scaled(1 / slot_traffic_rate(traffic, CLASS_LOW), work.ahead));
}
