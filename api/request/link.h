/* The link, which turns rates, times and sizes in real units into the model's own. The
 * continuous and the slotted readers share it. */
#pragma once

#include "api/request/field.h"
#include "solvers/port/port.h"

Link read_link(Field request, bool slotted);

/* The request's `packet_size` with a link, and its `service` without. Rejects the other. */
Field link_service_field(const Link *link, Field request);

/* Packets per unit of the model's time. A bit rate, or a percentage of the link's, is divided
 * by `mean_packet_bytes`, which leaves out the overhead; pass 0 where only packets make sense.
 * `range` applies to the converted value. */
double read_rate(Field field, const Link *link, double mean_packet_bytes, Range range);

/* The packet that fills one slot exactly, without the overhead; 0 without a link. */
double link_slot_payload(const Link *link, Field request);

/* In the model's unit of time. */
double read_time(Field field, const Link *link, Range range);

/* One class's description as an object with a type. On a link, a bare size and "imix" stand for
 * such objects. */
Field size_description(Field field, const Link *link);

/* The index of the description's type in `types`, where "deterministic" comes first and is also
 * called "fixed" or "constant". */
size_t size_type(Field description, const char *const *types);
