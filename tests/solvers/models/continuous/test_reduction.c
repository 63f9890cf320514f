/* Many on-off sources as few phases. tests/api/test_true_errors.py measures errors at random. */
#include "solvers/models/continuous/cost.h"
#include "solvers/models/continuous/trial.h"
#include "solvers/traffic/continuous/reduction.h"
#include "tests/support/testing.h"

#define CALLS(count)                                                                               \
    "{'type': 'on-off', 'sources': " #count ", 'peak_rate': '87.2 kbit/s', 'mean_on': '352 ms',"   \
    " 'mean_off': '650 ms'}"
#define VOICE_AND_DATA "'classes': ['voice', 'data'], 'packet_size': {'voice': 218, 'data': 'imix'}"
#define CALL_CENTRE                                                                                \
    "'link': {'rate': '100M'}, " VOICE_AND_DATA                                                    \
    ", 'arrivals': {'voice': " CALLS(500) ", 'data': {'type': 'poisson', 'rate': '50M'}}"
#define SUBSCRIBERS                                                                                \
    "'link': {'rate': '1G'}, " VOICE_AND_DATA ", 'arrivals': {'voice': {'type': 'poisson',"        \
    " 'rate': '50M'}, 'data': {'type': 'on-off', 'sources': 200, 'peak_rate': '50M',"              \
    " 'mean_on': '200 ms', 'mean_off': '3 s'}}"
#define NO_TAILS "'percentiles': [], 'distributions': false"

/* The rate is an eigenvector of the chain, so its autocovariance is one exponential. */
START_TEST(a_reduced_chain_keeps_the_mean_and_the_autocovariance) {
    Job *job = test_job();
    Random random = random_seeded((uint64_t)_i);
    OnOff sources = {random_whole(&random, 200, MAX_ON_OFF_SOURCES), 3,
                     random_between(&random, 0.2, 2), 2};
    OnCount count = on_count(job, &sources, 1e-30);
    Cuts cuts = {1, {count.law.count / 2 + random_whole(&random, 0, 10)}};
    Arrivals chain = reduced_arrivals(job, &count, &cuts, random_whole(&random, 2, 9));
    double mean = on_off_mean_rate(&sources);
    double variance = mean * sources.peak_rate * (1 - on_off_activity(&sources));
    double *excess = matrix_row_sums(job, chain.marks[0]);
    double squares = 0;
    for (size_t i = 0; i < chain.phases; i++) {
        excess[i] -= mean;
        squares += chain.stationary[i] * excess[i] * excess[i];
    }
    assert_close(chain.rates[0], mean, 1e-12);
    assert_close(squares, variance, 1e-9);
    for (size_t i = 0; i < chain.phases; i++) {
        assert_near(vector_dot(chain.phases, matrix_row(chain.generator, i), excess),
                    -(1 / sources.mean_on + 1 / sources.mean_off) * excess[i], 1e-7, 1e-6);
    }
}
END_TEST

/* The values were computed without the reduction. */
START_TEST(a_reduction_is_named_and_its_estimate_holds) {
    json_t *answer = solved("mmpp-priority", "{" SUBSCRIBERS ", 'output': {'accuracy': 0.02,"
                                             " 'distributions': 'ccdf'}}");
    double estimate = number_at(answer, "/diagnostics/accuracy");
    ck_assert_double_le(estimate, 0.02);
    assert_close(number_at(answer, "/classes/data/delay/mean"), 0.000905505726336306, estimate);
    assert_close(number_at(answer, "/classes/data/delay/percentiles/p99"), 0.0246971620683154,
                 estimate);
    assert_close(number_at(answer, "/diagnostics/reduction/data/sources"), 200, 0);
    ck_assert_double_lt(number_at(answer, "/diagnostics/reduction/data/phases"), 42);
    ck_assert_ptr_null(json_at(answer, "/diagnostics/reduction/voice"));
    ck_assert_uint_le(json_array_size(json_at(answer, "/classes/data/queue_length/ccdf/x")), 101);
    assert_no_warning(answer);
}
END_TEST

