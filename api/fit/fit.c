#include "api/fit/fit.h"

#include "api/fit/capture/capture.h"
#include "api/fit/dscp.h"
#include "api/fit/request.h"
#include "api/fit/settings.h"
#include "api/response/result.h"
#include "api/text.h"

/* Warns of each reason not to trust a fit. */

/* Factors between model and replay beyond which a fit is poor. Loss is the touchier figure. */
static const double POOR_DELAY = 1.5;
static const double POOR_LOSS = 3;
/* Fewer losses than this, seen or predicted, come from a burst or two and prove nothing. */
static const double TELLING_LOSSES = 100;
/* The factor between the halves' p99, as a geometric mean over the rates, that is unsteady. */
static const double UNSTEADY = 2;

typedef struct {
    double excess; /* the logarithm of the factor, over that of the one allowed */
    const char *wording;
} Miss;

static double log_factor(double first, double second) {
    return fabs(log(first / second));
}

static double halves_factor(const Check *check, size_t c) {
    double sum = 0;
    for (const CheckedRate *at = check->rates; at < check->rates + check->count; at++) {
        sum += log_factor(at->replay[c].p99_by_half[0], at->replay[c].p99_by_half[1]);
    }
    return exp(sum / (double)check->count);
}

static void note_miss(Job *job, Miss *worst, const CheckedRate *at, const char *figure,
                      double model, double replay, double allowed) {
    double excess = log_factor(model, replay) / log(allowed);
    if (excess > worst->excess) {
        *worst = (Miss){excess, text_format(job,
                                            "at load %.2g its %s is %.3g in the model and %.3g "
                                            "in the replay",
                                            at->load, figure, model, replay)};
    }
}

static const char *worst_miss(Job *job, const Check *check, size_t c, double packets) {
    Miss worst = {1, NULL};
    for (const CheckedRate *at = check->rates; at < check->rates + check->count; at++) {
        CheckFigures model = at->model[c];
        CheckFigures replay = at->replay[c].whole;
        if (at->unsolved != NULL) {
            continue;
        }
        note_miss(job, &worst, at, "mean delay, in ms,", 1e3 * model.mean_delay,
                  1e3 * replay.mean_delay, POOR_DELAY);
        note_miss(job, &worst, at, "p99 delay, in ms,", 1e3 * model.p99_delay,
                  1e3 * replay.p99_delay, POOR_DELAY);
        if (fmax(model.loss_ratio, replay.loss_ratio) * packets >= TELLING_LOSSES) {
            note_miss(job, &worst, at, "loss ratio", model.loss_ratio, replay.loss_ratio,
                      POOR_LOSS);
        }
    }
    return worst.wording;
}

static void warn_of_class(Job *job, const char *name, const ClassFit *fit, const Check *check,
                          size_t c) {
    size_t packets = fit->volume.packets;
    const char *miss = worst_miss(job, check, c, (double)packets);
    if (miss != NULL) {
        job_warn_about(job, "poor-fit", name,
                       "The traffic is not matched well: %s. Go by the replay in \"check\".", miss);
    }
    if (packets < MIN_TUNED_PACKETS) {
        job_warn_about(job, "short-capture", name,
                       "The traffic has %zu packets, and it takes %d to measure bursts. It was "
                       "taken as Poisson, "
                       "which can understate delay many times. Capture for longer.",
                       packets, MIN_TUNED_PACKETS);
        return;
    }
    if (fit->smooth) {
        job_warn_about(job, "smooth-traffic", name,
                       "The traffic is more evenly spaced than random packets, as calls or a "
                       "shaped flow are, so "
                       "the model overstates its delay. For calls, use \"periodic\" arrivals in "
                       "simulated-port; for a shaped flow, capture before the shaper.");
    }
    if (fit->single_burst) {
        job_warn_about(
            job, "single-burst", name,
            "The traffic has its delays set by one long burst, or by bursts of one size. The model "
            "draws bursts at random, so it tends to overstate high percentiles and "
            "understate the mean. Capture for longer, or go by the replay in \"check\".");
    }
    double factor = halves_factor(check, c);
    if (!(factor <= UNSTEADY)) {
        job_warn_about(job, "unsteady-traffic", name,
                       "The traffic changes: %s. Another hour may differ as much. Capture the "
                       "busiest period, or "
                       "fit several and plan for the worst.",
                       isnan(factor)
                           ? "it is silent in one half of the capture"
                           : text_format(job,
                                         "its p99 delay differs by a factor of %.1f between "
                                         "the capture's halves",
                                         factor));
    }
}

