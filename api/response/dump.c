#include "api/response/dump.h"

#include "api/response/decimal.h"

#include <stdio.h>

enum { FIRST_CAPACITY = 4096 };

Buffer buffer_start(Job *job) {
    return (Buffer){job, job_alloc(job, FIRST_CAPACITY, 1), 0, FIRST_CAPACITY};
}

void buffer_grow(Buffer *buffer, size_t size) {
    buffer->capacity = 2 * (buffer->size + size);
    buffer->bytes =
        memcpy(job_alloc(buffer->job, buffer->capacity, 1), buffer->bytes, buffer->size);
}

enum { ITEMS_PER_CHECKPOINT = 1024, MAX_REPEATS = 8 /* more than a class has summaries */ };

/* Where the text lies of objects that may stand twice. Copying it is far quicker than printing. */
typedef struct {
    size_t count;
    struct {
        const json_t *object;
        size_t start;
        size_t size;
    } at[MAX_REPEATS];
} Repeats;

static void dump_value(Buffer *buffer, Repeats *repeats, const json_t *json);

static void dump_escaped(Buffer *buffer, char byte) {
    static const char special[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    const char *found = memchr(special, byte, sizeof special - 1);
    char *room = buffer_room(buffer, sizeof "\\u0000");
    buffer->size += (size_t)(found != NULL ? sprintf(room, "\\%c", letters[found - special])
                                           : sprintf(room, "\\u%04X", (unsigned)byte));
}

static void dump_string(Buffer *buffer, const char *text, size_t length) {
    buffer_add_text(buffer, "\"");
    size_t copied = 0;
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)text[i] < ' ' || text[i] == '"' || text[i] == '\\') {
            buffer_add(buffer, text + copied, i - copied);
            dump_escaped(buffer, text[i]);
            copied = i + 1;
        }
    }
    buffer_add(buffer, text + copied, length - copied);
    buffer_add_text(buffer, "\"");
}

static void dump_integer(Buffer *buffer, json_int_t value) {
    if (value < 0) {
        buffer_add_text(buffer, "-");
    }
    uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
    char *room = buffer_room(buffer, DECIMAL_BYTES);
    buffer->size += (size_t)(decimal_write_whole(room, magnitude) - room);
}

static void dump_array(Buffer *buffer, Repeats *repeats, const json_t *array) {
    buffer_add_text(buffer, "[");
    for (size_t i = 0, size = json_array_size(array); i < size; i++) {
        if (i > 0) {
            buffer_add_text(buffer, ",");
        }
        const json_t *item = json_array_get(array, i);
        if (i % ITEMS_PER_CHECKPOINT == ITEMS_PER_CHECKPOINT - 1 || json_is_array(item)) {
            job_checkpoint(buffer->job);
        }
        dump_value(buffer, repeats, item);
    }
    buffer_add_text(buffer, "]");
}

static void dump_members(Buffer *buffer, Repeats *repeats, json_t *object) {
    buffer_add_text(buffer, "{");
    for (void *member = json_object_iter(object); member != NULL;) {
        dump_string(buffer, json_object_iter_key(member), json_object_iter_key_len(member));
        buffer_add_text(buffer, ":");
        dump_value(buffer, repeats, json_object_iter_value(member));
        member = json_object_iter_next(object, member);
        if (member != NULL) {
            buffer_add_text(buffer, ",");
        }
    }
    buffer_add_text(buffer, "}");
}

static void dump_object(Buffer *buffer, Repeats *repeats, json_t *object) {
    for (size_t i = 0; i < repeats->count; i++) {
        if (repeats->at[i].object == object) {
            buffer_add(buffer, buffer->bytes + repeats->at[i].start, repeats->at[i].size);
            return;
        }
    }
    size_t start = buffer->size;
    dump_members(buffer, repeats, object);
    if (object->refcount > 1 && repeats->count < MAX_REPEATS) {
        repeats->at[repeats->count].object = object;
        repeats->at[repeats->count].start = start;
        repeats->at[repeats->count++].size = buffer->size - start;
    }
}

static void dump_value(Buffer *buffer, Repeats *repeats, const json_t *json) {
    if (json_is_real(json)) {
        char *room = buffer_room(buffer, DECIMAL_BYTES);
        buffer->size += (size_t)(decimal_write(room, json_real_value(json)) - room);
    } else if (json_is_integer(json)) {
        dump_integer(buffer, json_integer_value(json));
    } else if (json_is_string(json)) {
        dump_string(buffer, json_string_value(json), json_string_length(json));
    } else if (json_is_array(json)) {
        dump_array(buffer, repeats, json);
    } else if (json_is_object(json)) {
        dump_object(buffer, repeats, (json_t *)json); /* jansson's iterators take no const */
    } else if (json != NULL) {
        buffer_add_text(buffer, json_is_null(json)   ? "null"
                                : json_is_true(json) ? "true"
                                                     : "false");
    } else {
        job_fail(buffer->job, JOB_NOT_CONVERGED, "The answer cannot be written as JSON.");
    }
}

void dump_json(Buffer *buffer, const json_t *json) {
    dump_value(buffer, &(Repeats){0}, json);
}
