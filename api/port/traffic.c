#include "api/port/traffic.h"

#include "api/request/arrays.h"
#include "solvers/models/continuous/queue.h"

/* In the order of their names. */
typedef enum { POISSON, MMPP, ON_OFF, MAP, PERIODIC } TrafficForm;
#define CLASS_FORMS "poisson", "mmpp", "on-off", "map", "periodic"

/* A product such as 10 x 1.1 misses its whole number of sources by less than this share. */
static const double SOURCES_ROUNDING = 1e-12;

static double read_arrival_rate(Field field, const Link *link, double packet_bytes) {
    double rate = read_rate(field, link, packet_bytes, NON_NEGATIVE);
    if (rate > 0 && rate < POSITIVE.min) {
        field_expected(field, "a rate of 0, or of at least 1e-30");
    }
    return rate;
}

/* The rate times the object's `scale`. */
static double scaled(Field object, double rate) {
    Field scale = field_member(object, "scale");
    if (!field_present(scale)) {
        return rate;
    }
    rate *= field_number(scale, NON_NEGATIVE);
    if (rate > 0 && (rate < POSITIVE.min || rate > POSITIVE.max)) {
        field_expected(scale, "a factor that leaves each rate from 1e-30 to 1e30");
    }
    return rate;
}

/* `blamed` is the field that holds the chain. */
static Traffic assemble(Field blamed, Matrix silent, size_t class_count, const Matrix *marks) {
    Traffic traffic = {.kind = TRAFFIC_MARKOV};
    if (!arrivals_from_matrices(field_job(blamed), silent, class_count, marks, &traffic.chain)) {
        field_reject(blamed, "The phases fall into groups that never reach each other, so there "
                             "is no single steady state. Connect them, or solve each apart.");
    }
    return traffic;
}

static Traffic read_poisson(Field object, const Link *link, double packet_bytes) {
    field_check_keys(object, NAMES("type", "rate", "scale"));
    double rate = read_arrival_rate(field_member(object, "rate"), link, packet_bytes);
    return traffic_poisson(field_job(object), scaled(object, rate));
}

/* `added` holds what joins each row, and `subject` completes "This row ... sums". */
static void require_balanced_rows(Field rows, Matrix matrix, const double *added,
                                  const char *subject) {
    require_rates_off_diagonal(rows, matrix);
    for (size_t i = 0; i < matrix.rows; i++) {
        double sum = row_imbalance(matrix, i, added[i]);
        if (sum != 0) {
            field_flag(field_item(rows, i),
                       "This row%s sums to %.9g; it must sum to 0, so its diagonal entry would "
                       "be %.9g.",
                       subject, sum, matrix_row(matrix, i)[i] - sum);
        }
    }
}

static Traffic read_mmpp(Field object, const Link *link, double packet_bytes) {
    Job *job = field_job(object);
    field_check_keys(object, NAMES("type", "generator", "rates", "scale"));
    Field rows = field_member(object, "generator");
    Matrix generator = read_square_matrix(rows, 1, MAX_PHASES, ANY_NUMBER);
    size_t phases = generator.rows;
    if (!field_holds_fault(rows)) {
        require_balanced_rows(rows, generator, job_doubles(job, phases), "");
    }
    Field rates = field_member(object, "rates");
    field_length(rates, phases, phases);
    Matrix marks = matrix_zeros(job, phases, phases);
    for (size_t i = 0; i < phases; i++) {
        matrix_row(marks, i)[i] =
            scaled(object, read_arrival_rate(field_item(rates, i), link, packet_bytes));
    }
    return assemble(rows, generator, 1, &marks);
}

/* Growth adds sources. A fraction of one counts as a whole one, and then all of them pause longer,
 * so that the mean rate is in proportion. */
typedef struct {
    size_t count;
    double stretch; /* of the time from one of a source's bursts or packets to the next */
} Sources;

static Sources read_sources(Field object) {
    Field field = field_member(object, "sources");
    double wanted = scaled(
        object, field_present(field) ? (double)field_whole(field, 0, MAX_ON_OFF_SOURCES) : 1);
    double count = ceil(wanted * (1 - SOURCES_ROUNDING));
    if (count > MAX_ON_OFF_SOURCES) {
        field_too_large(field_member(object, "scale"), "This makes %.6g sources; the limit is %d.",
                        count, MAX_ON_OFF_SOURCES);
    }
    return (Sources){(size_t)count, count > wanted * (1 + SOURCES_ROUNDING) ? count / wanted : 1};
}

static Traffic read_on_off(Field object, const Link *link, double packet_bytes) {
    field_check_keys(object, NAMES("type", "sources", "peak_rate", "mean_on", "mean_off", "spacing",
                                   "pareto_shape", "scale"));
    Sources sources = read_sources(object);
    Traffic traffic = {TRAFFIC_ON_OFF, .on_off.count = sources.count};
    OnOff *on_off = &traffic.on_off;
    on_off->peak_rate = read_arrival_rate(field_member(object, "peak_rate"), link, packet_bytes);
    on_off->mean_on = read_time(field_member(object, "mean_on"), link, POSITIVE);
    on_off->mean_off = read_time(field_member(object, "mean_off"), link, POSITIVE);
    on_off->mean_off += (sources.stretch - 1) * (on_off->mean_on + on_off->mean_off);
    Field spacing = field_member(object, "spacing");
    Field shape = field_member(object, "pareto_shape");
    Range shapes = {1.01, 1000, "a shape from 1.01 to 1000; at 1 or less, the mean is infinite"};
    traffic.evenly_spaced =
        field_present(spacing) && field_word(spacing, NAMES("poisson", "even")) == 1;
    traffic.pareto_shape = field_present(shape) ? field_number(shape, shapes) : 0;
    return traffic;
}

