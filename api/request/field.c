#include "api/request/field.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool pointer_contains(const char *outer, const char *inner) {
    size_t length = strlen(outer);
    return strncmp(outer, inner, length) == 0 && (inner[length] == '\0' || inner[length] == '/');
}

/* Keeps a fault, unless it lies at or within a field that is already listed. With a `detail` of "",
 * only hides the faults that come later at that field. */
static void faults_add(Faults *faults, const char *pointer, const char *detail) {
    faults->seen++;
    for (size_t i = 0; i < faults->count; i++) {
        if (pointer_contains(faults->kept[i].pointer, pointer)) {
            return;
        }
    }
    if (faults->count < COUNT_OF(faults->kept) && strlen(pointer) < FAULT_POINTER_BYTES) {
        Fault *fault = &faults->kept[faults->count++];
        snprintf(fault->pointer, sizeof fault->pointer, "%s", pointer);
        snprintf(fault->detail, sizeof fault->detail, "%s", detail);
    }
}

/* Whether a fault is kept at the field, within it, or around it. */
static bool faults_touch(const Faults *faults, const char *pointer) {
    for (const Fault *fault = faults->kept; fault < faults->kept + faults->count; fault++) {
        if (pointer_contains(fault->pointer, pointer) ||
            pointer_contains(pointer, fault->pointer)) {
            return true;
        }
    }
    return false;
}

/* A review of thousands of bad entries stops here. */
enum { MAX_FAULTS_SEEN = 500 };

struct FieldPath {
    const FieldPath *parent;
    const char *key; /* NULL for an item of an array */
    size_t index;
    bool shorthand; /* what lies below is not in the request */
};

Field field_root(Reading *reading, json_t *json) {
    return (Field){reading, json_is_null(json) ? NULL : json, NULL};
}

static Field child(Field parent, json_t *json, const char *key, size_t index) {
    Field field = {parent.reading, json_is_null(json) ? NULL : json, parent.path};
    if (parent.path == NULL || !parent.path->shorthand) {
        FieldPath *path = job_alloc(field_job(parent), 1, sizeof *path);
        *path = (FieldPath){parent.path, key, index, false};
        field.path = path;
    }
    return field;
}

Field field_standing_for(Field shorthand, json_t *json) {
    Field field = {shorthand.reading, json, NULL};
    if (shorthand.path != NULL) {
        FieldPath *path = job_alloc(field_job(shorthand), 1, sizeof *path);
        *path = *shorthand.path;
        path->shorthand = true;
        field.path = path;
    }
    return field;
}

Field field_member(Field object, const char *key) {
    if (field_present(object) && !json_is_object(object.json)) {
        field_flag_expected(object, "an object");
    }
    return child(object, json_object_get(object.json, key), key, 0);
}

bool field_has_either(Field object, const char *first, const char *second) {
    return field_present(field_member(object, first)) ||
           field_present(field_member(object, second));
}

Field field_item(Field array, size_t index) {
    return child(array, json_array_get(array.json, index), NULL, index);
}

/* RFC 6901: '~' becomes "~0" and '/' becomes "~1". */
static const char *escape_key(Job *job, const char *key) {
    char *escaped = job_alloc(job, 2 * strlen(key) + 1, 1);
    for (char *to = escaped; *key != '\0'; key++) {
        if (*key == '~' || *key == '/') {
            *to++ = '~';
            *to++ = *key == '~' ? '0' : '1';
        } else {
            *to++ = *key;
        }
    }
    return escaped;
}

const char *field_pointer(Field field) {
    Job *job = field_job(field);
    const char *pointer = "";
    for (const FieldPath *path = field.path; path != NULL; path = path->parent) {
        pointer = path->key == NULL
                      ? text_format(job, "/%zu%s", path->index, pointer)
                      : text_format(job, "/%s%s", escape_key(job, path->key), pointer);
    }
    return pointer;
}

