#include "solvers/models/slotted/shared_buffer/far_tail.h"

#include "solvers/markov/erlangization.h"
#include "solvers/result/table.h"

#include <math.h>

enum {
    RUN_COUNT = 52,      /* run i has strides of mean 4^(i + 1) */
    LEAST_STRIDES = 64,  /* to a reading */
    REFINEMENTS = 2,     /* each takes four times as many */
    USUAL_STRIDES = 400, /* in a run, for the estimate of its cost */
};
static const double AIMED_ERROR = PROMISED_TAIL / 10;

typedef struct {
    Erlangized strides;
    FarTail *far;
    ContentBand band;
    Matrix values; /* by level and state: the chance to be waiting after `count` strides */
    size_t count;
    double *smoothed; /* [n] is that chance after n strides, from the start */
} StrideRun;

struct FarTail {
    Job *job;
    const LowWait *wait;
    const char *advice;
    double ripple; /* the slots by which the rhythm of the phases may shift the tail */
    double hazard; /* at the last reading */
    StrideRun runs[RUN_COUNT];
};

double far_tail_operations(const ContentBand *without_lows, double first, double last) {
    double runs = 2 + fmax(0, log2(last / first) / 2);
    return runs * (content_band_operations(without_lows) +
                   USUAL_STRIDES * levels_operations(without_lows));
}

FarTail *far_tail_open(Job *job, const LowWait *wait, const char *advice) {
    FarTail *far = job_alloc(job, 1, sizeof *far);
    far->job = job;
    far->wait = wait;
    far->advice = advice;
    far->ripple =
        stream_oscillates(job, wait->admission->stream) ? (double)wait->admission->phases : 0;
    return far;
}

/* A stride of mean m applies (I + m (I - P))^-1. */
static double smoothed_tail(void *context, size_t strides) {
    StrideRun *run = context;
    const FarTail *far = run->far;
    const LowWait *wait = far->wait;
    while (run->count < strides) {
        job_require_budget(far->job, levels_operations(&run->band), 0, far->advice);
        run->count++;
        for (size_t level = wait->levels; level-- > 0;) {
            job_checkpoint(far->job);
            size_t first = (level + 1) * run->band.chain.phases;
            vector_scale(wait->end * run->band.chain.phases - first,
                         matrix_row(run->values, level) + first, 1 / run->strides.stride);
            low_wait_sum_rewards(wait, &run->band, level, run->values);
            run->smoothed[run->count] += low_wait_start_value(wait, level, run->values);
        }
    }
    return run->smoothed[strides];
}

static StrideRun *open_run(FarTail *far, int index) {
    StrideRun *run = &far->runs[index];
    const LowWait *wait = far->wait;
    if (run->smoothed == NULL) {
        run->far = far;
        run->strides = (Erlangized){ldexp(4, 2 * index), smoothed_tail, run, NEGLIGIBLE_TAIL, 0};
        run->band = content_band_plan(far->job, wait->admission, BAND_UNTIL_LOW_ACCEPTED);
        content_band_factor(far->job, &run->band, 1 / run->strides.stride);
        run->values = matrix_zeros(far->job, wait->levels + wait->start.rows, wait->start.columns);
        run->smoothed = job_doubles(far->job, MOST_STRIDES + 1);
        for (size_t level = 0; level < wait->levels; level++) {
            job_checkpoint(far->job);
            low_wait_set_rewards(wait, level, run->values, NULL);
        }
    }
    return run;
}

Estimate far_tail_estimate(FarTail *far, double k) {
    double slots = fmin(k - 1, ldexp(2 * LEAST_STRIDES, 2 * RUN_COUNT));
    int coarsest = ilogb(slots / LEAST_STRIDES) / 2 - 1;
    Estimate tail = {0, INFINITY};
    for (int index = coarsest; index >= 0 && index >= coarsest - REFINEMENTS; index--) {
        Erlangized *strides = &open_run(far, index)->strides;
        tail = erlangized_tail(strides, slots);
        far->hazard = strides->hazard;
        if (tail.error <= AIMED_ERROR * fmax(tail.value, SMALLEST_PROMISED)) {
            break;
        }
    }
    return tail;
}

double far_tail_read(void *source, double k) {
    FarTail *far = source;
    Estimate tail = far_tail_estimate(far, k);
    tail.error += far->ripple * far->hazard * tail.value;
    return far_tail_checked(far->job, tail, "low", FAR_TAIL_NAME);
}
