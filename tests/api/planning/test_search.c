/* The search by itself, on made-up metrics whose answers are known. */
#include "api/planning/search.h"
#include "tests/support/testing.h"

/* The bounds are met from `low` to `high`; outside `first` to `last` there is no answer. */
typedef struct {
    double low;
    double high;
    double first;
    double last;
    CandidateKind outside;
    bool one_metric; /* which dips into the window, rather than two that cross it */
    size_t trials;
    double largest_tried;
} Landscape;

static void evaluate(void *context, Candidate *trial) {
    Landscape *landscape = context;
    landscape->trials++;
    landscape->largest_tried = fmax(landscape->largest_tried, trial->value);
    if (trial->value < landscape->first || trial->value > landscape->last) {
        trial->kind = landscape->outside;
        return;
    }
    double below = landscape->low - trial->value;
    double above = trial->value - landscape->high;
    trial->misses[0] = landscape->one_metric ? fmax(below, above) : below;
    trial->misses[1] = landscape->one_metric ? 0 : above;
}

static Landscape window(double low, double high) {
    return (Landscape){low, high, -INFINITY, INFINITY, CANDIDATE_UNSTABLE, false, 0, 0};
}

static Finding find(Landscape *landscape, double min, double max, bool whole, bool largest) {
    return search_run(test_job(),
                      &(Search){min, max, whole, largest, evaluate, .context = landscape});
}

START_TEST(whole_windows_match_a_scan) {
    Random random = random_seeded(1);
    for (int round = 0; round < 3000; round++) {
        double max = (double)random_whole(&random, 1, 400);
        double low = (double)random_whole(&random, 0, 400);
        Landscape landscape = window(low, low + (double)random_whole(&random, 0, 6) - 1);
        landscape.last = round % 3 == 0 ? (double)random_whole(&random, 1, 400) : INFINITY;
        landscape.one_metric = round % 5 == 0;
        bool largest = round % 2 == 0;
        double first = fmax(1, landscape.low);
        double last = fmin(fmin(max, landscape.high), landscape.last);
        Finding finding = find(&landscape, 1, max, true, largest);
        ck_assert_msg(finding.met == (first <= last), "round %d", round);
        if (finding.met) {
            assert_close(finding.best->value, largest ? last : first, 0);
        }
    }
}
END_TEST

START_TEST(real_windows_are_found_however_narrow) {
    Random random = random_seeded(2);
    for (int round = 0; round < 1000; round++) {
        double low = exp(random_between(&random, log(1e-2), log(1e3)));
        Landscape landscape = window(low, low * (1 + pow(10, random_between(&random, -11, 0))));
        landscape.last = round % 3 == 0 ? landscape.high * 1.001 : INFINITY;
        landscape.first = round % 3 == 1 ? low * 0.999 : -INFINITY;
        bool largest = round % 2 == 0;
        Finding finding = find(&landscape, round % 5 == 0 ? 0 : 1e-3, 1e4, false, largest);
        ck_assert_msg(finding.met, "round %d", round);
        ck_assert(finding.best->value >= landscape.low && finding.best->value <= landscape.high);
        assert_close(finding.best->value, largest ? landscape.high : landscape.low, 1e-6);
    }
}
END_TEST

START_TEST(a_dip_of_one_metric_is_found) {
    Landscape landscape = window(3.3, 3.31);
    landscape.one_metric = true;
    Finding finding = find(&landscape, 1, 10, false, false);
    ck_assert(finding.met);
    assert_close(finding.best->value, 3.3, 1e-6);
}
END_TEST

START_TEST(crossed_bounds_give_the_closest_point) {
    Landscape landscape = window(6, 4);
    Finding finding = find(&landscape, 1, 10, false, false);
    ck_assert(!finding.met);
    assert_close(finding.best->value, 5, 1e-3);
}
END_TEST

START_TEST(a_small_size_never_tries_large_ones) {
    Landscape landscape = window(21, INFINITY);
    assert_close(find(&landscape, 1, 1e6, true, false).best->value, 21, 0);
    ck_assert_uint_le(landscape.trials, 10);
    ck_assert(landscape.largest_tried <= 42);
}
END_TEST

/* A delay of 1 / (1 - load), exactly or in whole slots, against a limit. */
typedef struct {
    double limit;
    bool in_steps;
    size_t trials;
} Delay;

static void evaluate_delay(void *context, Candidate *trial) {
    Delay *delay = context;
    if (trial->value >= 1) {
        trial->kind = CANDIDATE_UNSTABLE;
        return;
    }
    delay->trials++;
    double exact = 1 / (1 - trial->value);
    trial->misses[0] = log((delay->in_steps ? ceil(exact) : exact) / delay->limit);
}

START_TEST(a_smooth_metric_takes_few_trials_and_steps_no_more_than_halving) {
    for (int limit = 2; limit <= 50; limit++) {
        Delay delay = {limit, _i == 1, 0};
        Search search = {0.01, 2, false, true, evaluate_delay, .context = &delay};
        assert_close(search_run(test_job(), &search).best->value, 1 - 1.0 / limit, 1e-6);
        ck_assert_uint_le(delay.trials, delay.in_steps ? 26 : 12);
    }
}
END_TEST

START_TEST(an_unsolved_neighbour_is_reported) {
    Landscape landscape = window(0, INFINITY);
    landscape.last = 50;
    landscape.outside = CANDIDATE_UNSOLVED;
    Finding finding = find(&landscape, 1, 1000, true, true);
    assert_close(finding.best->value, 50, 0);
    ck_assert_ptr_nonnull(finding.unsolved);
    assert_close(finding.unsolved->value, 51, 0);
}
END_TEST

/* Each trial misses one bound at random, so that a window may hide in nearly every gap. */
static void evaluate_noise(void *random, Candidate *trial) {
    trial->misses[random_whole(random, 0, MAX_BOUNDS - 1)] = 1;
}

static void search_noise(Job *job, void *random) {
    search_run(job, &(Search){1, 1e30, false, true, evaluate_noise, .context = random});
}

START_TEST(a_search_that_never_settles_is_refused) {
    Random random = random_seeded(1);
    assert_not_converged(search_noise, &random, "The search did not settle");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_search_that_never_settles_is_refused);
    tcase_add_test(tests, whole_windows_match_a_scan);
    tcase_add_test(tests, real_windows_are_found_however_narrow);
    tcase_add_test(tests, a_dip_of_one_metric_is_found);
    tcase_add_test(tests, crossed_bounds_give_the_closest_point);
    tcase_add_test(tests, a_small_size_never_tries_large_ones);
    tcase_add_loop_test(tests, a_smooth_metric_takes_few_trials_and_steps_no_more_than_halving, 0,
                        2);
    tcase_add_test(tests, an_unsolved_neighbour_is_reported);
}
