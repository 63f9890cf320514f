/* Runs a job with jansson allocating from its arena.
 *
 * JSON made inside counts against the job's memory cap, needs no json_decref, and lives until
 * job_free. A failed allocation fails the job, so jansson never returns NULL for lack of memory.
 * Outside such a run jansson uses malloc; a value is never changed or released on the other side.
 */
#pragma once

#include "solvers/core/job.h"

#include <jansson.h>

/* Call once, before any other use of jansson. */
void json_job_install(void);

/* As job_run. Runs of different jobs may nest on one thread. */
JobStatus json_job_run(Job *job, void (*step)(Job *job, void *context), void *context);
