/* The packets that wait, first come first served, in a ring that grows as needed. */
#pragma once

#include "solvers/core/job.h"
#include "solvers/simulation/packet.h"

typedef struct {
    Packet *ring;
    size_t mask; /* the ring's length, a power of two, less 1 */
    size_t head; /* packets taken so far */
    size_t tail; /* packets put so far */
    double bytes;
    bool endless; /* never runs out: it hands out the latest packets put, over and over */
} Queue;

enum { FIRST_PLACES = 64 };

static inline Queue queue_empty(Job *job) {
    return (Queue){job_alloc(job, FIRST_PLACES, sizeof(Packet)), .mask = FIRST_PLACES - 1};
}

/* `count` is a power of two. Keeps `packets`. */
static inline Queue queue_endless(size_t count, Packet *packets) {
    return (Queue){packets, .mask = count - 1, .endless = true};
}

__attribute__((cold)) static inline void queue_grow(Job *job, Queue *queue) {
    size_t mask = 2 * queue->mask + 1;
    Packet *ring = job_alloc(job, mask + 1, sizeof *ring);
    for (size_t i = queue->head; i != queue->tail; i++) {
        ring[i & mask] = queue->ring[i & queue->mask];
    }
    queue->ring = ring;
    queue->mask = mask;
}

static inline size_t queue_length(const Queue *queue) {
    return queue->tail - queue->head;
}

static inline const Packet *queue_front(const Queue *queue) {
    return &queue->ring[queue->head & queue->mask];
}

static inline void queue_put(Job *job, Queue *queue, const Packet *packet) {
    if (!queue->endless && queue_length(queue) > queue->mask) {
        queue_grow(job, queue);
    }
    queue->ring[queue->tail++ & queue->mask] = *packet;
    queue->bytes += packet->bytes;
}

/* Returns whether any packet still waits. */
static inline bool queue_take(Queue *queue, Packet *packet) {
    *packet = queue->ring[queue->head++ & queue->mask];
    bool more = queue->head != queue->tail;
    /* Starting again from 0 keeps rounding from piling up. */
    queue->bytes = (queue->bytes - packet->bytes) * more;
    return more | queue->endless;
}
