/* The priority queue with marked Markovian arrivals and general service: what the exact
 * method makes of a Port, once it has chosen the phases that stand for each source. */
#pragma once

#include "solvers/result/output.h"
#include "solvers/traffic/continuous/arrivals.h"
#include "solvers/traffic/continuous/service.h"

enum { MAX_PHASES = 128, MAX_PLACES = 100000 };

typedef struct {
    size_t class_count;
    size_t source_count;           /* one for each class, or one that feeds them all */
    Arrivals sources[MAX_CLASSES]; /* independent of each other */
    Service services[MAX_CLASSES];
    bool preemptive;
    bool fifo;                      /* the classes share one queue */
    bool saturate;                  /* a class that cannot keep up is not refused */
    bool limited[MAX_CLASSES];      /* only with neither `preemptive` nor `fifo` */
    size_t places[MAX_CLASSES];     /* of a limited class: the packets that may wait */
    const char *names[MAX_CLASSES]; /* for warnings */
} PriorityQueue;

/* All that a class sees of those below it. Each row is over the phases of its own source and those
 * above, at least; it has no entries for a class that never starts. */
typedef struct {
    Matrix idle;                /* the chance that the link is idle; no entries until it is known */
    Matrix starts[MAX_CLASSES]; /* services begun per unit of time */
} LinkBoundary;

/* Offered: packets per unit of time, and the share of the link that they would take. */
static inline double priority_rate(const PriorityQueue *queue, size_t index) {
    return queue->source_count == 1 ? queue->sources[0].rates[index]
                                    : queue->sources[index].rates[0];
}

static inline double priority_load(const PriorityQueue *queue, size_t index) {
    return priority_rate(queue, index) * queue->services[index].moments.raw[0];
}

static inline bool priority_has_limits(const PriorityQueue *queue) {
    bool any = false;
    for (size_t c = 0; c < queue->class_count; c++) {
        any |= queue->limited[c];
    }
    return any;
}

/* Where a result keeps a class: a single class is the total. */
static inline size_t flow_index(size_t class_count, size_t class_index) {
    return class_count == 1 ? ALL_CLASSES : class_index;
}

static inline bool priority_wants_delay_tails(const PriorityQueue *queue, const Output *output,
                                              size_t index) {
    return output_wants_tails(output, QUANTITY_DELAY, flow_index(queue->class_count, index)) ||
           output_wants_tails(output, QUANTITY_DELAY, ALL_CLASSES);
}
