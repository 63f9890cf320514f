#include "api/json_job.h"

#include <stdlib.h>

/* Parsing and printing are long calls into jansson, so its allocations check the deadline. */
enum { ALLOCATIONS_PER_CHECKPOINT = 4096 };

/* jansson's allocator takes no context, so each thread remembers its job. */
static _Thread_local Job *current_job;
static _Thread_local unsigned allocations;

static void *allocate(size_t size) {
    if (current_job == NULL) {
        return malloc(size);
    }
    if (++allocations == ALLOCATIONS_PER_CHECKPOINT) {
        allocations = 0;
        job_checkpoint(current_job);
    }
    return job_alloc(current_job, 1, size);
}

static void release(void *memory) {
    if (current_job == NULL) {
        free(memory);
    }
}

void json_job_install(void) {
    json_set_alloc_funcs(allocate, release);
    json_object_seed(0);
}

JobStatus json_job_run(Job *job, void (*step)(Job *job, void *context), void *context) {
    Job *outer = current_job;
    current_job = job;
    JobStatus status = job_run(job, step, context);
    current_job = outer;
    return status;
}
