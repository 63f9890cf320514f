/* What a packet of one class finds: the work that it must wait for, which is that of its own and
 * higher classes and, without preemption, the rest of a lower packet in service. */
#pragma once

#include "solvers/models/continuous/ladder.h"
#include "solvers/models/continuous/queue.h"
#include "solvers/traffic/continuous/arrivals.h"

typedef struct {
    size_t index;
    const char *name;
    double rate;
    const Service *services;       /* of every class */
    const Arrivals *source;        /* its own, when that is independent of the others; or NULL */
    const BirthDeath *birth_death; /* the same, when it has this form too */
    const Ladder *own;             /* this class and those above, on the phases of their sources */
    const Ladder *above;           /* the classes above, on the phases of theirs */
    Ladder counting; /* the classes above, on the phases of `own`; see tagged_counting */
    bool counting_is_solved;
    Matrix idle;                /* row: the chance of no such work, by phase */
    size_t involved;            /* the classes below this index can delay the packet */
    Matrix starts[MAX_CLASSES]; /* rows, for the lower of those: services begun per unit of time */
    bool interrupted;           /* higher packets can interrupt its service */
} Tagged;

/* One for each of the first `count` classes, which keep up and meet no limit. `boundary` is what
 * the classes below those leave. */
Tagged *tagged_classes(Job *job, const PriorityQueue *queue, size_t count, LinkBoundary boundary);

LinkBoundary tagged_boundary(const Tagged *tagged);

/* The rates of a class's starts, by the phase of the classes above, were it never empty. */
Matrix tagged_saturated_starts(Job *job, const PriorityQueue *queue, size_t index);

/* Entry k, up to `count`, is the ladder of the first k classes, on the phases of their sources. */
const Ladder *tagged_ladders(Job *job, const PriorityQueue *queue, size_t count);

/* The chance that none of the feed's work is present, were it served before all other. */
Matrix tagged_empty_chance(Job *job, const Ladder *ladder);

/* The last class of `own`, with none below it. The caller sets `idle`. */
Tagged tagged_open(Job *job, const Ladder *own, const Ladder *above, const char *name);

/* The classes whose later packets go first: those before its index, but none in a shared queue. */
static inline size_t tagged_overtakers(const Tagged *tagged) {
    return tagged->above->feed.class_count;
}

/* Solves `counting` on first use, in memory that it already has, and returns it. */
const Ladder *tagged_counting(Job *job, Tagged *tagged);

/* Whether a class, at an index below `involved`, has any packets. */
bool tagged_meets(const Tagged *tagged, size_t class_index);

/* The chance that a packet finds work to wait for. */
double tagged_waiting_chance(Job *job, const Tagged *tagged);
