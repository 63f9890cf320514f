/* Each source sends a packet when it has been on for one more gap, so its mean rate is the peak
 * times its share of time on, however short the on periods. A Pareto on period of shape a and mean
 * m has P(X > x) = (k / x)^a from k = m (a - 1) / a. Seen at a random time, what is left of it has
 * P(R > x) = 1 - x / m up to k, and (k / x)^(a - 1) / a beyond. */
#include "solvers/simulation/sources/generator.h"

typedef struct {
    double due;     /* its next packet's time */
    double on_left; /* of the on period that this packet falls in */
    Rng periods;
} Sender;

typedef struct {
    const Traffic *traffic;
    size_t count;
    Sender *heap; /* the earliest first */
    Rng gaps;
    double horizon;
    size_t switch_count;
} Bursts;

static double shortest_on(const Traffic *traffic) {
    return traffic->on_off.mean_on * (1 - 1 / traffic->pareto_shape);
}

static double draw_on(const Traffic *traffic, Rng *rng) {
    double unit = rng_exponential(rng);
    return traffic->pareto_shape > 0 ? shortest_on(traffic) * exp(unit / traffic->pareto_shape)
                                     : traffic->on_off.mean_on * unit;
}

static double draw_rest_of_on(const Traffic *traffic, Rng *rng) {
    double shape = traffic->pareto_shape;
    if (shape == 0) {
        return draw_on(traffic, rng);
    }
    double tail = rng_uniform(rng);
    return tail * shape > 1 ? traffic->on_off.mean_on * (1 - tail)
                            : shortest_on(traffic) * pow(tail * shape, -1 / (shape - 1));
}

static void advance(Job *job, Bursts *state, Sender *sender, double gaps) {
    const OnOff *sources = &state->traffic->on_off;
    double needed = gaps / sources->peak_rate;
    while (needed > sender->on_left) {
        needed -= sender->on_left;
        sender->due += sender->on_left + sources->mean_off * rng_exponential(&sender->periods);
        sender->on_left = draw_on(state->traffic, &sender->periods);
        if (sender->due > state->horizon) {
            sender->due = INFINITY;
            return;
        }
        if (++state->switch_count % SWITCHES_PER_CHECKPOINT == 0) {
            job_checkpoint(job);
        }
    }
    sender->due += needed;
    sender->on_left -= needed;
}

static void sift_down(Bursts *state, size_t place, Sender sender) {
    Sender *heap = state->heap;
    for (size_t child = 2 * place + 1; child < state->count; child = 2 * place + 1) {
        child += child + 1 < state->count && heap[child + 1].due < heap[child].due;
        if (sender.due <= heap[child].due) {
            break;
        }
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = sender;
}

static void fill(Job *job, void *context, size_t count, Packet *packets) {
    Bursts *state = context;
    for (size_t i = 0; i < count; i++) {
        Sender sender = state->heap[0];
        packets[i].time = sender.due;
        advance(job, state, &sender,
                state->traffic->evenly_spaced ? 1 : rng_exponential(&state->gaps));
        sift_down(state, 0, sender);
    }
}

Generator generator_bursts(Job *job, const Traffic *traffic, Rng rng, double horizon) {
    const OnOff *sources = &traffic->on_off;
    Bursts *state = job_alloc(job, 1, sizeof *state);
    *state = (Bursts){traffic, sources->count, job_alloc(job, sources->count, sizeof(Sender)),
                      rng_split(&rng), .horizon = horizon};
    for (size_t place = sources->count; place-- > 0;) {
        Sender sender = {.periods = rng_split(&rng)};
        if (rng_uniform(&rng) * (sources->mean_on + sources->mean_off) < sources->mean_on) {
            sender.on_left = draw_rest_of_on(traffic, &sender.periods);
        }
        advance(job, state, &sender,
                traffic->evenly_spaced ? rng_uniform(&rng) : rng_exponential(&rng));
        sift_down(state, place, sender);
    }
    return (Generator){fill, state};
}
