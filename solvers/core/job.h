/* One request's memory, deadline, warnings and failure.
 *
 * All that a job allocates lives in its arena, so a failure has nothing to clean up: job_fail
 * returns straight to the enclosing job_run. Code inside a job therefore holds no lock, file or
 * malloc'd block across a call that takes the job. */
#pragma once

#include "solvers/core/arena.h"
#include "solvers/core/warning.h"

#include <setjmp.h>
#include <stdatomic.h>
#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
    JOB_OK,
    JOB_MALFORMED,     /* the body is not JSON */
    JOB_INVALID,       /* a field is wrong */
    JOB_UNSTABLE,      /* the queue grows without bound */
    JOB_TOO_LARGE,     /* past a limit on size, work or memory */
    JOB_NOT_CONVERGED, /* the answer would not be accurate */
    JOB_INFEASIBLE,    /* no value meets the targets */
    JOB_NO_MEMORY,     /* the system refused memory below the cap */
    JOB_DEADLINE,      /* out of time, or cancelled */
} JobStatus;

/* Whether a failure ends the whole request, rather than the one attempt that met it. */
static inline bool job_status_is_fatal(JobStatus status) {
    return status == JOB_DEADLINE || status == JOB_NO_MEMORY;
}

typedef struct {
    size_t memory_bytes;          /* the arena's cap */
    double deadline;              /* on the clock of monotonic_seconds; INFINITY for none */
    const atomic_bool *cancelled; /* set by another thread to stop the job; may be NULL */
} JobLimits;

typedef struct {
    Arena arena;
    JobLimits limits;
    jmp_buf *on_failure;       /* the innermost job_run */
    JobStatus status;          /* of the last failure */
    char detail[DETAIL_BYTES]; /* what was found, what is allowed, what to do */
    const char *pointer;       /* the JSON Pointer of the field at fault, or NULL */
    double residual;           /* the worst relative violation of a checked identity */
    double operations;         /* charged to the budget so far */
    size_t warning_count;
    Warning warnings[MAX_WARNINGS];
} Job;

double monotonic_seconds(void);

void job_init(Job *job, JobLimits limits);
void job_free(Job *job);

/* Calls step(job, context), and returns JOB_OK or the status that it failed with. May nest. */
JobStatus job_run(Job *job, void (*step)(Job *job, void *context), void *context);

/* The same, with no more than `most_operations` of the budget open to the step. */
JobStatus job_run_within(Job *job, double most_operations, void (*step)(Job *job, void *context),
                         void *context);

_Noreturn void job_fail(Job *job, JobStatus status, const char *format, ...) PRINTF_LIKE(3);

/* Fails once the deadline has passed. Takes some 20 ns; call it at least every 10 ms of work. */
void job_checkpoint(Job *job);

/* The same before a step of so many multiply-adds, unless the clock would cost a share of it. */
static inline void job_checkpoint_if_large(Job *job, size_t operations) {
    if (operations > 20000) {
        job_checkpoint(job);
    }
}

/* Zeroed memory; fails the job rather than return NULL. */
void *job_alloc(Job *job, size_t count, size_t size) __attribute__((returns_nonnull));
double *job_doubles(Job *job, size_t count) __attribute__((returns_nonnull));

/* Charges work to the job's one budget before it starts, and refuses it if it does not fit in what
 * is left. `operations` counts scalar multiply-adds, about 1e9 a second; the limit is fixed, so
 * that a request gets the same answer on any machine. `advice` says what to reduce or leave out. */
void job_require_budget(Job *job, double operations, double bytes, const char *advice);

/* The same refusal, and the same question, with nothing charged: for work that is charged later. */
void job_foresee_budget(Job *job, double operations, double bytes, const char *advice);
bool job_within_budget(const Job *job, double operations, double bytes);
double job_budget_left(const Job *job);

/* Warnings are kept as warning_add says. Name the class wherever one is meant. */
void job_warn_about(Job *job, const char *code, const char *class_name, const char *format, ...)
    PRINTF_LIKE(4);
#define job_warn(job, code, ...) job_warn_about(job, code, NULL, __VA_ARGS__)

/* Records how far two routes to one quantity differ. Past 1e-8 the result carries a warning, and
 * past 1e-4, or on NaN, it is refused. */
void job_check_identity(Job *job, const char *identity, double left, double right);
