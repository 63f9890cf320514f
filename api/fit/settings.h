/* Reads a fit's parameters. */
#pragma once

#include "api/request/classes.h"
#include "solvers/fit/check.h"

typedef struct {
    double link_rate;    /* bits a second; 0 when it is left to the fit */
    QueueLimit limit;    /* of each class */
    json_t *queue_limit; /* the same, as the request takes it; NULL for none */
    Classes classes;     /* the last is "default" */
    Classifier classifier;
} FitSettings;

FitSettings read_fit_settings(Field root);
