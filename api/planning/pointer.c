#include "api/planning/pointer.h"

#include "api/request/vocabulary.h"
#include "api/text.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_POINTER_BYTES = 400 };

static const char *unescape(Job *job, const char *text, size_t length) {
    char *key = job_alloc(job, length + 1, 1);
    for (size_t from = 0, to = 0; from < length; from++) {
        bool escaped = text[from] == '~' && (text[from + 1] == '0' || text[from + 1] == '1');
        key[to++] = escaped && text[from + 1] == '1' ? '/' : text[from];
        from += escaped;
    }
    return key;
}

/* `field` is blamed for faults in `text`. */
static Pointer pointer_parse(Field field, const char *text) {
    Pointer pointer = {.field = field, .text = text};
    for (const char *at = pointer.text; *at == '/';) {
        if (pointer.count == MAX_POINTER_KEYS) {
            pointer.count = 0;
            break;
        }
        size_t length = strcspn(++at, "/");
        pointer.keys[pointer.count++] = unescape(field_job(field), at, length);
        at += length;
    }
    return pointer;
}

Pointer read_pointer(Field field) {
    if (!json_is_string(field.json) || json_string_length(field.json) > MAX_POINTER_BYTES) {
        field_expected(field, "a JSON Pointer, such as \"/total/load\" or \"/link/rate\"");
    }
    return pointer_parse(field, json_string_value(field.json));
}

size_t pointer_index(const char *key) {
    size_t digits = strspn(key, "0123456789");
    bool plain = digits > 0 && digits < 10 && key[digits] == '\0' && (key[0] != '0' || digits == 1);
    return plain ? strtoul(key, NULL, 10) : SIZE_MAX;
}

json_t *pointer_step(const json_t *parent, const char *key) {
    return json_is_array(parent) ? json_array_get(parent, pointer_index(key))
                                 : json_object_get(parent, key);
}

json_t *pointer_follow(const Pointer *pointer, size_t count, json_t *json) {
    for (size_t i = 0; i < count; i++) {
        json = pointer_step(json, pointer->keys[i]);
    }
    return json;
}

json_t *pointer_replace(const Pointer *pointer, json_t *json, json_t *value) {
    for (size_t i = pointer->count; i-- > 0;) {
        json_t *parent = pointer_follow(pointer, i, json);
        if (json_is_array(parent)) {
            parent = json_copy(parent);
            json_array_set(parent, pointer_index(pointer->keys[i]), value);
        } else {
            parent = json_is_object(parent) ? json_copy(parent) : json_object();
            json_object_set(parent, pointer->keys[i], value);
        }
        value = parent;
    }
    return value;
}

/* What each kind of slip costs. A suggestion may mend one key too many, or two lesser slips. */
enum { STOPPED_SHORT = 1, MISSPELT_KEY = 4, MISSING_KEY = 5, EXTRA_KEY = 8, MOST_COST = 12 };
enum { LISTED_KEYS = 12 };

typedef struct {
    const Pointer *typed;
    bool numbers_only;
    size_t least_cost;
    const char *best;
} Guess;

static void guess_within(Guess *guess, Field field, size_t used, size_t cost);

/* `used` keys of the typed pointer have led to `object`. */
static void guess_among_members(Guess *guess, Field object, size_t used, size_t cost) {
    const char *typed = used < guess->typed->count ? guess->typed->keys[used] : NULL;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object.json, key, value) {
        job_checkpoint(field_job(object));
        Field member = field_member(object, key);
        if (typed != NULL && strcmp(typed, key) == 0) {
            guess_within(guess, member, used + 1, cost);
        } else if (typed != NULL && vocabulary_means(typed, key)) {
            guess_within(guess, member, used + 1, cost + MISSPELT_KEY);
        }
        guess_within(guess, member, used, cost + (typed == NULL ? STOPPED_SHORT : MISSING_KEY));
    }
}

static void guess_within(Guess *guess, Field field, size_t used, size_t cost) {
    size_t left = guess->typed->count - used;
    if (cost >= guess->least_cost) {
        return;
    }
    if (json_is_object(field.json)) {
        guess_among_members(guess, field, used, cost);
    } else if (json_is_array(field.json)) {
        size_t index = left > 0 ? pointer_index(guess->typed->keys[used]) : SIZE_MAX;
        if (index != SIZE_MAX) {
            guess_within(guess, field_item(field, index), used + 1, cost);
        } else {
            guess_within(guess, field_item(field, 0), used,
                         cost + (left > 0 ? MISSING_KEY : STOPPED_SHORT));
        }
    } else if (left == 0 &&
               (guess->numbers_only ? json_is_number(field.json) : field_present(field))) {
        guess->least_cost = cost;
        guess->best = field_pointer(field);
    }
    if (left > 1) {
        guess_within(guess, field, used + 1, cost + EXTRA_KEY);
    }
}

/* "total/load" and "total.load" as the keys that they mean. The point in "p99.9" stays. */
static Pointer with_slashes(const Pointer *pointer) {
    char *text = text_format(field_job(pointer->field), "/%s", pointer->text);
    for (char *at = text; strchr(pointer->text, '/') == NULL && *at != '\0'; at++) {
        if (*at == '.' && !(isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))) {
            *at = '/';
        }
    }
    return pointer_parse(pointer->field, text);
}

static const char *describe_holder(const Pointer *pointer, Field field) {
    Job *job = field_job(field);
    for (size_t i = 0; i < pointer->count && pointer_step(field.json, pointer->keys[i]) != NULL;
         i++) {
        field = json_is_array(field.json) ? field_item(field, pointer_index(pointer->keys[i]))
                                          : field_member(field, pointer->keys[i]);
    }
    const char *holder = text_quote(job, field.path == NULL ? "/" : field_pointer(field));
    if (json_is_array(field.json)) {
        return text_format(job, "; %s has %zu entries, counted from 0.", holder,
                           json_array_size(field.json));
    }
    const char *keys[LISTED_KEYS + 1] = {0};
    size_t count = 0;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(field.json, key, value) {
        if (count < LISTED_KEYS) {
            keys[count++] = key;
        }
    }
    return count == 0
               ? "."
               : text_format(job, "; after %s comes %.200s.", holder, text_choices(job, keys));
}

const char *pointer_advice(const Pointer *pointer, json_t *json, bool numbers_only) {
    Pointer typed = pointer->text[0] == '/' ? *pointer : with_slashes(pointer);
    Field root = field_root(pointer->field.reading, json);
    Guess guess = {&typed, numbers_only, MOST_COST + 1, NULL};
    if (typed.count > 0) {
        guess_within(&guess, root, 0, 0);
    }
    return guess.best == NULL
               ? describe_holder(&typed, root)
               : text_format(field_job(root), "; the nearest is \"%.150s\".", guess.best);
}
