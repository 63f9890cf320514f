/* Sweeps and sizing over a model whose figures are estimates. */
#include "solvers/core/progress.h"
#include "tests/support/testing.h"

#include <math.h>

#define PORT "'link':{'rate':8e6},'packet_size':{'type':'exponential','mean':1000},"
#define M_M_1 PORT "'arrivals':{'type':'poisson','rate':500}"
#define BURSTS                                                                                     \
    PORT "'arrivals':{'type':'on-off','sources':3,'peak_rate':500,'mean_on':0.02,'mean_off':0.04}"

START_TEST(a_seed_fixes_the_answer) {
    const char *request = "{" BURSTS ",'simulation':{'packets':2e4,'seed':%d}}";
    ck_assert(
        json_equal(solved("simulated-port", request, 7), solved("simulated-port", request, 7)));
    ck_assert(
        !json_equal(solved("simulated-port", request, 7), solved("simulated-port", request, 8)));
}
END_TEST

/* Each step changes the delay by far less than its interval, so only shared draws keep the order.
 */
START_TEST(a_sweep_is_smooth) {
    static const char *const axes[] = {"'path':'/link/rate','from':8.2e6,'to':8e6",
                                       "'path':'/packet_size/mean','from':980,'to':1000"};
    json_t *answer =
        ask(OPERATION_SWEEP, "simulated-port",
            "{'base':{" BURSTS ",'simulation':{'packets':5e4}},'vary':[{%s,'points':6}],'metrics':["
            "'/total/delay/mean','/total/confidence/delay/mean/1','/total/delay/percentiles/p99',"
            "'/classes/default/confidence/delay/percentiles/p99.0/0']}",
            axes[_i]);
    for (int row = 1; row < 6; row++) {
        double mean = number_at(answer, "/rows/%d/1", row);
        double step = mean - number_at(answer, "/rows/%d/1", row - 1);
        ck_assert(step > 0 && step < (number_at(answer, "/rows/%d/2", row) - mean) / 2);
        ck_assert(number_at(answer, "/rows/%d/4", row) < number_at(answer, "/rows/%d/3", row));
    }
}
END_TEST

static int runs;

/* A run reports once, on passing a million packets. */
static void count_run(const char *task, double share) {
    ck_assert_str_eq(task, "simulating");
    runs += share > 0 && share < 1;
}

START_TEST(sizing_stops_at_the_precision_of_the_intervals) {
    progress_listen(count_run);
    json_t *answer =
        ask(OPERATION_SIZE, "simulated-port",
            "{'base':{" M_M_1 ",'simulation':{'packets':1.001e6}},'goal':'smallest','vary':"
            "{'path':'/link/rate','min':1e6,'max':3e7},'targets':[{'metric':"
            "'/classes/default/delay/percentiles/p99','max':'10 ms'}]}");
    progress_listen(NULL);
    double exact = 8000 * (500 + log(100) / 0.01);
    double low = number_at(answer, "/confidence/0");
    double high = number_at(answer, "/confidence/1");
    double value = number_at(answer, "/value");
    ck_assert(low < exact && exact < high && low < value && value <= high && high < 1.03 * low);
    ck_assert_msg(runs >= 4 && runs <= 10, "%d runs", runs);
    assert_close(fmod(value, 1000), 0, 0);
    assert_no_warning(answer);
}
END_TEST

static json_t *size_limit(double loss) {
    return ask(OPERATION_SIZE, "simulated-port",
               "{'base':{" M_M_1
               ",'queue_limit':1,'simulation':{'packets':1e5}},'goal':'smallest','vary':"
               "{'path':'/queue_limit','min':0,'max':1000},'targets':[{'metric':'/classes/default/"
               "loss_ratio','max':%g}]}",
               loss);
}

/* With K waiting places, the loss is 1 / (2^(K + 2) - 1). */
START_TEST(a_target_that_the_run_cannot_see_is_warned_of) {
    json_t *seen = size_limit(0.011);
    assert_close(number_at(seen, "/value"), 5, 0);
    assert_close(number_at(seen, "/confidence/0"), 5, 0);
    assert_close(number_at(seen, "/confidence/1"), 5, 0);
    assert_no_warning(seen);
    json_t *unseen = size_limit(1e-9);
    assert_warning(unseen, "short-run", "too short to show");
    assert_close(number_at(unseen, "/confidence/1"), 1000, 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_seed_fixes_the_answer);
    tcase_add_loop_test(tests, a_sweep_is_smooth, 0, 2);
    tcase_add_test(tests, sizing_stops_at_the_precision_of_the_intervals);
    tcase_add_test(tests, a_target_that_the_run_cannot_see_is_warned_of);
}
