/* The quick delays that tuning steers by, against the exact solver on the same model. */
#include "api/fit/request.h"
#include "solvers/fit/bursts.h"
#include "tests/support/testing.h"

static const SizeMix IMIX = {3, {40, 576, 1500}, {7.0 / 12, 4.0 / 12, 1.0 / 12}};

static void assert_delays(const BurstModel *model, double load, double tolerance) {
    static TrafficFit traffic = {.class_count = 1};
    traffic.classes[0] = (ClassFit){.packet_rate = 1, .sizes = IMIX, .model = *model};
    FitSettings settings = {.classes = {1, {"default"}}};
    json_t *request =
        fitted_request(test_job(), &settings, &traffic, 8 * size_mix_moment(&IMIX, 1) / load);
    json_object_set_new(request, "output",
                        json_pack("{sbsf}", "distributions", 0, "accuracy", 0.01));
    char *text = json_dumps(request, 0);
    json_t *exact = solved("mmpp-fifo", "%s", text);
    free(text);
    json_decref(request);
    TrialLink link = trial_link(&IMIX, load);
    ck_assert(burst_model_delays(model, &link));
    assert_close(number_at(exact, "/total/load"), load, 1e-4);
    assert_close(link.delays.of[DELAY_MEAN], number_at(exact, "/total/delay/mean"), tolerance);
    assert_close(link.delays.of[DELAY_P99], number_at(exact, "/total/delay/percentiles/p99"),
                 2 * tolerance);
}

static double log_uniform(Random *random, double low, double high) {
    return exp(random_between(random, log(low), log(high)));
}

START_TEST(random_bursts_have_nearly_the_exact_delays) {
    Random random = random_seeded(_i + 1);
    BurstModel model = {.count = _i % (MAX_BURSTS + 1)};
    for (size_t k = 0; k < model.count; k++) {
        model.bursts[k] = (Burst){log_uniform(&random, 1.5, 30), log_uniform(&random, 1, 1000),
                                  log_uniform(&random, 1e-3, 0.5)};
    }
    assert_delays(&model, random_between(&random, 0.3, 0.9), 0.04);
}
END_TEST

/* Bursts of tens of thousands of packets are a fluid. */
START_TEST(long_regular_bursts_have_the_exact_delays) {
    Random random = random_seeded(_i + 1);
    BurstModel model = {1,
                        {{log_uniform(&random, 20, 100), 1e4, log_uniform(&random, 0.03, 0.2)}},
                        .stages = _i == 0 ? MAX_STAGES : 1 + _i};
    assert_delays(&model, random_between(&random, 0.4, 0.85), 0.01);
}
END_TEST

/* Where bursts never meet, the closed form's terms cancel most. */
START_TEST(regular_bursts_far_apart_have_the_exact_delays) {
    BurstModel model = {1, {{200, 1e4, 0.02}}, .stages = _i == 0 ? MAX_STAGES : 3};
    assert_delays(&model, 0.1, 0.01);
}
END_TEST

START_TEST(tuning_finds_a_model_from_its_own_delays) {
    BurstModel truth = {2, {{3, 400, 0.2}, {40, 0.5, 0.005}}, 0};
    static Goals goals = {.count = 9, .packets = 1e6};
    for (size_t i = 0; i < goals.count; i++) {
        Goal *goal = &goals.goals[i];
        *goal = (Goal){trial_link(&IMIX, 0.1 * (double)(i + 1)), .weight = 1};
        ck_assert(burst_model_delays(&truth, &goal->link));
        goal->wanted = goal->link.delays;
    }
    Tuned one = tune_one_more(test_job(), &goals, &(BurstModel){0});
    Tuned two = tune_one_more(test_job(), &goals, &one.model);
    ck_assert(one.misfit > 0.1 && two.misfit < 0.01);
    Burst *found = two.model.bursts;
    Burst slow = found[found[1].length > found[0].length];
    assert_close(slow.rate, 3, 0.05);
    assert_close(slow.length, 400, 0.05);
    assert_close(slow.share, 0.2, 0.05);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, random_bursts_have_nearly_the_exact_delays, 0, 15);
    tcase_add_loop_test(tests, long_regular_bursts_have_the_exact_delays, 0, 4);
    tcase_add_loop_test(tests, regular_bursts_far_apart_have_the_exact_delays, 0, 2);
    tcase_add_test(tests, tuning_finds_a_model_from_its_own_delays);
}
