#include "api/response/buffer.h"

enum { FIRST_CAPACITY = 4096 };

Buffer buffer_start(Job *job) {
    return (Buffer){job, job_alloc(job, FIRST_CAPACITY, 1), 0, FIRST_CAPACITY};
}

void buffer_grow(Buffer *buffer, size_t size) {
    buffer->capacity = 2 * (buffer->size + size);
    buffer->bytes =
        memcpy(job_alloc(buffer->job, buffer->capacity, 1), buffer->bytes, buffer->size);
}
