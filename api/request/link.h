/* The link, which turns rates, times and sizes in real units into the model's own. */
#pragma once

#include "api/request/field.h"

typedef struct {
    bool present;
    double bits_per_second;
    double slot_bytes;   /* slotted models only */
    double unit_seconds; /* the model's unit of time: one second, or one slot; 1 without a link */
} Link;

Link read_link(Field request, bool slotted);

/* The request's `packet_size` with a link, and its `service` without. Rejects the other. */
Field link_service_field(const Link *link, Field request);

/* Packets per unit of the model's time. A bit rate is divided by `mean_packet_bytes`; pass 0
 * where only packets make sense. `range` applies to the converted value. */
double read_rate(Field field, const Link *link, double mean_packet_bytes, Range range);

/* In the model's unit of time. */
double read_time(Field field, const Link *link, Range range);
