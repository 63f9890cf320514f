/* A libFuzzer target for api_answer. An input is a line such as "sweep shared-buffer", then a body.
 */
#include "tests/fuzz/mutate.h"
#include "tests/support/sanity.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Tight limits keep the fuzzer moving, and exercise both ways of cutting a job short. */
static const size_t MEMORY_BYTES = (size_t)64 << 20;
static const double DEADLINE_SECONDS = 0.1;

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);

int LLVMFuzzerInitialize(const int *count, char ***arguments) {
    (void)count;
    (void)arguments;
    if (api_init() != NULL) {
        abort();
    }
    mutate_init();
    return 0;
}

/* False when the first line names no operation and model. */
static bool read_call(const uint8_t *data, size_t size, Call *call) {
    char line[64] = "";
    const uint8_t *end = memchr(data, '\n', size < sizeof line ? size : sizeof line);
    if (end == NULL) {
        return false;
    }
    memcpy(line, data, end - data);
    char *model = line;
    const char *operation = strsep(&model, " ");
    *call = (Call){.model = model == NULL ? NULL : model_find(model),
                   .body = (const char *)end + 1,
                   .size = size - (end + 1 - data),
                   .csv = size % 4 == 0,
                   .limits = {MEMORY_BYTES, monotonic_seconds() + DEADLINE_SECONDS, NULL}};
    call->operation = operation_find(operation);
    return call->model != NULL && call->operation < OPERATION_COUNT &&
           operation_kind(call->operation)->names_model;
}

static void judge(Job *job, void *context) {
    require_sane_reply(job, context);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Call call;
    if (!read_call(data, size, &call)) {
        return 0;
    }
    Reply reply = api_answer(&call);
    Job job;
    job_init(&job, (JobLimits){DEFAULT_MEMORY_BYTES, INFINITY, NULL});
    if (json_job_run(&job, judge, &reply) != JOB_OK) {
        fprintf(stderr, "Not sane: %s\n%.*s\n", job.detail, (int)size, (const char *)data);
        abort();
    }
    job_free(&job);
    reply_free(&reply);
    return 0;
}

/* Changing bytes tests the parser, but seldom gets past it; most changes are made to the JSON. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed) {
    Call call;
    if (seed % 4 != 0 && read_call(data, size, &call)) {
        size_t line = size - call.size;
        size_t mutated = mutate_json((char *)data + line, call.size, capacity - line, seed);
        if (mutated > 0) {
            return line + mutated;
        }
    }
    return LLVMFuzzerMutate(data, size, capacity);
}
