/* A class's arrival rate is what the run measured, unless its traffic states the true mean. The
 * rest follows from what becomes of a packet:
 *
 *     throughput = arrival_rate (1 - loss_ratio),
 *     P(queue length = k) = throughput (time at length k) / (packets sent), for k > 0.
 *
 * That keeps Little's law, and takes the luck of the run's own packet count out of both. */
#include "solvers/simulation/estimate.h"

#include "solvers/simulation/packet.h"
#include "solvers/simulation/statistics/empirical.h"

#include <math.h>
#include <stdio.h>

/* Says which figures a run was too short for, and how many packets would do. */

/* Of one class. Zeroed, there is none. */
typedef struct {
    double factor;     /* by which the run must grow */
    char figures[160]; /* their names, for the warning */
} Shortfall;

static const double WIDEST_MEAN = 0.1;     /* the half-width of a mean's interval, relatively */
static const double MAX_CORRELATION = 0.6; /* over three standard errors from none */
static const double UNKNOWN_FACTOR = 10;   /* where the run gives no clue to how much it lacks */
static const double MARGIN = 2; /* on the advice, as it is itself an estimate from a short run */
static const double MEMORIES_PER_BATCH = 10; /* batches are then nearly independent */
static const double LEAST_BURSTS = 100;
static const double NOTICED_SHARE = 0.1;    /* of the deepest tail that is reported */
static const double NOTICED_BACKLOG = 0.02; /* of the mean delay */
static const double LEAST_TAIL = 0.01;      /* bursts of a tenth of this always count */

/* The least share that a percentile leaves above it; 1 when there is none. */
static double deepest_percentile(const Output *output) {
    return output_deepest_tail(
        &(Output){output->percentile_count, .percentiles = output->percentiles});
}

static void note(Shortfall *shortfall, const char *figure, double factor) {
    size_t used = strlen(shortfall->figures);
    shortfall->factor = fmax(shortfall->factor, factor);
    if (used + strlen(figure) + sizeof ", , ..." <= sizeof shortfall->figures) {
        snprintf(shortfall->figures + used, sizeof shortfall->figures - used, "%s%s",
                 used > 0 ? ", " : "", figure);
    } else if (shortfall->figures[used - 1] != '.') {
        snprintf(shortfall->figures + used, sizeof shortfall->figures - used, ", ...");
    }
}

/* `figure` completes "too few bursts to trust". */
static void shortfall_of_share(Shortfall *shortfall, const char *figure, Evidence evidence) {
    if (evidence.events < LEAST_EVENTS) {
        note(shortfall, figure, evidence.events > 0 ? LEAST_EVENTS / evidence.events : INFINITY);
    }
}

static void shortfall_of_mean(Shortfall *shortfall, double mean, Interval interval,
                              double correlation) {
    double excess = (interval.high - interval.low) / (2 * WIDEST_MEAN * mean);
    if (excess > 1 || correlation > MAX_CORRELATION) {
        note(shortfall, "the mean delay",
             fmax(excess * excess, correlation > MAX_CORRELATION ? UNKNOWN_FACTOR : 0));
    }
}

typedef struct {
    char text[160];
} Advice;

static Advice advice_for(const Run *run, double factor) {
    Advice advice;
    double packets = run->settings.packets * (isfinite(factor) ? MARGIN * factor : UNKNOWN_FACTOR);
    double unit = pow(10, floor(log10(packets)));
    packets = ceil(packets / unit) * unit;
    snprintf(advice.text, sizeof advice.text, "It would take %s %.0fe%.0f packets%s",
             isfinite(factor) ? "about" : "at least", packets / pow(10, floor(log10(packets))),
             floor(log10(packets)),
             packets > MAX_SIMULATED_PACKETS
                 ? ", more than can be simulated; use an exact model if one fits."
                 : ".");
    return advice;
}

static void warn_of_short_run(Job *job, const Run *run, const char *name,
                              const Shortfall *shortfall) {
    if (shortfall->factor > 0) {
        job_warn_about(job, "short-run", name,
                       "For \"%s\", the run held too few bursts or losses to trust %s. %s", name,
                       shortfall->figures, advice_for(run, shortfall->factor).text);
    }
}

