/* Each class is replayed alone, on links that leave it as much spare rate as the whole port has at
 * each of many loads. Its model is tuned on those delays. */
#include "solvers/fit/traffic_fit.h"

#include "solvers/core/progress.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Links are planned for the middle loads; the others keep the model sound around them. */
static const double FIRST_LOAD = 0.05;
static const double LOAD_STEP = 0.05;
static const double LAST_LOAD = 0.9;
static const double FIRST_MIDDLE_LOAD = 0.3;
static const double LAST_MIDDLE_LOAD = 0.85;
static const double OUTER_WEIGHT = 0.35;

/* A small class is also tuned, lightly, at these loads of its own, to which it may grow. */
static const double GROWN_LOADS[] = {0.3, 0.5, 0.7};
static const double GROWN_WEIGHT = 0.2;

/* Loads beyond these say nothing more of the traffic. */
static const double LEAST_LOAD = 1e-4;
static const double GREATEST_LOAD = 0.98;

/* The solver's time grows with the cube of all classes' phases multiplied, and faster still with
 * those above the lowest class. These keep a solve to about a second. Queue limits cost far more.
 */
typedef struct {
    size_t lone;   /* of the only class */
    size_t joint;  /* of all classes, multiplied */
    size_t higher; /* of those above the lowest, multiplied */
} MostPhases;

static const MostPhases UNBOUNDED_PHASES = {48, 30, 6};
static const MostPhases LIMITED_PHASES = {12, 10, 2};

/* One more phase must lower the misfit by this. */
static const double PHASE_PRICE = 0.004;

/* Traffic is Poisson if its mean delays are this near to Poisson's, as a root mean square of the
 * logarithm. Percentiles are left out, as the quick model has those of Poisson 10% high. */
static const double AS_GOOD_AS_POISSON = 0.05;

/* Of the replay's p99: at most this share of Poisson's is smooth; under this many means, with a
 * queue well beyond Poisson's, is one burst, since random bursts give at least ln 100 = 4.6. */
static const double SMOOTH_SHARE = 0.85;
static const double ONE_BURST_MEANS = 2.5;
static const double BEYOND_POISSON = 2;

/* So is one busy period with this share of the packets, at any load and at a light one. */
static const double BUSY_THROUGHOUT = 0.98;
static const double BUSY_WHEN_LIGHT = 0.25;
static const double LIGHT_LOAD = 0.52;

static const size_t STAGE_COUNTS[] = {2, 3, 4, 6, 12, MAX_STAGES};

typedef struct {
    size_t count;
    Tuned tuned[MAX_BURSTS + 1 + COUNT_OF(STAGE_COUNTS)]; /* the first is Poisson */
} Candidates;

static double own_load(double share, double port_load) {
    return share / (share + 1 / port_load - 1);
}

static void add_goal(ClassFit *fit, double load, double port_load, double weight) {
    TrialLink link = trial_link(&fit->sizes, fmin(fmax(load, LEAST_LOAD), GREATEST_LOAD));
    fit->goals.goals[fit->goals.count++] = (Goal){link, port_load, weight, {{0}}};
}

/* The first goal is the link that was asked for. */
static void choose_goals(ClassFit *fit, double share, double link_load) {
    fit->goals.packets = (double)fit->volume.packets;
    add_goal(fit, own_load(share, fmin(link_load, GREATEST_LOAD)), link_load, link_load < 1);
    for (int step = 0; FIRST_LOAD + step * LOAD_STEP < LAST_LOAD + LOAD_STEP / 2; step++) {
        double load = FIRST_LOAD + step * LOAD_STEP;
        bool middle =
            load > FIRST_MIDDLE_LOAD - LOAD_STEP / 2 && load < LAST_MIDDLE_LOAD + LOAD_STEP / 2;
        add_goal(fit, own_load(share, load), load, middle ? 1 : OUTER_WEIGHT);
    }
    for (size_t i = 0; i < COUNT_OF(GROWN_LOADS); i++) {
        if (GROWN_LOADS[i] > own_load(share, LAST_LOAD)) {
            add_goal(fit, GROWN_LOADS[i], 1, GROWN_WEIGHT);
        }
    }
}

static bool is_one_burst(const Goal *goal, const FifoReplay *replay) {
    double p99 = goal->wanted.of[DELAY_P99];
    return p99 > BEYOND_POISSON * goal->link.poisson.of[DELAY_P99] &&
           (p99 < ONE_BURST_MEANS * goal->wanted.of[DELAY_MEAN] ||
            replay->longest_busy >
                (goal->port_load < LIGHT_LOAD ? BUSY_WHEN_LIGHT : BUSY_THROUGHOUT));
}

static bool is_smooth(const Goal *goal) {
    return goal->wanted.of[DELAY_P99] < SMOOTH_SHARE * goal->link.poisson.of[DELAY_P99];
}

