/* The table of models. Routes, the listing, OpenAPI, sweeps, sizing and the page follow from it. */
#pragma once

#include "api/request/classes.h"
#include "api/request/link.h"
#include "solvers/result/result.h"

typedef struct {
    const char *name; /* listed as max_NAME; NULL ends a list */
    double value;
} ModelLimit;

typedef struct {
    const char *name; /* also names its folder in examples/ and its schemas */
    const char *summary;
    bool slotted;
    bool simulated;            /* its figures are estimates */
    const char *const *fields; /* every key that a request may have; ends with NULL */
    const ModelLimit *limits;
    const char *const *finite_classes; /* slotted: those whose queue has a limit; may be NULL */
    /* Validates the model's own fields into its problem, which is a PortRequest unless the model is
     * slotted. `classes` starts as high and low. */
    const void *(*read)(Field request, const Link *link, Classes *classes);
    /* Fills a zeroed result. */
    void (*solve)(Job *job, const void *problem, const Output *output, Result *result);
} Model;

size_t model_count(void);
const Model *model_at(size_t index);

/* NULL when there is no such model. */
const Model *model_find(const char *name);

/* Requires a request with none but the model's fields, and says which models take any other. */
void model_check_keys(const Model *model, Field request);