/* Of a class that could have lost packets. */
static void warn_of_unseen_loss(Job *job, const char *name, Interval loss) {
    job_warn_about(
        job, "short-run", name,
        "No loss of \"%s\" was seen, which shows only that the loss ratio is below about "
        "%.1e. Ten times the packets lower that bound tenfold; an exact model can tell a rarer "
        "loss.",
        name, loss.high);
}

static Consequence consequence_for(const Port *port, const Output *output, const Run *run,
                                   size_t index) {
    double longest_delay = 0;
    double room = 1;
    for (size_t c = 0; c < port->leaf_count; c++) {
        longest_delay = fmax(
            longest_delay, run->saturated >> c & 1 ? 0 : tally_mean_delay(&run->classes[c].whole));
        room -= c == index ? 0 : port_load(port, c);
    }
    double packet_seconds = port_packet_seconds(port, index);
    return (Consequence){NOTICED_SHARE * fmin(deepest_percentile(output), LEAST_TAIL),
                         NOTICED_BACKLOG * fmax(longest_delay / packet_seconds, 1),
                         room / packet_seconds};
}

static void warn_of_few_bursts(Job *job, const Port *port, const Output *output, const Run *run,
                               size_t index) {
    const Traffic *traffic = port_source(port, index);
    double bursts = run->counted_seconds *
                    traffic_burst_rate(traffic, consequence_for(port, output, run, index));
    double factor =
        fmax(LEAST_BURSTS / bursts, MEMORIES_PER_BATCH * traffic_memory_seconds(job, traffic) /
                                        run->timetable.batch_seconds);
    if (factor > 1) {
        job_warn(job, "short-run",
                 "The run covers %.3g s, too little for the slow or rare bursts of \"%s\", so even "
                 "the intervals may be wrong. %s",
                 run->counted_seconds,
                 port_source_count(port) < port->leaf_count ? "total" : port->classes[index].name,
                 advice_for(run, factor).text);
    }
}

/* A burst of Pareto shape a leaves a backlog whose mean is infinite up to a = 2, and whose variance
 * is up to a = 3, unless limits cut it off. */
static void warn_of_heavy_tail(Job *job, const Port *port, size_t index) {
    bool unbounded = false;
    for (size_t c = 0; c < port->leaf_count; c++) {
        unbounded |= port_limit(port, c).unit == LIMIT_NONE;
    }
    double shape = port_source(port, index)->pareto_shape;
    if (shape > 0 && shape <= (unbounded ? 3 : 2)) {
        job_warn(
            job, "short-run",
            "The on periods of \"%s\" have so heavy a tail that any run misses the longest, "
            "and the intervals are only a guide. Compare runs of several seeds and of ten times "
            "the packets.%s",
            port->classes[index].name,
            unbounded ? " Without a queue limit, the mean delay may never settle." : "");
    }
}

/* Of what no interval can show: bursts that never came, and a steady state that was not reached. */
static void warn_of_short_traffic(Job *job, const Port *port, const Output *output,
                                  const Run *run) {
    if (run->still_filling) {
        job_warn(job, "short-run",
                 "The queues were still filling when the warm-up ended, so delays and losses are "
                 "too low. %s",
                 advice_for(run, INFINITY).text);
    }
    double draws = run->timetable.least_epoch / run->timetable.batch_seconds;
    if (draws > 1) {
        job_warn(job, "short-run",
                 "The run holds too few periods to average over the periodic sources' offsets, so "
                 "even the intervals may be wrong. %s",
                 advice_for(run, draws).text);
    }
    for (size_t c = 0; c < port_source_count(port); c++) {
        if (port_source_count(port) == 1 || port->classes[c].offered_rate > 0) {
            warn_of_heavy_tail(job, port, c);
            warn_of_few_bursts(job, port, output, run, c);
        }
    }
}

typedef struct {
    Job *job;
    const Port *port;
    const Output *output;
    const Run *run;
    Result *result;
    Distribution delays[MAX_CLASSES];
    Shortfall shortfalls[ALL_CLASSES + 1];
} Estimator;

