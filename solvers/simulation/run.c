/* Periodic sources draw new offsets in each epoch. Those leave a backlog that the steady state of
 * those offsets would not have. Among N sources of load r it is at most r min(1, 3 / sqrt(N))
 * periods of work, but for a chance of exp(-18), and it drains by |1 - r| in each period. */
#include "solvers/simulation/run.h"

#include "solvers/core/progress.h"
#include "solvers/simulation/engine.h"
#include "solvers/simulation/sources/generator.h"
#include "solvers/simulation/sources/sizes.h"
#include "solvers/simulation/statistics/empirical.h"

#include <math.h>

/* A port's random traffic, merged in order of time and fed to an engine. */

typedef struct PacketFeed PacketFeed;

enum {
    BLOCK_PACKETS = 256,    /* short loops of one kind of work, in the first-level cache */
    SATURATED_SIZES = 4096, /* enough to stand for a law of sizes until arrivals replace them */
};

typedef struct {
    Generator generator;
    Packet *next; /* in the block */
    Packet block[BLOCK_PACKETS];
} Lane;

struct PacketFeed {
    Job *job;
    Engine *engine;
    bool marked; /* one lane holds several classes */
    size_t lane_count;
    Lane *lanes;
    Sizes sizes[MAX_CLASSES];
};

static void refill(PacketFeed *feed, Lane *lane) {
    lane->generator.fill(feed->job, lane->generator.state, BLOCK_PACKETS, lane->block);
    size_t run = feed->marked ? 1 : BLOCK_PACKETS;
    for (Packet *packet = lane->block; packet < lane->block + BLOCK_PACKETS; packet += run) {
        sizes_draw(feed->job, &feed->sizes[packet->class_index], run, packet);
    }
    lane->next = lane->block;
}

static Generator generator_of(Job *job, const Traffic *traffic, Rng rng, double horizon,
                              double epoch) {
    if (traffic->kind == TRAFFIC_PERIODIC) {
        return generator_periodic(job, traffic->periodic, rng, epoch);
    }
    return traffic->evenly_spaced || traffic->pareto_shape > 0
               ? generator_bursts(job, traffic, rng, horizon)
               : generator_modulated(job, traffic, rng, horizon);
}

static Packet *packets_of_class(Packet *packets, size_t count, size_t class_index) {
    for (size_t i = 0; i < count; i++) {
        packets[i].class_index = class_index;
    }
    return packets;
}

/* `horizon` is the latest time that will be asked for, and `epoch` how long periodic sources keep
 * their offsets. `saturated` has a bit for each class that must never run out of packets. */
static PacketFeed *packet_feed_start(Job *job, const Port *port, Engine *engine, uint64_t seed,
                                     unsigned saturated, double horizon, double epoch) {
    PacketFeed *feed = job_alloc(job, 1, sizeof *feed);
    *feed = (PacketFeed){job, engine, port_source_count(port) < port->leaf_count,
                         .lanes = job_alloc(job, port_source_count(port), sizeof(Lane))};
    Rng origin = {seed};
    Rng streams = rng_split(&origin);
    for (size_t c = 0; c < port->leaf_count; c++) {
        feed->sizes[c] = sizes_start(job, &port->classes[c].sizes, rng_split(&streams));
        if (saturated >> c & 1) {
            Packet *pool = job_alloc(job, SATURATED_SIZES, sizeof *pool);
            sizes_draw(job, &feed->sizes[c], SATURATED_SIZES, pool);
            engine_saturate(engine, c, SATURATED_SIZES, packets_of_class(pool, SATURATED_SIZES, c));
        }
    }
    streams = rng_split(&origin);
    for (size_t c = 0; c < port_source_count(port); c++) {
        Rng rng = rng_split(&streams);
        if (feed->marked || port->classes[c].offered_rate != 0) {
            Lane *lane = &feed->lanes[feed->lane_count++];
            lane->generator = generator_of(job, port_source(port, c), rng, horizon, epoch);
            packets_of_class(lane->block, BLOCK_PACKETS, c);
            refill(feed, lane);
        }
    }
    return feed;
}

/* Fewer than a block only when `until` has been reached. Which lane is next cannot be predicted, so
 * it is found without a branch. */
static size_t merge_block(PacketFeed *feed, double until, Packet *merged) {
    size_t lane_count = feed->lane_count;
    double heads[MAX_CLASSES] = {0};
    for (size_t l = 0; l < lane_count; l++) {
        heads[l] = feed->lanes[l].next->time;
    }
    for (size_t count = 0; count < BLOCK_PACKETS; count++) {
        size_t earliest = 0;
        double time = heads[0];
        for (size_t l = 1; l < lane_count; l++) {
            earliest ^= (earliest ^ l) & -(size_t)(heads[l] < time);
            time = heads[l] < time ? heads[l] : time;
        }
        if (time >= until) {
            return count;
        }
        Lane *lane = &feed->lanes[earliest];
        merged[count] = *lane->next++;
        if (lane->next == lane->block + BLOCK_PACKETS) {
            refill(feed, lane);
        }
        heads[earliest] = lane->next->time;
    }
    return BLOCK_PACKETS;
}