/* Smooth is on the link asked for, or at half of the planned loads: at one, it may be chance. */
static void look_for_signs(ClassFit *fit, const FifoReplay *replays) {
    const Goal *goals = fit->goals.goals;
    size_t planned = 0;
    size_t smooth = 0;
    for (size_t i = 0; i < fit->goals.count; i++) {
        if (goals[i].weight == 1) {
            planned++;
            smooth += is_smooth(&goals[i]);
            fit->single_burst |= i > 0 && is_one_burst(&goals[i], &replays[i]);
        }
    }
    fit->smooth = 2 * smooth >= planned || (goals->port_load < LIGHT_LOAD && is_smooth(goals));
}

static void replay_goals(Job *job, const Trace *trace, DscpSet set, ClassFit *fit) {
    Goals *goals = &fit->goals;
    double rates[MAX_REPLAY_RATES];
    FifoReplay replays[MAX_REPLAY_RATES];
    for (size_t i = 0; i < goals->count; i++) {
        rates[i] = 8 * fit->volume.bytes / trace->seconds / goals->goals[i].link.load;
    }
    fifo_replay(job, trace, (PacketRange){0, trace->count}, set, goals->count, rates, replays);
    for (size_t i = 0; i < goals->count; i++) {
        for (size_t f = 0; f < DELAY_FIGURES; f++) {
            goals->goals[i].wanted.of[f] = replays[i].delays.of[f] * fit->packet_rate;
        }
    }
    look_for_signs(fit, replays);
}

static bool is_poisson(const Goals *goals) {
    double squares = 0;
    double weights = 0;
    for (const Goal *goal = goals->goals; goal < goals->goals + goals->count; goal++) {
        double error = log(goal->link.poisson.of[DELAY_MEAN] / goal->wanted.of[DELAY_MEAN]);
        squares += pow(goal->weight * error, 2);
        weights += pow(goal->weight, 2);
    }
    return sqrt(squares / weights) < AS_GOOD_AS_POISSON;
}

static void find_candidates(Job *job, Goals *goals, Candidates *candidates) {
    Tuned *tuned = candidates->tuned;
    tuned[0] = tune_again(job, goals, &(BurstModel){0});
    if (is_poisson(goals)) {
        return;
    }
    for (size_t k = 1; k <= MAX_BURSTS; k++) {
        tuned[candidates->count++] = tune_one_more(job, goals, &tuned[k - 1].model);
        /* Bursts only add delay, so if the first does not help, none will. */
        if (tuned[1].misfit > tuned[0].misfit) {
            return;
        }
    }
    BurstModel regular = tuned[1].model;
    for (size_t i = 0; i < COUNT_OF(STAGE_COUNTS); i++) {
        regular.stages = STAGE_COUNTS[i];
        tuned[candidates->count] = tune_again(job, goals, &regular);
        regular = tuned[candidates->count++].model;
    }
}

/* The least cost of the classes from `first` on, below so many phases, and their choices. */
static double share_phases(const Candidates *candidates, const MostPhases *allowed, size_t first,
                           size_t count, size_t above, size_t *choices) {
    if (first == count) {
        return 0;
    }
    size_t most = count == 1 ? allowed->lone : first + 1 < count ? allowed->higher : allowed->joint;
    double least = INFINITY;
    for (size_t k = 0; k < candidates[first].count; k++) {
        const Tuned *tuned = &candidates[first].tuned[k];
        size_t phases = burst_model_phases(&tuned->model);
        if (above * phases > most) {
            continue;
        }
        size_t below[MAX_CLASSES] = {0};
        below[first] = k;
        double cost = tuned->misfit + PHASE_PRICE * (double)phases +
                      share_phases(candidates, allowed, first + 1, count, above * phases, below);
        for (size_t c = first; c < count && cost < least; c++) {
            choices[c] = below[c];
        }
        least = fmin(least, cost);
    }
    return least;
}