static double width_of(Interval interval) {
    return interval.high - interval.low;
}

static Interval holding(Interval interval, double value) {
    return (Interval){fmin(interval.low, value), fmax(interval.high, value)};
}

static bool is_saturated(const Estimator *estimator, size_t class_index) {
    return estimator->run->saturated >> class_index & 1 ||
           port_starves(estimator->port, estimator->run->saturated, class_index);
}

static bool never_conforms(const Port *port, size_t class_index, double bytes) {
    const Policer *policer = &port->classes[class_index].policer;
    return policer->present && bytes > policer->burst_bytes * (1 + BYTE_ROUNDING);
}

static void warn_of_small_burst(Job *job, const Port *port, size_t class_index) {
    const Service *sizes = &port->classes[class_index].sizes;
    if (never_conforms(port, class_index,
                       isfinite(sizes->max) ? sizes->max : sizes->moments.raw[0])) {
        job_warn_about(
            job, "small-burst", port->classes[class_index].name,
            "The policer's burst is %.9g bytes, so it drops every packet that is larger, "
            "however light the traffic.",
            port->classes[class_index].policer.burst_bytes);
    }
}

/* Loss is what was dropped of what came. Under overload, what was sent varies far less than either,
 * and loss is better told as what is missing from it. Returns whether it was. */
static bool estimate_loss(Estimator *estimator, size_t class_index) {
    const BatchSeries *series = &estimator->run->classes[class_index];
    Flow *flow = &estimator->result->flows[class_index];
    double offered[BATCHES];
    double policed[BATCHES];
    double lost[BATCHES];
    double expected[BATCHES];
    double missing[BATCHES];
    for (size_t b = 0; b < BATCHES; b++) {
        const Tally *batch = series->batches[b];
        offered[b] = (double)batch->offered;
        policed[b] = (double)batch->policed;
        lost[b] = (double)(batch->policed + batch->dropped);
        expected[b] = flow->arrival_rate * estimator->run->counted_seconds / BATCHES;
        missing[b] = expected[b] - (double)batch->sent;
    }
    Evidence loss = interval_of_share(series, lost, offered);
    Evidence unsent = interval_of_share(series, missing, expected);
    bool overloaded = is_saturated(estimator, class_index) ||
                      (series->whole.dropped > 0 && unsent.interval.low > 0 &&
                       width_of(unsent.interval) < width_of(loss.interval));
    loss = overloaded ? unsent : loss;
    flow->loss_ratio = loss.share;
    flow->confidence->loss_ratio = loss.interval;
    if (flow->policed_ratio.present) {
        Evidence alone = interval_of_share(series, policed, offered);
        flow->policed_ratio.value = fmin(alone.share, loss.share);
        flow->confidence->policed_ratio = holding(alone.interval, flow->policed_ratio.value);
    }
    if (port_starves(estimator->port, estimator->run->saturated, class_index)) {
        flow->loss_ratio = 1;
        flow->confidence->loss_ratio = (Interval){1, 1};
    } else if (loss.share > 0 && !is_saturated(estimator, class_index)) {
        shortfall_of_share(&estimator->shortfalls[class_index], "the loss ratio", loss);
    }
    return overloaded;
}

