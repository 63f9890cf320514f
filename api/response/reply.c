#include "api/response/reply.h"

#include <stdlib.h>
#include <string.h>

/* 15 digits print 0.1 as 0.1, and are more than any result has. */
static const size_t DUMP_FLAGS = JSON_COMPACT | JSON_REAL_PRECISION(15);

enum { FIRST_CAPACITY = 4096, PIECES_PER_CHECKPOINT = 8192 };

typedef struct {
    Job *job;
    char *bytes;
    size_t size;
    size_t capacity;
    size_t pieces;
} Buffer;

static int append(const char *piece, size_t size, void *context) {
    Buffer *buffer = context;
    if (++buffer->pieces % PIECES_PER_CHECKPOINT == 0) {
        job_checkpoint(buffer->job);
    }
    if (size > buffer->capacity - buffer->size) {
        buffer->capacity = 2 * (buffer->size + size);
        buffer->bytes =
            memcpy(job_alloc(buffer->job, buffer->capacity, 1), buffer->bytes, buffer->size);
    }
    memcpy(buffer->bytes + buffer->size, piece, size);
    buffer->size += size;
    return 0;
}

Reply reply_bytes(Job *job, unsigned status, const char *content_type, const char *bytes,
                  size_t size) {
    char *copy = malloc(size + 1);
    if (copy == NULL) {
        job_fail(job, JOB_NO_MEMORY, "The machine is out of memory. Try again shortly.");
    }
    memcpy(copy, bytes, size);
    copy[size] = '\0';
    return (Reply){status, content_type, copy, size, copy};
}

Reply reply_json(Job *job, unsigned status, const char *content_type, const json_t *json) {
    Buffer buffer = {job, job_alloc(job, FIRST_CAPACITY, 1), 0, FIRST_CAPACITY, 0};
    if (json_dump_callback(json, append, &buffer, DUMP_FLAGS) != 0) {
        job_fail(job, JOB_NOT_CONVERGED, "The answer cannot be written as JSON.");
    }
    append("\n", 1, &buffer);
    return reply_bytes(job, status, content_type, buffer.bytes, buffer.size);
}

void reply_free(Reply *reply) {
    free(reply->owned);
    *reply = (Reply){0};
}
