#include "solvers/models/slotted/shared_buffer/shared_buffer.h"
#include "api/models.h"
#include "api/request/arrays.h"
#include "api/request/classes.h"
#include "api/request/field.h"
#include "api/slotted/arrivals.h"
#include "solvers/models/slotted/shared_buffer/stream.h"

#include <float.h>
#include <string.h>

/* Reads the slotted arrivals that depend on a phase. */

static OnOffSource read_stays(Field object) {
    double stay_on = read_chance(field_member(object, "stay_on"), "");
    double stay_off = read_chance(field_member(object, "stay_off"), "");
    return (OnOffSource){stay_on, 1 - stay_on, stay_off, 1 - stay_off};
}

/* Equation 36 of Demoor et al. (2011), solved for the chances to turn on and off. */
static OnOffSource read_fraction_and_burstiness(Field object) {
    double on = read_chance(field_member(object, "on_fraction"), "");
    Field field = field_member(object, "burstiness");
    double burstiness = field_number(field, POSITIVE);
    double least = fmax(on, 1 - on);
    if (burstiness < least - DBL_EPSILON) {
        field_reject(field,
                     "Found %s; with this on_fraction the burstiness is at least %.15g, since "
                     "every on and off period lasts a slot or more. 1 is a memoryless source.",
                     field_describe(field), least);
    }
    return (OnOffSource){fmax(0, burstiness - 1 + on) / burstiness, (1 - on) / burstiness,
                         fmax(0, burstiness - on) / burstiness, on / burstiness};
}

static void read_packets(Field object, size_t packets[2]) {
    packets[CLASS_HIGH] = field_whole(field_member(object, "high"), 0, MAX_BATCH);
    packets[CLASS_LOW] = field_whole(field_member(object, "low"), 0, MAX_BATCH);
}

static Stream with_steady_state(Field field, Stream stream) {
    if (!stream_find_rates(field_job(field), &stream)) {
        field_reject(field, "There is no single steady state: the phases fall into groups that "
                            "never reach each other, so the result depends on where they start. "
                            "Give the phases some chance of mixing.");
    }
    return stream;
}

/* Each takes the request's `arrivals`, whose type has been checked. */
static Stream read_slot_on_off(Field object) {
    field_check_keys(object, NAMES("type", "sources", "batch", "stay_on", "stay_off", "on_fraction",
                                   "burstiness"));
    size_t sources = field_whole(field_member(object, "sources"), 1, MAX_STREAM_PHASES - 1);
    Field batch_field = field_member(object, "batch");
    field_check_keys(batch_field, NAMES("high", "low"));
    size_t batch[2];
    read_packets(batch_field, batch);
    bool by_stays = field_has_either(object, "stay_on", "stay_off");
    if (by_stays == field_has_either(object, "on_fraction", "burstiness")) {
        field_reject(object, "Give either stay_on and stay_off, or on_fraction and burstiness%s.",
                     by_stays ? ", and nothing of the other pair" : "");
    }
    OnOffSource source = by_stays ? read_stays(object) : read_fraction_and_burstiness(object);
    return with_steady_state(object, stream_on_off(field_job(object), sources, batch, source));
}

static void read_sequence(Field field, MarkovOutcome *outcome) {
    const char *letters = field_string(field);
    size_t length = strlen(letters);
    if (strspn(letters, "HLhl") != length) {
        field_expected(field, "only the letters H and L, one for each packet in order of arrival");
    }
    for (size_t i = 0; i < length; i++) {
        size_t c = letters[i] == 'H' || letters[i] == 'h' ? CLASS_HIGH : CLASS_LOW;
        if (++outcome->packets[c] > MAX_BATCH) {
            field_too_large(field, "A sequence holds at most %d packets of each class.", MAX_BATCH);
        }
    }
    size_t *lows_within = job_alloc(field_job(field), length + 1, sizeof *lows_within);
    for (size_t i = 0; i < length; i++) {
        lows_within[i + 1] = lows_within[i] + (letters[i] == 'L' || letters[i] == 'l');
    }
    outcome->lows_within = lows_within;
}

/* `phases` is 0 for the first outcome, whose matrix sets it. */
static MarkovOutcome read_outcome(Field item, size_t phases) {
    field_check_keys(item, NAMES("high", "low", "sequence", "matrix"));
    MarkovOutcome outcome = {0};
    Field sequence = field_member(item, "sequence");
    if (!field_present(sequence)) {
        read_packets(item, outcome.packets);
    } else if (field_has_either(item, "high", "low")) {
        field_reject(sequence, "Give either a sequence, or high and low, not both.");
    } else {
        read_sequence(sequence, &outcome);
    }
    Field matrix = field_member(item, "matrix");
    outcome.matrix = read_square_matrix(matrix, 1, MAX_STREAM_PHASES, PROBABILITY);
    if (phases > 0 && outcome.matrix.rows != phases) {
        field_reject(matrix, "This matrix has %zu rows, but the first outcome's has %zu.",
                     outcome.matrix.rows, phases);
    }
    return outcome;
}

