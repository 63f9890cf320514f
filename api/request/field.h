/* Reads one value of a request, and fails the job with its JSON Pointer when it is wrong.
 * null reads as absent, a quoted number as a number, and a fixed word in any letter case.
 *
 * A request that was refused is read again under review, to list its other faults. Then a bad value
 * is noted and a harmless one takes its place. Nothing that is read under review is solved. */
#pragma once

#include "api/json_job.h"
#include "api/request/vocabulary.h"
#include "api/text.h"
#include "solvers/core/job.h"

#include <math.h>
#include <stdint.h>

/* The list of a refused request's bad fields. */
enum { MAX_FAULTS = 20, FAULT_POINTER_BYTES = 400 };

typedef struct {
    char pointer[FAULT_POINTER_BYTES];
    char detail[DETAIL_BYTES]; /* "" for a field whose faults follow from another's */
} Fault;

/* Holds its own text, since readers rewind the arena. */
typedef struct {
    size_t seen; /* with those that were not kept */
    size_t count;
    Fault kept[2 * MAX_FAULTS];
} Faults;

/* Whether the pointer `outer` is `inner`, or names something that holds it. */
bool pointer_contains(const char *outer, const char *inner);

typedef struct FieldPath FieldPath;

typedef struct {
    Job *job;
    const json_t *watched; /* a value whose kind sweeps and sizing need to learn; may be NULL */
    bool watched_is_whole; /* it was read as a whole number */
    Faults *faults;        /* NULL unless under review */
    const char *load_note; /* how reading raised the load, for an unstable refusal; may be NULL */
} Reading;

typedef struct {
    Reading *reading;
    json_t *json; /* NULL when absent */
    const FieldPath *path;
} Field;

typedef struct {
    double min;
    double max;
    const char *wording; /* completes "expected ..." */
} Range;

/* Sizes stay within 1e-30 and 1e30, so that third moments and their ratios fit in a double.
 * field_number names those bounds only to a value that passed them. */
#define POSITIVE ((Range){1e-30, 1e30, "a number above 0"})
#define NON_NEGATIVE ((Range){0, 1e30, "a number, 0 or more"})
#define ANY_NUMBER ((Range){-1e30, 1e30, "a number"})
#define PROBABILITY ((Range){0, 1, "a probability from 0 to 1"})

static inline Job *field_job(Field field) {
    return field.reading->job;
}

static inline bool field_present(Field field) {
    return field.json != NULL;
}

Field field_root(Reading *reading, json_t *json);

/* Absent when `object` lacks the key or is absent itself. */
Field field_member(Field object, const char *key);
Field field_item(Field array, size_t index);

/* `json` in place of a shorthand. A fault anywhere within it is reported at `shorthand`. */
Field field_standing_for(Field shorthand, json_t *json);

bool field_has_either(Field object, const char *first, const char *second);

const char *field_pointer(Field field);

/* The value as a message shows it. */
const char *field_describe(Field field);

/* Fail as invalid-model, and as model-too-large. */
_Noreturn void field_reject(Field field, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void field_too_large(Field field, const char *format, ...) PRINTF_LIKE(2);

/* Fails with "Found ...; expected `expected`." */
_Noreturn void field_expected(Field field, const char *expected);

/* The same for a fault of this field alone. Under review they return, and the caller goes on with a
 * harmless value. */
void field_flag(Field field, const char *format, ...) PRINTF_LIKE(2);
void field_flag_expected(Field field, const char *expected);

/* Whether a review has met a fault, so that some values are only stand-ins. */
bool field_follows_fault(Field field);

/* The same for one field, with all that is in it. A check across its parts is then passed over. */
bool field_holds_fault(Field field);

/* Calls read(field, context). Under review a failure ends only that call, and the result tells
 * whether it was free of faults. */
bool field_attempt(Field field, void (*read)(Field field, void *context), void *context);

/* Requires an object with no key outside `known`. */
void field_check_keys(Field object, const char *const *known);
void field_check_keys_with(Field object, const char *const *known, HomeOfWord *home);

/* Requires an array. Longer than `max` is model-too-large. */
size_t field_length(Field array, size_t min, size_t max);

double field_number(Field field, Range range);

/* Above `max` is model-too-large. */
size_t field_whole(Field field, size_t min, size_t max);

bool field_boolean(Field field);
const char *field_string(Field field);

bool field_is_word(Field field, const char *word);

/* The index in `words` of the field's word. */
size_t field_word(Field field, const char *const *words);

/* Reads a decimal number at the start of `text`. Returns what follows it, without the spaces
 * between, or NULL when there is no finite number. */
const char *number_parse(const char *text, double *value);
