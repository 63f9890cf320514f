#include "solvers/models/continuous/trial.h"

#include "solvers/models/continuous/cost.h"

#include <string.h>

typedef struct {
    const PriorityQueue *queue;
    const Output *output;
    Trial *trial;
} TrialRun;

static Findings findings_of(Job *job) {
    Warning *warnings = job_alloc(job, job->warning_count, sizeof *warnings);
    memcpy(warnings, job->warnings, job->warning_count * sizeof *warnings);
    return (Findings){job->residual, job->warning_count, warnings};
}

static void restore(Job *job, Findings findings) {
    job->residual = findings.residual;
    job->warning_count = findings.warning_count;
    memcpy(job->warnings, findings.warnings, findings.warning_count * sizeof(Warning));
}

static void solve(Job *job, void *context) {
    const TrialRun *attempt = context;
    job_foresee_budget(job, least_cost_of_tails(attempt->queue, attempt->output), 0,
                       "Use fewer phases, or set an accuracy. " ASK_FOR_MOMENTS ".");
    priority_solve(job, attempt->queue, attempt->output, &attempt->trial->result);
}

static void keep_result(Job *job, void *context) {
    const TrialRun *attempt = context;
    result_copy_arrays(job, attempt->output, &attempt->trial->result);
}

const Trial *trial_solve(Job *job, const PriorityQueue *queue, const Output *output,
                         double most_operations) {
    Trial *trial = job_alloc(job, 1, sizeof *trial);
    TrialRun attempt = {queue, output, trial};
    Findings before = findings_of(job);
    double charged = job->operations;

    /* A solver's tables dwarf its result, so they get an arena of their own, which is freed. */
    Arena lasting = job->arena;
    job->arena = (Arena){.cap = lasting.cap - lasting.held};
    trial->status = job_run_within(job, most_operations, solve, &attempt);
    Arena passing = job->arena;
    job->arena = lasting;
    if (trial->status == JOB_OK) {
        trial->status = job_run(job, keep_result, &attempt);
    }
    arena_free(&passing);
    if (trial->status != JOB_OK && trial->status != JOB_TOO_LARGE &&
        trial->status != JOB_NOT_CONVERGED && trial->status != JOB_UNSTABLE) {
        job_fail(job, trial->status, "%s", job->detail);
    }
    trial->operations = job->operations - charged;
    trial->findings = findings_of(job);
    restore(job, before);
    return trial;
}

void trial_adopt(Job *job, const Trial *trial, Result *result) {
    *result = trial->result;
    restore(job, trial->findings);
}

void trial_adopt_warnings_about(Job *job, const Trial *trial, const char *class_name) {
    for (size_t i = 0; i < trial->findings.warning_count; i++) {
        const Warning *warning = &trial->findings.warnings[i];
        if (strcmp(warning->class_name, class_name) == 0) {
            warning_add(job->warnings, &job->warning_count, warning->code, class_name,
                        warning->detail);
        }
    }
    job->residual = fmax(job->residual, trial->findings.residual);
}

void trial_require_stable(Job *job, const Trial *trial) {
    if (trial->status == JOB_UNSTABLE) {
        job_fail(job, trial->status, "%s", job->detail);
    }
}
