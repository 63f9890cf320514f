/* Reads packet sizes in bytes or, without a link, continuous service times. */
#pragma once

#include "api/request/classes.h"
#include "api/request/link.h"

enum { MAX_SERVICE_VALUES = 2000, MAX_SERVICE_PHASES = 64, MAX_ERLANG_STAGES = 1000000 };

/* For each leaf, from the request's `packet_size` or `service`. */
void read_port_sizes(Field request, const Classes *classes, Port *port);