START_TEST(a_port_too_large_for_the_promise_is_answered_with_a_warning) {
    json_t *answer = solved("mmpp-priority", "{" CALL_CENTRE "}");
    assert_warning(answer, "reduced-model", "about 2%");
    assert_close(number_at(answer, "/classes/data/delay/percentiles/p99"), 0.00045067376, 0.02);
    ck_assert_double_le(number_at(answer, "/diagnostics/accuracy"), 0.02);
}
END_TEST

START_TEST(tails_too_costly_for_the_promise_are_reduced_too) {
    json_t *answer =
        solved("mmpp-priority", "{'link': {'rate': '100M'}, " VOICE_AND_DATA ", 'arrivals':"
                                " {'voice': " CALLS(127) ", 'data': {'type': 'poisson',"
                                                         " 'rate': '50M'}}}");
    assert_warning(answer, "reduced-model", "about 2%");
    assert_close(number_at(answer, "/diagnostics/reduction/voice/sources"), 127, 0);
}
END_TEST

START_TEST(a_port_that_fits_is_not_reduced_unasked) {
    json_t *answer = solved("mmpp-fifo", "{'link': {'rate': '10M'}, 'packet_size': 218,"
                                         " 'arrivals': " CALLS(30) ", 'output': {" NO_TAILS "}}");
    ck_assert_ptr_null(json_at(answer, "/diagnostics/reduction"));
    ck_assert_ptr_null(json_at(answer, "/diagnostics/accuracy"));
    assert_no_warning(answer);
}
END_TEST

/* All 124 are on with a chance of 1e-121, far below the rounding of the idle link's phases. The
 * percentile is the same from the first-passage matrix of all phases together. */
START_TEST(very_rare_phases_do_not_spoil_the_queue_length) {
    json_t *answer =
        solved("mmpp-fifo",
               "{'link': {'rate': '100M'}, 'packet_size': {'type': 'exponential', 'mean': 600},"
               " 'arrivals': {'type': 'on-off', 'sources': 124, 'peak_rate': 901.37655,"
               " 'mean_on': 0.0221296, 'mean_off': 0.18712928},"
               " 'output': {'percentiles': [99.999], 'distributions': false}}");
    ck_assert_ptr_null(json_at(answer, "/diagnostics/reduction"));
    assert_close(number_at(answer, "/total/queue_length/percentiles/p99.999"), 151, 0);
    assert_no_warning(answer);
}
END_TEST

START_TEST(an_accuracy_out_of_reach_gets_the_best_answer_and_a_warning) {
    json_t *answer = solved(
        "mmpp-fifo", "{'arrivals': {'type': 'on-off', 'sources': 100000, 'peak_rate': 1.99e-5,"
                     " 'mean_on': 1e7, 'mean_off': 1e7}, 'service': {'type': 'exponential', 'mean':"
                     " 1}, 'output': {'accuracy': 1e-8, " NO_TAILS "}}");
    assert_warning(answer, "reduced-accuracy", "more phases than the limits allow");
    ck_assert_double_gt(number_at(answer, "/diagnostics/accuracy"), 1e-8);
    ck_assert_double_lt(number_at(answer, "/diagnostics/accuracy"), 0.02);
}
END_TEST

#define SLIGHT_SOURCES                                                                             \
    "{'type': 'on-off', 'sources': %d, 'peak_rate': 5e-6, 'mean_on': 1, 'mean_off': 1}"

/* Each sends a packet in 200,000 bursts, so together they are Poisson: Cobham's formula. */
START_TEST(every_class_may_have_the_most_sources) {
    json_t *answer = ask(OPERATION_SOLVE, "mmpp-priority",
                         "{'classes': ['a', 'b', 'c'], 'arrivals': {'a': " SLIGHT_SOURCES
                         ", 'b': " SLIGHT_SOURCES ", 'c': " SLIGHT_SOURCES "}, 'service': {'type':"
                         " 'exponential', 'mean': 1}, 'output': {'accuracy': 0.001}}",
                         MAX_ON_OFF_SOURCES, MAX_ON_OFF_SOURCES, MAX_ON_OFF_SOURCES + _i);
    if (_i == 0) {
        assert_close(number_at(answer, "/classes/c/delay/mean"), 1 + 0.75 / (0.5 * 0.25), 0.001);
        assert_no_warning(answer);
    } else {
        assert_problem(answer, "model-too-large", "/arrivals/c/sources");
    }
}
END_TEST

