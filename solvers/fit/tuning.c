/* Minimises the squares of ln(model / wanted) over the logarithms of each burst's rate, length and
 * share. There are many local minima, so each new burst is tried from several starts. */
#include "solvers/fit/tuning.h"

#include "solvers/numerics/least_squares.h"

#include <math.h>
#include <stdlib.h>

enum {
    PER_BURST = 3,
    MAX_UNKNOWNS = PER_BURST * MAX_BURSTS,
    SCOUTING_STEPS = 7, /* from each start */
    FINALISTS = 3,
    FINAL_STEPS = 40,
};

/* A capture holds few packets beyond its p99.9, which is there to keep the far tail in sight. */
static const double FIGURE_WEIGHTS[DELAY_FIGURES] = {1, 1, 0.3};

/* Beyond this, an error counts by its fourth power: one figure far off misleads more than many
 * that are a little off. */
static const double LARGE_ERROR = 0.25;

/* A weak pull to the start settles what the delays leave open. */
static const double PULL = 1e-3;

/* Rates much further apart than these would cost the exact solver time and digits. */
static const Burst LEAST = {.rate = 0.05, .length = 0.02, .share = 6e-6};
static const Burst MOST = {.rate = 3000, .length = INFINITY, .share = 20};

/* A new burst starts at each of these multiples of the mean rate, with each of these sizes: the
 * powers of the largest backlog that is wanted. It then carries the given share of the packets. */
static const double START_RATES[] = {1.4, 2.5, 6, 25};
static const double START_POWERS[] = {0.15, 0.55, 0.9};
static const double START_PACKET_SHARES[] = {0.3, 0.03};

enum { STARTS = COUNT_OF(START_RATES) * COUNT_OF(START_POWERS) * COUNT_OF(START_PACKET_SHARES) };

typedef struct {
    Goals *goals;
    const BurstModel *form; /* how many bursts and stages */
    double start[MAX_UNKNOWNS];
} Descent;

static void write_burst(Burst burst, double *x) {
    x[0] = log(burst.rate);
    x[1] = log(burst.length);
    x[2] = log(burst.share);
}

static BurstModel model_at(const BurstModel *form, const double *x) {
    BurstModel model = *form;
    for (size_t k = 0; k < model.count; k++, x += PER_BURST) {
        model.bursts[k] = (Burst){exp(x[0]), exp(x[1]), exp(x[2])};
    }
    return model;
}

static bool evaluate(void *context, const double *x, double *residuals) {
    const Descent *search = context;
    Goals *goals = search->goals;
    BurstModel model = model_at(search->form, x);
    double squares = 0;
    for (Goal *goal = goals->goals; goal < goals->goals + goals->count; goal++) {
        for (size_t f = 0; f < DELAY_FIGURES; f++) {
            squares += goal->weight * FIGURE_WEIGHTS[f] * goal->weight * FIGURE_WEIGHTS[f];
        }
    }
    for (Goal *goal = goals->goals; goal < goals->goals + goals->count; goal++) {
        if (!burst_model_delays(&model, &goal->link)) {
            return false;
        }
        for (size_t f = 0; f < DELAY_FIGURES; f++) {
            double error = goal->weight * FIGURE_WEIGHTS[f] *
                           log(goal->link.delays.of[f] / goal->wanted.of[f]);
            double large = error / LARGE_ERROR;
            *residuals++ = error * sqrt((1 + large * large) / squares);
        }
    }
    for (size_t i = 0; i < PER_BURST * model.count; i++) {
        *residuals++ = PULL * (x[i] - search->start[i]);
    }
    return true;
}

static Tuned descend(Job *job, Goals *goals, const BurstModel *start, size_t steps) {
    Descent search = {.goals = goals, .form = start};
    double x[MAX_UNKNOWNS] = {0};
    double lower[MAX_UNKNOWNS];
    double upper[MAX_UNKNOWNS];
    for (size_t k = 0; k < start->count; k++) {
        write_burst(start->bursts[k], &search.start[PER_BURST * k]);
        write_burst(start->bursts[k], &x[PER_BURST * k]);
        write_burst((Burst){start->stages > 0 ? 1 : LEAST.rate, LEAST.length, LEAST.share},
                    &lower[PER_BURST * k]);
        write_burst((Burst){MOST.rate, goals->packets, MOST.share}, &upper[PER_BURST * k]);
    }
    size_t unknowns = PER_BURST * start->count;
    LeastSquares problem = {
        unknowns, DELAY_FIGURES * goals->count + unknowns, lower, upper, evaluate, &search};
    double cost = least_squares_descend(job, &problem, steps, x);
    return (Tuned){model_at(start, x), sqrt(cost)};
}

Tuned tune_again(Job *job, Goals *goals, const BurstModel *start) {
    return descend(job, goals, start, start->count > 0 ? FINAL_STEPS : 0);
}

static double largest_backlog(const Goals *goals) {
    double backlog = 0;
    for (const Goal *goal = goals->goals; goal < goals->goals + goals->count; goal++) {
        backlog = fmax(backlog, goal->wanted.of[DELAY_P99] / goal->link.load);
    }
    return backlog;
}

static BurstModel with_new_burst(const BurstModel *fewer, size_t start, double backlog) {
    double rate = START_RATES[start % COUNT_OF(START_RATES)];
    start /= COUNT_OF(START_RATES);
    double packets = pow(backlog, START_POWERS[start % COUNT_OF(START_POWERS)]);
    double packet_share = START_PACKET_SHARES[start / COUNT_OF(START_POWERS)];
    double time = 1;
    for (size_t k = 0; k < fewer->count; k++) {
        time += fewer->bursts[k].share;
    }
    BurstModel model = *fewer;
    model.bursts[model.count++] = (Burst){.rate = rate / burst_model_base_rate(fewer),
                                          .length = packets / (rate - 1),
                                          .share = time * packet_share / rate};
    return model;
}

static int by_misfit(const void *left, const void *right) {
    double first = ((const Tuned *)left)->misfit;
    double second = ((const Tuned *)right)->misfit;
    return (first > second) - (first < second);
}

Tuned tune_one_more(Job *job, Goals *goals, const BurstModel *fewer) {
    Tuned tried[STARTS];
    for (size_t start = 0; start < STARTS; start++) {
        BurstModel model = with_new_burst(fewer, start, largest_backlog(goals));
        tried[start] = descend(job, goals, &model, SCOUTING_STEPS);
    }
    qsort(tried, STARTS, sizeof *tried, by_misfit);
    for (size_t i = 0; i < FINALISTS; i++) {
        tried[i] = tune_again(job, goals, &tried[i].model);
    }
    qsort(tried, FINALISTS, sizeof *tried, by_misfit);
    return tried[0];
}
