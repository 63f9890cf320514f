#include "api/request/link.h"

#include "api/request/units.h"
#include "api/text.h"

Link read_link(Field request, bool slotted) {
    Field field = field_member(request, "link");
    if (!field_present(field)) {
        return (Link){.unit_seconds = 1};
    }
    field_check_keys(field,
                     slotted ? NAMES("rate", "slot_bytes", "overhead") : NAMES("rate", "overhead"));
    Field rate = field_member(field, "rate");
    Amount measure =
        read_measure(rate, IN_UNITS(UNIT_BIT_RATE), "a bit rate such as \"100 Mbit/s\"");
    if (!(measure.value >= 1e-3 && measure.value <= 1e18)) {
        field_flag_expected(rate, "a bit rate from 0.001 to 1e18 bit/s");
        measure.value = 1;
    }
    Link link = {.present = true, .bits_per_second = measure.value, .unit_seconds = 1};
    Field overhead = field_member(field, "overhead");
    link.overhead_bytes = field_present(overhead) ? read_bytes(overhead, false) : 0;
    if (slotted) {
        Field slot = field_member(field, "slot_bytes");
        const char *expected = "the bytes sent in one slot, from 0.001 to 1e12";
        link.slot_bytes = read_measure(slot, IN_UNITS(UNIT_BYTES), expected).value;
        if (!(link.slot_bytes >= 1e-3 && link.slot_bytes <= 1e12)) {
            field_flag_expected(slot, expected);
            link.slot_bytes = 1;
        }
        link.unit_seconds = 8 * link.slot_bytes / link.bits_per_second;
    }
    return link;
}

Field link_service_field(const Link *link, Field request) {
    Field service = field_member(request, "service");
    Field packet_size = field_member(request, "packet_size");
    if (link->present && field_present(service)) {
        field_reject(service, "With a link, give packet_size in bytes in place of service.");
    }
    if (!link->present && field_present(packet_size)) {
        field_reject(packet_size, "packet_size needs a link: add \"link\": {\"rate\": "
                                  "\"100 Mbit/s\"}, or give service times in service.");
    }
    return link->present ? packet_size : service;
}

double link_slot_payload(const Link *link, Field request) {
    if (link->present && link->overhead_bytes >= link->slot_bytes &&
        !field_follows_fault(request)) {
        field_expected(field_member(field_member(request, "link"), "overhead"),
                       "less than slot_bytes, since a packet and its overhead fill one slot");
    }
    return link->overhead_bytes < link->slot_bytes ? link->slot_bytes - link->overhead_bytes
                                                   : link->slot_bytes;
}

static Amount read_linked_measure(Field field, const Link *link, unsigned dimensions,
                                  const char *expected) {
    Amount measure = read_measure(field, dimensions, expected);
    if (measure.dimension != UNIT_NONE && !link->present) {
        field_flag(field,
                   "The unit %s needs a link: add \"link\": {\"rate\": \"100 Mbit/s\"}, "
                   "or write a bare number.",
                   text_quote(field_job(field), measure.unit));
        return (Amount){UNIT_NONE, 1, ""};
    }
    return measure;
}

/* `noun` names a value that has no range of its own, and `unit` one that was turned into slots. */
static double within(Field field, const Link *link, double value, Range range, const char *noun,
                     const char *unit) {
    bool in_slots = link->slot_bytes > 0 && value > 0;
    if (in_slots && field_follows_fault(field)) {
        return range.min; /* the slot or the packet size may be a stand-in */
    }
    if (value >= range.min && value <= range.max) {
        return value;
    }
    const char *expected = range.max < POSITIVE.max
                               ? range.wording
                               : expected_magnitude(field_job(field), noun, range.min > 0, value);
    if (in_slots) {
        field_flag(field, "Found %s, which is %.9g %s; expected %s.", field_describe(field), value,
                   unit, expected);
    } else {
        field_flag_expected(field, expected);
    }
    return range.min;
}

/* Conversions round, and 1 ms must be exactly 10 slots of 100 us. */
static double snap_to_whole(double value) {
    return fabs(value - round(value)) <= 1e-14 * fabs(value) ? round(value) : value;
}

double read_rate(Field field, const Link *link, double mean_packet_bytes, Range range) {
    unsigned dimensions = IN_UNITS(UNIT_PACKET_RATE);
    const char *expected = link->present ? "a rate such as \"500 pps\"" : "a rate";
    if (mean_packet_bytes > 0 || !link->present) {
        dimensions |= IN_UNITS(UNIT_BIT_RATE) | IN_UNITS(UNIT_PERCENT);
        expected = link->present ? "a rate such as \"2 Mbit/s\", \"500 pps\" or \"60%\"" : expected;
    }
    Amount measure = read_linked_measure(field, link, dimensions, expected);
    if (measure.dimension == UNIT_PERCENT) {
        measure.value = measure.value * link->bits_per_second / 100;
    }
    if (measure.dimension == UNIT_PERCENT || measure.dimension == UNIT_BIT_RATE) {
        measure.value /= 8 * mean_packet_bytes;
    }
    double rate = measure.value * link->unit_seconds;
    return within(field, link, link->slot_bytes > 0 ? snap_to_whole(rate) : rate, range,
                  link->present ? "a rate in packets a second" : "a rate", "packets a slot");
}

double read_time(Field field, const Link *link, Range range) {
    Amount measure = read_linked_measure(field, link, IN_UNITS(UNIT_TIME),
                                         link->present ? "a time such as \"20 ms\"" : "a time");
    double time = measure.value / link->unit_seconds;
    return within(field, link, link->slot_bytes > 0 ? snap_to_whole(time) : time, range,
                  link->present ? "a time in seconds" : "a time", "slots");
}

Field size_description(Field field, const Link *link) {
    if (json_is_object(field.json)) {
        return field;
    }
    if (!link->present) {
        field_expected(field, "an object with a type, such as {\"type\": \"exponential\", "
                              "\"mean\": 0.1}");
    }
    if (field_is_word(field, "imix")) {
        return field_standing_for(field, json_pack("{sss[iii]s[iii]}", "type", "discrete", "values",
                                                   40, 576, 1500, "weights", 7, 4, 1));
    }
    read_measure(field, IN_UNITS(UNIT_BYTES),
                 "a size in bytes, \"imix\", or an object with a type");
    return field_standing_for(field,
                              json_pack("{sssO}", "type", "deterministic", "mean", field.json));
}

size_t size_type(Field description, const char *const *types) {
    Field type = field_member(description, "type");
    bool one_size = field_is_word(type, "fixed") || field_is_word(type, "constant");
    return one_size ? 0 : field_word(type, types);
}