static void estimate_delay(Estimator *estimator, size_t index, const BatchSeries *series,
                           Moments moments, const Distribution *law) {
    Job *job = estimator->job;
    Output output = output_for(estimator->output, QUANTITY_DELAY, index);
    Flow *flow = &estimator->result->flows[index];
    Summary summary = flow->summaries[QUANTITY_DELAY] = summary_of(job, &output, moments, law);
    Confidence *confidence = flow->confidence;
    Shortfall *shortfall = &estimator->shortfalls[index];
    double correlation = 0;
    confidence->mean_delay = holding(interval_of_mean_delay(series, &correlation), moments.raw[0]);
    if (output_wants_moments(estimator->output, QUANTITY_DELAY, index) ||
        output_wants_moments(estimator->output, QUANTITY_QUEUE_LENGTH, index)) {
        shortfall_of_mean(shortfall, moments.raw[0], confidence->mean_delay, correlation);
    }
    char figure[64];
    confidence->percentiles = job_alloc(job, output.percentile_count, sizeof(Interval));
    for (size_t i = 0; i < output.percentile_count; i++) {
        job_checkpoint(job);
        Evidence evidence = interval_of_percentile(series, output.percentiles[i].tail);
        confidence->percentiles[i] = holding(evidence.interval, summary.percentiles[i]);
        snprintf(figure, sizeof figure, "the delay's p%.15g", output.percentiles[i].level);
        shortfall_of_share(shortfall, figure, evidence);
    }
    confidence->exceedance = job_alloc(job, output.threshold_count, sizeof(Interval));
    for (size_t i = 0; i < output.threshold_count; i++) {
        job_checkpoint(job);
        Evidence evidence =
            interval_of_exceedance(series, output.thresholds[i], summary.exceedance[i]);
        confidence->exceedance[i] = evidence.interval;
        snprintf(figure, sizeof figure, "the chance of a delay above %g s", output.thresholds[i]);
        shortfall_of_share(shortfall, figure, evidence);
    }
}

/* `mean` is by Little's law, or NaN to keep the lengths as they were seen. */
static void estimate_queue_length(Estimator *estimator, size_t class_index, double mean) {
    Job *job = estimator->job;
    Table table =
        empirical_occupancy(job, estimator->run->classes[class_index].whole.occupancy, mean);
    Output output = output_for(estimator->output, QUANTITY_QUEUE_LENGTH, class_index);
    Summary *summary = &estimator->result->flows[class_index].summaries[QUANTITY_QUEUE_LENGTH];
    output.owner = estimator->port->classes[class_index].name;
    *summary = summary_of_table(job, &output, moments_from_pmf(table.count, table.mass), &table);
    /* The longest queues of a run are one or two spells, as its longest delays are. */
    double tail = deepest_percentile(&output);
    const BatchSeries *series = &estimator->run->classes[class_index];
    if (tail < 1 && !output_wants_tails(estimator->output, QUANTITY_DELAY, class_index)) {
        shortfall_of_share(&estimator->shortfalls[class_index], "the queue length's percentiles",
                           interval_of_percentile(series, tail));
    }
}

static void estimate_class(Estimator *estimator, size_t class_index) {
    const Port *port = estimator->port;
    const BatchSeries *series = &estimator->run->classes[class_index];
    Flow *flow = &estimator->result->flows[class_index];
    bool saturated = is_saturated(estimator, class_index);
    bool overloaded =
        (saturated || port_can_lose(port, class_index)) && estimate_loss(estimator, class_index);
    flow->throughput = flow->arrival_rate * (1 - flow->loss_ratio);
    if (saturated) {
        flow->summaries[QUANTITY_QUEUE_LENGTH].kind = SUMMARY_NO_PACKETS;
        job_warn_about(estimator->job, "saturated-class", port->classes[class_index].name,
                       "\"%s\" cannot keep up: %.3g%% of its packets are sent, and its queue never "
                       "empties. It has no delay or queue length.",
                       port->classes[class_index].name, 100 * (1 - flow->loss_ratio));
        return;
    }
    double by_little = NAN;
    if (series->whole.sent > 0 && flow->throughput > 0) {
        Moments moments = tally_delay_moments(&series->whole);
        estimator->delays[class_index] =
            empirical_delay(estimator->job, &series->whole, port->classes[class_index].name);
        estimate_delay(estimator, class_index, series, moments, &estimator->delays[class_index]);
        by_little = overloaded ? NAN : flow->throughput * moments.raw[0];
    } else if (!never_conforms(port, class_index, port->classes[class_index].sizes.min)) {
        shortfall_of_share(&estimator->shortfalls[class_index], "the delay, as no packet was sent",
                           (Evidence){0});
    }
    if (series->whole.occupancy != NULL) {
        estimate_queue_length(estimator, class_index, by_little);
    }
}

