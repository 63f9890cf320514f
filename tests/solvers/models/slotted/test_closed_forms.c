/* The edges of both models, where a closed form gives the answer. */
#include "tests/support/testing.h"

#include <string.h>

static const char MOMENTS[] = "'output': {'percentiles': [], 'distributions': false}";

/* Bernoulli arrivals with geometric service: a birth-and-death chain on 0 to capacity + 1. */
typedef struct {
    double rate;
    double mean;
    int capacity;
} PlainChain;

START_TEST(loss_keeps_its_digits_from_overload_to_underflow) {
    static const PlainChain cases[] = {
        {0.2, 2, 1},    {0.2, 2, 497},      {0.3335, 2, 1000},  {1e-9, 2, 32},   {0.5, 2, 1000},
        {0.6, 2, 1000}, {0.999, 100, 1000}, {5e-5, 10000, 990}, {0.5, 10000, 7},
    };
    PlainChain c = cases[_i];
    double leave = 1 / c.mean;
    long double *mass = job_alloc(test_job(), c.capacity + 2, sizeof *mass);
    /* From the top down, where a long double holds both the 1e-300 and the overloaded cases. */
    long double ratio = c.rate * (1.0L - leave) / (leave * (1.0L - c.rate));
    mass[c.capacity + 1] = ratio * (1 - c.rate);
    long double total = mass[c.capacity + 1];
    for (int n = c.capacity; n >= 0; n--) {
        mass[n] = powl(ratio, n - c.capacity) * (n == 0 ? 1 - leave : 1);
        total += mass[n];
    }
    long double mean = 0;
    long double variance = 0;
    for (int n = 0; n <= c.capacity + 1; n++) {
        mean += n * mass[n] / total;
    }
    for (int n = 0; n <= c.capacity + 1; n++) {
        variance += (n - mean) * (n - mean) * mass[n] / total;
    }
    json_t *answer =
        solved("expedited-forwarding",
               "{'arrivals': {'high': {'type': 'bernoulli', 'rate': %.17g}, 'low': {'type': "
               "'poisson', 'rate': 0}}, 'service': {'type': 'geometric', 'mean': %g},"
               "'buffer': {'high_capacity': %d}, %s}",
               c.rate, c.mean, c.capacity, MOMENTS);
    double loss = (double)(mass[c.capacity + 1] / total);
    ck_assert(loss > 1e-302);
    assert_close(number_at(answer, "/classes/high/loss_ratio"), loss, 1e-10);
    assert_close(number_at(answer, "/total/queue_length/mean"), (double)mean, 1e-10);
    assert_close(number_at(answer, "/total/queue_length/variance"), (double)variance, 1e-9);
    ck_assert(json_is_null(json_at(answer, "/classes/low/delay")));
}
END_TEST

/* With one place and one-slot service, all but the first packet of each slot is lost. */
START_TEST(one_place_loses_all_but_one_of_a_batch) {
    static const double rates[] = {1e-12, 0.1, 3, 1000};
    double rate = rates[_i];
    json_t *answer =
        solved("expedited-forwarding",
               "{'arrivals': {'high': {'type': 'poisson', 'rate': %g}, 'low': {'type': "
               "'poisson', 'rate': %g}}, 'service': {'type': 'deterministic', 'mean': 1},"
               "'buffer': {'high_capacity': 1}}",
               rate, rate < 10 ? 0.01 : 0);
    double loss = rate < 1e-6 ? rate / 2 : 1 + expm1(-rate) / rate;
    assert_close(number_at(answer, "/classes/high/loss_ratio"), loss, 1e-11);
    assert_close(number_at(answer, "/classes/high/delay/pmf/1"), 1, 1e-12);
}
END_TEST

/* A packet enters a full queue in the first slot of a service that brings one, so its delay is
 * capacity + 1 services less a geometric number of slots. */
