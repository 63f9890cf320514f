#include "api/planning/axis.h"

#include "api/planning/pointer.h"
#include "api/response/decimal.h"
#include "api/text.h"

#include <string.h>

void axis_reject_path(const Pointer *path, json_t *base, const char *reason) {
    field_reject(path->field, "The base has no value at %s%s%s%s", field_describe(path->field),
                 pointer_advice(path, base, false), reason[0] == '\0' ? "" : " ", reason);
}

/* A path may leave the base only through an object, where it may name an optional field. */
static Pointer read_path(Field field, json_t *base) {
    Pointer path = read_pointer(field);
    if (path.count == 0) {
        axis_reject_path(&path, base, "");
    }
    for (size_t i = 0; i < path.count; i++) {
        json_t *parent = pointer_follow(&path, i, base);
        if (parent == NULL || json_is_null(parent) || json_is_object(parent) ||
            pointer_step(parent, path.keys[i]) != NULL) {
            continue;
        }
        axis_reject_path(&path, base,
                         i == 0 || json_is_array(parent)
                             ? ""
                             : text_format(field_job(field),
                                           "It gives %s as one value: vary that, or write it out "
                                           "as an object that has %s.",
                                           text_quote(field_job(field), path.keys[i - 1]),
                                           text_quote(field_job(field), path.keys[i])));
    }
    return path;
}

static Axis read_paths(Field field, json_t *base) {
    Field path = field_member(field, "path");
    Field paths = field_member(field, "paths");
    bool several = field_present(paths);
    if (several && field_present(path)) {
        field_reject(paths, "Give path or paths, not both.");
    }
    Axis axis = {.field = field,
                 .path_count = several ? field_length(paths, 1, MAX_AXIS_PATHS) : 1};
    axis.paths = job_alloc(field_job(field), axis.path_count, sizeof *axis.paths);
    for (size_t i = 0; i < axis.path_count; i++) {
        axis.paths[i] = read_path(several ? field_item(paths, i) : path, base);
    }
    return axis;
}

static void require_plain_values(const Axis *axis, json_t *base) {
    for (size_t i = 0; i < axis->path_count; i++) {
        const Pointer *path = &axis->paths[i];
        json_t *held = pointer_follow(path, path->count, base);
        if (json_is_object(held) || json_is_array(held)) {
            axis_reject_path(path, base, "A number cannot replace an object or an array.");
        }
    }
}

bool axis_is_queue_limit(const Axis *axis) {
    for (size_t i = 0; i < axis->path_count; i++) {
        if (strcmp(axis->paths[i].keys[0], "queue_limit") != 0) {
            return false;
        }
    }
    return true;
}

/* Whether a bare number means the same as one in the dimension's own unit. A bare arrival rate
 * counts packets, so only the link's rate is in bits. */
static bool bare_fits(const Axis *axis, double number, Dimension dimension) {
    if (number == 0) {
        return true;
    }
    if (axis_is_queue_limit(axis)) {
        return dimension == UNIT_NONE || dimension == UNIT_PACKETS;
    }
    if (dimension == UNIT_BIT_RATE) {
        return axis->path_count == 1 && strcmp(axis->paths[0].text, "/link/rate") == 0;
    }
    return dimension != UNIT_PERCENT;
}

/* Sets the axis's dimension, and returns whether all the measures can be written in it. */
static bool share_dimension(Axis *axis, size_t count, const Amount *measures) {
    Dimension dimension = UNIT_NONE;
    for (size_t i = 0; i < count && dimension == UNIT_NONE; i++) {
        dimension = measures[i].dimension;
    }
    for (size_t i = 0; i < count; i++) {
        bool bare = measures[i].dimension == UNIT_NONE;
        if (bare ? !bare_fits(axis, measures[i].value, dimension)
                 : measures[i].dimension != dimension) {
            return false;
        }
    }
    axis->dimension = dimension;
    return true;
}

static bool holds_a_number(Field field) {
    double number = 0;
    return json_is_number(field.json) ||
           (json_is_string(field.json) &&
            number_parse(json_string_value(field.json), &number) != NULL);
}

static Amount read_axis_measure(Field field) {
    return read_measure(field, IN_ANY_UNITS, "a number, with a unit or without");
}

static void read_values(Axis *axis, Field array, json_t *base) {
    Job *job = field_job(array);
    axis->count = field_length(array, 1, MAX_SWEEP_POINTS);
    axis->values = job_alloc(job, axis->count, sizeof *axis->values);
    Amount *measures = job_alloc(job, axis->count, sizeof *measures);
    bool numbers = true;
    for (size_t i = 0; i < axis->count; i++) {
        Field item = field_item(array, i);
        if (!field_present(item)) {
            field_expected(item, "a value for the varied field");
        }
        if (holds_a_number(item)) {
            measures[i] = read_axis_measure(item);
        } else {
            numbers = false;
        }
    }
    numbers = numbers && share_dimension(axis, axis->count, measures);
    if (numbers) {
        require_plain_values(axis, base);
    }
    for (size_t i = 0; i < axis->count; i++) {
        axis->values[i] = numbers ? (Setting){NULL, as_printed(measures[i].value)}
                                  : (Setting){json_array_get(array.json, i), NAN};
    }
}