/* The values are from 1e9 simulated packets. The calls' own tail takes a solve of its own. */
START_TEST(three_bursty_classes_each_reach_the_accuracy) {
    json_t *answer = solved(
        "mmpp-priority",
        "{'link': {'rate': '50M'}, 'classes': ['voice', 'video', 'data'], 'packet_size': {'voice':"
        " 218, 'video': 1200, 'data': 'imix'}, 'arrivals': {'video': {'type': 'on-off', 'sources':"
        " 4, 'peak_rate': '8M', 'mean_on': '10 ms', 'mean_off': '23 ms'}, 'data': {'type': "
        "'on-off', 'sources': 10, 'peak_rate': '10M', 'mean_on': '10 ms', 'mean_off': '35 ms'},"
        " 'voice': " CALLS(30) "}, 'output': {'accuracy': 0.02, 'distributions': 'ccdf'}}");
    assert_no_warning(answer);
    assert_close(number_at(answer, "/classes/voice/delay/percentiles/p99"), 0.000260798, 0.02);
    assert_close(number_at(answer, "/classes/data/delay/percentiles/p99"), 0.0122434, 0.02);
    assert_close(number_at(answer, "/total/queue_length/mean"),
                 number_at(answer, "/classes/voice/queue_length/mean") +
                     number_at(answer, "/classes/video/queue_length/mean") +
                     number_at(answer, "/classes/data/queue_length/mean"),
                 1e-12);
}
END_TEST

#define BELOW_LOSSES                                                                               \
    "{'arrivals': {'high': {'type': 'on-off', 'sources': 6, 'peak_rate': 0.3, 'mean_on': 30,"      \
    " 'mean_off': 30}, 'low': {'type': 'poisson', 'rate': %.9g}}, 'service': {'type':"             \
    " 'exponential', 'mean': 1}, 'queue_limit': {'high': 2}, %s 'output': {%s " NO_TAILS "}}"

/* Smoothed, the high class would lose less, and leave the low one too little. */
START_TEST(stability_below_a_limit_is_judged_on_the_finest_solve) {
    json_t *full = solved("mmpp-priority", BELOW_LOSSES, 1.0, "'overload': 'saturate',", "");
    double spare = number_at(full, "/classes/low/throughput");
    json_t *exact = solved("mmpp-priority", BELOW_LOSSES, 0.98 * spare, "", "");
    json_t *rough = solved("mmpp-priority", BELOW_LOSSES, 0.98 * spare, "", "'accuracy': 0.05,");
    assert_close(number_at(rough, "/classes/low/delay/mean"),
                 number_at(exact, "/classes/low/delay/mean"), 0.05);
    assert_no_warning(rough);
    assert_problem(
        ask(OPERATION_SOLVE, "mmpp-priority", BELOW_LOSSES, 1.1 * spare, "", "'accuracy': 0.05,"),
        "unstable", NULL);
}
END_TEST

START_TEST(sweep_and_size_pass_the_accuracy_on) {
    json_t *sized =
        ask(OPERATION_SIZE, "mmpp-priority",
            "{'base': {" CALL_CENTRE ", 'output': {%s 'distributions': false}}, 'vary': {'path':"
            " '/arrivals/voice/sources', 'min': 400, 'max': 600}, 'goal': 'largest', 'targets':"
            " [{'metric': '/classes/data/delay/mean', 'max': 9.16868728e-5}]}",
            _i == 0 ? "'accuracy': 0.001," : "");
    json_t *swept = ask(OPERATION_SWEEP, "mmpp-priority",
                        "{'base': {" CALL_CENTRE ", 'output': {%s 'distributions': false}}, 'vary':"
                        " [{'path': '/arrivals/voice/sources', 'values': [500]}], 'metrics':"
                        " ['/classes/data/delay/mean']}",
                        _i == 0 ? "'accuracy': 0.001," : "");
    assert_near(number_at(sized, "/value"), 500, 0, _i == 0 ? 1 : 10);
    if (_i == 0) {
        ck_assert_double_le(number_at(sized, "/result/diagnostics/accuracy"), 0.001);
        assert_no_warning(json_at(sized, "/result"));
        assert_no_warning(swept);
    } else {
        assert_warning(json_at(sized, "/result"), "reduced-model", "approximate");
        assert_warning(swept, "reduced-model", "approximate");
    }
}
END_TEST

