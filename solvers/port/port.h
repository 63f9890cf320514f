/* A router's output port, as every method takes it: a link and a tree of classes.
 *
 * The tree is a flat array. The leaves come first, and a leaf's index also numbers its packets and
 * its flow in a Result. Each class stands before its parent, so the root is last. */
#pragma once

#include "solvers/traffic/continuous/service.h"
#include "solvers/traffic/continuous/traffic.h"

#include <limits.h>

typedef struct {
    bool present; /* without a link, sizes are service times */
    double bits_per_second;
    double overhead_bytes; /* framing on the wire; policers, limits and quanta do not count it */
    double slot_bytes;     /* slotted models only */
    double unit_seconds;   /* the model's unit of time: one second, or one slot; 1 without a link */
} Link;

typedef enum {
    DISCIPLINE_PRIORITY,   /* each child has a queue, and a packet that has started is finished */
    DISCIPLINE_PREEMPTIVE, /* the same, but a packet gives way and resumes later */
    DISCIPLINE_FIFO,       /* the children share one queue, under the parent's limit */
} Discipline;

typedef enum { LIMIT_NONE, LIMIT_PACKETS, LIMIT_BYTES, LIMIT_SECONDS } LimitUnit;

/* What may wait. The packet on the wire does not count, and an idle link takes any packet. */
typedef struct {
    LimitUnit unit;
    double amount;
} QueueLimit;

typedef struct {
    bool present;
    double bytes_per_second;
    double burst_bytes;
} Policer;

enum { LAST_PRIORITY = INT_MAX };

/* Zeroed, it is idle, and has no policer and no limit. */
typedef struct {
    const char *name;
    size_t parent;         /* the root's is its own index */
    Discipline discipline; /* among its children */
    int priority;          /* among its siblings; lower goes first */
    double share;          /* its weight among siblings of equal priority; 0 when it has none */
    Policer policer;
    QueueLimit limit;
    Traffic traffic;     /* a parent's is one marked process that feeds its children, in order */
    Service sizes;       /* in bytes, without the overhead */
    double offered_rate; /* packets a second; NAN where the traffic does not state it */
} PortClass;

typedef struct {
    Link link;
    double quantum; /* the bytes that the smallest share gets in a round */
    bool saturate;  /* a class that cannot keep up is reported, rather than refused */
    size_t leaf_count;
    size_t class_count;
    PortClass *classes;
} Port;

/* A root with idle leaves, in strict priority by their order. */
Port port_flat(Job *job, Link link, size_t leaf_count, const char *const *names);

/* One whose classes can be changed apart. */
Port port_copy(Job *job, const Port *port);

/* Gives a class its traffic, and the leaves that this feeds their offered rates. */
void port_set_traffic(Port *port, size_t class_index, Traffic traffic);

static inline PortClass *port_root(const Port *port) {
    return &port->classes[port->class_count - 1];
}

/* The port's independent processes: one for each leaf, or the root's, which feeds them all. */
size_t port_source_count(const Port *port);
const Traffic *port_source(const Port *port, size_t index);

/* How long the link takes to send so many packets, of so many bytes in all. */
double port_wire_seconds(const Port *port, double packets, double bytes);

/* The same for one of a leaf's packets: the mean, and the law. */
double port_packet_seconds(const Port *port, size_t leaf);
Service port_service(Job *job, const Port *port, size_t leaf);

/* The share of the link's time that a leaf's packets would take. */
double port_load(const Port *port, size_t leaf);

/* Of all leaves together. */
double port_total_load(const Port *port);
double port_total_rate(const Port *port);

/* Of the queue that a leaf's packets join. A time comes as the bytes that the link sends in it. */
QueueLimit port_limit(const Port *port, size_t leaf);

/* A leaf's bytes in a round of deficit round robin; 0 for strict priority. */
double port_quantum(const Port *port, size_t leaf);

/* Whether a limit or a policer can drop a leaf's packets; with ALL_CLASSES, any leaf's. */
bool port_can_lose(const Port *port, size_t leaf);

/* Whether a leaf gets nothing while those in `saturated`, a bit each, never run out of packets. */
bool port_starves(const Port *port, unsigned saturated, size_t leaf);
