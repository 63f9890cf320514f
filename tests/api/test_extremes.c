/* Every number of every example, replaced in turn by each extreme and each wrong type. The costly
 * examples are made to ask for less, unless PRIOQ_FULL_EXTREMES is set. */
#include "api/request/field.h"
#include "api/text.h"
#include "tests/support/examples.h"
#include "tests/support/sanity.h"
#include "tests/support/testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char EXTREMES[] = "[0, -1, 1e-300, 1e300, 2147483648, 18446744073709551616.0]";
static const char WRONG_TYPES[] = "[\"many\", true, [1], {\"value\": 1}]";

static const char LEAST_OUTPUT[] = "{\"percentiles\": [], \"distributions\": false}";
static const char EVERY_OUTPUT[] = "{\"percentiles\": [99], \"delay_thresholds\": [1],"
                                   " \"tail_mass\": 1e-6, \"max_points\": 200}";

/* Far above what any of these needs, even under sanitizers: they catch work that runs away. */
static const double DEADLINE_SECONDS = 60;
static const double REFUSAL_CPU_SECONDS = 5;

typedef struct {
    const Example *example;
    const char *body;
    bool must_refuse;
    Reply reply;
    double cpu_seconds;
} Trial;

static void judge(Job *job, void *context) {
    const Trial *trial = context;
    const Reply *reply = &trial->reply;
    require_sane_reply(job, reply);
    if (reply->status == 504) {
        job_fail(job, JOB_INVALID, "ran into the deadline");
    }
    if (reply->status != 200 && trial->cpu_seconds > REFUSAL_CPU_SECONDS) {
        job_fail(job, JOB_INVALID, "took %.1f s to refuse: %s", trial->cpu_seconds, reply->body);
    }
    if (trial->must_refuse && strstr(reply->body, "\"invalid-model\"") == NULL) {
        job_fail(job, JOB_INVALID, "expected invalid-model: %.300s", reply->body);
    }
}

static bool passes(Trial trial, const char *change) {
    JobLimits limits = {DEFAULT_MEMORY_BYTES, monotonic_seconds() + DEADLINE_SECONDS, NULL};
    Call call = {.operation = trial.example->operation,
                 .model = trial.example->model,
                 .body = trial.body,
                 .size = strlen(trial.body),
                 .limits = limits};
    clock_t start = clock();
    trial.reply = api_answer(&call);
    trial.cpu_seconds = (double)(clock() - start) / CLOCKS_PER_SEC;

    Job job;
    job_init(&job, (JobLimits){DEFAULT_MEMORY_BYTES, INFINITY, NULL});
    bool passed = json_job_run(&job, judge, &trial) == JOB_OK;
    if (!passed) {
        fprintf(stderr, "%s/%s with %s: %s\n  %s\n", call.model->name, trial.example->name, change,
                job.detail, trial.body);
    }
    job_free(&job);
    reply_free(&trial.reply);
    return passed;
}

/* "20 Mbit/s" counts as a number too. */
static bool holds_a_number(const json_t *json) {
    double value = 0;
    return json_is_number(json) ||
           (json_is_string(json) && number_parse(json_string_value(json), &value) != NULL);
}

static bool is_in_base(Place place) {
    return strncmp(place.pointer, "/base/", strlen("/base/")) == 0;
}

/* An axis replaces what the base has at its path, and a sweep reports a bad value of an axis in
 * that value's row. */
static bool is_varied(Job *job, const Example *example, Place place) {
    if (!is_in_base(place)) {
        return strstr(place.pointer, "/vary/") && strstr(place.pointer, "/values/");
    }
    const char *axes = json_dumps(json_object_get(example->request, "vary"), 0);
    return strstr(axes, text_format(job, "\"%s\"", place.pointer + strlen("/base"))) != NULL;
}

static size_t faults_at(Job *job, const Example *example, Place place, const char *replacements) {
    json_t *original = place_get(place);
    json_t *values = json_loads(replacements, 0, NULL);
    ck_assert_uint_gt(json_array_size(values), 0);
    size_t faults = 0;
    for (size_t i = 0; i < json_array_size(values); i++) {
        json_t *value = json_array_get(values, i);
        place_set(place, value);
        Trial trial = {.example = example,
                       .body = json_dumps(example->request, JSON_COMPACT),
                       .must_refuse = !json_is_number(value) && !is_varied(job, example, place)};
        faults += !passes(
            trial, text_format(job, "%s = %s", place.pointer, json_dumps(value, JSON_ENCODE_ANY)));
    }
    place_set(place, original);
    return faults;
}

static size_t length_of(const Example *example) {
    return json_dumpb(example->request, NULL, 0, JSON_COMPACT);
}

static const Example *shortest_solve(Examples examples, const Model *model) {
    const Example *shortest = NULL;
    for (const Example *it = examples.items; it < examples.items + examples.count; it++) {
        if (it->model == model && it->operation == OPERATION_SOLVE &&
            (shortest == NULL || length_of(it) < length_of(shortest))) {
            shortest = it;
        }
    }
    ck_assert_msg(shortest != NULL, "%s has no example", model->name);
    return shortest;
}

static void ask_for(const Example *example, const char *output) {
    json_object_set_new(example->request, "output", json_loads(output, 0, NULL));
}

static void ask_for_less(const Example *example) {
    if (example->operation == OPERATION_SOLVE) {
        ask_for(example, LEAST_OUTPUT);
    }
    size_t index = 0;
    json_t *axis = NULL;
    json_array_foreach(json_object_get(example->request, "vary"), index, axis) {
        json_t *values = json_object_get(axis, "values");
        while (json_array_size(values) > 2) {
            json_array_remove(values, 1);
        }
        if (values == NULL) {
            json_object_set_new(axis, "points", json_integer(2));
        }
    }
}

static size_t faults_in(Job *job, const Example *example, bool with_base) {
    Places places = places_in(job, example->request);
    size_t numbers = 0;
    size_t faults = 0;
    for (size_t i = 0; i < places.count; i++) {
        Place place = places.items[i];
        if (holds_a_number(place_get(place)) && (with_base || !is_in_base(place))) {
            numbers++;
            faults += faults_at(job, example, place, EXTREMES);
            faults += faults_at(job, example, place, WRONG_TYPES);
        }
    }
    ck_assert_uint_gt(numbers, 0);
    return faults;
}

static void try_model(Job *job, void *context) {
    const Model *model = model_at(*(const int *)context);
    bool full = getenv("PRIOQ_FULL_EXTREMES") != NULL;
    Examples examples = examples_all(job);
    const Example *shortest = shortest_solve(examples, model);
    size_t faults = 0;
    for (const Example *it = examples.items; it < examples.items + examples.count; it++) {
        if (it->model == model) {
            if (!full) {
                ask_for_less(it);
            }
            faults += faults_in(job, it, full);
        }
    }
    ask_for(shortest, EVERY_OUTPUT);
    faults += faults_in(job, shortest, true);
    ck_assert_msg(faults == 0, "%s: %zu faults, listed above", model->name, faults);
}

START_TEST(every_number_gives_a_sane_result_or_a_quick_refusal) {
    ck_assert_msg(json_job_run(test_job(), try_model, &_i) == JOB_OK, "%s", test_job()->detail);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_number_gives_a_sane_result_or_a_quick_refusal, 0,
                        (int)model_count());
}
