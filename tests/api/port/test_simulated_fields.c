#include "tests/support/testing.h"

#include <string.h>

#define LINK "'link':{'rate':8e6},'packet_size':1000,"
#define BRIEF "'simulation':{'packets':2e4}"
#define POISSON "{'type':'poisson','rate':300}"
#define TWO LINK "'arrivals':{'high':" POISSON ",'low':" POISSON "}"
#define BURSTS "'type':'on-off','peak_rate':900,'mean_on':1,'mean_off':1"

START_TEST(a_fault_is_refused_at_its_field) {
    static const char *const cases[][3] = {
        {"'arrivals':" POISSON, "/link", "needs a link"},
        {LINK "'arrivals':{'voice':" POISSON ",'data':" POISSON "}", "/arrivals/voice", "classes"},
        {LINK "'classes':['a','b'],'arrivals':" POISSON, "/arrivals/type", "one class"},
        {LINK "'arrivals':{'type':'cbr','rate':5}", "/arrivals/type", "periodic"},
        {LINK "'arrivals':{'type':'periodic'}", "/arrivals", "period"},
        {LINK "'arrivals':{'type':'periodic','period':1,'rate':1}", "/arrivals/rate", "either"},
        {LINK "'arrivals':{'type':'periodic','period':0}", "/arrivals/period", "above 0"},
        {LINK "'arrivals':{" BURSTS ",'pareto_shape':1}", "/arrivals/pareto_shape", "1.01"},
        {LINK "'arrivals':{" BURSTS ",'spacing':'odd'}", "/arrivals/spacing", "even"},
        {TWO ",'shares':{'high':0}", "/shares/high", "left out"},
        {TWO ",'shares':{'lo':1}", "/shares/lo", "low"},
        {TWO ",'shares':{'high':'30%','low':2}", "/shares/low", "proportion"},
        {TWO ",'shares':{'low':1},'discipline':'fifo'", "/shares", "non-preemptive"},
        {TWO ",'shares':{'low':1},'quantum':0", "/quantum", "above 0"},
        {TWO ",'policer':{'rate':1e6,'burst':3000}", "/policer", "under its class"},
        {TWO ",'policer':{'low':{'rate':'5 pps','burst':3000}}", "/policer/low/rate", "bit rate"},
        {TWO ",'policer':{'low':{'rate':1e6}}", "/policer/low/burst", "12 kB"},
        {TWO ",'queue_limit':{'low':3},'discipline':'fifo'", "/queue_limit", "one limit"},
        {TWO ",'queue_limit':3,'discipline':'preemptive-resume'", "/queue_limit", "preemptive"},
        {TWO ",'simulation':{'packets':10}", "/simulation/packets", "1000"},
        {TWO ",'simulation':{'seed':-1}", "/simulation/seed", "whole"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        json_t *answer = ask(OPERATION_SOLVE, "simulated-port", "{%s}", cases[i][0]);
        assert_problem(answer, "invalid-model", cases[i][1]);
        ck_assert_msg(strstr(string_at(answer, "/detail"), cases[i][2]) != NULL, "%s",
                      string_at(answer, "/detail"));
    }
}
END_TEST

START_TEST(a_run_that_could_not_end_is_refused) {
    static const char *const cases[][2] = {
        {TWO ",'simulation':{'packets':2e9}", "1000000000"},
        {LINK "'arrivals':{'type':'on-off','peak_rate':900,'mean_on':1e-9,'mean_off':1e-9}",
         "change phase"},
        {LINK "'arrivals':{'type':'poisson','rate':1e-6}", "idle so much"},
    };
    json_t *answer = ask(OPERATION_SOLVE, "simulated-port", "{%s}", cases[_i][0]);
    ck_assert_str_eq(string_at(answer, "/code"), "model-too-large");
    ck_assert_ptr_nonnull(strstr(string_at(answer, "/detail"), cases[_i][1]));
}
END_TEST

START_TEST(two_ways_to_write_a_port_give_one_answer) {
    static const char *const cases[][2] = {
        {TWO ",'shares':{'high':3,'low':1}",
         TWO ",'shares':{'high':'75%','low':'25%'},'quantum':'1.5 kB'"},
        {TWO ",'policer':{'low':{'rate':2e6,'burst':4000}}",
         TWO ",'policer':{'low':{'rate':'25%','burst':'16 ms'}}"},
        {TWO ",'queue_limit':'2 ms'", TWO ",'queue_limit':{'high':'2999 B','low':'2 kB'}"},
        {LINK "'arrivals':{'type':'periodic','sources':3,'rate':'1 Mbit/s'}",
         LINK "'classes':['default'],'arrivals':{'default':{'type':'periodic','sources':3,'period':"
              "'8 ms'}}"},
    };
    ck_assert(json_equal(solved("simulated-port", "{%s," BRIEF "}", cases[_i][0]),
                         solved("simulated-port", "{%s," BRIEF "}", cases[_i][1])));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_fault_is_refused_at_its_field);
    tcase_add_loop_test(tests, a_run_that_could_not_end_is_refused, 0, 3);
    tcase_add_loop_test(tests, two_ways_to_write_a_port_give_one_answer, 0, 4);
}
