/* What every solver returns. A part that a model lacks, or was not asked for, stays zeroed. */
#pragma once

#include "solvers/numerics/matrix.h"
#include "solvers/numerics/moments.h"
#include "solvers/result/output.h"

typedef enum {
    SUMMARY_ABSENT,     /* left out of the response */
    SUMMARY_NO_PACKETS, /* the delay of a class with no accepted packets */
    SUMMARY_MEAN,       /* moments.raw[0] alone */
    SUMMARY_WHOLE,      /* of a whole number */
    SUMMARY_CONTINUOUS,
} SummaryKind;

typedef struct {
    SummaryKind kind;
    Moments moments;
    double *percentiles; /* one for each of the output's, or NULL */
    double *exceedance;  /* one for each of the output's thresholds, or NULL */
    size_t point_count;  /* the length of the pmf or the ccdf; 0 for none */
    double *probability; /* P(X > x[k]), or without x, P(X = k) */
    double *x;           /* of a ccdf */
    double tail_mass;    /* what lies beyond a pmf */
} Summary;

typedef struct {
    bool present;
    double value;
} Optional;

typedef struct {
    double low;
    double high;
} Interval;

/* The 95% intervals of a simulated flow. Those of the delay exist where its summary has the figure.
 */
typedef struct {
    Interval loss_ratio;
    Interval policed_ratio;
    Interval mean_delay;
    Interval *percentiles;
    Interval *exceedance;
} Confidence;

/* On-off sources that were replaced by a chain of fewer phases; zeroed when none were. */
typedef struct {
    size_t sources;
    size_t phases;
} Reduction;

/* One class, or all together. */
typedef struct {
    double arrival_rate; /* offered */
    double load;         /* offered */
    double throughput;
    double loss_ratio;
    Summary summaries[QUANTITY_COUNT];
    Optional virtual_delay;   /* its mean */
    Optional fifo_mean_delay; /* were both classes served in order of arrival */
    Optional work_mean;       /* unfinished work */
    Optional work_variance;
    Reduction reduction;
    Optional queue_limit;   /* in places */
    Optional policed_ratio; /* the part of the loss ratio that a policer drops */
    Confidence *confidence; /* NULL for an exact answer */
} Flow;

typedef struct {
    const char *method;
    size_t class_count; /* priority_solve leaves 0 for one class, which it keeps as the total */
    Flow flows[ALL_CLASSES + 1];
    double utilization;
    Optional accuracy; /* the estimated relative error, of a model that was reduced */
    Optional covariance;
    Optional covariance_after_departure;
    Matrix joint_queue_length;  /* [high][low] */
    Optional simulated_packets; /* that were counted */
    Optional simulated_seconds; /* in which they came */
} Result;

static inline Optional optional_of(double value) {
    return (Optional){true, value};
}

/* Sets the total's rates, load and loss ratio from those of the classes. */
void result_add_up_flows(Result *result);

/* The moments of the total delay: the classes' mixed by throughput. Some class has packets. */
Moments result_total_delay_moments(const Result *result);

/* Replaces the arrays of the result's summaries by copies in the job's present arena. */
void result_copy_arrays(Job *job, const Output *output, Result *result);