TrafficFit *traffic_fit(Job *job, const Trace *trace, const Classifier *classifier,
                        double link_rate, bool limited) {
    TrafficFit *traffic = job_alloc(job, 1, sizeof *traffic);
    Candidates *candidates = job_alloc(job, classifier->count, sizeof *candidates);
    traffic->bits_per_second = trace_bit_rate(trace);
    traffic->class_count = classifier->count;
    for (size_t c = 0; c < classifier->count; c++) {
        progress_report("fitting", (double)c / (double)classifier->count);
        ClassFit *fit = &traffic->classes[c];
        DscpSet set = classifier->sets[c];
        fit->volume = trace_volume(trace, set);
        fit->packet_rate = (double)fit->volume.packets / trace->seconds;
        fit->sizes = size_mix_of(job, trace, fit->volume.packets > 0 ? set : EVERY_DSCP);
        candidates[c].count = 1;
        if (fit->volume.packets >= MIN_TUNED_PACKETS) {
            choose_goals(fit, fit->volume.bytes / trace_volume(trace, EVERY_DSCP).bytes,
                         traffic->bits_per_second / link_rate);
            replay_goals(job, trace, set, fit);
            find_candidates(job, &fit->goals, &candidates[c]);
        }
    }
    size_t choices[MAX_CLASSES] = {0};
    share_phases(candidates, limited ? &LIMITED_PHASES : &UNBOUNDED_PHASES, 0, classifier->count, 1,
                 choices);
    for (size_t c = 0; c < classifier->count; c++) {
        traffic->classes[c].model = candidates[c].tuned[choices[c]].model;
    }
    return traffic;
}

bool traffic_fit_is_correctable(const TrafficFit *traffic, size_t class_index) {
    const BurstModel *model = &traffic->classes[class_index].model;
    return model->count > 0 && (class_index > 0 || model->stages > 0);
}

/* What the goal at this load must be multiplied by, for the exact delays to meet the replay's. */
static Delays factors_at(ClassFit *fit, Correction correction) {
    Goal *goal = fit->goals.goals;
    for (Goal *other = goal; other < fit->goals.goals + fit->goals.count; other++) {
        bool nearer = fabs(other->port_load - correction.port_load) <
                      fabs(goal->port_load - correction.port_load);
        goal = nearer ? other : goal;
    }
    burst_model_delays(&fit->model, &goal->link);
    const double *quick = goal->link.delays.of;
    double p99 = correction.p99 * quick[DELAY_P99] / goal->wanted.of[DELAY_P99];
    return (Delays){{correction.mean * quick[DELAY_MEAN] / goal->wanted.of[DELAY_MEAN], p99, p99}};
}

void class_fit_correct(Job *job, ClassFit *fit, size_t count, const Correction *corrections) {
    Delays *factors = job_alloc(job, count, sizeof *factors);
    for (size_t i = 0; i < count; i++) {
        factors[i] = factors_at(fit, corrections[i]);
    }
    for (Goal *goal = fit->goals.goals; goal < fit->goals.goals + fit->goals.count; goal++) {
        size_t high = 0;
        while (high + 1 < count && corrections[high].port_load < goal->port_load) {
            high++;
        }
        size_t low = high > 0 ? high - 1 : 0;
        double width = corrections[high].port_load - corrections[low].port_load;
        double along =
            width > 0 ? fmin((goal->port_load - corrections[low].port_load) / width, 1) : 0;
        for (size_t f = 0; f < DELAY_FIGURES; f++) {
            goal->wanted.of[f] *=
                pow(factors[low].of[f], 1 - along) * pow(factors[high].of[f], along);
        }
    }
    fit->model = tune_again(job, &fit->goals, &fit->model).model;
}

double fit_rounded(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.5e", value);
    return strtod(text, NULL);
}

/* Phase 0 is the base, or its first stage. */
FittedChain class_fit_chain(Job *job, const ClassFit *fit) {
    const BurstModel *model = &fit->model;
    size_t phases = burst_model_phases(model);
    size_t stages = model->stages;
    double base = burst_model_base_rate(model);
    Matrix switches = matrix_zeros(job, phases, phases);
    double *rates = job_doubles(job, phases);
    rates[0] = base;
    for (size_t k = 0; k < model->count && stages == 0; k++) {
        Burst burst = model->bursts[k];
        rates[k + 1] = base * burst.rate;
        matrix_row(switches, k + 1)[0] = 1 / burst.length;
        matrix_row(switches, 0)[k + 1] = burst.share / burst.length;
    }
    for (size_t i = 0; i < 2 * stages; i++) {
        Burst burst = model->bursts[0];
        rates[i] = i < stages ? base : base * burst.rate;
        matrix_row(switches, i)[(i + 1) % phases] =
            (i < stages ? burst.share : 1) * (double)stages / burst.length;
    }
    for (size_t i = 0; i < phases * phases; i++) {
        switches.entries[i] = fit_rounded(fit->packet_rate * switches.entries[i]);
    }
    for (size_t i = 0; i < phases; i++) {
        rates[i] = fit_rounded(fit->packet_rate * rates[i]);
    }
    matrix_balance_rows(switches);
    return (FittedChain){switches, rates};
}

SizeMix class_fit_sizes(const ClassFit *fit) {
    SizeMix sizes = fit->sizes;
    for (size_t i = 0; i < sizes.count; i++) {
        sizes.bytes[i] = fit_rounded(sizes.bytes[i]);
        sizes.shares[i] = fit_rounded(sizes.shares[i]);
    }
    return sizes;
}
