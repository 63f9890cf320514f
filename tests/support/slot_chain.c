#include "tests/support/slot_chain.h"

#include <math.h>
#include <string.h>

/* Phase 0 is idle, and phase 1 + c * CHAIN_SERVICE + r serves class c with r more slots to come. */
enum { PHASES = 1 + 2 * CHAIN_SERVICE };
static const double NOTHING = 1e-21;

/* By the high and the low packets waiting. All mass lies below `extent`. */
typedef struct {
    size_t extent[2];
    double mass[CHAIN_LEVELS][CHAIN_LEVELS][PHASES];
} States;

static size_t at_most(size_t value, size_t limit) {
    return value < limit ? value : limit;
}

static double *place(States *states, size_t high, size_t low) {
    low = at_most(low, CHAIN_LEVELS - 1);
    states->extent[0] = high < states->extent[0] ? states->extent[0] : high + 1;
    states->extent[1] = low < states->extent[1] ? states->extent[1] : low + 1;
    return states->mass[high][low];
}

static void add_phases(double *sum, double weight, const double *phases) {
    for (size_t p = 0; p < PHASES; p++) {
        sum[p] += weight * phases[p];
    }
}

static double phase_sum(const double *phases) {
    double sum = 0;
    for (size_t p = 0; p < PHASES; p++) {
        sum += phases[p];
    }
    return sum;
}

static void clear(States *states) {
    for (size_t h = 0; h < states->extent[0]; h++) {
        memset(states->mass[h], 0, states->extent[1] * sizeof states->mass[h][0]);
    }
    states->extent[0] = states->extent[1] = 0;
}

/* Only the first `classes` classes arrive. */
static void arrive(const ChainModel *model, size_t classes, const States *from, States *to) {
    clear(to);
    for (size_t h = 0; h < from->extent[0]; h++) {
        for (size_t l = 0; l < from->extent[1]; l++) {
            double mass = phase_sum(from->mass[h][l]);
            for (size_t i = 0; i < model->outcome_count && mass > NOTHING; i++) {
                const ChainOutcome *outcome = &model->outcomes[i];
                if (mass * outcome->probability > NOTHING) {
                    size_t high = h + (classes > 0 ? outcome->packets[0] : 0);
                    size_t low = l + (classes > 1 ? outcome->packets[1] : 0);
                    add_phases(place(to, at_most(high, model->capacity), low), outcome->probability,
                               from->mass[h][l]);
                }
            }
        }
    }
}

/* The end of a slot: a service goes on, or the next one starts. */
static void serve(const ChainModel *model, const States *from, States *to) {
    clear(to);
    for (size_t h = 0; h < from->extent[0]; h++) {
        for (size_t l = 0; l < from->extent[1]; l++) {
            const double *phases = from->mass[h][l];
            double *same = place(to, h, l);
            double freed = phases[0];
            for (size_t c = 0; c < 2; c++) {
                size_t last = 1 + c * CHAIN_SERVICE;
                freed += phases[last] * (1 - model->services[c].repeat);
                same[last] += phases[last] * model->services[c].repeat;
                for (size_t r = 1; r < CHAIN_SERVICE; r++) {
                    same[last + r - 1] += phases[last + r];
                }
            }
            if (h + l == 0) {
                same[0] += freed;
                continue;
            }
            size_t c = h > 0 ? 0 : 1;
            double *next = h > 0 ? place(to, h - 1, l) : place(to, 0, l - 1);
            for (size_t slots = 1; slots <= CHAIN_SERVICE; slots++) {
                next[c * CHAIN_SERVICE + slots] += freed * model->services[c].pmf[slots];
            }
        }
    }
}

static void settle(const ChainModel *model, States *states, States *scratch) {
    place(states, 0, 0)[0] = 1;
    /* The third moment of the content is the slowest thing to settle. */
    for (double last = -1, moment = 0; fabs(moment - last) > 1e-13 * moment;) {
        last = moment;
        for (int slot = 0; slot < 16; slot++) {
            arrive(model, 2, states, scratch);
            serve(model, scratch, states);
        }
        moment = 0;
        for (size_t h = 0; h < states->extent[0]; h++) {
            for (size_t l = 0; l < states->extent[1]; l++) {
                moment += pow((double)(h + l + 1), 3) * phase_sum(states->mass[h][l]);
            }
        }
    }
}