static BatchSeries *series_of_all(Estimator *estimator) {
    Job *job = estimator->job;
    BatchSeries *all = job_alloc(job, 1, sizeof *all);
    all->widening = estimator->run->classes[0].widening;
    for (size_t b = 0; b < BATCHES; b++) {
        Tally *batch = job_alloc(job, 1, sizeof *batch);
        for (size_t c = 0; c < estimator->result->class_count; c++) {
            tally_merge(job, batch, estimator->run->classes[c].batches[b]);
        }
        all->batches[b] = batch;
        tally_merge(job, &all->whole, batch);
    }
    return all;
}

static void estimate_total(Estimator *estimator) {
    Result *result = estimator->result;
    Flow *total = &result->flows[ALL_CLASSES];
    result_add_up_flows(result);
    double weights[MAX_CLASSES];
    double length = 0;
    for (size_t c = 0; c < result->class_count; c++) {
        const Flow *flow = &result->flows[c];
        const Tally *seen = &estimator->run->classes[c].whole;
        const Summary *delay = &flow->summaries[QUANTITY_DELAY];
        const Summary *queue = &flow->summaries[QUANTITY_QUEUE_LENGTH];
        weights[c] = delay->kind == SUMMARY_CONTINUOUS ? flow->throughput : 0;
        length += queue->kind == SUMMARY_WHOLE ? queue->moments.raw[0]
                                               : weights[c] * delay->moments.raw[0];
        /* The sum of the classes' intervals is at least as wide as that of their sum. */
        double share = flow->arrival_rate / total->arrival_rate;
        total->confidence->loss_ratio.low += share * flow->confidence->loss_ratio.low;
        total->confidence->loss_ratio.high += share * flow->confidence->loss_ratio.high;
        /* Limits in bytes and policers let the smaller packets through. */
        result->utilization +=
            flow->throughput *
            (flow->loss_ratio > 0 && seen->sent > 0
                 ? port_wire_seconds(estimator->port, 1, seen->sent_bytes / (double)seen->sent)
                 : port_packet_seconds(estimator->port, c));
    }
    total->loss_ratio = fmin(total->loss_ratio, 1);
    total->confidence->loss_ratio.high = fmin(total->confidence->loss_ratio.high, 1);
    result->utilization = estimator->run->saturated ? 1 : fmin(result->utilization, 1);
    total->summaries[QUANTITY_QUEUE_LENGTH] = (Summary){
        estimator->run->saturated ? SUMMARY_NO_PACKETS : SUMMARY_MEAN, .moments.raw[0] = length};
    if (estimator->run->saturated || vector_sum(result->class_count, weights) == 0) {
        return;
    }
    Moments parts[MAX_CLASSES];
    for (size_t c = 0; c < result->class_count; c++) {
        parts[c] = result->flows[c].summaries[QUANTITY_DELAY].moments;
    }
    Distribution law = distribution_mixture(estimator->job, result->class_count, weights,
                                            estimator->delays, "total");
    estimate_delay(estimator, ALL_CLASSES, series_of_all(estimator),
                   moments_of_mixture(result->class_count, weights, parts), &law);
}

void estimate_flows(Job *job, const Port *port, const Output *output, const Run *run,
                    Result *result) {
    Estimator estimator = {job, port, output, run, .result = result};
    warn_of_short_traffic(job, port, output, run);
    bool warned = false;
    for (size_t c = 0; c < result->class_count; c++) {
        if (result->flows[c].arrival_rate > 0) {
            warn_of_small_burst(job, port, c);
            estimate_class(&estimator, c);
            warn_of_short_run(job, run, port->classes[c].name, &estimator.shortfalls[c]);
            warned |= estimator.shortfalls[c].factor > 0;
        }
    }
    estimate_total(&estimator);
    if (!warned) {
        warn_of_short_run(job, run, "total", &estimator.shortfalls[ALL_CLASSES]);
    }
    for (size_t c = 0; c < result->class_count; c++) {
        const Flow *flow = &result->flows[c];
        if (flow->loss_ratio == 0 && flow->confidence->loss_ratio.high > 0) {
            warn_of_unseen_loss(job, port->classes[c].name, flow->confidence->loss_ratio);
        }
    }
}
