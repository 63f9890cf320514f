#include "api/slotted/traffic.h"

#include "api/request/arrays.h"
#include "api/request/classes.h"
#include "api/request/link.h"
#include "api/request/units.h"
#include "api/text.h"

/* In the order of their names. */
typedef enum { DETERMINISTIC, GEOMETRIC, DISCRETE } SlotSizeForm;

typedef struct {
    Count slots;
    double mean_bytes; /* before rounding up to slots; 0 without a link */
} SlotService;

/* Less padding than this is within what a planner knows of the traffic. */
static const double WARNED_PADDING = 0.02;

static double within_limit(Field field, const Link *link, double slots) {
    if (slots > MAX_SERVICE_SLOTS) {
        field_too_large(field, "This service takes %.9g slots, and the limit is %d. %s", slots,
                        MAX_SERVICE_SLOTS,
                        link->present ? "Raise link.slot_bytes." : "Count in longer slots.");
    }
    return slots;
}

/* Adds the size, times `weight`, to the service's mean_bytes. */
static size_t read_slots(Field field, const Link *link, double weight, SlotService *service) {
    if (!link->present) {
        return field_whole(field, 1, MAX_SERVICE_SLOTS);
    }
    double bytes = read_bytes(field, true);
    if (field_follows_fault(field)) {
        service->mean_bytes = 1;
        return 1;
    }
    service->mean_bytes += weight * bytes;
    /* A quotient such as 2.1 / 0.3 rounds to just above the whole number that it is. */
    return (size_t)within_limit(
        field, link, ceil((bytes + link->overhead_bytes) / link->slot_bytes * (1 - 1e-14)));
}

static SlotService read_listed(Field object, const Link *link) {
    field_check_keys(object, NAMES("type", "values", "probabilities", "weights"));
    Field values = field_member(object, "values");
    size_t count = field_length(values, 1, MAX_SLOT_OUTCOMES);
    const double *probabilities = read_probabilities_or_weights(object, count);
    Atom *atoms = job_alloc(field_job(object), count, sizeof *atoms);
    SlotService service = {0};
    for (size_t i = 0; i < count; i++) {
        atoms[i].value = read_slots(field_item(values, i), link, probabilities[i], &service);
        atoms[i].probability = probabilities[i];
    }
    service.slots = count_listed(count, atoms);
    return service;
}

/* A size that is geometric in bytes stays geometric when it is rounded up to slots of whole bytes.
 */
static SlotService read_geometric(Field field, const Link *link) {
    double mean = link->present
                      ? read_bytes(field, true)
                      : field_number(field, (Range){1, 1e30, "a mean of at least 1 slot"});
    if (mean < 1) {
        field_expected(field, "a mean of at least 1 byte");
    }
    double slots = mean;
    if (link->present) {
        if (link->slot_bytes != round(link->slot_bytes)) {
            field_reject(field, "A geometric size needs a whole number in link.slot_bytes, not %g.",
                         link->slot_bytes);
        }
        if (link->overhead_bytes > 0) {
            field_reject(field, "A geometric size with link.overhead is no longer geometric. List "
                                "the sizes as \"discrete\", or add the overhead to the mean.");
        }
        slots = -1 / expm1(link->slot_bytes * log1p(-1 / mean));
    }
    return (SlotService){count_geometric(field_job(field), 1, within_limit(field, link, slots)),
                         link->present ? mean : 0};
}

static SlotService read_service(Field field, const Link *link) {
    Field object = size_description(field, link);
    SlotSizeForm form = size_type(object, NAMES("deterministic", "geometric", "discrete"));
    if (form == DISCRETE) {
        return read_listed(object, link);
    }
    field_check_keys(object, NAMES("type", "mean"));
    Field mean = field_member(object, "mean");
    if (form == GEOMETRIC) {
        return read_geometric(mean, link);
    }
    SlotService service = {0};
    size_t slots = read_slots(mean, link, 1, &service);
    service.slots = count_constant(field_job(object), slots);
    return service;
}

/* Tells how much load the rounding of sizes to whole slots has added. */
static void note_padding(Field request, const Link *link, const SlotTraffic *traffic,
                         const double packet_bytes[2]) {
    Job *job = field_job(request);
    const Classes classes = HIGH_AND_LOW;
    double total = 0;
    double padded_total = 0;
    for (size_t c = 0; c < 2; c++) {
        double load = slot_traffic_rate(traffic, c) * (packet_bytes[c] + link->overhead_bytes) /
                      link->slot_bytes;
        double padded = traffic_load(traffic, c);
        if (padded > (1 + WARNED_PADDING) * load * (1 + 1e-12)) {
            job_warn_about(
                job, "slot-padding", classes.names[c],
                "Rounding up to slots of %g bytes adds %.3g%% to the packets of \"%s\", and "
                "raises their load from %.4g to %.4g. Lower link.slot_bytes, or use "
                "mmpp-priority, which has no slots.",
                link->slot_bytes, 100 * (padded / load - 1), classes.names[c], load, padded);
        }
        total += load;
        padded_total += padded;
    }
    if (padded_total > total * (1 + 1e-9)) {
        request.reading->load_note =
            text_format(job,
                        "Rounding packets up to slots of %g bytes (slot padding) raised the "
                        "offered load from %.6g to %.6g; "
                        "a lower link.slot_bytes adds less.",
                        link->slot_bytes, total, padded_total);
    }
}

SlotTraffic read_slot_traffic(Field request, const Link *link) {
    const Classes classes = HIGH_AND_LOW;
    Field field = link_service_field(link, request);
    Count services[2];
    double packet_bytes[2];
    for (size_t c = 0; c < 2; c++) {
        SlotService service = read_service(size_for_class(field, &classes, c), link);
        services[c] = service.slots;
        packet_bytes[c] = service.mean_bytes;
    }
    SlotArrivals arrivals =
        read_slot_arrivals(field_member(request, "arrivals"), link, packet_bytes);
    SlotTraffic traffic = traffic_of(field_job(request), arrivals, services);
    if (link->present) {
        note_padding(request, link, &traffic, packet_bytes);
    }
    return traffic;
}
