/* Packets are replaced by exponential jumps with the same first two moments of work. With mu the
 * link's rate and lambda_k the rates in jumps, the wait has the tail sum_j c_j exp(-theta_j x).
 * Burst k has length T_k and share w_k, and g_k = lambda_k / (mu - theta) - 1. The theta_j solve
 *
 *     f(theta) = g_0 + sum_k w_k g_k / (1 - theta g_k T_k) = 0,
 *
 * which has one pole for each burst and one at mu, and one root before each pole. A root's row is
 * phi_0 = 1, phi_k = w_k / (1 - theta g_k T_k). With pi the phases' law and r their packet rates,
 *
 *     sum_j a_j phi_j mu / (mu - theta_j) = pi,    c_j = a_j (phi_j . r).
 *
 * A burst delays packets less when it comes and goes at regular times.
 * As a fluid, the backlog rises by B in a burst and can fall by A before the next, both Erlang with
 * k stages. That is the E_k/E_k/1 queue, at load rho = E[B]/E[A]. In units of a stage of B, its
 * decay rates are the roots with a positive real part of
 *
 *     (1 - s_j)(1 + s_j / rho) = exp(2 pi i j / k),    j = 0 .. k - 1.
 *
 * A packet that waits finds the backlog at a burst's start plus part of a burst, with transform
 *
 *     ((1 + s)^k - 1) / (k s)  prod_j s_j / (s_j + s),
 *
 * whose residues give the tail. With one stage it is exponential, with mean 1 / (1 - rho). */
#include "solvers/fit/bursts.h"

#include <complex.h>
#include <lapacke.h>
#include <math.h>

enum { MAX_TAIL_STEPS = 50 };

/* The roots crowd together, and their terms cancel to about rho^k. Where that is below this, bursts
 * hardly ever meet, and a higher load gives the same backlog. */
static const double MOST_CANCELLATION = 1e-10;
/* A percentile is taken as if at least this many times its tail had to wait. */
static const double LEAST_WAITING = 2;
static const double LAST_TAIL_STEP = 1e-6;

typedef struct {
    size_t count;
    double complex decays[MAX_STAGES];
    double complex weights[MAX_STAGES];
} FluidBacklog;

static FluidBacklog backlog_of(size_t stages, double rho) {
    FluidBacklog backlog = {.count = stages};
    double complex *decays = backlog.decays;
    double half = (1 - rho) / 2;
    for (size_t j = 0; j < stages; j++) {
        double complex turn = cexp(2 * M_PI * I * (double)j / (double)stages);
        decays[j] = half + csqrt(half * half + rho * (1 - turn));
    }
    for (size_t j = 0; j < stages; j++) {
        double complex power = 1;
        double complex product = 1;
        for (size_t i = 0; i < stages; i++) {
            power *= 1 - decays[j];
            product *= i == j ? 1 : decays[i] / (decays[i] - decays[j]);
        }
        backlog.weights[j] = product * (1 - power) / ((double)stages * decays[j]);
    }
    return backlog;
}

/* The tail is log-concave, so Newton's method on its logarithm closes in from the right. */
static double backlog_percentile(const FluidBacklog *backlog, double probability, double x) {
    for (int step = 0; step < MAX_TAIL_STEPS; step++) {
        double tail = 0;
        double density = 0;
        for (size_t j = 0; j < backlog->count; j++) {
            double complex term = backlog->weights[j] * cexp(-backlog->decays[j] * x);
            tail += creal(term);
            density += creal(term * backlog->decays[j]);
        }
        double change = log(tail / probability) * tail / density;
        x += change;
        if (!(fabs(change) > LAST_TAIL_STEP * x)) {
            break;
        }
    }
    return x;
}

/* For a model with one burst: each figure's wait with its stages, over that with none. */
static Delays regular_relief(const BurstModel *model, double load) {
    Burst burst = model->bursts[0];
    double base = burst_model_base_rate(model);
    double rise = burst.share * (base * burst.rate - 1 / load);
    double rho = rise > 0 ? rise / (1 / load - base) : 0;
    double waiting = base * (burst.share * burst.rate + rho) / (1 + burst.share);
    double least_rho = pow(MOST_CANCELLATION, 1 / (double)model->stages);
    FluidBacklog backlog = backlog_of(model->stages, fmax(rho, least_rho));
    double mean = 0;
    for (size_t j = 0; j < backlog.count; j++) {
        mean += creal(backlog.weights[j] / backlog.decays[j]);
    }
    double random_mean = (double)model->stages / (1 - rho);
    Delays relief = {{[DELAY_MEAN] = mean / random_mean}};
    for (size_t f = DELAY_P99; f < DELAY_FIGURES; f++) {
        double probability = fmin(DELAY_TAILS[f] / waiting, 1 / LEAST_WAITING);
        relief.of[f] =
            backlog_percentile(&backlog, probability, 2 * mean) / (-log(probability) * random_mean);
    }
    return relief;
}

