/* The one entry to the API, and its table of operations. Routes and commands follow from it. */
#pragma once

#include "api/call.h"

typedef struct {
    const char *name;     /* of its command */
    const char *path;     /* of its route */
    const char *operands; /* as the usage shows them */
    const char *summary;
    const char *body;      /* what a message calls it */
    size_t max_body_bytes; /* 0 for a body that is read as a stream, of any length */
    /* `request` is the body's JSON where the operation names a model, and else its parameters. */
    Reply (*answer)(Job *job, const Call *call, Field request);
    void (*check)(const Call *call, Field request); /* reads, and does not solve; may be NULL */
    const char *repeated; /* the parameter that may be given many times; may be NULL */
    bool names_model;
    bool parallel; /* it makes use of an executor */
} OperationKind;

/* Call once, before any thread starts. Returns what is wrong with this machine, or NULL. */
const char *api_init(void);

const OperationKind *operation_kind(Operation operation);

/* OPERATION_COUNT when there is none of this name. */
Operation operation_find(const char *name);

/* Always gives a reply: the answer or a problem. */
Reply api_answer(const Call *call);
