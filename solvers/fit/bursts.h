/* The fitted traffic: a base phase, and burst phases that are each joined to the base alone.
 * Time is in mean gaps between packets, so the mean rate is 1. */
#pragma once

#include "solvers/fit/fifo_replay.h"
#include "solvers/fit/sizes.h"

enum { MAX_BURSTS = 4, MAX_STAGES = 24 };

typedef struct {
    double rate;   /* of packets, relative to the base's */
    double length; /* the mean time that it lasts */
    double share;  /* of time, relative to the base's */
} Burst;

typedef struct {
    size_t count; /* 0 is Poisson */
    Burst bursts[MAX_BURSTS];
    /* 0 for random lengths. Otherwise there is one burst, and it and the base are each this many
     * phases in a row, which makes their lengths nearly fixed. */
    size_t stages;
} BurstModel;

static inline size_t burst_model_phases(const BurstModel *model) {
    return model->stages > 0 ? 2 * model->stages : model->count + 1;
}

double burst_model_base_rate(const BurstModel *model);

/* A link that the model is tried on. It keeps the last solution, from which the next starts. */
typedef struct {
    double load;
    double times[MAX_FITTED_SIZES]; /* to send each size */
    const SizeMix *sizes;
    double jump; /* E[S^2] / 2 E[S], in mean sizes */
    double decays[MAX_BURSTS + 1];
    Delays delays;
    Delays poisson; /* those of packets without bursts */
} TrialLink;

TrialLink trial_link(const SizeMix *sizes, double load);

/* Sets link->delays in microseconds: to a few percent, or with stages to some 20%. False when
 * rounding prevents it. */
bool burst_model_delays(const BurstModel *model, TrialLink *link);