/* Offers the packets that come before `time`. */
static void packet_feed_until(PacketFeed *feed, double time) {
    Packet merged[BLOCK_PACKETS];
    for (size_t count = BLOCK_PACKETS; count == BLOCK_PACKETS;) {
        count = merge_block(feed, time, merged);
        engine_offer(feed->engine, count, merged);
    }
}

static const double MAX_SETTLING_PERIODS = 256; /* reached within about 0.4% of a load of 1 */
static const double EPOCH_ALONE = 2; /* in settling times: periodic traffic only repeats itself */
static const double EPOCH_MIXED = 8; /* likewise: other traffic gains from all that is counted */
static const double MAX_SWITCHES = 4.0 * MAX_SIMULATED_PACKETS; /* a few to each packet */
static const double CLOCK_RESOLUTION = 1e-3; /* of a packet's time, below what percentiles show */

static double settling_seconds(const Port *port) {
    double longest = 0;
    double sources = 0;
    double load = 0;
    double draining = 0;
    for (size_t c = 0; c < port_source_count(port); c++) {
        Periodic periodic = port_source(port, c)->periodic;
        if (port_source(port, c)->kind == TRAFFIC_PERIODIC && periodic.count > 0) {
            longest = fmax(longest, periodic.period);
            sources += (double)periodic.count;
            load += port_load(port, c);
            draining = fmax(draining, load * fmin(1, 3 / sqrt(sources)) / fabs(1 - load));
        }
    }
    /* One period passes before the offsets change, and one before all of them have been used. A
     * power of two keeps the epochs in place over most steps of a sweep. */
    return longest * fmin(exp2(ceil(log2(2 + draining))), MAX_SETTLING_PERIODS);
}

static bool only_repeats(const Port *port) {
    bool repeats = true;
    for (size_t c = 0; c < port->leaf_count; c++) {
        repeats &= port->classes[c].offered_rate == 0 ||
                   (port->classes[c].traffic.kind == TRAFFIC_PERIODIC &&
                    port->classes[c].sizes.moments.variance == 0);
    }
    return repeats;
}

static void require_feasible(Job *job, const Port *port, double seconds) {
    double switches = 0;
    double shortest = INFINITY;
    for (size_t c = 0; c < port->leaf_count; c++) {
        double rate = port->classes[c].offered_rate;
        if (c < port_source_count(port)) {
            switches += seconds * traffic_switch_rate(port_source(port, c));
        }
        switches += seconds * rate * sizes_steps(&port->classes[c].sizes);
        shortest = rate > 0 ? fmin(shortest, port_packet_seconds(port, c)) : shortest;
    }
    if (!(switches <= MAX_SWITCHES)) {
        job_fail(job, JOB_TOO_LARGE,
                 "The traffic would change phase about %.1e times during the run, and the limit is "
                 "%.0e. Simulate fewer packets, or use phases that last longer.",
                 switches, MAX_SWITCHES);
    }
    if (!(seconds * DBL_EPSILON <= CLOCK_RESOLUTION * shortest)) {
        job_fail(job, JOB_TOO_LARGE,
                 "The link is idle so much that the run would cover %.1e s, too long to time "
                 "packets of %.1e s. Simulate fewer packets, or use an exact model.",
                 seconds, shortest);
    }
}

Timetable timetable_of(Job *job, const Port *port, double packets) {
    double seconds = packets / port_total_rate(port);
    require_feasible(job, port, seconds);
    Timetable timetable = {seconds / (WARM_UP_BATCHES + BATCHES), .epochs_per_batch = 1};
    double settling = settling_seconds(port);
    if (settling > 0) {
        double epoch = settling * (only_repeats(port) ? EPOCH_ALONE : EPOCH_MIXED);
        timetable.epochs_per_batch = (size_t)fmax(1, floor(timetable.batch_seconds / epoch));
        timetable.settling_seconds = fmin(
            settling, timetable.batch_seconds / (double)timetable.epochs_per_batch / EPOCH_ALONE);
        timetable.least_epoch = EPOCH_ALONE * settling;
    }
    return timetable;
}

static const double PACKETS_PER_REPORT = 1e6; /* of progress: some tens of milliseconds */
static const double MEASURING_PACKETS = 1e5;  /* a few milliseconds, and a rate to some percent */
enum {
    MAX_MEASURING_DOUBLINGS = 40
}; /* traffic that stays short of them then has a load of 1e-7 */

typedef struct {
    Job *job;
    const Port *port;
    const char *task;
    Engine *engine;
    PacketFeed *feed;
    Tally *uncounted;
    double report_seconds;
    double next_report;
    double planned_end;
} Runner;

static void run_until(Runner *runner, double time, Tally *next_tallies) {
    while (runner->next_report < time) {
        packet_feed_until(runner->feed, runner->next_report);
        progress_report(runner->task, runner->next_report / runner->planned_end);
        runner->next_report += runner->report_seconds;
    }
    packet_feed_until(runner->feed, time);
    engine_switch_tallies(runner->engine, time, next_tallies);
}

