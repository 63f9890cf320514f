#include "solvers/simulation/engine.h"

#include "solvers/simulation/policer.h"
#include "solvers/simulation/scheduler.h"

#include <math.h>

enum { PACKETS_PER_CHECKPOINT = 1 << 14 }; /* under a millisecond of work */

/* A packet that has started. */
typedef struct {
    size_t class_index;
    double bytes;
    double delay; /* if nothing more interrupts it */
    double end;   /* likewise */
} Transmission;

typedef struct {
    Policer policer;
    TokenBucket bucket;
    size_t queue;       /* the index of the one that it joins */
    size_t max_packets; /* that may wait there */
    double max_bytes;
    size_t present;           /* waiting or started */
    double present_since;     /* when that last changed */
    Transmission interrupted; /* under preemption */
    double interrupted_at;
} ClassState;

struct Engine {
    Job *job;
    Tally *tallies;
    size_t class_count;
    double seconds_per_byte;
    double overhead_bytes;
    bool preemptive;
    Transmission wire;    /* its end is INFINITY while the link is idle */
    unsigned interrupted; /* a bit for each class with an interrupted packet */
    size_t departures;
    Scheduler scheduler;
    Queue queues[MAX_CLASSES];
    ClassState classes[MAX_CLASSES];
};

Engine *engine_start(Job *job, const Port *port, Tally *tallies) {
    Engine *engine = job_alloc(job, 1, sizeof *engine);
    *engine = (Engine){.job = job,
                       .tallies = tallies,
                       .class_count = port->leaf_count,
                       .seconds_per_byte = 8 / port->link.bits_per_second,
                       .overhead_bytes = port->link.overhead_bytes,
                       .preemptive = port_root(port)->discipline == DISCIPLINE_PREEMPTIVE,
                       .wire.end = INFINITY};
    for (size_t c = 0; c < port->leaf_count; c++) {
        size_t queue = port_root(port)->discipline == DISCIPLINE_FIFO ? 0 : c;
        QueueLimit limit = port_limit(port, c);
        engine->classes[c] = (ClassState){
            .policer = port->classes[c].policer,
            .queue = queue,
            .max_packets = limit.unit == LIMIT_PACKETS ? (size_t)limit.amount : SIZE_MAX,
            .max_bytes = limit.unit == LIMIT_BYTES ? limit.amount * (1 + BYTE_ROUNDING) : INFINITY};
        engine->queues[c] = queue_empty(job);
        engine->scheduler.quantum[c] = port_quantum(port, c);
        engine->scheduler.strict |= (unsigned)(engine->scheduler.quantum[c] == 0) << c;
    }
    return engine;
}

static inline void count_present(Engine *engine, size_t class_index, double time, int change) {
    ClassState *state = &engine->classes[class_index];
    Occupancy *occupancy = engine->tallies[class_index].occupancy;
    if (occupancy != NULL && time > state->present_since) {
        occupancy_add(engine->job, occupancy, state->present, time - state->present_since);
    }
    state->present += change;
    state->present_since = time;
}

static inline void transmit(Engine *engine, const Packet *packet, double now) {
    double seconds = (packet->bytes + engine->overhead_bytes) * engine->seconds_per_byte;
    double wait = now - packet->time;
    engine->wire = (Transmission){packet->class_index, packet->bytes,
                                  (wait > 0 ? wait : 0) + seconds, now + seconds};
}

static void interrupt(Engine *engine, double now) {
    ClassState *state = &engine->classes[engine->wire.class_index];
    state->interrupted = engine->wire;
    state->interrupted_at = now;
    engine->interrupted |= 1U << engine->wire.class_index;
}

/* An interrupted packet goes on unless one of a higher class waits. */
static bool resume(Engine *engine, double now) {
    size_t class_index = __builtin_ctz(engine->interrupted);
    if (engine->scheduler.waiting & ((1U << class_index) - 1)) {
        return false;
    }
    const ClassState *state = &engine->classes[class_index];
    engine->wire = state->interrupted;
    engine->wire.delay += now - state->interrupted_at;
    engine->wire.end += now - state->interrupted_at;
    engine->interrupted &= ~(1U << class_index);
    return true;
}

static inline void start_next(Engine *engine, double now) {
    if (engine->interrupted && resume(engine, now)) {
        return;
    }
    if (!engine->scheduler.waiting) {
        engine->wire.end = INFINITY;
        return;
    }
    Packet packet;
    scheduler_take(&engine->scheduler, engine->queues, &packet);
    transmit(engine, &packet, now);
}

/* A packet that ends just as another arrives makes room for it. */
static inline __attribute__((always_inline)) void run_until(Engine *engine, double time) {
    double horizon = time * (1 + CLOCK_ROUNDING);
    while (engine->wire.end <= horizon) {
        Transmission sent = engine->wire;
        tally_add_sent(engine->job, &engine->tallies[sent.class_index], sent.bytes, sent.delay);
        count_present(engine, sent.class_index, sent.end, -1);
        start_next(engine, sent.end);
        if (++engine->departures % PACKETS_PER_CHECKPOINT == 0) {
            job_checkpoint(engine->job);
        }
    }
}

static inline void arrive(Engine *engine, const Packet *packet) {
    ClassState *state = &engine->classes[packet->class_index];
    Tally *tally = &engine->tallies[packet->class_index];
    Queue *queue = &engine->queues[state->queue];
    tally->offered++;
    tally->offered_bytes += packet->bytes;
    if (state->policer.present && !policer_passes(&state->policer, &state->bucket, packet)) {
        tally->policed++;
        tally->policed_bytes += packet->bytes;
        return;
    }
    if (engine->wire.end == INFINITY) {
        transmit(engine, packet, packet->time);
    } else if (engine->preemptive && packet->class_index < engine->wire.class_index) {
        interrupt(engine, packet->time);
        transmit(engine, packet, packet->time);
    } else if (queue->endless || (queue_length(queue) < state->max_packets &&
                                  queue->bytes + packet->bytes <= state->max_bytes)) {
        queue_put(engine->job, queue, packet);
        scheduler_wake(&engine->scheduler, state->queue);
    } else {
        tally->dropped++;
        tally->dropped_bytes += packet->bytes;
        return;
    }
    count_present(engine, packet->class_index, packet->time, 1);
}

void engine_offer(Engine *engine, size_t count, const Packet *packets) {
    for (size_t i = 0; i < count; i++) {
        if (i % PACKETS_PER_CHECKPOINT == 0) {
            job_checkpoint(engine->job);
        }
        run_until(engine, packets[i].time);
        arrive(engine, &packets[i]);
    }
}

void engine_switch_tallies(Engine *engine, double time, Tally *tallies) {
    run_until(engine, time);
    for (size_t c = 0; c < engine->class_count; c++) {
        count_present(engine, c, time, 0);
    }
    engine->tallies = tallies;
}

void engine_drain(Engine *engine) {
    while (engine->wire.end < INFINITY) {
        run_until(engine, engine->wire.end);
    }
}

void engine_saturate(Engine *engine, size_t class_index, size_t count, Packet *packets) {
    size_t queue = engine->classes[class_index].queue;
    engine->queues[queue] = queue_endless(count, packets);
    scheduler_wake(&engine->scheduler, queue);
    if (engine->wire.end < INFINITY && engine->preemptive) {
        interrupt(engine, 0);
        engine->wire.end = INFINITY;
    }
    if (engine->wire.end == INFINITY) {
        start_next(engine, 0);
    }
}

size_t engine_waiting(const Engine *engine, size_t class_index) {
    return queue_length(&engine->queues[engine->classes[class_index].queue]);
}
