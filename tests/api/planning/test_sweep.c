#include "tests/api/planning/queues.h"
#include "tests/support/testing.h"

#include <string.h>

static json_t *sweep(const char *base, const char *vary, const char *metrics) {
    return ask(OPERATION_SWEEP, "mmpp-fifo", "{'base':%s,'vary':[%s],'metrics':[%s]}", base, vary,
               metrics);
}

#define MEAN "'/total/delay/mean'"
#define RATES "{'path':'/arrivals/rate','values':[0.2,0.5]}"

START_TEST(unstable_points_are_nulls_with_errors) {
    json_t *answer = sweep(MM1, "{'path':'/arrivals/rate','from':1.2,'to':0.4,'points':3}", MEAN);
    ck_assert(json_is_null(json_at(answer, "/rows/0/1")));
    assert_close(number_at(answer, "/rows/1/0"), 0.8, 0);
    assert_close(number_at(answer, "/rows/1/1"), 5, 1e-12);
    ck_assert_uint_eq(json_array_size(json_at(answer, "/errors")), 1);
    assert_close(number_at(answer, "/errors/0/row"), 0, 0);
    ck_assert_str_eq(string_at(answer, "/errors/0/code"), "unstable");
}
END_TEST

START_TEST(the_last_axis_varies_fastest) {
    json_t *answer = sweep(
        MM1, RATES ",{'path':'/service/mean','from':0.01,'to':1,'points':3,'scale':'log'}", MEAN);
    static const double means[] = {0.01, 0.1, 1};
    ck_assert_str_eq(string_at(answer, "/columns/1"), "/service/mean");
    ck_assert_uint_eq(json_array_size(json_at(answer, "/rows")), 6);
    for (size_t row = 0; row < 6; row++) {
        double rate = row < 3 ? 0.2 : 0.5;
        assert_close(number_at(answer, "/rows/%zu/0", row), rate, 0);
        assert_close(number_at(answer, "/rows/%zu/1", row), means[row % 3], 0);
        assert_close(number_at(answer, "/rows/%zu/2", row), 1 / (1 / means[row % 3] - rate), 1e-10);
    }
}
END_TEST

START_TEST(paths_move_together) {
    json_t *answer =
        sweep(MM1, "{'paths':['/arrivals/rate','/service/mean'],'values':[0.3]}", "'/total/load'");
    assert_close(number_at(answer, "/rows/0/1"), 0.09, 1e-14);
}
END_TEST

START_TEST(a_range_of_whole_numbers_is_rounded) {
    json_t *answer = sweep(ERLANG, "{'path':'/service/stages','from':1,'to':5,'points':4}", MEAN);
    ck_assert(json_is_integer(json_at(answer, "/rows/2/0")));
    assert_close(number_at(answer, "/rows/2/0"), 4, 0);
    assert_close(number_at(answer, "/rows/2/1"), 1.625, 1e-12);
}
END_TEST

START_TEST(values_may_be_words_or_descriptions) {
    json_t *words = sweep(MM1, "{'path':'/service/type','values':['deterministic','nope']}", MEAN);
    assert_close(number_at(words, "/rows/0/1"), 1.5, 1e-12);
    ck_assert_str_eq(string_at(words, "/errors/0/code"), "invalid-model");
    json_t *objects =
        sweep(MM1, "{'path':'/service','values':[{'type':'gamma','mean':1,'scv':3}]}", MEAN);
    assert_close(number_at(objects, "/rows/0/1"), 3, 1e-12);
}
END_TEST

START_TEST(axes_take_units) {
    json_t *answer = sweep(
        MM1_LINK, "{'path':'/link/rate','from':'8000 kbit/s','to':'2 MB/s','points':3}", MEAN);
    ck_assert_str_eq(string_at(answer, "/units/0"), "bit/s");
    assert_close(number_at(answer, "/rows/1/0"), 12e6, 0);
    assert_close(number_at(answer, "/rows/1/1"), 1e-3, 1e-12);
    assert_problem(
        sweep(MM1_LINK, "{'path':'/arrivals/rate','from':1,'to':'2 Mbps','points':3}", MEAN),
        "invalid-model", "/vary/0/to");
}
END_TEST

START_TEST(percentiles_need_no_listing) {
    json_t *answer = sweep(MM1, RATES,
                           "'/total/delay/percentiles/p99.999','/total/delay/percentiles/p75.0',"
                           "'/total/queue_length/percentiles/p95','/total/queue_length/pmf/2'");
    assert_close(number_at(answer, "/rows/1/1"), 2 * log(1e5), 1e-6);
    assert_close(number_at(answer, "/rows/1/2"), 2 * log(4), 1e-6);
    assert_close(number_at(answer, "/rows/1/3"), 4, 0);
    assert_close(number_at(answer, "/rows/1/4"), 0.125, 1e-8);
}
END_TEST

