#include "server/http/metrics.h"

#include "server/refusals.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static const double BUCKETS[] = {0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05,
                                 0.1,    0.25,    0.5,    1,     2.5,    5,     10,   30,    60};

/* The last stands for any other. */
static const unsigned STATUSES[] = {
    200, 204, 304, 308, 400, 401, 404, 405, STATUS_TOO_SLOW, 413, 415, 422, STATUS_CLIENT_GONE,
    503, 504, 500};

typedef struct {
    size_t counts[COUNT_OF(BUCKETS) + 1]; /* not cumulative */
    double sum;
} Durations;

struct Metrics {
    Durations durations[LABEL_COUNT];
    size_t requests[][LABEL_COUNT][COUNT_OF(STATUSES)]; /* by model, and last for none */
};

Metrics *metrics_new(void) {
    Metrics *metrics = NULL;
    return calloc(1, sizeof *metrics + (model_count() + 1) * sizeof metrics->requests[0]);
}

void metrics_free(Metrics *metrics) {
    free(metrics);
}

void metrics_record(Metrics *metrics, Target target, unsigned status, double seconds) {
    size_t model = target.model == NULL ? model_count() : 0;
    while (target.model != NULL && model_at(model) != target.model) {
        model++;
    }
    size_t column = 0;
    while (column + 1 < COUNT_OF(STATUSES) && STATUSES[column] != status) {
        column++;
    }
    size_t bucket = 0;
    while (bucket < COUNT_OF(BUCKETS) && seconds > BUCKETS[bucket]) {
        bucket++;
    }
    size_t route = route_label_index(target);
    metrics->requests[model][route][column]++;
    metrics->durations[route].counts[bucket]++;
    metrics->durations[route].sum += seconds;
}

/* Written twice: first with no room, to learn the size. */
typedef struct {
    char *bytes;
    size_t capacity;
    size_t size;
} Exposition;

PRINTF_LIKE(2) static void print(Exposition *text, const char *format, ...) {
    bool room = text->size < text->capacity;
    va_list arguments;
    va_start(arguments, format);
    text->size += (size_t)vsnprintf(room ? text->bytes + text->size : NULL,
                                    room ? text->capacity - text->size : 0, format, arguments);
    va_end(arguments);
}

static void print_heading(Exposition *text, const char *name, const char *type, const char *help) {
    print(text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void print_requests(Exposition *text, const Metrics *metrics) {
    const char *name = "prioq_requests_total";
    print_heading(text, name, "counter", "Finished requests.");
    for (size_t route = 0; route < LABEL_COUNT; route++) {
        for (size_t model = 0; model <= model_count(); model++) {
            for (size_t column = 0; column < COUNT_OF(STATUSES); column++) {
                size_t count = metrics->requests[model][route][column];
                if (count > 0) {
                    print(text, "%s{route=\"%s\",model=\"%s\",status=\"%u\"} %zu\n", name,
                          route_label(route), model < model_count() ? model_at(model)->name : "",
                          STATUSES[column], count);
                }
            }
        }
    }
}

static void print_durations(Exposition *text, const Metrics *metrics) {
    const char *name = "prioq_request_duration_seconds";
    print_heading(text, name, "histogram", "Time from a request's headers to its reply's end.");
    for (size_t route = 0; route < LABEL_COUNT; route++) {
        const Durations *histogram = &metrics->durations[route];
        const char *label = route_label(route);
        size_t count = 0;
        for (size_t i = 0; i < COUNT_OF(BUCKETS); i++) {
            count += histogram->counts[i];
            print(text, "%s_bucket{route=\"%s\",le=\"%g\"} %zu\n", name, label, BUCKETS[i], count);
        }
        count += histogram->counts[COUNT_OF(BUCKETS)];
        print(text, "%s_bucket{route=\"%s\",le=\"+Inf\"} %zu\n", name, label, count);
        print(text, "%s_sum{route=\"%s\"} %.6f\n", name, label, histogram->sum);
        print(text, "%s_count{route=\"%s\"} %zu\n", name, label, count);
    }
}

static void print_all(Exposition *text, const Metrics *metrics, const Sample *samples,
                      size_t count) {
    print_requests(text, metrics);
    print_durations(text, metrics);
    for (size_t i = 0; i < count; i++) {
        print_heading(text, samples[i].name, samples[i].type, samples[i].help);
        print(text, "%s %zu\n", samples[i].name, samples[i].value);
    }
}

Reply metrics_reply(const Metrics *metrics, const Sample *samples, size_t sample_count) {
    Exposition measured = {0};
    print_all(&measured, metrics, samples, sample_count);
    Exposition text = {malloc(measured.size + 1), measured.size + 1, 0};
    if (text.bytes == NULL) {
        return refuse_without_memory();
    }
    print_all(&text, metrics, samples, sample_count);
    return (Reply){200, "text/plain; version=0.0.4; charset=utf-8", text.bytes, text.size,
                   text.bytes};
}
