/* The one entry to the API, for the server and the command line alike. */
#pragma once

#include "api/models.h"
#include "api/response/reply.h"

#define DEFAULT_MEMORY_BYTES ((size_t)1 << 30)

typedef enum { OPERATION_SOLVE, OPERATION_SWEEP, OPERATION_SIZE, OPERATION_COUNT } Operation;

/* Lends threads to a sweep. */
typedef struct {
    /* Calls task(context, i) once for each i below `count`, on this thread and on any idle ones,
     * and returns when all calls have. A task never fails the caller's job. */
    void (*for_each)(void *self, size_t count, void (*task)(void *context, size_t index),
                     void *context);
    void *self;
} Executor;

typedef struct {
    Operation operation;
    const Model *model;
    const char *body;
    size_t size;
    bool csv; /* a sweep's table as CSV */
    JobLimits limits;
    const Executor *executor; /* NULL keeps a sweep on this thread */
} Call;

/* Call once, before any thread starts. Returns what is wrong with this machine, or NULL. */
const char *api_init(void);

/* "solve", "sweep" or "size" */
const char *operation_name(Operation operation);

/* Always gives a reply: the answer or a problem. */
Reply api_answer(const Call *call);
