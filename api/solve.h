/* One solve: read and validate, then solve. */
#pragma once

#include "api/models.h"

typedef struct {
    const Model *model;
    Link link;
    Classes classes;
    const void *problem;
    const Port *port; /* within the problem; NULL for a slotted model */
    Output output;
    const char *load_note; /* ends an unstable refusal; may be NULL */
} SolveRequest;

SolveRequest solve_read(const Model *model, Field request);

typedef struct {
    SolveRequest request;
    Result result;
    double residual; /* the job's, when it was solved */
} Solved;

/* write_result (response/result.h) makes the response of it. */
const Solved *solve_run(Job *job, const SolveRequest *request);
