/* The sweep and size examples show what the papers say of their figures. */
#include "api/json_job.h"
#include "tests/support/examples.h"
#include "tests/support/testing.h"

#include <string.h>

typedef struct {
    const char *name;
    json_t *answer;
} Asking;

static void ask_example(Job *job, void *context) {
    Asking *asking = context;
    Examples examples = examples_all(job);
    for (const Example *one = examples.items; one < examples.items + examples.count; one++) {
        if (strcmp(one->name, asking->name) == 0) {
            asking->answer =
                ask(one->operation, one->model->name, "%s", json_dumps(one->request, 0));
        }
    }
}

static json_t *answer_of(const char *name) {
    Asking asking = {name, NULL};
    ck_assert_int_eq(json_job_run(test_job(), ask_example, &asking), JOB_OK);
    ck_assert_ptr_nonnull(asking.answer);
    ck_assert_uint_eq(json_array_size(json_at(asking.answer, "/errors")), 0);
    return asking.answer;
}

static double cell(json_t *answer, size_t row, size_t column) {
    return number_at(answer, "/rows/%zu/%zu", row, column);
}

START_TEST(demoor_2010_loss_falls_with_capacity) {
    json_t *answer = answer_of("sweep-loss-by-capacity");
    assert_close(cell(answer, 10, 0), 21, 0);
    assert_close(cell(answer, 10, 1), 0.00859120650934, 1e-8);
    assert_close(cell(answer, 10, 3), 26.0979333496, 1e-8);
    for (size_t row = 1; row < 26; row++) {
        ck_assert(cell(answer, row, 1) < cell(answer, row - 1, 1));
    }
    assert_close(number_at(answer_of("size-capacity"), "/value"), 21, 0);
}
END_TEST

START_TEST(demoor_2011_loss_rises_with_load) {
    json_t *answer = answer_of("sweep-loss-and-delay-by-load");
    for (size_t row = 0; row < 39; row++) {
        assert_close(cell(answer, row, 2), 0.1 * (double)(row % 13 + 1), 1e-12);
        ck_assert(cell(answer, row, 3) < cell(answer, row, 4));
        ck_assert(cell(answer, row, 5) < cell(answer, row, 6));
        ck_assert(row % 13 == 0 || cell(answer, row, 4) > cell(answer, row - 1, 4));
    }
}
END_TEST

START_TEST(demoor_2011_the_threshold_trades_one_loss_for_the_other) {
    json_t *answer = answer_of("sweep-loss-and-delay-by-threshold");
    assert_close(cell(answer, 0, 3), 1, 1e-12);
    ck_assert(json_is_null(json_at(answer, "/rows/0/5")));
    assert_close(cell(answer, 10, 2), cell(answer, 10, 3), 1e-8);
    for (size_t row = 1; row <= 10; row++) {
        ck_assert(cell(answer, row, 2) > cell(answer, row - 1, 2));
        ck_assert(cell(answer, row, 3) < cell(answer, row - 1, 3));
    }
    json_t *sized = answer_of("size-threshold");
    ck_assert(number_at(sized, "/result/classes/high/loss_ratio") <= 1e-4);
    ck_assert(number_at(sized, "/result/classes/low/loss_ratio") <= 0.2);
    ck_assert(cell(answer, 4, 3) > 0.2 && number_at(sized, "/value") <= cell(answer, 5, 1));
}
END_TEST

/* With equal rates and service times, priority moves delay about but keeps its mean. */
START_TEST(walraevens_fifo_lies_midway_between_the_classes) {
    json_t *answer = answer_of("sweep-delay-by-load");
    for (size_t row = 0; row < 19; row++) {
        assert_close(cell(answer, row, 1), 0.05 * (double)(row + 1), 1e-12);
        ck_assert(cell(answer, row, 2) < cell(answer, row, 3));
        assert_close(cell(answer, row, 2) + cell(answer, row, 3), 2 * cell(answer, row, 4), 1e-8);
    }
}
END_TEST

START_TEST(lee_a_higher_peak_waits_longer_at_a_low_high_rate) {
    json_t *answer = answer_of("sweep-delay-by-high-rate");
    ck_assert(cell(answer, 14, 2) > cell(answer, 0, 2));
    for (size_t row = 1; row < 28; row++) {
        ck_assert(row == 14 || cell(answer, row, 2) > cell(answer, row - 1, 2));
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, demoor_2010_loss_falls_with_capacity);
    tcase_add_test(tests, demoor_2011_loss_rises_with_load);
    tcase_add_test(tests, demoor_2011_the_threshold_trades_one_loss_for_the_other);
    tcase_add_test(tests, walraevens_fifo_lies_midway_between_the_classes);
    tcase_add_test(tests, lee_a_higher_peak_waits_longer_at_a_low_high_rate);
}
