#include "api/request/link.h"

#include "api/request/units.h"
#include "api/text.h"

static _Noreturn void reject_dimension(Field field, Measure measure, const char *expected) {
    static const char *const wording[] = {"", "a bit rate", "a packet rate", "a time"};
    field_reject(field, "The unit %s makes this %s; expected %s.",
                 text_quote(field_job(field), measure.unit), wording[measure.dimension], expected);
}

Link read_link(Field request, bool slotted) {
    Field field = field_member(request, "link");
    if (!field_present(field)) {
        return (Link){.unit_seconds = 1};
    }
    field_check_keys(field, slotted ? NAMES("rate", "slot_bytes") : NAMES("rate"));
    Field rate = field_member(field, "rate");
    Measure measure = read_measure(rate);
    if (measure.dimension != UNIT_NONE && measure.dimension != UNIT_BIT_RATE) {
        reject_dimension(rate, measure, "a bit rate such as \"100 Mbit/s\"");
    }
    if (!(measure.value >= 1e-3 && measure.value <= 1e18)) {
        field_expected(rate, "a bit rate from 0.001 to 1e18 bit/s");
    }
    Link link = {.present = true, .bits_per_second = measure.value, .unit_seconds = 1};
    if (slotted) {
        Range bytes = {1e-3, 1e12, "the bytes sent in one slot, from 0.001 to 1e12"};
        link.slot_bytes = field_number(field_member(field, "slot_bytes"), bytes);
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

static Measure read_linked_measure(Field field, const Link *link, Range range) {
    if (!json_is_string(field.json) && !json_is_number(field.json)) {
        field_expected(field, range.wording);
    }
    Measure measure = read_measure(field);
    if (measure.dimension != UNIT_NONE && !link->present) {
        field_reject(field,
                     "The unit %s needs a link: add \"link\": {\"rate\": \"100 Mbit/s\"}, "
                     "or write a bare number.",
                     text_quote(field_job(field), measure.unit));
    }
    return measure;
}

static double within(Field field, const Link *link, double value, Range range, const char *unit) {
    if (value >= range.min && value <= range.max) {
        return value;
    }
    if (link->slot_bytes > 0) {
        field_reject(field, "Found %s, which is %.9g %s; expected %s.", field_describe(field),
                     value, unit, range.wording);
    }
    field_expected(field, range.wording);
}

/* Conversions round, and 1 ms must be exactly 10 slots of 100 us. */
static double snap_to_whole(double value) {
    return fabs(value - round(value)) <= 1e-14 * fabs(value) ? round(value) : value;
}

double read_rate(Field field, const Link *link, double mean_packet_bytes, Range range) {
    Measure measure = read_linked_measure(field, link, range);
    if (measure.dimension == UNIT_TIME) {
        reject_dimension(field, measure, "a rate such as \"2 Mbit/s\" or \"500 pps\"");
    }
    if (measure.dimension == UNIT_BIT_RATE) {
        if (!(mean_packet_bytes > 0)) {
            reject_dimension(field, measure, "events a second");
        }
        measure.value /= 8 * mean_packet_bytes;
    }
    double rate = measure.value * link->unit_seconds;
    return within(field, link, link->slot_bytes > 0 ? snap_to_whole(rate) : rate, range,
                  "packets a slot");
}

double read_time(Field field, const Link *link, Range range) {
    Measure measure = read_linked_measure(field, link, range);
    if (measure.dimension != UNIT_NONE && measure.dimension != UNIT_TIME) {
        reject_dimension(field, measure, "a time such as \"20 ms\"");
    }
    double time = measure.value / link->unit_seconds;
    return within(field, link, link->slot_bytes > 0 ? snap_to_whole(time) : time, range, "slots");
}
