/* Q(s) has the dominant eigenvalue g when -g I + D + (the count's mark) + the sum over the higher
 * classes of D_k (E[exp(g B_k)] - 1) has the dominant eigenvalue 0. The transforms last while g
 * stays below the workload's own decay rate, and while that equation has a root: so the tail's
 * decay is the largest mark over such g. A maximum inside the range is a branch point.
 *
 * A busy period of higher classes is a sum of their sizes. It keeps a ripple alive for as long as
 * those sizes stay in step with it: for good, when its period divides them all. */
#include "solvers/models/continuous/decay.h"

#include "solvers/markov/elimination.h"
#include "solvers/numerics/bisection.h"

#include <math.h>

enum { GOLDEN_STEPS = 10 };
static const double LARGEST_EXPONENT = 500; /* exp of this is still far from overflow */
static const double LARGEST_PACKET_MARK = 1e8;

typedef struct {
    Job *job;
    Matrix moves;   /* the matrix above without the mark ... */
    double *slack;  /* ... and minus its row sums */
    Matrix counted; /* what the mark multiplies */
} TiltedFeed;

static TiltedFeed tilted(Job *job, Feed feed, double growth) {
    size_t phases = feed.arrivals->phases;
    TiltedFeed at = {
        job, matrix_copy(job, feed.arrivals->generator), job_doubles(job, phases), {0}};
    for (size_t i = 0; i < phases; i++) {
        at.slack[i] = growth;
    }
    for (size_t c = 0; c < feed.class_count; c++) {
        if (feed.arrivals->rates[c] > 0) {
            double gain = growth * creal(service_tail_transform(job, &feed.services[c], -growth));
            matrix_add(at.moves, gain, feed.arrivals->marks[c]);
            vector_add(phases, at.slack, -gain, matrix_row_sums(job, feed.arrivals->marks[c]));
        }
    }
    return at;
}

typedef struct {
    Job *job;
    Feed feed;
} Workload;

static bool workload_outdecays(void *context, double growth) {
    const Workload *workload = context;
    Job *job = workload->job;
    ArenaMark scratch = arena_mark(&job->arena);
    TiltedFeed at = tilted(job, workload->feed, growth);
    bool stable = perron_is_negative(at.moves, at.slack);
    arena_rewind(&job->arena, scratch);
    return stable;
}

static bool bears_mark(void *context, double mark) {
    const TiltedFeed *at = context;
    Job *job = at->job;
    ArenaMark scratch = arena_mark(&job->arena);
    Matrix moves = matrix_copy(job, at->moves);
    double *slack = vector_copy(job, moves.rows, at->slack);
    matrix_add(moves, mark, at->counted);
    vector_add(moves.rows, slack, -mark, matrix_row_sums(job, at->counted));
    bool stable = perron_is_negative(moves, slack);
    arena_rewind(&job->arena, scratch);
    return stable;
}

static double workload_decay(Job *job, const Tagged *tagged) {
    double cap = INFINITY;
    for (size_t c = 0; c < tagged->involved; c++) {
        const Service *service = &tagged->services[c];
        if (tagged_meets(tagged, c)) {
            double reach = isfinite(service->max) ? service->max : service->moments.raw[0];
            cap = fmin(cap, fmin(0.999 * service->abscissa, LARGEST_EXPONENT / reach));
        }
    }
    return largest_that_holds(cap, workload_outdecays, &(Workload){job, tagged->own->feed});
}

static Decay decay_at(Job *job, const Tagged *tagged, Counted counted, double growth) {
    job_checkpoint(job);
    ArenaMark scratch = arena_mark(&job->arena);
    Feed higher = counted == COUNT_TIME ? tagged->above->feed : tagged->own->feed;
    higher.class_count = tagged_overtakers(tagged);
    TiltedFeed at = tilted(job, higher, growth);
    at.counted = counted == COUNT_TIME ? matrix_identity(job, at.moves.rows)
                                       : higher.arrivals->marks[tagged->index];
    double mark =
        largest_that_holds(counted == COUNT_TIME ? growth : LARGEST_PACKET_MARK, bears_mark, &at);
    arena_rewind(&job->arena, scratch);
    return (Decay){counted == COUNT_TIME ? mark : log1p(mark), growth};
}

/* Packets of an independent source are counted as time is, at the dominant eigenvalue of its own
 * marked generator. */
static Decay decay_of_packets(Job *job, const Arrivals *source, Decay of_time) {
    TiltedFeed at = tilted(job, (Feed){.arrivals = source}, of_time.rate);
    at.counted = source->marks[0];
    return (Decay){log1p(largest_that_holds(LARGEST_PACKET_MARK, bears_mark, &at)), of_time.growth};
}