const char *field_describe(Field field) {
    const json_t *json = field.json;
    if (json_is_number(json)) {
        return text_format(field_job(field), "%.15g", json_number_value(json));
    }
    if (json_is_string(json)) {
        return text_quote(field_job(field), json_string_value(json));
    }
    if (json_is_array(json)) {
        return text_format(field_job(field), "an array of length %zu", json_array_size(json));
    }
    if (json_is_boolean(json)) {
        return json_is_true(json) ? "true" : "false";
    }
    return json_is_object(json) ? "an object" : "nothing";
}

static _Noreturn void fail_at(Field field, JobStatus status, const char *detail) {
    field_job(field)->pointer = field_pointer(field);
    job_fail(field_job(field), status, "%s", detail);
}

void field_reject(Field field, const char *format, ...) {
    char detail[DETAIL_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    fail_at(field, JOB_INVALID, detail);
}

void field_too_large(Field field, const char *format, ...) {
    char detail[DETAIL_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    fail_at(field, JOB_TOO_LARGE, detail);
}

void field_flag(Field field, const char *format, ...) {
    char detail[DETAIL_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    Faults *faults = field.reading->faults;
    if (faults == NULL || faults->seen >= MAX_FAULTS_SEEN) {
        fail_at(field, JOB_INVALID, detail);
    }
    faults_add(faults, field_pointer(field), detail);
}

void field_flag_expected(Field field, const char *expected) {
    if (field_present(field)) {
        field_flag(field, "Found %s; expected %s.", field_describe(field), expected);
    } else {
        field_flag(field, "This field is missing; expected %s.", expected);
    }
}

void field_expected(Field field, const char *expected) {
    field_flag_expected(field, expected);
    fail_at(field, JOB_INVALID, ""); /* under review, where the fault is now listed */
}

/* Under review, hides faults at a field that would only follow from one already listed. */
static void excuse(Field field) {
    faults_add(field.reading->faults, field_pointer(field), "");
}

bool field_follows_fault(Field field) {
    return field.reading->faults != NULL && field.reading->faults->seen > 0;
}

bool field_holds_fault(Field field) {
    return field_follows_fault(field) && faults_touch(field.reading->faults, field_pointer(field));
}

typedef struct {
    Field field;
    void (*read)(Field field, void *context);
    void *context;
} FieldAttempt;

static void run_attempt(Job *job, void *context) {
    const FieldAttempt *attempt = context;
    job_checkpoint(job);
    attempt->read(attempt->field, attempt->context);
}

bool field_attempt(Field field, void (*read)(Field field, void *context), void *context) {
    Faults *faults = field.reading->faults;
    if (faults == NULL) {
        read(field, context);
        return true;
    }
    Job *job = field_job(field);
    size_t before = faults->seen;
    JobStatus status = json_job_run(job, run_attempt, &(FieldAttempt){field, read, context});
    if (job_status_is_fatal(status)) {
        job_fail(job, status, "%s", job->detail);
    }
    /* After a fault, a check across fields may have met a stand-in. */
    if (status == JOB_INVALID && faults->seen == before && job->pointer != NULL) {
        faults_add(faults, job->pointer, job->detail);
    } else if (status != JOB_OK) {
        faults->seen++;
    }
    return faults->seen == before;
}

static bool listed(const char *word, const char *const *words) {
    while (*words != NULL && strcmp(word, *words) != 0) {
        words++;
    }
    return *words != NULL;
}

void field_check_keys(Field object, const char *const *known) {
    field_check_keys_with(object, known, NULL);
}

void field_check_keys_with(Field object, const char *const *known, HomeOfWord *home) {
    Job *job = field_job(object);
    if (!json_is_object(object.json)) {
        field_flag_expected(object,
                            text_format(job, "an object with %s", text_choices(job, known)));
    }
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object.json, key, value) {
        if (!json_is_null(value) && !listed(key, known)) {
            Suggestion suggestion = vocabulary_suggest(job, key, known, home);
            field_flag(field_member(object, key), "Unknown field %s.%s Allowed here: %s.",
                       text_quote(job, key), suggestion.advice, text_choices(job, known));
            if (suggestion.meant != NULL &&
                !field_present(field_member(object, suggestion.meant))) {
                excuse(field_member(object, suggestion.meant));
            }
        }
    }
}

size_t field_length(Field array, size_t min, size_t max) {
    size_t length = json_array_size(array.json);
    if (json_is_array(array.json) && length >= min && length <= max) {
        return length;
    }
    Job *job = field_job(array);
    if (min < max && length > max) {
        field_too_large(array, "Found %zu entries; the limit is %zu.", length, max);
    }
    field_flag_expected(array, min == max
                                   ? text_format(job, "an array of length %zu", min)
                                   : text_format(job, "an array of %zu to %zu entries", min, max));
    return min;
}

/* Also the no-break spaces that come with text copied from documents. */
static const char *skip_spaces(const char *text) {
    for (;;) {
        text += strspn(text, " \t\r\n");
        if (strncmp(text, "\u00A0", 2) == 0) {
            text += 2;
        } else if (strncmp(text, "\u202F", 3) == 0) {
            text += 3;
        } else {
            return text;
        }
    }
}

const char *number_parse(const char *text, double *value) {
    text = skip_spaces(text);
    char *end = NULL;
    *value = strtod(text, &end);
    bool decimal = end > text && (size_t)(end - text) <= strspn(text, "0123456789+-.eE");
    return decimal && isfinite(*value) ? skip_spaces(end) : NULL;
}

/* NaN when the field holds no number. */
static double number_in(Field field) {
    if (json_is_number(field.json)) {
        return json_number_value(field.json) + 0.0; /* turns -0 into 0 */
    }
    double value = NAN;
    const char *rest =
        json_is_string(field.json) ? number_parse(json_string_value(field.json), &value) : NULL;
    return rest != NULL && *rest == '\0' ? value + 0.0 : NAN;
}

double field_number(Field field, Range range) {
    double value = number_in(field);
    if (!(value >= range.min && value <= range.max)) {
        bool huge = range.max == POSITIVE.max && (value > range.max || range.min == -range.max);
        bool tiny = range.min == POSITIVE.min && value > 0 && value < range.min;
        const char *bound = huge && !isnan(value) ? ", no larger than 1e30"
                            : tiny                ? ", no smaller than 1e-30"
                                                  : "";
        field_flag_expected(field, text_format(field_job(field), "%s%s", range.wording, bound));
        return fmax(range.min, fmin(1, range.max));
    }
    return value;
}

size_t field_whole(Field field, size_t min, size_t max) {
    if (field_present(field) && field.json == field.reading->watched) {
        field.reading->watched_is_whole = true;
    }
    double value = number_in(field);
    if (!(value >= (double)min) || value != floor(value)) {
        field_flag_expected(
            field, text_format(field_job(field), "a whole number from %zu to %zu", min, max));
        return min;
    }
    if (value > (double)max) {
        field_too_large(field, "Found %s; the limit is %zu.", field_describe(field), max);
    }
    return (size_t)value;
}

bool field_boolean(Field field) {
    if (json_is_boolean(field.json)) {
        return json_is_true(field.json);
    }
    return field_word(field, NAMES("true", "false")) == 0;
}

const char *field_string(Field field) {
    if (!json_is_string(field.json)) {
        field_expected(field, "a string");
    }
    return json_string_value(field.json);
}

bool field_is_word(Field field, const char *word) {
    if (!json_is_string(field.json)) {
        return false;
    }
    const char *text = skip_spaces(json_string_value(field.json));
    size_t length = strlen(word);
    return strncasecmp(text, word, length) == 0 && *skip_spaces(text + length) == '\0';
}

size_t field_word(Field field, const char *const *words) {
    for (size_t i = 0; words[i] != NULL; i++) {
        if (field_is_word(field, words[i])) {
            return i;
        }
    }
    Job *job = field_job(field);
    if (json_is_string(field.json)) {
        field_flag(field, "Found %s; expected %s.%s", field_describe(field),
                   text_choices(job, words),
                   vocabulary_suggest(job, json_string_value(field.json), words, NULL).advice);
    } else {
        field_flag_expected(field, text_choices(job, words));
    }
    /* A description's other fields mean nothing without its type. */
    if (field.path != NULL && field.path->key != NULL && strcmp(field.path->key, "type") == 0) {
        excuse((Field){field.reading, NULL, field.path->parent});
    }
    return 0;
}