START_TEST(a_queue_that_is_always_full_keeps_its_small_variance) {
    json_t *answer = solved("expedited-forwarding",
                            "{'arrivals': {'high': {'type': 'bernoulli', 'rate': 0.5}, 'low': "
                            "{'type': 'poisson', 'rate': 0}}, 'service': {'type': 'deterministic', "
                            "'mean': 1000}, 'buffer': {'high_capacity': 1000}, %s}",
                            MOMENTS);
    assert_close(number_at(answer, "/classes/high/delay/mean"), 1001000 - 2, 1e-12);
    assert_close(number_at(answer, "/classes/high/delay/variance"), 2, 1e-8);
    assert_close(number_at(answer, "/classes/high/throughput"), 1e-3, 1e-12);
}
END_TEST

/* One Bernoulli class with geometric service has a geometric delay, in either class's place. */
START_TEST(deep_tails_hold_at_the_highest_load) {
    double mean = _i % 2 == 0 ? 4 : 10000;
    double rate = 0.9995 / mean;
    const char *name = _i / 2 % 2 == 0 ? "high" : "low";
    double decay = log1p(-rate) - log1p(-1 / mean);
    double threshold = floor(27 / decay);
    json_t *answer = solved("slotted-priority",
                            "{'arrivals': {'%s': {'type': 'bernoulli', 'rate': %.17g}, '%s': "
                            "{'type': 'poisson', 'rate': 0}}, 'service': {'type': 'geometric', "
                            "'mean': %g}, 'output': {'percentiles': [99.9999999999], "
                            "'delay_thresholds': [%.0f], 'max_points': 100}}",
                            name, rate, name[0] == 'h' ? "low" : "high", mean, threshold);
    json_t *delay = json_at(answer, "/classes/%s/delay", name);
    double hazard = -expm1(-decay);
    assert_close(number_at(delay, "/moments/2"),
                 (6 - 6 * hazard + hazard * hazard) / pow(hazard, 3), 1e-8);
    assert_close(number_at(delay, "/pmf/99"), hazard * exp(-98 * decay), 1e-8);
    assert_close(number_at(delay, "/exceedance/0/probability"), exp(-decay * threshold), 1e-6);
    assert_close(number_at(delay, "/percentiles/p99.9999999999"), ceil(log(1e12) / decay), 1e-6);
}
END_TEST

/* A rare high packet meets at most the rest of one low service, which is uniform. */
START_TEST(a_long_low_service_blocks_a_high_packet_evenly) {
    json_t *answer = solved(
        "expedited-forwarding",
        "{'arrivals': {'high': {'type': 'bernoulli', 'rate': 1e-16}, 'low': {'type': "
        "'bernoulli', 'rate': 1e-5}}, 'service': {'high': {'type': 'deterministic', 'mean': 1},"
        "'low': {'type': 'deterministic', 'mean': 10000}}, 'buffer': {'high_capacity': 1},"
        "'output': {'percentiles': [], 'distributions': false, 'delay_thresholds': [1, 9999, "
        "10000]}}");
    json_t *exceedance = json_at(answer, "/classes/high/delay/exceedance");
    assert_close(number_at(exceedance, "/0/probability"), 9999e-5, 1e-8);
    assert_close(number_at(exceedance, "/1/probability"), 1e-5, 1e-8);
    ck_assert(number_at(exceedance, "/2/probability") == 0);
}
END_TEST

