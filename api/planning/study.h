/* What sweeps and sizing share: a base request, the axes that vary it, and the metrics wanted. A
 * point of a study is the base with a value on each axis, read and solved. */
#pragma once

#include "api/call.h"
#include "api/planning/axis.h"
#include "api/planning/metric.h"

/* How many points, spread over the grid, are tried when looking for one that works. */
enum { STUDY_SAMPLES = 33 };

typedef struct {
    const Model *model;
    JobLimits limits;
    Field base;
    size_t axis_count;
    Axis axes[MAX_AXES];
    size_t metric_count;
    Metric metrics[MAX_METRICS];
} Study;

/* A study of the request's `base`, so far without axes or metrics. */
Study *study_begin(const Call *call, Field request);

/* Checks the paths and the base, and learns which axes take whole numbers. `read` tells whether the
 * axes were read without fault, which only a review gets past; if not, the study is left with none.
 */
void study_check_axes(Study *study, bool read);

/* Adds a metric. Returns false, under review, when the field holds no pointer. */
bool study_add_metric(Study *study, Field field);

size_t study_point_count(const Study *study);

/* One setting for each axis, at a row of the grid. The last axis varies fastest. */
void study_settings(const Study *study, size_t row, Setting *settings);

size_t study_sample_count(const Study *study);
void study_sample_settings(const Study *study, size_t sample, Setting *settings);

/* Sweeps and sizing, for any model in the table. */
Reply sweep_answer(Job *job, const Call *call, Field request);
Reply size_answer(Job *job, const Call *call, Field request);

/* Their reading alone, for a review. */
void sweep_check(const Call *call, Field request);
void size_check(const Call *call, Field request);

/* Metrics on the loss of a queue that has no limit, which is 0 whatever is varied. */
#define UNBOUNDED_CLASS "unbounded-class"

typedef enum {
    EXTENT_READ,    /* no solve */
    EXTENT_METRICS, /* only what the metrics need */
    EXTENT_MOMENTS, /* every moment, and nothing else */
    EXTENT_FULL,    /* the base's output, and what the metrics need */
} Extent;

typedef struct {
    const Study *study;
    const Setting *settings; /* one for each axis; NULL leaves the base as it is */
    const Pointer *watched;  /* the path that `reading` reports on; may be NULL */
    Reading reading;
    Link link;
    const Port *port;     /* NULL for a slotted model */
    const Solved *solved; /* in the arena of the job that solved it */
    json_t *response;     /* only after point_attempt */
} Point;

/* What is left of a point once its job is freed. */
typedef struct {
    JobStatus status;
    char detail[DETAIL_BYTES]; /* of a failure */
    Link link;
    size_t warning_count;
    Warning warnings[MAX_WARNINGS / 2]; /* the most important */
} Outcome;

/* Works in the request's own job, which fails only for want of time or memory. */
JobStatus point_attempt(Job *job, Point *point, Extent extent);

/* Solves for the metrics in a job of its own, on any thread. `values` gets one for each metric. */
void point_measure(const Study *study, const Setting *settings, Outcome *outcome,
                   MetricValue *values);