static void verdict_warn(Job *job, const FitSettings *settings, const TrafficFit *traffic,
                         const Check *check) {
    if (settings->queue_limit == NULL && settings->link_rate > 0 &&
        traffic->bits_per_second >= settings->link_rate) {
        job_warn(job, "overloaded-link",
                 "The capture offers %.4g bit/s, and the link carries %.4g. The request has no "
                 "steady state until link.rate is raised or a queue_limit is added.",
                 traffic->bits_per_second, settings->link_rate);
    }
    for (const CheckedRate *at = check->rates; at < check->rates + check->count; at++) {
        if (at->unsolved != NULL) {
            job_warn(job, "poor-fit", "The model could not be checked at load %.2g. %s", at->load,
                     at->unsolved);
            break;
        }
    }
    size_t count = traffic->class_count;
    for (size_t c = 0; c < count; c++) {
        const char *name = count == 1 ? NULL : settings->classes.names[c];
        if (traffic->classes[c].volume.packets > 0) {
            warn_of_class(job, name, &traffic->classes[c], check, c);
        } else if (c + 1 < count) {
            job_warn_about(
                job, "short-capture", name,
                "No packet has its markings, so its rate is 0. \"capture.dscp\" lists those seen.");
        }
    }
}

/* What a fit over HTTP may unpack to: a few seconds of a worker, and 90 MB. */
enum { MAX_UPLOADED_PACKETS = 5000000, MAX_UPLOADED_BYTES = 1 << 30 };

/* Fewer packets than this do not even give a rate to within a quarter. */
enum { MIN_PACKETS = 20 };

static const double DEFAULT_LOAD = 0.5;

/* Outside these, in bits a second, it is the times that are wrong. */
static const double LEAST_RATE = 1e-6;
static const double GREATEST_RATE = 1e15;

static void require_enough(Job *job, const Capture *capture, const FitSettings *settings) {
    const Trace *trace = &capture->trace;
    if (trace->count < MIN_PACKETS) {
        job_fail(job, JOB_INVALID,
                 "The capture has too few packets to fit: %zu, with %.0f bytes. A rate takes %d "
                 "packets, and bursts take %d or more. Capture for longer.",
                 trace->count, trace_volume(trace, EVERY_DSCP).bytes, MIN_PACKETS,
                 MIN_TUNED_PACKETS);
    }
    double rate = trace_bit_rate(trace);
    if (!(rate >= LEAST_RATE && rate <= GREATEST_RATE)) {
        job_fail(job, JOB_INVALID,
                 "The capture's %zu packets span %.3g seconds, which gives no usable rate. Check "
                 "that it has true times, in seconds.",
                 trace->count, trace->seconds);
    }
    if (settings->classes.count > 1 && capture->without_dscp != NULL) {
        job_fail(job, JOB_INVALID, "Classes need each packet's DSCP, but %s.",
                 capture->without_dscp);
    }
}

static json_t *write_volume(const Trace *trace, DscpSet set) {
    Volume volume = trace_volume(trace, set);
    return json_pack("{sIsIsf}", "packets", (json_int_t)volume.packets, "bytes",
                     (json_int_t)volume.bytes, "seconds",
                     round(1e9 * trace_span(trace, set)) / 1e9);
}