static void rescale_row(Field array, size_t count, MarkovOutcome *outcomes, size_t row) {
    size_t phases = outcomes[0].matrix.rows;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += vector_sum(phases, matrix_row(outcomes[i].matrix, row));
    }
    if (!probability_sum_is_usable(sum)) {
        field_reject(array,
                     "Row %zu (counting from 0) sums to %.9g over all the matrices; each row must "
                     "sum to 1, within 0.5%%.",
                     row, sum);
    }
    double rescaling = probability_rescaling(array, sum);
    for (size_t i = 0; i < count; i++) {
        vector_scale(phases, matrix_row(outcomes[i].matrix, row), rescaling);
    }
}

static Stream read_dbmap(Field object) {
    Job *job = field_job(object);
    field_check_keys(object, NAMES("type", "outcomes"));
    Field array = field_member(object, "outcomes");
    size_t count = field_length(array, 1, MAX_SLOT_OUTCOMES);
    MarkovOutcome *outcomes = job_alloc(job, count, sizeof *outcomes);
    for (size_t i = 0; i < count; i++) {
        job_checkpoint(job);
        outcomes[i] = read_outcome(field_item(array, i), outcomes[0].matrix.rows);
    }
    for (size_t row = 0; row < outcomes[0].matrix.rows; row++) {
        rescale_row(array, count, outcomes, row);
    }
    return with_steady_state(array, stream_dbmap(job, count, outcomes));
}

enum { MAX_CAPACITY = 10000 };
enum { ON_OFF, DBMAP }; /* the first two forms of arrivals */

typedef struct {
    SharedBuffer buffer;
    SlotArrivals independent; /* read when `modulated` has no phases */
    Stream modulated;
} BufferProblem;

static SharedBuffer read_buffer(Field object, const Classes *classes) {
    field_check_keys(object, NAMES("capacity", "threshold", "space_priority", "order"));
    Field capacity = field_member(object, "capacity");
    SharedBuffer buffer = {.capacity = field_whole(capacity, 1, MAX_CAPACITY)};
    buffer.capacity = field_holds_fault(capacity) ? MAX_CAPACITY : buffer.capacity;
    Field threshold = field_member(object, "threshold");
    if (field_number(threshold, (Range){0, INFINITY, "a whole number from 0 to the capacity"}) >
        (double)buffer.capacity) {
        field_reject(threshold, "Found %s; the threshold can be at most the capacity, %zu.",
                     field_describe(threshold), buffer.capacity);
    }
    buffer.threshold = field_whole(threshold, 0, buffer.capacity);
    buffer.favoured = field_word(field_member(object, "space_priority"), classes->names);
    Field order = field_member(object, "order");
    buffer.order = field_present(order)
                       ? field_word(order, NAMES("high-first", "low-first", "random"))
                       : ORDER_RANDOM;
    return buffer;
}

static const void *read_model(Field request, const Link *link, Classes *classes) {
    BufferProblem *problem = job_alloc(field_job(request), 1, sizeof *problem);
    problem->buffer = read_buffer(field_member(request, "buffer"), classes);
    Field arrivals = field_member(request, "arrivals");
    if (is_single_description(arrivals, classes)) {
        size_t form = field_word(field_member(arrivals, "type"),
                                 NAMES("on-off", "dbmap", "switch", "joint", SLOT_CLASS_FORMS));
        if (form == ON_OFF || form == DBMAP) {
            problem->modulated = form == ON_OFF ? read_slot_on_off(arrivals) : read_dbmap(arrivals);
            return problem;
        }
    }
    /* Every packet fills one slot, which is what turns a bit rate into packets. */
    double payload = link_slot_payload(link, request);
    const double packet_bytes[2] = {payload, payload};
    problem->independent = read_slot_arrivals(arrivals, link, packet_bytes);
    return problem;
}

static void solve_model(Job *job, const void *read, const Output *output, Result *result) {
    const BufferProblem *problem = read;
    Stream stream = problem->modulated.phases > 0 ? problem->modulated
                                                  : stream_independent(job, &problem->independent);
    shared_buffer_solve(job, &problem->buffer, &stream, output, result);
}

const Model shared_buffer_model = {
    .name = "shared-buffer",
    .summary = "Two classes in one finite buffer, whose top part is kept for one of them, with "
               "bursty arrivals and one slot for each packet.",
    .slotted = true,
    .fields = NAMES("link", "arrivals", "buffer", "output"),
    .limits = (const ModelLimit[]){{"capacity", MAX_CAPACITY},
                                   {"phases", MAX_STREAM_PHASES},
                                   {"batch", MAX_BATCH},
                                   {"outcomes", MAX_SLOT_OUTCOMES},
                                   {NULL, 0}},
    .finite_classes = NAMES("high", "low"),
    .read = read_model,
    .solve = solve_model,
};
