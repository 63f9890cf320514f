/* Reads a slotted request's arrivals together with its service times or packet sizes. */
#pragma once

#include "api/slotted/arrivals.h"
#include "solvers/slotted/traffic.h"

enum { MAX_SERVICE_SLOTS = 10000 };

SlotTraffic read_slot_traffic(Field request, const Link *link);
