/* Writes any model's result as the solve response. */
#pragma once

#include "api/solve.h"

json_t *write_result(Job *job, const SolveRequest *request, const Result *result);

/* The key of a percentile, such as "p99.9". */
const char *percentile_key(Job *job, double level);

/* The key of a quantity's summary, such as "queue_length". */
const char *quantity_key(Quantity quantity);
