#include "api/request/arrays.h"
#include "tests/support/reading.h"

static const struct {
    const char *json;
    size_t warnings;
} ONE_TO_THREE[] = {
    {"{'probabilities': [0.25, '0.75']}", 0},
    {"{'probabilities': [0.25, 0.7500000000000001], 'weights': null}", 0},
    {"{'weights': [7, 21]}", 0},
    {"{'probabilities': [0.24875, 0.74625]}", 1},
    {"{'probabilities': [0.25125, 0.75375]}", 1},
};

START_TEST(probabilities_are_rescaled_with_a_warning_beyond_rounding) {
    const double *read = read_probabilities_or_weights(request_of(ONE_TO_THREE[_i].json), 2);
    assert_close(read[0], 0.25, 1e-15);
    assert_close(read[1], 0.75, 1e-15);
    ck_assert_uint_eq(test_job()->warning_count, ONE_TO_THREE[_i].warnings);
}

static void read_two(Field request) {
    read_probabilities_or_weights(request, 2);
}

static const Refusal BAD_PROBABILITIES[] = {
    {"{}", JOB_INVALID, "/probabilities", "missing"},
    {"{'probabilities': [0.5, 0.494]}", JOB_INVALID, "/probabilities", "sum to 0.994"},
    {"{'probabilities': [0.5, 0.506]}", JOB_INVALID, "/probabilities", "sum to 1.006"},
    {"{'probabilities': [25, 75]}", JOB_INVALID, "/probabilities/0", "from 0 to 1"},
    {"{'probabilities': [1]}", JOB_INVALID, "/probabilities", "of length 2"},
    {"{'probabilities': [1, 0, 0]}", JOB_INVALID, "/probabilities", "of length 2"},
    {"{'weights': [0, 0]}", JOB_INVALID, "/weights", "above 0"},
    {"{'weights': [2, -1]}", JOB_INVALID, "/weights/1", "Found -1"},
    {"{'weights': [1, 1], 'probabilities': [1, 0]}", JOB_INVALID, "/weights", "not both"},
};

START_TEST(bad_probabilities_are_refused) {
    assert_refused(read_two, BAD_PROBABILITIES[_i]);
}

START_TEST(a_matrix_is_read_by_rows) {
    Matrix matrix = read_square_matrix(request_of("[[1, '2'], [3, 4]]"), 1, 2, POSITIVE);
    ck_assert(matrix.rows == 2 && matrix.columns == 2);
    ck_assert(matrix_row(matrix, 0)[1] == 2 && matrix_row(matrix, 1)[0] == 3);
}

static void read_small_matrix(Field request) {
    read_square_matrix(request, 1, 2, POSITIVE);
}

static const Refusal BAD_MATRICES[] = {
    {"[[1, 2], [3]]", JOB_INVALID, "/1", "of length 2"},
    {"[1, 2]", JOB_INVALID, "/0", "Found 1"},
    {"[[1, 2], [0, 4]]", JOB_INVALID, "/1/0", "above 0"},
    {"[[], [], []]", JOB_TOO_LARGE, "", "the limit is 2"},
};

START_TEST(bad_matrices_are_refused) {
    assert_refused(read_small_matrix, BAD_MATRICES[_i]);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, probabilities_are_rescaled_with_a_warning_beyond_rounding, 0,
                        COUNT_OF(ONE_TO_THREE));
    tcase_add_loop_test(tests, bad_probabilities_are_refused, 0, COUNT_OF(BAD_PROBABILITIES));
    tcase_add_test(tests, a_matrix_is_read_by_rows);
    tcase_add_loop_test(tests, bad_matrices_are_refused, 0, COUNT_OF(BAD_MATRICES));
}