static json_t *write_capture(Job *job, const Capture *capture, const FitSettings *settings) {
    const Trace *trace = &capture->trace;
    json_t *classes = json_object();
    for (size_t c = 0; c < settings->classes.count; c++) {
        json_object_set_new(classes, settings->classes.names[c],
                            write_volume(trace, settings->classifier.sets[c]));
    }
    json_t *dscps = json_object();
    for (unsigned dscp = 0; dscp < DSCP_COUNT && capture->without_dscp == NULL; dscp++) {
        if (trace->by_dscp[dscp].packets > 0) {
            json_t *volume = write_volume(trace, (DscpSet)1 << dscp);
            json_object_update(volume, json_pack("{ss*}", "name", dscp_name(dscp)));
            json_object_set_new(dscps, text_format(job, "%u", dscp), volume);
        }
    }
    json_t *whole = write_volume(trace, EVERY_DSCP);
    json_object_update(whole, json_pack("{soso}", "classes", classes, "dscp", dscps));
    return whole;
}

static json_t *figure(double value) {
    return isnan(value) ? json_null() : json_real(fit_rounded(value));
}

static json_t *write_figures(CheckFigures figures, bool limited) {
    return json_pack("{sososo*}", "mean_delay", figure(figures.mean_delay), "p99_delay",
                     figure(figures.p99_delay), "loss_ratio",
                     limited ? figure(figures.loss_ratio) : NULL);
}

static json_t *write_check(const Check *check, const FitSettings *settings) {
    bool limited = settings->queue_limit != NULL;
    json_t *rows = json_array();
    for (const CheckedRate *at = check->rates; at < check->rates + check->count; at++) {
        for (size_t c = 0; c < settings->classes.count; c++) {
            const double *halves = at->replay[c].p99_by_half;
            json_t *replay = write_figures(at->replay[c].whole, limited);
            json_object_set_new(replay, "p99_delay_by_half",
                                json_pack("[oo]", figure(halves[0]), figure(halves[1])));
            json_t *model =
                at->unsolved != NULL ? json_null() : write_figures(at->model[c], limited);
            json_array_append_new(
                rows,
                json_pack("{sf so ss so so}", "link_rate", at->link_rate, "load",
                          json_real(at->load < SAME_LOAD ? fit_rounded(at->load)
                                                         : round(1e4 * at->load) / 1e4),
                          "class", settings->classes.names[c], "model", model, "replay", replay));
        }
    }
    return rows;
}

Reply fit_answer(Job *job, const Call *call, Field parameters) {
    FitSettings settings = read_fit_settings(parameters);
    bool uploaded = call->file == NULL;
    Capture capture = capture_read(job, &(CaptureInput){call->file, call->body, call->size,
                                                        uploaded ? MAX_UPLOADED_PACKETS : 0,
                                                        uploaded ? MAX_UPLOADED_BYTES : 0});
    require_enough(job, &capture, &settings);
    const Trace *trace = &capture.trace;
    double link_rate = settings.link_rate > 0
                           ? settings.link_rate
                           : fit_rounded(fmax(trace_bit_rate(trace) / DEFAULT_LOAD, SLOWEST_LINK));
    TrafficFit *traffic =
        traffic_fit(job, trace, &settings.classifier, link_rate, settings.queue_limit != NULL);
    Link link = {.present = true, .bits_per_second = link_rate, .unit_seconds = 1};
    Port port = port_flat(job, link, settings.classes.count, settings.classes.names);
    for (size_t c = 0; c < port.leaf_count; c++) {
        port.classes[c].limit = settings.limit;
    }
    const Check *check = fit_correct_and_check(job, trace, &settings.classifier, &port, traffic);
    verdict_warn(job, &settings, traffic, check);
    json_t *answer =
        json_pack("{ss so so so so}", "model", fitted_model(&settings)->name, "request",
                  fitted_request(job, &settings, traffic, link_rate), "capture",
                  write_capture(job, &capture, &settings), "check", write_check(check, &settings),
                  "warnings", write_warnings(job, job->warning_count, job->warnings));
    return reply_json(job, 200, "application/json", answer);
}