Decay decay_of(Job *job, const Tagged *tagged, Counted counted) {
    if (counted == COUNT_PACKETS && tagged->source != NULL) {
        return decay_of_packets(job, tagged->source, decay_of(job, tagged, COUNT_TIME));
    }
    const double golden = (sqrt(5) - 1) / 2;
    double low = 0;
    double high = workload_decay(job, tagged);
    Decay end = decay_at(job, tagged, counted, high);
    if (feed_load(tagged->above->feed) == 0) {
        return end;
    }
    Decay left = decay_at(job, tagged, counted, (1 - golden) * high);
    Decay right = decay_at(job, tagged, counted, golden * high);
    for (size_t step = 0; step < GOLDEN_STEPS; step++) {
        if (left.rate > right.rate) {
            high = right.growth;
            right = left;
            left = decay_at(job, tagged, counted, high - golden * (high - low));
        } else {
            low = left.growth;
            left = right;
            right = decay_at(job, tagged, counted, low + golden * (high - low));
        }
    }
    Decay inside = left.rate > right.rate ? left : right;
    return inside.rate > end.rate ? inside : end;
}

enum { MAX_DIVISOR = 2000 };
static const double NEARLY_CONSTANT = 0.02; /* variance over the second moment */
static const double IN_STEP = 1e-12;

/* The sizes of some classes, weighted by their rate within a long delay. */
typedef struct {
    size_t count;
    double *sizes;
    double *weights;
} RippleSizes;

static RippleSizes sizes_of(Job *job, Feed feed, size_t first, size_t end, double growth) {
    size_t room = 0;
    for (size_t c = first; c < end; c++) {
        room += feed.services[c].count + 1;
    }
    RippleSizes all = {0, job_doubles(job, room), job_doubles(job, room)};
    for (size_t c = first; c < end; c++) {
        const Service *service = &feed.services[c];
        bool atoms = service->form == SERVICE_ATOMS;
        bool steady = service->moments.variance < NEARLY_CONSTANT * service->moments.raw[1];
        size_t count = feed.arrivals->rates[c] == 0 ? 0 : atoms ? service->count : steady;
        for (size_t i = 0; i < count; i++) {
            double size = all.sizes[all.count] =
                atoms ? service->values[i] : service->moments.raw[0];
            all.weights[all.count++] =
                feed.arrivals->rates[c] * (atoms ? service->weights[i] : 1) * exp(growth * size);
        }
    }
    return all;
}

static double heaviest(RippleSizes sizes) {
    size_t best = 0;
    for (size_t i = 1; i < sizes.count; i++) {
        if (sizes.weights[i] * sizes.sizes[i] > sizes.weights[best] * sizes.sizes[best]) {
            best = i;
        }
    }
    return sizes.sizes[best];
}

/* From 0, when the period divides every size, to 1. */
static double out_of_step(RippleSizes sizes, double period) {
    double sum = 0;
    for (size_t i = 0; i < sizes.count; i++) {
        sum += sizes.weights[i] * pow(sin(M_PI * sizes.sizes[i] / period), 2);
    }
    return sum / vector_sum(sizes.count, sizes.weights);
}

/* When there is no room, a later period takes the last place, since it is more nearly in step. */
static void add_period(TailTransform *transform, double period) {
    transform->ripple_count += transform->ripple_count < MAX_RIPPLES;
    transform->ripples[transform->ripple_count - 1] = period;
}

void add_ripples(Job *job, Feed feed, Decay decay, TailTransform *transform) {
    for (size_t c = 0; c < feed.class_count; c++) {
        RippleSizes own = sizes_of(job, feed, c, c + 1, decay.growth);
        if (own.count > 0) {
            add_period(transform, heaviest(own));
        }
    }
    RippleSizes above = sizes_of(job, feed, 0, feed.class_count - 1, decay.growth);
    /* Over one period the tail falls by `steepness` times it. A jump is as large as that fall,
     * and a corner as its square. */
    double steepness = fmax(decay.rate, transform->at_zero / transform->mean);
    double shortest = (transform->atoms.masses != NULL ? 2e-5 : 3e-3) / steepness;
    double base = above.count > 0 ? heaviest(above) : 0;
    double least = above.count > 0 ? out_of_step(above, base) : 0;
    for (size_t divisor = 2; divisor <= MAX_DIVISOR && least > IN_STEP; divisor++) {
        job_checkpoint(job);
        double period = base / (double)divisor;
        if (period < shortest) {
            break;
        }
        double misfit = out_of_step(above, period);
        if (misfit < least / 2) {
            add_period(transform, period);
            least = misfit;
        }
    }
    transform->ripple_count = vector_sort_distinct(transform->ripple_count, transform->ripples);
}
