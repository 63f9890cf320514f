/* One solve of a queue that may be thrown away, and so leaves only its cost on the job. */
#pragma once

#include "solvers/models/continuous/priority.h"

typedef struct {
    double residual;
    size_t warning_count;
    const Warning *warnings;
} Findings;

typedef struct {
    JobStatus
        status; /* OK, or TOO_LARGE, NOT_CONVERGED or UNSTABLE, which other phases may not be */
    Result result;
    double operations; /* that it charged to the budget */
    Findings findings; /* the job's, with its own added */
} Trial;

/* It is refused past `most_operations`, as it is past the job's budget. Any other failure is the
 * job's. */
const Trial *trial_solve(Job *job, const PriorityQueue *queue, const Output *output,
                         double most_operations);

/* Makes the trial's result, warnings and residual the job's. */
void trial_adopt(Job *job, const Trial *trial, Result *result);

/* Adds its warnings about one class to the job's. */
void trial_adopt_warnings_about(Job *job, const Trial *trial, const char *class_name);

/* Of the latest trial: makes an unstable one's refusal the job's. */
void trial_require_stable(Job *job, const Trial *trial);
