/* One call of an operation, as the server or the command line hands it over. */
#pragma once

#include "api/models.h"
#include "api/response/reply.h"

#include <stdio.h>

#define DEFAULT_MEMORY_BYTES ((size_t)1 << 30)

enum { MAX_PARAMETERS = 16 };

/* The rows of the table in api.c. */
typedef enum {
    OPERATION_SOLVE,
    OPERATION_SWEEP,
    OPERATION_SIZE,
    OPERATION_FIT,
    OPERATION_COUNT
} Operation;

/* Lends threads to a sweep. */
typedef struct {
    /* Calls task(context, i) once for each i below `count`, on this thread and on any idle ones,
     * and returns when all calls have. A task never fails the caller's job. */
    void (*for_each)(void *self, size_t count, void (*task)(void *context, size_t index),
                     void *context);
    void *self;
} Executor;

/* From a URL's query, or a flag. In its name, a hyphen does for an underscore. */
typedef struct {
    const char *name;
    const char *value;
} Parameter;

typedef struct {
    Operation operation;
    const Model *model; /* NULL unless the operation names one */
    const char *body;
    size_t size; /* 0 for a file whose size is not known, such as a pipe */
    bool csv;    /* a table is wanted as CSV */
    JobLimits limits;
    const Executor *executor; /* NULL keeps all work on this thread */
    FILE *file; /* in place of `body`, for an operation with no limit on it; may be NULL */
    size_t parameter_count;
    const Parameter *parameters;
} Call;