/* Each accepted packet of class c, with only what goes before it, at the end of its slot. */
static void tag(const ChainModel *model, size_t c, const States *states, States *tagged) {
    clear(tagged);
    for (size_t h = 0; h < states->extent[0]; h++) {
        for (size_t l = 0; l < states->extent[1]; l++) {
            for (size_t i = 0; i < model->outcome_count; i++) {
                const ChainOutcome *outcome = &model->outcomes[i];
                size_t high = at_most(h + outcome->packets[0], model->capacity);
                for (size_t ahead = 0; ahead < (c == 0 ? high - h : outcome->packets[1]); ahead++) {
                    add_phases(c == 0 ? place(tagged, h + ahead, 0)
                                      : place(tagged, high, l + ahead),
                               outcome->probability, states->mass[h][l]);
                }
            }
        }
    }
}

/* The tagged packet starts when the server would otherwise go idle. */
static void follow(const ChainModel *model, size_t c, States *tagged, States *scratch,
                   double *delays) {
    const ChainService *service = &model->services[c];
    for (size_t wait = 0; wait + CHAIN_SERVICE < CHAIN_DELAYS; wait++) {
        serve(model, tagged, scratch);
        for (size_t slots = 1; slots <= CHAIN_SERVICE; slots++) {
            delays[wait + slots] += scratch->mass[0][0][0] * service->pmf[slots];
        }
        scratch->mass[0][0][0] = 0;
        arrive(model, c, scratch, tagged);
    }
    for (size_t k = 1; k < CHAIN_DELAYS; k++) {
        delays[k] = (1 - service->repeat) * delays[k] + service->repeat * delays[k - 1];
    }
}

typedef struct {
    double mean;
    double variance;
} Work;

static Work work_of(const ChainService *service, size_t waiting, size_t slots_left) {
    double extra = service->repeat / (1 - service->repeat);
    double mean = 0;
    double square = 0;
    for (size_t slots = 1; slots <= CHAIN_SERVICE; slots++) {
        mean += service->pmf[slots] * (double)slots;
        square += service->pmf[slots] * (double)(slots * slots);
    }
    double present = (double)(waiting + (slots_left > 0));
    return (Work){(double)waiting * mean + (double)slots_left + present * extra,
                  (double)waiting * (square - mean * mean) + present * extra * (1 + extra)};
}

static void measure(const ChainModel *model, size_t h, size_t l, size_t phase, double mass,
                    ChainResult *result) {
    size_t high_left = phase <= CHAIN_SERVICE ? phase : 0;
    size_t low_left = phase > CHAIN_SERVICE ? phase - CHAIN_SERVICE : 0;
    result->joint[h + (high_left > 0)][l + (low_left > 0)] += mass;
    Work high = work_of(&model->services[0], h, high_left);
    Work low = work_of(&model->services[1], l, low_left);
    Work parts[] = {high, low, {high.mean + low.mean, high.variance + low.variance}};
    for (size_t part = 0; part < 3; part++) {
        result->work[part][0] += mass * parts[part].mean;
        result->work[part][1] += mass * (parts[part].variance + pow(parts[part].mean, 2));
    }
    for (size_t i = 0; i < model->outcome_count; i++) {
        size_t offered = h + model->outcomes[i].packets[0];
        result->lost += mass * model->outcomes[i].probability *
                        (double)(offered - at_most(offered, model->capacity));
    }
}

const ChainResult *chain_solve(Job *job, const ChainModel *model) {
    ChainResult *result = job_alloc(job, 1, sizeof *result);
    States *states = job_alloc(job, 3, sizeof *states);
    settle(model, states, states + 1);
    for (size_t h = 0; h < states->extent[0]; h++) {
        for (size_t l = 0; l < states->extent[1]; l++) {
            for (size_t phase = 0; phase < PHASES; phase++) {
                measure(model, h, l, phase, states->mass[h][l][phase], result);
            }
        }
    }
    for (size_t c = 0; c < 2; c++) {
        tag(model, c, states, states + 1);
        follow(model, c, states + 1, states + 2, result->delays[c]);
    }
    return result;
}
