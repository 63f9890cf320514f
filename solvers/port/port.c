#include "solvers/port/port.h"

#include <math.h>
#include <string.h>

Port port_flat(Job *job, Link link, size_t leaf_count, const char *const *names) {
    Port port = {link, .leaf_count = leaf_count, .class_count = leaf_count + 1,
                 .classes = job_alloc(job, leaf_count + 1, sizeof(PortClass))};
    for (size_t c = 0; c <= leaf_count; c++) {
        port.classes[c].name = c < leaf_count ? names[c] : "total";
        port.classes[c].parent = leaf_count;
        port.classes[c].priority = (int)c;
    }
    return port;
}

Port port_copy(Job *job, const Port *port) {
    Port copy = *port;
    copy.classes = job_alloc(job, port->class_count, sizeof *copy.classes);
    memcpy(copy.classes, port->classes, port->class_count * sizeof *copy.classes);
    return copy;
}

void port_set_traffic(Port *port, size_t class_index, Traffic traffic) {
    port->classes[class_index].traffic = traffic;
    size_t mark = 0;
    for (size_t c = 0; c < port->leaf_count; c++) {
        if (c == class_index || port->classes[c].parent == class_index) {
            port->classes[c].offered_rate = traffic_rate(&traffic, mark++);
        }
    }
}

size_t port_source_count(const Port *port) {
    return port_root(port)->traffic.kind == TRAFFIC_NONE ? port->leaf_count : 1;
}

const Traffic *port_source(const Port *port, size_t index) {
    const Traffic *marked = &port_root(port)->traffic;
    return marked->kind == TRAFFIC_NONE ? &port->classes[index].traffic : marked;
}

static double seconds_per_byte(const Port *port) {
    return port->link.present ? 8 / port->link.bits_per_second : 1;
}

double port_wire_seconds(const Port *port, double packets, double bytes) {
    return (bytes + packets * port->link.overhead_bytes) * seconds_per_byte(port);
}

double port_packet_seconds(const Port *port, size_t leaf) {
    return port_wire_seconds(port, 1, port->classes[leaf].sizes.moments.raw[0]);
}

Service port_service(Job *job, const Port *port, size_t leaf) {
    Service service = service_scaled(job, &port->classes[leaf].sizes, seconds_per_byte(port));
    double overhead = port_wire_seconds(port, 1, 0);
    return overhead > 0 ? service_lengthened(job, &service, overhead) : service;
}

double port_load(const Port *port, size_t leaf) {
    return port->classes[leaf].offered_rate * port_packet_seconds(port, leaf);
}

double port_total_load(const Port *port) {
    double load = 0;
    for (size_t c = 0; c < port->leaf_count; c++) {
        load += port_load(port, c);
    }
    return load;
}

double port_total_rate(const Port *port) {
    double rate = 0;
    for (size_t c = 0; c < port->leaf_count; c++) {
        rate += port->classes[c].offered_rate;
    }
    return rate;
}

static const PortClass *parent_of(const Port *port, size_t class_index) {
    return &port->classes[port->classes[class_index].parent];
}

QueueLimit port_limit(const Port *port, size_t leaf) {
    const PortClass *parent = parent_of(port, leaf);
    QueueLimit limit =
        parent->discipline == DISCIPLINE_FIFO ? parent->limit : port->classes[leaf].limit;
    return limit.unit == LIMIT_SECONDS
               ? (QueueLimit){LIMIT_BYTES, limit.amount * (port->link.bits_per_second / 8)}
               : limit;
}

double port_quantum(const Port *port, size_t leaf) {
    double least = INFINITY;
    for (const PortClass *other = port->classes; other < port_root(port); other++) {
        least = other->share > 0 ? fmin(least, other->share) : least;
    }
    return port->classes[leaf].share / least * port->quantum;
}

bool port_can_lose(const Port *port, size_t leaf) {
    bool can = false;
    for (size_t c = 0; c < port->leaf_count; c++) {
        can |= (c == leaf || leaf == ALL_CLASSES) &&
               (port->classes[c].policer.present || port_limit(port, c).unit != LIMIT_NONE);
    }
    return can;
}

bool port_starves(const Port *port, unsigned saturated, size_t leaf) {
    bool starved = false;
    for (size_t c = 0; c < port->leaf_count; c++) {
        starved |= saturated >> c & 1 && port->classes[c].priority < port->classes[leaf].priority;
    }
    return starved && parent_of(port, leaf)->discipline != DISCIPLINE_FIFO;
}