START_TEST(costly_tails_are_refused_before_any_work) {
    Job *job = test_job();
    Service service = service_atoms(job, 1, (double[]){1}, (double[]){1});
    PriorityQueue queue = {2, 2, .services = {service, service}, .names = {"high", "low"}};
    queue.sources[0] = on_off_arrivals(job, &(OnOff){5, 0.1, 20, 20});
    queue.sources[1] = on_off_arrivals(job, &(OnOff){2, 0.3, 20, 20});
    Output output = output_default();
    double foreseen = least_cost_of_tails(&queue, &output);
    const Trial *refused = trial_solve(job, &queue, &output, 0.9 * foreseen);
    ck_assert_int_eq(refused->status, JOB_TOO_LARGE);
    assert_close(refused->operations, 0, 0);
    const Trial *answered = trial_solve(job, &queue, &output, INFINITY);
    ck_assert_int_eq(answered->status, JOB_OK);
    ck_assert_double_ge(answered->operations, foreseen);
    ck_assert_double_lt(answered->operations, 10 * foreseen);
    assert_close(job->operations, answered->operations, 1e-9);
}
END_TEST

/* The moments come from a circle of the transform's values, and the pmf from lines of them. */
START_TEST(queue_moments_of_many_phases_agree_with_the_pmf) {
    json_t *answer = solved(
        "mmpp-fifo", "{'arrivals': {'type': 'on-off', 'sources': 24, 'peak_rate': 0.06, 'mean_on':"
                     " 20, 'mean_off': 30}, 'service': {'type': 'exponential', 'mean': 1},"
                     " 'output': {'percentiles': [], 'distributions': 'pmf', 'tail_mass': 1e-15}}");
    json_t *pmf = json_at(answer, "/total/queue_length/pmf");
    double third = 0;
    for (size_t k = 0; k < json_array_size(pmf); k++) {
        third += pow((double)k, 3) * number_at(pmf, "/%zu", k);
    }
    assert_close(number_at(answer, "/total/queue_length/moments/2"), third, 1e-8);
}
END_TEST

/* With no warning, the transform has met the moments, which come by another route. */
START_TEST(many_phases_above_may_overload_the_link_for_long) {
    const char *request =
        "{'arrivals': {'high': {'type': 'on-off', 'sources': 21, 'peak_rate': 0.2, 'mean_on': 2e4,"
        " 'mean_off': 1.6e5}, 'low': {'type': 'poisson', 'rate': 0.2}}, 'service': {'type':"
        " 'exponential', 'mean': 1}, 'output': {%s 'percentiles': [99], 'distributions': false}}";
    json_t *full = solved("mmpp-priority", request, "");
    json_t *rough = solved("mmpp-priority", request, "'accuracy': 0.05,");
    assert_no_warning(full);
    assert_close(number_at(rough, "/classes/low/delay/percentiles/p99"),
                 number_at(full, "/classes/low/delay/percentiles/p99"), 0.05);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_reduced_chain_keeps_the_mean_and_the_autocovariance, 0, 8);
    tcase_add_test(tests, a_reduction_is_named_and_its_estimate_holds);
    tcase_add_test(tests, a_port_too_large_for_the_promise_is_answered_with_a_warning);
    tcase_add_test(tests, tails_too_costly_for_the_promise_are_reduced_too);
    tcase_add_test(tests, a_port_that_fits_is_not_reduced_unasked);
    tcase_add_test(tests, very_rare_phases_do_not_spoil_the_queue_length);
    tcase_add_test(tests, an_accuracy_out_of_reach_gets_the_best_answer_and_a_warning);
    tcase_add_loop_test(tests, every_class_may_have_the_most_sources, 0, 2);
    tcase_add_test(tests, three_bursty_classes_each_reach_the_accuracy);
    tcase_add_test(tests, stability_below_a_limit_is_judged_on_the_finest_solve);
    tcase_add_loop_test(tests, sweep_and_size_pass_the_accuracy_on, 0, 2);
    tcase_add_test(tests, costly_tails_are_refused_before_any_work);
    tcase_add_test(tests, queue_moments_of_many_phases_agree_with_the_pmf);
    tcase_add_test(tests, many_phases_above_may_overload_the_link_for_long);
}