static size_t waiting(const Runner *runner, unsigned saturated) {
    size_t packets = 0;
    for (size_t c = 0; c < runner->port->leaf_count; c++) {
        packets += saturated >> c & 1 ? 0 : engine_waiting(runner->engine, c);
    }
    return packets;
}

/* Under overload it lasts until the queues stop growing. Returns its length in batches. */
static size_t warm_up(Runner *runner, Run *run) {
    double load = port_total_load(runner->port);
    size_t batches = 0;
    size_t before = 0;
    while (batches < WARM_UP_BATCHES || (run->still_filling && batches < MAX_WARM_UP_BATCHES)) {
        batches++;
        runner->planned_end =
            (fmax((double)batches, WARM_UP_BATCHES) + BATCHES) * run->timetable.batch_seconds;
        run_until(runner, (double)batches * run->timetable.batch_seconds, runner->uncounted);
        size_t now = waiting(runner, run->saturated);
        run->still_filling = load >= 1 && now > before;
        before = now;
    }
    return batches;
}

/* On periods of Pareto shape a < 2 make the variance of a mean over a time T fall as T^(1 - a). */
static double widening_of(const Port *port) {
    double shape = 2;
    for (size_t c = 0; c < port_source_count(port); c++) {
        if (port_source(port, c)->pareto_shape > 0 && port->classes[c].offered_rate > 0) {
            shape = fmin(shape, port_source(port, c)->pareto_shape);
        }
    }
    return pow(BATCHES, 1 - shape / 2);
}

static void start_series(Job *job, const Port *port, const Output *output, Run *run) {
    for (size_t c = 0; c < port->leaf_count; c++) {
        Tally *whole = &run->classes[c].whole;
        run->classes[c].widening = widening_of(port);
        whole->exceedances = exceedances_for(job, output);
        if (!(run->saturated >> c & 1) && output_wants_moments(output, QUANTITY_QUEUE_LENGTH, c)) {
            whole->occupancy = job_alloc(job, 1, sizeof *whole->occupancy);
        }
    }
}

Port port_with_measured_rates(Job *job, const Port *port, uint64_t seed) {
    Port measured = port_copy(job, port);
    if (!isnan(port_total_rate(port))) {
        return measured;
    }
    ArenaMark scratch = arena_mark(&job->arena);
    Tally *tallies = job_alloc(job, port->leaf_count, sizeof *tallies);
    double seconds = port_packet_seconds(port, 0);
    double horizon = ldexp(seconds, MAX_MEASURING_DOUBLINGS);
    PacketFeed *feed =
        packet_feed_start(job, port, engine_start(job, port, tallies), seed, 0, horizon, horizon);
    for (double packets = 0; packets < MEASURING_PACKETS && seconds < horizon;) {
        packet_feed_until(feed, seconds *= 2);
        packets = 0;
        for (size_t c = 0; c < port->leaf_count; c++) {
            packets += (double)tallies[c].offered;
            if (isnan(port->classes[c].offered_rate)) {
                measured.classes[c].offered_rate = (double)tallies[c].offered / seconds;
            }
        }
    }
    arena_rewind(&job->arena, scratch);
    return measured;
}

Run *run_port(Job *job, const Port *port, RunSettings settings, unsigned saturated,
              const Output *output, const char *task) {
    size_t class_count = port->leaf_count;
    Run *run = job_alloc(job, 1, sizeof *run);
    run->settings = settings;
    run->timetable = timetable_of(job, port, settings.packets);
    run->saturated = saturated;
    start_series(job, port, output, run);
    size_t epochs = run->timetable.epochs_per_batch;
    double epoch = run->timetable.batch_seconds / (double)epochs;
    double horizon = (MAX_WARM_UP_BATCHES + BATCHES + 1) * run->timetable.batch_seconds;
    Runner runner = {job, port, task, .uncounted = job_alloc(job, class_count, sizeof(Tally))};
    runner.engine = engine_start(job, port, runner.uncounted);
    runner.feed =
        packet_feed_start(job, port, runner.engine, settings.seed, saturated, horizon, epoch);
    runner.next_report = runner.report_seconds = PACKETS_PER_REPORT / port_total_rate(port);

    size_t passed = warm_up(&runner, run) * epochs;
    for (size_t b = 0; b < BATCHES; b++) {
        Tally *tallies = job_alloc(job, class_count, sizeof *tallies);
        for (size_t c = 0; c < class_count; c++) {
            tallies[c].occupancy = run->classes[c].whole.occupancy;
            tallies[c].exceedances = run->classes[c].whole.exceedances;
            run->classes[c].batches[b] = &tallies[c];
        }
        for (size_t i = 0; i < epochs; i++, passed++) {
            run_until(&runner, (double)passed * epoch + run->timetable.settling_seconds, tallies);
            run_until(&runner, (double)(passed + 1) * epoch, runner.uncounted);
        }
        for (size_t c = 0; c < class_count; c++) {
            tally_merge(job, &run->classes[c].whole, &tallies[c]);
        }
    }
    run->counted_seconds = (double)(BATCHES * epochs) * (epoch - run->timetable.settling_seconds);
    return run;
}