static void read_ends(Axis *axis, Field first, Field last, json_t *base) {
    Amount ends[] = {read_axis_measure(first), read_axis_measure(last)};
    if (!share_dimension(axis, COUNT_OF(ends), ends)) {
        field_reject(last,
                     "Found %s beside %s; give both ends in units of one kind. A bare arrival "
                     "rate or queue limit counts packets.",
                     field_describe(last), field_describe(first));
    }
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        if (!(fabs(ends[i].value) <= ANY_NUMBER.max)) {
            field_expected(i == 0 ? first : last, "a value no larger than 1e30");
        }
    }
    axis->from = as_printed(ends[0].value);
    axis->to = as_printed(ends[1].value);
    require_plain_values(axis, base);
}

static void read_range(Axis *axis, json_t *base) {
    Field from = field_member(axis->field, "from");
    Field to = field_member(axis->field, "to");
    Field scale = field_member(axis->field, "scale");
    if (!field_present(from) && !field_present(to)) {
        field_reject(axis->field, "An axis needs values, or from, to and points.");
    }
    read_ends(axis, from, to, base);
    axis->count = field_whole(field_member(axis->field, "points"), 1, MAX_SWEEP_POINTS);
    axis->logarithmic = field_present(scale) && field_word(scale, NAMES("linear", "log")) == 1;
    if (axis->logarithmic && !(axis->from > 0 && axis->to > 0)) {
        field_expected(axis->from > 0 ? to : from, "a number above 0 on a log scale");
    }
}

Axis read_sweep_axis(Field field, json_t *base) {
    field_check_keys(field, NAMES("path", "paths", "values", "from", "to", "points", "scale"));
    Axis axis = read_paths(field, base);
    Field values = field_member(field, "values");
    if (!field_present(values)) {
        read_range(&axis, base);
        return axis;
    }
    static const char *const range_keys[] = {"from", "to", "points", "scale"};
    for (size_t i = 0; i < COUNT_OF(range_keys); i++) {
        if (field_present(field_member(field, range_keys[i]))) {
            field_reject(field_member(field, range_keys[i]),
                         "Give values, or from, to and points; not both.");
        }
    }
    read_values(&axis, values, base);
    return axis;
}

Axis read_size_axis(Field field, json_t *base, size_t count) {
    field_check_keys(field, NAMES("path", "paths", "min", "max"));
    Axis axis = read_paths(field, base);
    Field min = field_member(field, "min");
    Field max = field_member(field, "max");
    read_ends(&axis, min, max, base);
    if (axis.to < axis.from) {
        field_reject(max, "Found %s; expected no less than min, which is %s.", field_describe(max),
                     field_describe(min));
    }
    axis.count = count;
    return axis;
}

static double range_value(const Axis *axis, size_t index) {
    if (index == 0 || index == axis->count - 1) {
        return index == 0 ? axis->from : axis->to;
    }
    /* The wider type keeps 0.1, 0.2, 0.3 and 1, 10, 100 exact in 15 digits. */
    long double share = (long double)index / (long double)(axis->count - 1);
    long double from = axis->from;
    return as_printed((double)(axis->logarithmic ? from * powl(axis->to / from, share)
                                                 : from + (axis->to - from) * share));
}

Setting axis_setting(const Axis *axis, size_t index) {
    if (axis->values != NULL) {
        return axis->values[index];
    }
    double number = range_value(axis, index);
    return (Setting){NULL, axis->whole ? round(number) : number};
}

const char *axis_unit(const Axis *axis) {
    return dimension_unit(axis->dimension);
}

const char *axis_describe(Job *job, const Axis *axis, double number) {
    const char *unit = axis_unit(axis);
    return unit == NULL ? text_format(job, "%.15g", number)
                        : text_format(job, "%.15g %s", number, unit);
}

json_t *axis_request_value(Job *job, const Axis *axis, Setting setting) {
    if (setting.given != NULL) {
        return setting.given;
    }
    return axis->dimension == UNIT_NONE ? json_real(setting.number)
                                        : json_string(axis_describe(job, axis, setting.number));
}

json_t *axis_answer_value(const Axis *axis, Setting setting) {
    if (setting.given != NULL) {
        return json_incref(setting.given);
    }
    double number = setting.number + 0.0;
    bool integer = axis->whole && number == floor(number) && fabs(number) < 1e15;
    return integer ? json_integer((json_int_t)number) : json_real(number);
}