START_TEST(classes_may_have_any_name) {
    json_t *answer = ask(OPERATION_SWEEP, "mmpp-priority",
                         "{'base':" NAMED_CLASSES ",'vary':[{'path':'/arrivals/AF~11/rate',"
                         "'values':[0.2,0]}],'metrics':['/classes/AF~11/delay/mean',"
                         "'/classes/best effort/delay/mean']}");
    assert_close(number_at(answer, "/rows/0/1"), 2.25, 1e-10);
    assert_close(number_at(answer, "/rows/0/2"), 3.5, 1e-10);
    ck_assert(json_is_null(json_at(answer, "/rows/1/1")));
    ck_assert_str_eq(string_at(answer, "/warnings/0/code"), "no-value");
}
END_TEST

static const struct {
    const char *vary;
    const char *metrics;
    const char *pointer;
    const char *hint;
} mistakes[] = {
    {RATES, "'/total/delay/maen'", "/metrics/0", "\"/total/delay/mean\""},
    {RATES, MEAN ",'total/load'", "/metrics/1", "\"/total/load\""},
    {RATES, "'/total/delay'", "/metrics/0", "\"/total/delay/mean\""},
    {RATES, "'/total/delay/percentiles/99.9'", "/metrics/0", "/delay/percentiles/p99.9\""},
    {RATES, "'/total/delay/percentiles/p100'", "/metrics/0", "percentile 100"},
    {RATES, "'/classes/high/delay/mean'", "/metrics/0", "comes default"},
    {RATES, "'/total/delay/exceedance/0/probability'", "/metrics/0", "delay_thresholds"},
    {RATES, "", "/metrics", ""},
    {"{'path':'/arrivals/rat','values':[0.1]}", MEAN, "/vary/0/path", "\"/arrivals/rate\""},
    {"{'path':'/arivals/rate','values':[0.1]}", MEAN, "/vary/0/path", "\"/arrivals/rate\""},
    {"{'path':'arrivals.rate','values':[0.1]}", MEAN, "/vary/0/path", "\"/arrivals/rate\""},
    {"{'path':'/service','values':[1]}", MEAN, "/vary/0/path", "\"/service/"},
    {RATES "," RATES, MEAN, "/vary/1/path", "already varied"},
    {"{'path':'/arrivals/rate'}", MEAN, "/vary/0", "values"},
    {"{'path':'/arrivals/rate','values':[1],'to':2}", MEAN, "/vary/0/to", "not both"},
    {"{'path':'/arrivals/rate','from':0,'to':1,'points':3,'scale':'log'}", MEAN, "/vary/0/from",
     "above 0"},
};

START_TEST(mistakes_are_named_with_a_hint) {
    json_t *answer = sweep(MM1, mistakes[_i].vary, mistakes[_i].metrics);
    assert_problem(answer, "invalid-model", mistakes[_i].pointer);
    const char *detail = string_at(answer, "/detail");
    ck_assert_msg(strstr(detail, mistakes[_i].hint) != NULL, "%s", detail);
}
END_TEST

START_TEST(a_fault_in_the_base_is_named_once) {
    assert_problem(
        sweep("{'arrivals':{'type':'poisson'},'service':{'type':'exponential','mean':-1}}", RATES,
              MEAN),
        "invalid-model", "/base/service/mean");
}
END_TEST

START_TEST(ten_thousand_points_are_the_limit) {
    json_t *answer =
        sweep(MM1, RATES ",{'path':'/service/mean','from':0.1,'to':1,'points':5000}", MEAN);
    assert_close(number_at(answer, "/rows/9999/2"), 2, 1e-12);
    assert_problem(
        sweep(MM1, RATES ",{'path':'/service/mean','from':0.1,'to':1,'points':5001}", MEAN),
        "model-too-large", "/vary");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, unstable_points_are_nulls_with_errors);
    tcase_add_test(tests, the_last_axis_varies_fastest);
    tcase_add_test(tests, paths_move_together);
    tcase_add_test(tests, a_range_of_whole_numbers_is_rounded);
    tcase_add_test(tests, values_may_be_words_or_descriptions);
    tcase_add_test(tests, axes_take_units);
    tcase_add_test(tests, percentiles_need_no_listing);
    tcase_add_test(tests, classes_may_have_any_name);
    tcase_add_loop_test(tests, mistakes_are_named_with_a_hint, 0, COUNT_OF(mistakes));
    tcase_add_test(tests, a_fault_in_the_base_is_named_once);
    tcase_add_test(tests, ten_thousand_points_are_the_limit);
}
