#include "api/planning/pointer.h"

#include "api/text.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Suggestions come from the first items of an array, so that a matrix does not drown the rest. */
enum { MAX_POINTER_BYTES = 400, MAX_SUGGESTIONS = 2000, SUGGESTED_ITEMS = 8 };

static const char *unescape(Job *job, const char *text, size_t length) {
    char *key = job_alloc(job, length + 1, 1);
    for (size_t from = 0, to = 0; from < length; from++) {
        bool escaped = text[from] == '~' && (text[from + 1] == '0' || text[from + 1] == '1');
        key[to++] = escaped && text[from + 1] == '1' ? '/' : text[from];
        from += escaped;
    }
    return key;
}

Pointer read_pointer(Field field) {
    if (!json_is_string(field.json) || json_string_length(field.json) > MAX_POINTER_BYTES) {
        field_expected(field, "a JSON Pointer, such as \"/total/load\" or \"/link/rate\"");
    }
    Pointer pointer = {.field = field, .text = json_string_value(field.json)};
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

bool pointer_contains(const char *outer, const char *inner) {
    size_t length = strlen(outer);
    return strncmp(outer, inner, length) == 0 && (inner[length] == '\0' || inner[length] == '/');
}

typedef struct {
    bool numbers_only;
    size_t count;
    const char **pointers;
} Leaves;

static void collect_leaves(Field field, Leaves *leaves) {
    if (json_is_object(field.json)) {
        const char *key = NULL;
        json_t *value = NULL;
        json_object_foreach(field.json, key, value) {
            collect_leaves(field_member(field, key), leaves);
        }
    } else if (json_is_array(field.json)) {
        for (size_t i = 0; i < json_array_size(field.json) && i < SUGGESTED_ITEMS; i++) {
            collect_leaves(field_item(field, i), leaves);
        }
    } else if (leaves->count < MAX_SUGGESTIONS &&
               (leaves->numbers_only ? json_is_number(field.json) : field_present(field))) {
        job_checkpoint(field_job(field));
        leaves->pointers[leaves->count++] = field_pointer(field);
    }
}

const char *pointer_nearest(const Pointer *pointer, json_t *json, bool numbers_only) {
    Job *job = field_job(pointer->field);
    Leaves leaves = {numbers_only, 0, job_alloc(job, MAX_SUGGESTIONS + 1, sizeof(char *))};
    collect_leaves(field_root(pointer->field.reading, json), &leaves);
    /* A pointer that stops short is completed, however many edits that takes. */
    for (size_t i = 0; i < leaves.count && pointer->count > 0; i++) {
        if (pointer_contains(pointer->text, leaves.pointers[i])) {
            return leaves.pointers[i];
        }
    }
    return text_nearest(pointer->text, leaves.pointers);
}