enum { PHASES = MAX_BURSTS + 1, MAX_STEPS = 100 };

/* Newton's method doubles its digits, so a step this small leaves only rounding. */
static const double LAST_STEP = 1e-7;

typedef struct {
    size_t count;
    double mu;
    double shares[PHASES]; /* phase 0 is the base */
    double rates[PHASES];
    double lambda[PHASES];
    /* (mu - theta)(1 - theta g T) = length (pole - theta)(theta + mirror) */
    double lengths[PHASES];
    double poles[PHASES];
    double mirrors[PHASES];
} BurstPhases;

typedef struct {
    size_t count;
    const double *decays;
    double weights[PHASES];
} Tail;

double burst_model_base_rate(const BurstModel *model) {
    double time = 1;
    double packets = 1;
    for (size_t k = 0; k < model->count; k++) {
        time += model->bursts[k].share;
        packets += model->bursts[k].share * model->bursts[k].rate;
    }
    return time / packets;
}

TrialLink trial_link(const SizeMix *sizes, double load) {
    double mean = size_mix_moment(sizes, 1);
    TrialLink link = {.load = load, .sizes = sizes};
    link.jump = size_mix_moment(sizes, 2) / (2 * mean * mean);
    for (size_t i = 0; i < sizes->count; i++) {
        link.times[i] = load * sizes->bytes[i] / mean;
    }
    burst_model_delays(&(BurstModel){0}, &link);
    link.poisson = link.delays;
    return link;
}

static BurstPhases phases_of(const BurstModel *model, const TrialLink *link) {
    double base = burst_model_base_rate(model);
    double mu = 1 / (link->load * link->jump);
    BurstPhases phases = {model->count + 1, mu, {1}, {base}, {base / link->jump}, {0}, {mu}, {0}};
    for (size_t k = 1; k < phases.count; k++) {
        Burst burst = model->bursts[k - 1];
        phases.shares[k] = burst.share;
        phases.rates[k] = base * burst.rate;
        phases.lambda[k] = phases.rates[k] / link->jump;
        phases.lengths[k] = burst.length;
        double half = (phases.lambda[k] - mu + 1 / burst.length) / 2;
        double larger = fabs(half) + sqrt(half * half + mu / burst.length);
        double smaller = mu / (burst.length * larger);
        phases.poles[k] = half > 0 ? smaller : larger;
        phases.mirrors[k] = half > 0 ? larger : smaller;
    }
    return phases;
}

static double secular(const BurstPhases *phases, double theta, double *slope) {
    double gain = 1 / (phases->mu - theta);
    double value = phases->lambda[0] * gain - 1;
    *slope = phases->lambda[0] * gain * gain;
    for (size_t k = 1; k < phases->count; k++) {
        double before = phases->poles[k] - theta;
        double after = theta + phases->mirrors[k];
        double inverse = 1 / (phases->lengths[k] * before * after);
        double term = phases->shares[k] * (phases->lambda[k] - phases->mu + theta) * inverse;
        value += term;
        *slope += inverse * (phases->shares[k] - term * phases->lengths[k] * (before - after));
    }
    return value;
}

/* Newton's method on f with the two poles divided out, and bisection where that leaves. */
static double root_between(const BurstPhases *phases, double left, double right, double theta) {
    double low = left;
    double high = right;
    for (int step = 0; step < MAX_STEPS; step++) {
        if (!(theta > low && theta < high)) {
            theta = (low + high) / 2;
        }
        double slope;
        double value = secular(phases, theta, &slope);
        *(value < 0 ? &low : &high) = theta;
        double poles = (left > 0 ? 1 / (theta - left) : 0) - 1 / (right - theta);
        double change = value / (slope + value * poles);
        double room = theta - left < right - theta ? theta - left : right - theta;
        theta -= change;
        if (!(fabs(change) > LAST_STEP * room) || high - low < 1e-15 * high) {
            break;
        }
    }
    return theta;
}

