/* The three routes read one port alike, and a refusal of one names a route that takes it. */
#include "tests/support/testing.h"

#include <string.h>

static const char *const ROUTES[] = {"mmpp-fifo", "mmpp-priority", "simulated-port"};

/* M/M/1 at a load of 0.5, with packets of 1 ms. */
#define LINK "'link':{'rate':8e6},'packet_size':{'type':'exponential','mean':1000},"
#define POISSON "{'type':'poisson','rate':500}"
#define BURSTS "'type':'on-off','peak_rate':100,'mean_on':0.01,'mean_off':0.03"
#define MOMENTS "'output':{'percentiles':[],'distributions':false}"

static const char *brief(const char *route) {
    return strcmp(route, "simulated-port") == 0 ? MOMENTS ",'simulation':{'packets':4e5}" : MOMENTS;
}

START_TEST(one_class_is_under_its_name_on_every_route) {
    static const char *const ways[][2] = {
        {"'arrivals':" POISSON, "default"},
        {"'classes':['voice'],'arrivals':" POISSON, "voice"},
        {"'classes':['voice'],'arrivals':{'voice':" POISSON "}", "voice"},
        {"'arrivals':{'voice':" POISSON "},'queue_limit':{'voice':99}", "voice"},
    };
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        json_t *answer = solved(ROUTES[_i], "{" LINK "%s,%s}", ways[i][0], brief(ROUTES[_i]));
        double tolerance = _i < 2 ? 1e-12 : 0.03;
        ck_assert_uint_eq(json_object_size(json_at(answer, "/classes")), 1);
        assert_close(number_at(answer, "/classes/%s/delay/mean", ways[i][1]), 2e-3, tolerance);
        assert_close(number_at(answer, "/total/queue_length/mean"), 1, tolerance);
    }
}
END_TEST

START_TEST(a_metric_of_the_one_class_is_computed) {
    json_t *table = ask(OPERATION_SWEEP, ROUTES[_i],
                        "{'base':{" LINK "'arrivals':" POISSON "},'vary':[{'path':'/arrivals/rate',"
                        "'values':[750]}],'metrics':['/classes/default/delay/percentiles/p99']}");
    assert_close(number_at(table, "/rows/0/1"), log(100) / 250, 1e-6);
}
END_TEST

START_TEST(a_referral_leads_to_an_answer) {
    static const char *const cases[][4] = {
        {"mmpp-fifo", "'arrivals':{'high':{" BURSTS "},'low':" POISSON "}", "/arrivals",
         "mmpp-priority"},
        {"mmpp-fifo", "'arrivals':{'type':'mmap','d0':[[-3]],'d1':[[[1]],[[2]]]}", "/arrivals/type",
         "mmpp-priority"},
        {"mmpp-fifo", "'arrivals':{'type':'periodic','period':0.002}", "/arrivals/type",
         "simulated-port"},
        {"mmpp-priority", "'arrivals':{'a':{" BURSTS ",'spacing':'even'}}", "/arrivals/a/spacing",
         "simulated-port"},
        {"mmpp-fifo", "'arrivals':{" BURSTS ",'pareto_shape':4}", "/arrivals/pareto_shape",
         "simulated-port"},
        {"mmpp-priority",
         "'arrivals':{'high':{" BURSTS "},'low':" POISSON "},'discipline':'fifo','queue_limit':9",
         "/queue_limit", "simulated-port"},
        {"mmpp-fifo", "'arrivals':" POISSON ",'queue_limit':'1 GB'", "/queue_limit",
         "simulated-port"},
    };
    const char *const *it = cases[_i];
    json_t *problem = ask(OPERATION_SOLVE, it[0], "{" LINK "%s}", it[1]);
    assert_problem(problem, _i == 6 ? "model-too-large" : "invalid-model", it[2]);
    ck_assert_ptr_nonnull(strstr(string_at(problem, "/detail"), it[3]));
    ck_assert_ptr_nonnull(
        json_at(solved(it[3], "{" LINK "%s,%s}", it[1], brief(it[3])), "/classes"));
}
END_TEST

START_TEST(every_kind_of_arrivals_grows_in_proportion_to_its_scale) {
    static const char *const kinds[] = {
        "'type':'poisson','rate':100",
        "'type':'on-off','sources':4,'peak_rate':100,'mean_on':0.01,'mean_off':0.03",
        "'type':'periodic','sources':4,'period':0.04",
        "'type':'mmpp','generator':[[-1,1],[1,-1]],'rates':[0,200]",
        "'type':'map','d0':[[-200,200],[0,-200]],'d1':[[0,0],[200,0]]",
    };
    static const double scales[] = {0, 0.1, 1, 1.3, 2.5};
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        json_t *answer = solved("simulated-port",
                                "{" LINK "'arrivals':{%s,'scale':%g},'simulation':{'packets':1e3}}",
                                kinds[_i], scales[i]);
        assert_close(number_at(answer, "/total/arrival_rate"), 100 * scales[i], 1e-12);
    }
}
END_TEST

START_TEST(growth_adds_sources) {
    const char *request = "{" LINK "'arrivals':{" BURSTS ",%s}}";
    ck_assert(json_equal(solved("mmpp-fifo", request, "'sources':10,'scale':1.1"),
                         solved("mmpp-fifo", request, "'sources':11")));
    assert_problem(ask(OPERATION_SOLVE, "mmpp-fifo", request, "'sources':10,'scale':1e5"),
                   "model-too-large", "/arrivals/scale");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, one_class_is_under_its_name_on_every_route, 0, COUNT_OF(ROUTES));
    tcase_add_loop_test(tests, a_metric_of_the_one_class_is_computed, 0, 2);
    tcase_add_loop_test(tests, a_referral_leads_to_an_answer, 0, 7);
    tcase_add_loop_test(tests, every_kind_of_arrivals_grows_in_proportion_to_its_scale, 0, 5);
    tcase_add_test(tests, growth_adds_sources);
}