static Traffic read_periodic(Field object, const Link *link, double packet_bytes) {
    field_check_keys(object, NAMES("type", "sources", "period", "rate", "scale"));
    Field period = field_member(object, "period");
    Field rate = field_member(object, "rate");
    if (field_present(period) == field_present(rate)) {
        field_reject(field_present(rate) ? rate : object,
                     "Give either each source's period, such as \"20 ms\", or its rate.");
    }
    Sources sources = read_sources(object);
    double seconds = field_present(period) ? read_time(period, link, POSITIVE)
                                           : 1 / read_rate(rate, link, packet_bytes, POSITIVE);
    return (Traffic){TRAFFIC_PERIODIC, .periodic = {sources.count, seconds * sources.stretch}};
}

static void scale_rates(Field object, Matrix rates) {
    for (size_t i = 0; i < rates.rows * rates.columns; i++) {
        rates.entries[i] = scaled(object, rates.entries[i]);
    }
}

static Traffic read_matrices(Field object, size_t class_count, const Field *mark_fields) {
    Job *job = field_job(object);
    Field rows = field_member(object, "d0");
    Matrix silent = read_square_matrix(rows, 1, MAX_PHASES, ANY_NUMBER);
    Matrix marks[MAX_CLASSES];
    double *marked = job_doubles(job, silent.rows);
    for (size_t c = 0; c < class_count; c++) {
        marks[c] = read_square_matrix(mark_fields[c], silent.rows, silent.rows, NON_NEGATIVE);
        vector_add(silent.rows, marked, 1, matrix_row_sums(job, marks[c]));
    }
    if (!field_holds_fault(object)) {
        require_balanced_rows(rows, silent, marked, ", with the same row of d1,");
    }
    /* Growth runs the whole process faster. With none of it, the phases move on and bring nothing.
     */
    double speed = scaled(object, 1);
    for (size_t c = 0; c < class_count; c++) {
        matrix_add(silent, speed == 0, marks[c]);
        scale_rates(object, marks[c]);
    }
    if (speed > 0) {
        scale_rates(object, silent);
    }
    return assemble(rows, silent, class_count, marks);
}

static Traffic read_by_type(Field object, const Link *link, double packet_bytes) {
    if (!json_is_object(object.json)) {
        field_expected(object, "an object with a type");
    }
    switch ((TrafficForm)field_word(field_member(object, "type"), NAMES(CLASS_FORMS))) {
    case POISSON:
        return read_poisson(object, link, packet_bytes);
    case MMPP:
        return read_mmpp(object, link, packet_bytes);
    case ON_OFF:
        return read_on_off(object, link, packet_bytes);
    case PERIODIC:
        return read_periodic(object, link, packet_bytes);
    default:
        field_check_keys(object, NAMES("type", "d0", "d1", "scale"));
        return read_matrices(object, 1, (Field[]){field_member(object, "d1")});
    }
}

static Traffic read_marked_arrivals(Field object, const Classes *classes) {
    Field type = field_member(object, "type");
    if (field_word(type, NAMES("mmap", CLASS_FORMS)) != 0) {
        field_reject(type,
                     "Found %s, which describes one class. Give one description under each "
                     "class's name, or use \"mmap\".",
                     field_describe(type));
    }
    field_check_keys(object, NAMES("type", "d0", "d1", "scale"));
    Field marks = field_member(object, "d1");
    /* An array in the order of the classes says the same as an object of them. */
    bool listed = json_is_array(marks.json);
    if (listed) {
        field_length(marks, classes->count, classes->count);
    } else {
        field_check_keys(marks, classes->names);
    }
    Field mark_fields[MAX_CLASSES];
    for (size_t c = 0; c < classes->count; c++) {
        mark_fields[c] = listed ? field_item(marks, c) : field_member(marks, classes->names[c]);
    }
    return read_matrices(object, classes->count, mark_fields);
}

typedef struct {
    Port *port;
    size_t leaf;
} LeafReading;

static void read_leaf(Field object, void *context) {
    const LeafReading *reading = context;
    Port *port = reading->port;
    double packet_bytes =
        port->link.present ? port->classes[reading->leaf].sizes.moments.raw[0] : 0;
    port_set_traffic(port, reading->leaf, read_by_type(object, &port->link, packet_bytes));
}

void read_port_traffic(Field arrivals, const Classes *classes, Port *port) {
    if (is_single_description(arrivals, classes) &&
        (classes->count > 1 || field_is_word(field_member(arrivals, "type"), "mmap"))) {
        port_set_traffic(port, port->class_count - 1, read_marked_arrivals(arrivals, classes));
        return;
    }
    for (size_t c = 0; c < classes->count; c++) {
        field_attempt(description_for_class(arrivals, classes, c), read_leaf,
                      &(LeafReading){port, c});
    }
}
