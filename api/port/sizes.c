#include "api/port/sizes.h"

#include "api/request/arrays.h"
#include "api/request/link.h"
#include "api/request/units.h"
#include "solvers/markov/stationary.h"

/* In the order of their names. */
typedef enum {
    DETERMINISTIC,
    EXPONENTIAL,
    ERLANG,
    GAMMA,
    UNIFORM,
    HYPEREXPONENTIAL,
    PHASE_TYPE,
    DISCRETE
} SizeForm;

static double read_length(Field field, const Link *link, bool positive) {
    return link->present ? read_bytes(field, positive)
                         : read_time(field, link, positive ? POSITIVE : NON_NEGATIVE);
}

static Service read_by_mean(Field object, const Link *link, SizeForm form) {
    Job *job = field_job(object);
    field_check_keys(object, form == ERLANG  ? NAMES("type", "stages", "mean")
                             : form == GAMMA ? NAMES("type", "mean", "scv")
                                             : NAMES("type", "mean"));
    double mean = read_length(field_member(object, "mean"), link, true);
    if (form == DETERMINISTIC) {
        return service_atoms(job, 1, (double[]){1}, &mean);
    }
    double shape = 1;
    if (form == ERLANG) {
        shape = (double)field_whole(field_member(object, "stages"), 1, MAX_ERLANG_STAGES);
    } else if (form == GAMMA) {
        Range scv = {1e-6, 1e6, "a number from 1e-6 to 1e6 (for 0, use \"deterministic\")"};
        shape = 1 / field_number(field_member(object, "scv"), scv);
    }
    return service_gamma(job, shape, mean);
}

static Service read_uniform(Field object, const Link *link) {
    field_check_keys(object, NAMES("type", "min", "max"));
    Field max_field = field_member(object, "max");
    double min = read_length(field_member(object, "min"), link, false);
    double max = read_length(max_field, link, true);
    if (max < min) {
        field_reject(max_field, "Found %s; expected no less than min.", field_describe(max_field));
    }
    return service_uniform(field_job(object), min, max);
}

static Service read_mixture(Field object, const Link *link, SizeForm form) {
    Job *job = field_job(object);
    const char *key = form == DISCRETE ? "values" : "means";
    field_check_keys(object, NAMES("type", key, "probabilities", "weights"));
    Field array = field_member(object, key);
    size_t count =
        field_length(array, 1, form == DISCRETE ? MAX_SERVICE_VALUES : MAX_SERVICE_PHASES);
    double *values = job_doubles(job, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = read_length(field_item(array, i), link, true);
    }
    const double *weights = read_probabilities_or_weights(object, count);
    return form == DISCRETE ? service_atoms(job, count, weights, values)
                            : service_hyperexponential(job, count, weights, values);
}

static double *read_exits(Field rows, Matrix generator) {
    double *exits = job_doubles(field_job(rows), generator.rows);
    for (size_t i = 0; i < generator.rows; i++) {
        const double *row = matrix_row(generator, i);
        if (row_imbalance(generator, i, 0) > 0) {
            field_reject(
                field_item(rows, i),
                "This row sums to %.9g; a row of a phase-type generator sums to 0 or less.",
                row_imbalance(generator, i, 0));
        }
        /* A slight exit may be meant, so only the rounding of doubles counts as none. */
        double exit = -vector_sum(generator.columns, row);
        exits[i] = exit > 1e-14 * -row[i] ? exit : 0;
    }
    return exits;
}

/* With service begun again whenever it ends, the phases that it can reach are the recurrent ones.
 */
static const bool *reachable_phases(Field rows, Matrix generator, const double *initial,
                                    const double *exits) {
    size_t count = generator.rows;
    Matrix chain = matrix_zeros(field_job(rows), count + 1, count + 1);
    matrix_place(chain, 0, 0, generator);
    matrix_place(chain, 0, count, (Matrix){count, 1, (double *)exits});
    matrix_place(chain, count, 0, (Matrix){1, count, (double *)initial});
    const bool *recurrent = stationary_recurrent_states(field_job(rows), chain);
    if (recurrent == NULL || !recurrent[count]) {
        field_reject(rows, "From some phase the service never ends. Every phase must lead to a "
                           "row that sums to less than 0.");
    }
    return recurrent;
}

static Service read_phase_type(Field object) {
    Job *job = field_job(object);
    field_check_keys(object, NAMES("type", "initial", "generator"));
    Field rows = field_member(object, "generator");
    Matrix generator = read_square_matrix(rows, 1, MAX_SERVICE_PHASES, ANY_NUMBER);
    require_rates_off_diagonal(rows, generator);
    double *initial = read_probability_vector(field_member(object, "initial"), generator.rows);
    double *exits = read_exits(rows, generator);
    const bool *kept = reachable_phases(rows, generator, initial, exits);
    size_t count = 0;
    for (size_t i = 0; i < generator.rows; i++) {
        if (kept[i]) {
            initial[count] = initial[i];
            exits[count++] = exits[i];
        }
    }
    generator = matrix_restrict(job, generator, kept);
    Service service = service_phase_type(job, initial, generator, exits);
    if (!(service.moments.raw[0] <= POSITIVE.max)) {
        field_reject(rows, "These rates give a mean above 1e30.");
    }
    return service;
}

static Service read_by_type(Field object, const Link *link) {
    SizeForm form =
        size_type(object, NAMES("deterministic", "exponential", "erlang", "gamma", "uniform",
                                "hyperexponential", "phase-type", "discrete"));
    switch (form) {
    case UNIFORM:
        return read_uniform(object, link);
    case HYPEREXPONENTIAL:
    case DISCRETE:
        return read_mixture(object, link, form);
    case PHASE_TYPE:
        return read_phase_type(object);
    default:
        return read_by_mean(object, link, form);
    }
}

typedef struct {
    const Link *link;
    Service *sizes;
} SizesReading;

static void read_description(Field field, void *context) {
    const SizesReading *reading = context;
    *reading->sizes = read_by_type(size_description(field, reading->link), reading->link);
}

void read_port_sizes(Field request, const Classes *classes, Port *port) {
    Field field = link_service_field(&port->link, request);
    for (size_t c = 0; c < classes->count; c++) {
        Service *sizes = &port->classes[c].sizes;
        if (c > 0 && is_single_size(field, classes)) {
            *sizes = port->classes[0].sizes;
        } else if (!field_attempt(size_for_class(field, classes, c), read_description,
                                  &(SizesReading){&port->link, sizes})) {
            *sizes = service_gamma(field_job(field), 1, 1 + port->link.overhead_bytes);
        }
    }
}
