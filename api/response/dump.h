/* Compact JSON text: the bytes that json_dumps gives at 15 digits, in a fraction of its time. */
#pragma once

#include "solvers/core/job.h"

#include <jansson.h>
#include <string.h>

/* Text that grows in a job's arena. */
typedef struct {
    Job *job;
    char *bytes;
    size_t size;
    size_t capacity;
} Buffer;

Buffer buffer_start(Job *job);

void buffer_grow(Buffer *buffer, size_t size);

/* Where `size` more bytes may be written; the caller adds what it wrote to the buffer's size. */
static inline char *buffer_room(Buffer *buffer, size_t size) {
    if (size > buffer->capacity - buffer->size) {
        buffer_grow(buffer, size);
    }
    return buffer->bytes + buffer->size;
}

static inline void buffer_add(Buffer *buffer, const char *bytes, size_t size) {
    memcpy(buffer_room(buffer, size), bytes, size);
    buffer->size += size;
}

static inline void buffer_add_text(Buffer *buffer, const char *text) {
    buffer_add(buffer, text, strlen(text));
}

void dump_json(Buffer *buffer, const json_t *json);
