/* Reads arrivals in continuous time. */
#pragma once

#include "api/request/classes.h"
#include "api/request/link.h"

/* The port has its sizes, which turn bit rates into packets. */
void read_port_traffic(Field arrivals, const Classes *classes, Port *port);
