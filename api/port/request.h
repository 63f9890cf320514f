/* Reads a request into a Port. Every route that takes a port comes through here. */
#pragma once

#include "api/request/classes.h"
#include "api/request/link.h"
#include "solvers/models/continuous/exact.h"
#include "solvers/simulation/run.h"

typedef struct {
    Port port;
    RunSettings run;
} PortRequest;

PortRequest *read_port(Field request, const Link *link, const Classes *classes);

/* The field of the request that an obstacle lies in. */
Field obstacle_field(Field request, const Port *port, const Classes *classes, Obstacle obstacle);

/* More than `max_packets` packets is model-too-large. */
QueueLimit read_queue_limit(Field field, const Link *link, size_t max_packets);
