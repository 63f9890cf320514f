/* A sweep asks a model for less than a solve does, and must still get the same numbers. */
#include "api/json_job.h"
#include "tests/support/examples.h"
#include "tests/support/testing.h"

#include <string.h>

static bool ends_with(const char *text, const char *end) {
    size_t length = strlen(text);
    return length >= strlen(end) && strcmp(text + length - strlen(end), end) == 0;
}

/* One number of each kind, in each class and quantity. */
static bool is_sampled(Place place) {
    static const char *const ends[] = {"/mean",       "/mean_delay", "/variance",
                                       "/p99",        "/pmf/1",      "/exceedance/0/probability",
                                       "/loss_ratio", "/throughput", "/utilization",
                                       "/covariance", "_departure",  "/joint_queue_length/1/1"};
    bool sampled = false;
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        sampled |= ends_with(place.pointer, ends[i]);
    }
    return sampled && json_is_number(place_get(place));
}

static void check_example(Job *job, const Example *example) {
    const char *model = example->model->name;
    json_t *output =
        json_pack("{s[i]s[f]sb}", "percentiles", 99, "delay_thresholds",
                  example->model->slotted ? 5 : 1e-3, "joint", example->model->slotted);
    json_object_set_new(example->request, "output", output);
    const char *base = json_dumps(example->request, JSON_COMPACT);
    Places places = places_in(job, solved(model, "%s", base));
    bool corners = !example->model->slotted &&
                   (strstr(base, "deterministic") != NULL || strstr(base, "discrete") != NULL);
    double tail_accuracy = corners ? 1e-4 : 1e-6; /* as docs/api.md promises */
    size_t checked = 0;
    for (const Place *place = places.items; place < places.items + places.count; place++) {
        if (!is_sampled(*place)) {
            continue;
        }
        json_t *answer = ask(OPERATION_SWEEP, model,
                             "{'base':%s,'vary':[{'path':'/output/tail_mass','values':[1e-9]}],"
                             "'metrics':['%s']}",
                             base, place->pointer);
        json_t *swept = json_at(answer, "/rows/0/1");
        double expected = json_number_value(place_get(*place));
        double tolerance = strstr(place->pointer, "/delay/percentiles") != NULL ||
                                   strstr(place->pointer, "/exceedance") != NULL
                               ? tail_accuracy
                               : 1e-8;
        ck_assert_msg(json_is_number(swept) &&
                          fabs(json_number_value(swept) - expected) <= tolerance * fabs(expected),
                      "%s %s: %s is %.15g in a solve, but a sweep gives %.400s", model,
                      example->name, place->pointer, expected, json_dumps(answer, JSON_COMPACT));
        checked++;
    }
    ck_assert_uint_ge(checked, 10);
}

static void check_first_example(Job *job, void *context) {
    Examples examples = examples_all(job);
    const Example *example = examples.items;
    while (example < examples.items + examples.count && example->model != context) {
        example++;
    }
    ck_assert(example < examples.items + examples.count && example->operation == OPERATION_SOLVE);
    check_example(job, example);
}

START_TEST(each_metric_alone_equals_the_full_solve) {
    Job *job = test_job();
    ck_assert_msg(json_job_run(job, check_first_example, (void *)model_at((size_t)_i)) == JOB_OK,
                  "%s", job->detail);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_metric_alone_equals_the_full_solve, 0, (int)model_count());
}
