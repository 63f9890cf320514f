#include "solvers/fit/check.h"

#include "solvers/core/progress.h"
#include "solvers/models/continuous/exact.h"
#include "solvers/simulation/engine.h"

#include <math.h>
#include <stdlib.h>

enum { BLOCK_PACKETS = 1024 };

static const double USUAL_LOADS[MAX_CHECKED_RATES - 1] = {0.3, 0.5, 0.7, 0.85};

/* Each round solves the whole check again. */
enum { MAX_ROUNDS = 3 };

/* Of the root mean square of ln(model / replay): what needs no round, and the share of it that a
 * round must leave at most to earn another. */
static const double CLOSE_ENOUGH = 0.1;
static const double WORTHWHILE = 0.85;

static void run_engine(Job *job, const Trace *trace, PacketRange stretch,
                       const Classifier *classifier, const Port *port, CheckFigures *figures) {
    ArenaMark mark = arena_mark(&job->arena);
    size_t class_of[DSCP_COUNT] = {0};
    for (unsigned dscp = 0; dscp < DSCP_COUNT; dscp++) {
        while (!dscp_set_has(classifier->sets[class_of[dscp]], dscp)) {
            class_of[dscp]++;
        }
    }
    Tally *tallies = job_alloc(job, port->leaf_count, sizeof *tallies);
    Packet *block = job_alloc(job, BLOCK_PACKETS, sizeof *block);
    Engine *engine = engine_start(job, port, tallies);
    for (size_t i = stretch.first; i < stretch.end;) {
        size_t count = 0;
        for (; count < BLOCK_PACKETS && i < stretch.end; i++) {
            const TracePacket *packet = trace_at(trace, i);
            block[count++] = (Packet){packet->time, packet->bytes, class_of[packet->dscp]};
        }
        engine_offer(engine, count, block);
    }
    engine_drain(engine);
    for (size_t c = 0; c < port->leaf_count; c++) {
        const Tally *tally = &tallies[c];
        figures[c] = (CheckFigures){NAN, NAN, tally_loss_ratio(tally)};
        if (tally->sent > 0) {
            figures[c].mean_delay = tally_mean_delay(tally);
            figures[c].p99_delay = tally_delay_percentile(tally, DELAY_TAILS[DELAY_P99]);
        }
    }
    arena_rewind(&job->arena, mark);
}

static void replay_stretch(Job *job, const Trace *trace, PacketRange stretch,
                           const Classifier *classifier, const Port *port, CheckFigures *figures) {
    if (port->leaf_count > 1 || port_can_lose(port, 0)) {
        run_engine(job, trace, stretch, classifier, port, figures);
        return;
    }
    /* One unbounded queue needs no memory for the packets that wait. */
    FifoReplay replay;
    fifo_replay(job, trace, stretch, EVERY_DSCP, 1, &port->link.bits_per_second, &replay);
    *figures = (CheckFigures){replay.delays.of[DELAY_MEAN], replay.delays.of[DELAY_P99], 0};
}

static void replay_port(Job *job, const Trace *trace, const Classifier *classifier,
                        const Port *port, ClassReplay *replays) {
    size_t middle = trace_count_before(trace, trace->seconds / 2);
    PacketRange stretches[] = {{0, trace->count}, {0, middle}, {middle, trace->count}};
    CheckFigures figures[COUNT_OF(stretches)][MAX_CLASSES];
    for (size_t s = 0; s < COUNT_OF(stretches); s++) {
        replay_stretch(job, trace, stretches[s], classifier, port, figures[s]);
    }
    for (size_t c = 0; c < port->leaf_count; c++) {
        replays[c] =
            (ClassReplay){figures[0][c], {figures[1][c].p99_delay, figures[2][c].p99_delay}};
    }
}

static int by_load(const void *left, const void *right) {
    return ((const CheckedRate *)left)->load > ((const CheckedRate *)right)->load ? 1 : -1;
}

static Check *check_replay(Job *job, const Trace *trace, const Classifier *classifier, Port port) {
    double link_rate = port.link.bits_per_second;
    Check *check = job_alloc(job, 1, sizeof *check);
    double offered = trace_bit_rate(trace);
    if (offered < link_rate || port_can_lose(&port, ALL_CLASSES)) {
        check->rates[check->count++] = (CheckedRate){link_rate, .load = offered / link_rate};
    }
    for (size_t i = 0; i < COUNT_OF(USUAL_LOADS); i++) {
        double load = USUAL_LOADS[i];
        if (fabs(load - offered / link_rate) > SAME_LOAD && offered / load >= SLOWEST_LINK) {
            check->rates[check->count++] = (CheckedRate){fit_rounded(offered / load), .load = load};
        }
    }
    qsort(check->rates, check->count, sizeof *check->rates, by_load);
    for (CheckedRate *at = check->rates; at < check->rates + check->count; at++) {
        progress_report("checking", (double)(at - check->rates) / (double)check->count);
        port.link.bits_per_second = at->link_rate;
        replay_port(job, trace, classifier, &port, at->replay);
    }
    return check;
}

/* With the very traffic that the fit hands out. */
static Port fitted_port(Job *job, const Port *port, const TrafficFit *traffic) {
    Port fitted = port_copy(job, port);
    for (size_t c = 0; c < fitted.leaf_count; c++) {
        FittedChain chain = class_fit_chain(job, &traffic->classes[c]);
        size_t phases = chain.generator.rows;
        Matrix marks = matrix_zeros(job, phases, phases);
        for (size_t i = 0; i < phases; i++) {
            matrix_row(marks, i)[i] = chain.rates[i];
        }
        Traffic arrivals = {.kind = TRAFFIC_MARKOV};
        if (!arrivals_from_matrices(job, chain.generator, 1, &marks, &arrivals.chain)) {
            job_fail(job, JOB_NOT_CONVERGED, "The fitted phases have no single steady state.");
        }
        port_set_traffic(&fitted, c, arrivals);
        SizeMix sizes = class_fit_sizes(&traffic->classes[c]);
        vector_scale(sizes.count, sizes.shares, 1 / vector_sum(sizes.count, sizes.shares));
        fitted.classes[c].sizes = service_atoms(job, sizes.count, sizes.shares, sizes.bytes);
    }
    return fitted;
}

