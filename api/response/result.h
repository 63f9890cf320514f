/* Writes any model's result as the solve response, from the table in figures.h, and its warnings.
 */
#pragma once

#include "api/json_job.h"
#include "api/solve.h"

/* {code, class, detail}, without `class` when it is about no one class. */
json_t *write_warning(Job *job, const Warning *warning);
json_t *write_warnings(Job *job, size_t count, const Warning *warnings);

/* With the job's warnings. */
json_t *write_result(Job *job, const Solved *solved);
