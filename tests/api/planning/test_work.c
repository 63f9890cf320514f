/* What a sweep asks of a model and of its threads, seen by a model that only takes notes. */
#include "tests/support/testing.h"

#include <stdio.h>
#include <string.h>

static Output asked;
static size_t solves;
static size_t cancel_after;
static atomic_bool cancelled;

/* Its delay is its `x`. It warns at 7, and takes any `note`. */
static const void *read_spy(Field request, const Link *link, Classes *classes) {
    (void)link;
    (void)classes;
    double *x = job_doubles(field_job(request), 1);
    *x = field_number(field_member(request, "x"), ANY_NUMBER);
    return x;
}

static void solve_spy(Job *job, const void *problem, const Output *output, Result *result) {
    double x = *(const double *)problem;
    asked = *output;
    atomic_store(&cancelled, ++solves == cancel_after);
    if (x == 7) {
        job_warn(job, "seven", "Seven, \"roughly\".");
    }
    result->method = "spy";
    result->class_count = 2;
    Summary *delay = &result->flows[CLASS_LOW].summaries[QUANTITY_DELAY];
    *delay = (Summary){.kind = SUMMARY_CONTINUOUS, .moments.raw = {x}};
    delay->percentiles = job_doubles(job, output->percentile_count + 1);
}

static void run_backwards(void *self, size_t count, void (*task)(void *context, size_t index),
                          void *context) {
    *(size_t *)self = count;
    while (count > 0) {
        task(context, --count);
    }
}

static const char *sweep_csv(const char *axis, const char *metric, const Executor *executor) {
    static const char *const fields[] = {"x", "note", "output", NULL};
    static const Model spy = {
        .name = "spy", .fields = fields, .read = read_spy, .solve = solve_spy};
    char body[500];
    snprintf(body, sizeof body,
             "{\"base\":{\"x\":1,\"output\":{\"delay_thresholds\":[1],\"accuracy\":0.02}},\"vary\":"
             "[{%s}],"
             "\"metrics\":[\"/classes/low/%s\"]}",
             axis, metric);
    Reply reply = api_answer(&(Call){OPERATION_SWEEP,
                                     &spy,
                                     body,
                                     strlen(body),
                                     true,
                                     {DEFAULT_MEMORY_BYTES, INFINITY, &cancelled},
                                     .executor = executor});
    char *text = memcpy(job_alloc(test_job(), reply.size + 1, 1), reply.body, reply.size);
    reply_free(&reply);
    return text;
}

#define THREE_POINTS "\"path\":\"/x\",\"values\":[1,2.5,3]"
#define MANY_POINTS "\"path\":\"/x\",\"from\":1,\"to\":100,\"points\":100"

START_TEST(a_mean_asks_for_one_class_s_moments) {
    sweep_csv(THREE_POINTS, "delay/mean", NULL);
    ck_assert_uint_eq(solves, 3);
    ck_assert(!output_has_tails(&asked));
    ck_assert(output_wants_moments(&asked, QUANTITY_DELAY, CLASS_LOW));
    ck_assert(!output_wants_moments(&asked, QUANTITY_DELAY, CLASS_HIGH));
    ck_assert(!output_wants_moments(&asked, QUANTITY_QUEUE_LENGTH, CLASS_LOW));
}
END_TEST

START_TEST(a_percentile_asks_for_itself_alone) {
    sweep_csv(THREE_POINTS, "delay/percentiles/p95", NULL);
    ck_assert_uint_eq(asked.percentile_count, 1);
    ck_assert(asked.accuracy == 0.02);
    ck_assert(asked.threshold_count == 0 && !asked.distributions);
    ck_assert(output_wants_tails(&asked, QUANTITY_DELAY, CLASS_LOW));
    ck_assert(!output_wants_tails(&asked, QUANTITY_DELAY, ALL_CLASSES));
}
END_TEST

START_TEST(a_metric_that_the_model_lacks_is_refused_early) {
    ck_assert_ptr_nonnull(strstr(sweep_csv(MANY_POINTS, "virtual_delay/mean", NULL), "/metrics/0"));
    ck_assert_uint_le(solves, 2);
}
END_TEST

START_TEST(the_order_of_work_does_not_show) {
    size_t shared = 0;
    const char *alone = sweep_csv(MANY_POINTS, "delay/mean", NULL);
    ck_assert_str_eq(sweep_csv(MANY_POINTS, "delay/mean", &(Executor){run_backwards, &shared}),
                     alone);
    ck_assert_uint_eq(shared, 99);
}
END_TEST

START_TEST(the_deadline_stops_the_sweep) {
    cancel_after = 5;
    const char *problem = sweep_csv(MANY_POINTS, "delay/mean", NULL);
    ck_assert_ptr_nonnull(strstr(problem, "deadline-exceeded"));
    ck_assert_ptr_nonnull(strstr(problem, "after 5 of 100 points"));
    ck_assert_uint_eq(solves, 5);
}
END_TEST

START_TEST(csv_holds_gaps_and_warnings) {
    ck_assert_str_eq(sweep_csv("\"path\":\"/x\",\"values\":[0.1,\"no\",7]", "delay/mean", NULL),
                     "/x,/classes/low/delay/mean,warnings\r\n0.1,0.1,\r\nno,,\r\n"
                     "7.0,7.0,\"Seven, \"\"roughly\"\".\"\r\n");
}
END_TEST

START_TEST(csv_keeps_text_from_running_as_a_formula) {
    ck_assert_str_eq(
        sweep_csv("\"path\":\"/note\",\"values\":[\"=A1\",\"a,b\",-2]", "delay/mean", NULL),
        "/note,/classes/low/delay/mean\r\n'=A1,1.0\r\n\"a,b\",1.0\r\n-2.0,1.0\r\n");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_mean_asks_for_one_class_s_moments);
    tcase_add_test(tests, a_percentile_asks_for_itself_alone);
    tcase_add_test(tests, a_metric_that_the_model_lacks_is_refused_early);
    tcase_add_test(tests, the_order_of_work_does_not_show);
    tcase_add_test(tests, the_deadline_stops_the_sweep);
    tcase_add_test(tests, csv_holds_gaps_and_warnings);
    tcase_add_test(tests, csv_keeps_text_from_running_as_a_formula);
}