typedef struct {
    const Port *port;
    const TrafficFit *traffic;
    CheckedRate *at;
} RateSolve;

static void solve_at_rate(Job *job, void *context) {
    const RateSolve *solve = context;
    Port port = fitted_port(job, solve->port, solve->traffic);
    port.link.bits_per_second = solve->at->link_rate;
    Percentile p99 = percentile_at(99);
    Output output = output_moments_only();
    output.accuracy = FITTED_ACCURACY;
    output.percentile_count = 1;
    output.percentiles = &p99;
    for (size_t c = 0; c <= ALL_CLASSES; c++) {
        output.depth[QUANTITY_QUEUE_LENGTH][c] = DEPTH_NONE;
    }
    output.depth[QUANTITY_DELAY][ALL_CLASSES] = DEPTH_NONE;
    Result *result = job_alloc(job, 1, sizeof *result);
    exact_solve(job, &port, &output, result);
    for (size_t c = 0; c < port.leaf_count; c++) {
        const Flow *flow = &result->flows[c];
        const Summary *delay = &flow->summaries[QUANTITY_DELAY];
        bool served = delay->kind == SUMMARY_CONTINUOUS && delay->percentiles != NULL;
        solve->at->model[c] =
            (CheckFigures){served ? delay->moments.raw[0] : NAN,
                           served ? delay->percentiles[0] : NAN, flow->loss_ratio};
    }
}

static void check_solve(Job *job, Check *check, const Port *port, const TrafficFit *traffic) {
    for (CheckedRate *at = check->rates; at < check->rates + check->count; at++) {
        /* A job of its own, with its own budget and warnings, in the memory that is left. */
        Job *solve = job_alloc(job, 1, sizeof *solve);
        JobLimits limits = job->limits;
        limits.memory_bytes -= job->arena.held;
        job_init(solve, limits);
        JobStatus status = job_run(solve, solve_at_rate, &(RateSolve){port, traffic, at});
        job_free(solve);
        if (job_status_is_fatal(status)) {
            job_fail(job, status, "%s", solve->detail);
        }
        at->unsolved = status == JOB_OK ? NULL : solve->detail;
    }
}

static Correction correction_at(const CheckedRate *at, size_t c) {
    CheckFigures replay = at->replay[c].whole;
    return (Correction){at->load, replay.mean_delay / at->model[c].mean_delay,
                        replay.p99_delay / at->model[c].p99_delay};
}

/* Over the classes that can be corrected; NaN if there are none, or a rate is unsolved. */
static double error_of(const TrafficFit *traffic, const Check *check) {
    double squares = 0;
    double count = 0;
    for (const CheckedRate *at = check->rates; at < check->rates + check->count; at++) {
        for (size_t c = 0; c < traffic->class_count; c++) {
            if (traffic_fit_is_correctable(traffic, c)) {
                Correction by = correction_at(at, c);
                squares += at->unsolved != NULL ? NAN : pow(log(by.mean), 2) + pow(log(by.p99), 2);
                count += 2;
            }
        }
    }
    return sqrt(squares / count);
}

/* `check` has been solved, with no queue limit. Both end as the best that was found. */
static void correct_fit(Job *job, const Port *port, TrafficFit *traffic, Check *check) {
    TrafficFit *trial = job_alloc(job, 1, sizeof *trial);
    Check *trial_check = job_alloc(job, 1, sizeof *trial_check);
    double error = error_of(traffic, check);
    for (int round = 0; round < MAX_ROUNDS && error > CLOSE_ENOUGH; round++) {
        *trial = *traffic;
        *trial_check = *check;
        for (size_t c = 0; c < traffic->class_count; c++) {
            Correction corrections[MAX_CHECKED_RATES];
            for (size_t i = 0; i < check->count; i++) {
                corrections[i] = correction_at(&check->rates[i], c);
            }
            if (traffic_fit_is_correctable(traffic, c)) {
                class_fit_correct(job, &trial->classes[c], check->count, corrections);
            }
        }
        check_solve(job, trial_check, port, trial);
        double before = error;
        error = error_of(trial, trial_check);
        if (error < before) {
            *traffic = *trial;
            *check = *trial_check;
        }
        if (!(error < WORTHWHILE * before)) {
            return;
        }
    }
}

const Check *fit_correct_and_check(Job *job, const Trace *trace, const Classifier *classifier,
                                   const Port *port, TrafficFit *traffic) {
    /* Full queues would hide how far off the bursts are. */
    Port unlimited = port_copy(job, port);
    for (size_t c = 0; c < unlimited.class_count; c++) {
        unlimited.classes[c].limit = (QueueLimit){0};
    }
    bool limited = port_can_lose(port, ALL_CLASSES);
    Check *check = NULL;
    if (!limited || traffic->class_count > 1 || traffic_fit_is_correctable(traffic, 0)) {
        check = check_replay(job, trace, classifier, unlimited);
        check_solve(job, check, &unlimited, traffic);
        correct_fit(job, &unlimited, traffic, check);
    }
    if (limited) {
        check = check_replay(job, trace, classifier, *port);
        check_solve(job, check, port, traffic);
    }
    return check;
}
