#include "api/slotted/arrivals.h"

#include "api/request/arrays.h"
#include "api/request/classes.h"
#include "api/text.h"

/* In the order of their names. */
typedef enum { BERNOULLI, POISSON, GEOMETRIC, BINOMIAL, DISCRETE, SWITCH, JOINT } SlotArrivalsForm;

double read_slot_rate(Field rate, const Link *link, double packet_bytes, double most) {
    const char *wording = text_format(field_job(rate), "a rate from 0 to %g packets a slot", most);
    double value = read_rate(rate, link, packet_bytes, (Range){0, most, wording});
    if (value > 0 && value < POSITIVE.min) {
        field_expected(rate, "a rate of 0, or of at least 1e-30 packets a slot");
    }
    return value;
}

double read_chance(Field field, const char *advice) {
    double chance = field_number(field, PROBABILITY);
    if (chance < 1 && 1 - chance < FEW_DIGITS) {
        job_warn(field_job(field), "reduced-accuracy",
                 "%s is so near 1 that its rounding may move the results by more than 1e-8.%s",
                 field_pointer(field), advice);
    }
    return chance;
}

static Count read_listed_packets(Field object) {
    field_check_keys(object, NAMES("type", "values", "probabilities", "weights"));
    Field values = field_member(object, "values");
    size_t count = field_length(values, 1, MAX_SLOT_OUTCOMES);
    const double *probabilities = read_probabilities_or_weights(object, count);
    Atom *atoms = job_alloc(field_job(object), count, sizeof *atoms);
    for (size_t i = 0; i < count; i++) {
        atoms[i] = (Atom){field_whole(field_item(values, i), 0, MAX_BATCH), probabilities[i]};
    }
    return count_listed(count, atoms);
}

static Count read_class_packets(Field object, const Link *link, double packet_bytes) {
    Job *job = field_job(object);
    SlotArrivalsForm form = field_word(field_member(object, "type"), NAMES(SLOT_CLASS_FORMS));
    if (form == DISCRETE) {
        return read_listed_packets(object);
    }
    field_check_keys(object,
                     form == BINOMIAL ? NAMES("type", "sources", "rate") : NAMES("type", "rate"));
    Field rate = field_member(object, "rate");
    if (form == POISSON || form == GEOMETRIC) {
        double mean = read_slot_rate(rate, link, packet_bytes, MAX_BATCH);
        return form == POISSON ? count_poisson(job, mean) : count_geometric(job, 0, mean);
    }
    size_t sources =
        form == BINOMIAL ? field_whole(field_member(object, "sources"), 1, MAX_SLOT_SOURCES) : 1;
    double mean = read_slot_rate(rate, link, packet_bytes, fmin((double)sources, MAX_BATCH));
    return count_binomial(job, sources, 1, mean / (double)sources);
}

static SlotArrivals read_switch(Field object, const Link *link, const double packet_bytes[2]) {
    field_check_keys(object, NAMES("type", "ports", "batch", "rates"));
    size_t ports = field_whole(field_member(object, "ports"), 1, MAX_SLOT_SOURCES);
    Field batch_field = field_member(object, "batch");
    size_t batch = field_present(batch_field) ? field_whole(batch_field, 1, MAX_BATCH) : 1;
    Field rates_field = field_member(object, "rates");
    const Classes classes = HIGH_AND_LOW;
    field_check_keys(rates_field, classes.names);
    double rates[2];
    for (size_t c = 0; c < 2; c++) {
        Field rate = field_member(rates_field, classes.names[c]);
        rates[c] = read_slot_rate(rate, link, packet_bytes[c], MAX_BATCH);
    }
    double sum = rates[CLASS_HIGH] + rates[CLASS_LOW];
    if (sum > (double)(ports * batch) * (1 + 1e-15)) {
        field_reject(rates_field,
                     "The rates sum to %.9g packets a slot, but the ports can send only %zu "
                     "(ports times batch). Lower the rates, or add ports.",
                     sum, ports * batch);
    }
    return arrivals_switch(field_job(object), ports, batch, rates);
}

static SlotArrivals read_joint(Field object) {
    field_check_keys(object, NAMES("type", "outcomes"));
    Field array = field_member(object, "outcomes");
    size_t count = field_length(array, 1, MAX_SLOT_OUTCOMES);
    SlotOutcome *outcomes = job_alloc(field_job(object), count, sizeof *outcomes);
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        Field item = field_item(array, i);
        field_check_keys(item, NAMES("high", "low", "probability"));
        outcomes[i].packets[CLASS_HIGH] = field_whole(field_member(item, "high"), 0, MAX_BATCH);
        outcomes[i].packets[CLASS_LOW] = field_whole(field_member(item, "low"), 0, MAX_BATCH);
        outcomes[i].probability = field_number(field_member(item, "probability"), PROBABILITY);
        sum += outcomes[i].probability;
    }
    double rescaling = probability_rescaling(array, sum);
    for (size_t i = 0; i < count; i++) {
        outcomes[i].probability *= rescaling;
    }
    return arrivals_joint(field_job(object), count, outcomes);
}

SlotArrivals read_slot_arrivals(Field arrivals, const Link *link, const double packet_bytes[2]) {
    const Classes classes = HIGH_AND_LOW;
    if (is_single_description(arrivals, &classes)) {
        Field type = field_member(arrivals, "type");
        SlotArrivalsForm form = field_word(type, NAMES(SLOT_CLASS_FORMS, "switch", "joint"));
        if (form != SWITCH && form != JOINT && !field_holds_fault(type)) {
            field_reject(type,
                         "Found %s, which describes one class. Give one description under "
                         "\"high\" and one under \"low\", or use \"switch\" or \"joint\".",
                         field_describe(type));
        }
        return form == SWITCH ? read_switch(arrivals, link, packet_bytes) : read_joint(arrivals);
    }
    Count counts[2];
    for (size_t c = 0; c < 2; c++) {
        Field description = description_for_class(arrivals, &classes, c);
        counts[c] = read_class_packets(description, link, packet_bytes[c]);
    }
    return arrivals_independent(counts[CLASS_HIGH], counts[CLASS_LOW]);
}