static void find_decays(const BurstPhases *phases, double *decays) {
    double left = 0;
    for (size_t j = 0; j < phases->count; j++) {
        double right = phases->mu;
        for (size_t k = 1; k < phases->count; k++) {
            right = phases->poles[k] > left && phases->poles[k] < right ? phases->poles[k] : right;
        }
        decays[j] = root_between(phases, left, right, decays[j]);
        left = right;
    }
}

static bool find_weights(const BurstPhases *phases, Tail *tail) {
    size_t count = phases->count;
    double system[PHASES][PHASES]; /* [root][phase], each phase divided by its share */
    double seen[PHASES] = {0};     /* phi_j . r */
    double time = 0;
    for (size_t j = 0; j < count; j++) {
        double theta = tail->decays[j];
        for (size_t k = 0; k < count; k++) {
            double divisor = k == 0 ? phases->mu - theta
                                    : phases->lengths[k] * (phases->poles[k] - theta) *
                                          (theta + phases->mirrors[k]);
            system[j][k] = phases->mu / divisor;
            seen[j] += phases->shares[k] * phases->rates[k] * (phases->mu - theta) / divisor;
        }
        tail->weights[j] = 1;
        time += phases->shares[j];
    }
    lapack_int pivots[PHASES];
    lapack_int failed = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, (lapack_int)count, 1, system[0],
                                           PHASES, pivots, tail->weights, PHASES);
    for (size_t j = 0; j < count; j++) {
        tail->weights[j] *= seen[j] / time;
    }
    return failed == 0;
}

static double tail_at(const Tail *tail, double x, double *density) {
    double value = 0;
    *density = 0;
    for (size_t j = 0; j < tail->count; j++) {
        double term = tail->weights[j] * exp(-tail->decays[j] * x);
        value += term;
        *density += term * tail->decays[j];
    }
    return value;
}

/* The tail is log-convex, so Newton's method on its logarithm needs no bracket. */
static double tail_inverse(const Tail *tail, double probability, double x) {
    for (int step = 0; step < MAX_STEPS; step++) {
        double density;
        double value = tail_at(tail, x, &density);
        double change = value > 0 ? log(value / probability) * value / density : -x;
        x = x + change > 0 ? x + change : 0;
        if (!(fabs(change) > LAST_STEP * x) || x == 0) {
            if (x > 0 || tail_at(tail, 0, &density) <= probability) {
                break;
            }
        }
    }
    return x;
}

/* The delay adds the packet's own time. From the time of size i to that of the next, its tail is
 * the share of the larger sizes, and a sum of the same exponentials. */
static void find_percentiles(const Tail *wait, TrialLink *link) {
    const SizeMix *sizes = link->sizes;
    Tail pieces[MAX_FITTED_SIZES];
    for (size_t i = 0; i < sizes->count; i++) {
        pieces[i] = *wait;
        for (size_t j = 0; j < wait->count; j++) {
            pieces[i].weights[j] *= sizes->shares[i];
            if (i > 0) {
                pieces[i].weights[j] +=
                    pieces[i - 1].weights[j] *
                    exp(wait->decays[j] * (link->times[i - 1] - link->times[i]));
            }
        }
    }
    for (size_t f = DELAY_P99; f < DELAY_FIGURES; f++) {
        double probability = DELAY_TAILS[f];
        double next = INFINITY;
        double delay = 0;
        for (size_t i = sizes->count; i-- > 0 && probability > 0;) {
            double guess = fmax(link->delays.of[f] - link->times[i], 0);
            double beyond = tail_inverse(&pieces[i], probability, guess);
            delay = fmin(link->times[i] + beyond, next);
            next = link->times[i];
            probability = beyond > 0 ? 0 : probability - sizes->shares[i];
        }
        link->delays.of[f] = delay;
    }
}

bool burst_model_delays(const BurstModel *model, TrialLink *link) {
    BurstPhases phases = phases_of(model, link);
    find_decays(&phases, link->decays);
    Tail wait = {.count = phases.count, .decays = link->decays};
    if (!find_weights(&phases, &wait)) {
        return false;
    }
    double mean = 0;
    for (size_t j = 0; j < wait.count; j++) {
        mean += wait.weights[j] / wait.decays[j];
    }
    if (!(mean > 0 && isfinite(mean))) {
        return false;
    }
    link->delays.of[DELAY_MEAN] = mean + link->load;
    find_percentiles(&wait, link);
    if (model->stages > 0) {
        Delays relief = regular_relief(model, link->load);
        for (size_t f = 0; f < DELAY_FIGURES; f++) {
            link->delays.of[f] += (relief.of[f] - 1) * (link->delays.of[f] - link->poisson.of[f]);
        }
    }
    return true;
}