START_TEST(a_class_without_packets_has_an_empty_queue_and_no_delay) {
    double high = _i % 2 == 0 ? 0 : 0.25;
    double low = _i / 2 % 2 == 0 ? 0 : 0.25;
    bool finite = _i >= 4;
    json_t *answer = solved(finite ? "expedited-forwarding" : "slotted-priority",
                            "{'arrivals': {'type': 'switch', 'ports': 1, 'rates': {'high': %g, "
                            "'low': %g}}, 'service': {'type': 'deterministic', 'mean': 1}, %s"
                            "'output': {'joint': true}}",
                            high, low, finite ? "'buffer': {'high_capacity': 1}," : "");
    ck_assert(json_is_null(json_at(answer, "/classes/high/delay")) == (high == 0));
    ck_assert(json_is_null(json_at(answer, "/classes/low/delay")) == (low == 0));
    ck_assert((json_at(answer, "/fifo") != NULL) == (!finite && high + low > 0));
    assert_close(number_at(answer, "/joint_queue_length/0/0"), 1 - high - low, 1e-12);
    assert_close(number_at(answer, "/classes/low/queue_length/pmf/0"), 1 - low, 1e-12);
    assert_near(number_at(answer, "/covariance"), -high * low, 1e-12, 0);
    ck_assert(number_at(answer, "/total/loss_ratio") == 0);
}
END_TEST

static json_t *one_place(double high, double low) {
    return ask(OPERATION_SOLVE, "expedited-forwarding",
               "{'arrivals': {'high': {'type': 'geometric', 'rate': %g}, 'low': {'type': "
               "'bernoulli', 'rate': %g}}, 'service': {'type': 'deterministic', 'mean': 1},"
               "'buffer': {'high_capacity': 1}, %s}",
               high, low, MOMENTS);
}

/* A geometric rate of 3 fills the one place in three slots of four. */
START_TEST(stability_is_judged_on_the_carried_load) {
    assert_close(number_at(one_place(3, 0.2495), "/total/utilization"), 0.9995, 1e-12);
    assert_problem(one_place(3, 0.25), "unstable", NULL);
    ck_assert(strstr(string_at(one_place(3, 0.3), "/detail"), "load is 1.05 ") != NULL);
}
END_TEST

START_TEST(a_full_link_is_unstable) {
    static const char traffic[] =
        "'arrivals': {'high': {'type': 'bernoulli', 'rate': 1}, 'low': {'type': 'poisson', "
        "'rate': 0}}, 'service': {'type': 'deterministic', 'mean': 1}";
    assert_problem(ask(OPERATION_SOLVE, "slotted-priority", "{%s}", traffic), "unstable", NULL);
    assert_problem(ask(OPERATION_SOLVE, "expedited-forwarding",
                       "{%s, 'buffer': {'high_capacity': 9}}", traffic),
                   "unstable", NULL);
}
END_TEST

START_TEST(distributions_too_long_to_compute_are_refused_but_moments_are_not) {
    static const char traffic[] =
        "'arrivals': {'type': 'switch', 'ports': 4, 'batch': 1000, 'rates': {'high': 3e-5, 'low': "
        "4e-5}}, 'service': {'type': 'deterministic', 'mean': 10000}";
    json_t *refusal = ask(OPERATION_SOLVE, "slotted-priority", "{%s}", traffic);
    assert_problem(refusal, "model-too-large", NULL);
    ck_assert(strstr(string_at(refusal, "/detail"), "moments alone") != NULL);
    assert_close(number_at(solved("slotted-priority", "{%s, %s}", traffic, MOMENTS), "/total/load"),
                 0.7, 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, loss_keeps_its_digits_from_overload_to_underflow, 0, 9);
    tcase_add_loop_test(tests, one_place_loses_all_but_one_of_a_batch, 0, 4);
    tcase_add_test(tests, a_queue_that_is_always_full_keeps_its_small_variance);
    tcase_add_loop_test(tests, deep_tails_hold_at_the_highest_load, 0, 4);
    tcase_add_test(tests, a_long_low_service_blocks_a_high_packet_evenly);
    tcase_add_loop_test(tests, a_class_without_packets_has_an_empty_queue_and_no_delay, 0, 8);
    tcase_add_test(tests, stability_is_judged_on_the_carried_load);
    tcase_add_test(tests, a_full_link_is_unstable);
    tcase_add_test(tests, distributions_too_long_to_compute_are_refused_but_moments_are_not);
}
