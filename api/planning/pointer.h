/* JSON Pointers (RFC 6901), as paths into a request and metrics of a response. */
#pragma once

#include "api/request/field.h"

enum { MAX_POINTER_KEYS = 12 };

typedef struct {
    Field field; /* where the request gave it */
    const char *text;
    size_t count; /* 0 when the text is no pointer */
    const char *keys[MAX_POINTER_KEYS];
} Pointer;

Pointer read_pointer(Field field);

/* The array index that a key spells, or SIZE_MAX. */
size_t pointer_index(const char *key);

/* The member or item with this key; NULL when there is none. */
json_t *pointer_step(const json_t *parent, const char *key);

/* The value after the first `count` keys; NULL when there is none. */
json_t *pointer_follow(const Pointer *pointer, size_t count, json_t *json);

/* `json` with `value` at the pointer, and any missing objects on the way. What lies off that way
 * is shared, not copied, and `json` itself does not change. */
json_t *pointer_replace(const Pointer *pointer, json_t *json, json_t *value);

/* What to tell someone whose path or metric names nothing.
 * The end of a sentence: the pointer to a plain value in `json` that was probably meant, or else
 * what `json` holds where the pointer goes astray. */
const char *pointer_advice(const Pointer *pointer, json_t *json, bool numbers_only);
