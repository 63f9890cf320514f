/* jansson's own writer is the reference. */
#include "api/response/decimal.h"
#include "api/response/dump.h"
#include "tests/support/testing.h"

#include <float.h>
#include <stdlib.h>

static void assert_as_jansson(json_t *json) {
    ck_assert_ptr_nonnull(json);
    ArenaMark mark = arena_mark(&test_job()->arena);
    Buffer buffer = buffer_start(test_job());
    dump_json(&buffer, json);
    buffer_add(&buffer, "", 1);
    char *expected = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(15));
    ck_assert_str_eq(buffer.bytes, expected);
    free(expected);
    json_decref(json);
    arena_rewind(&test_job()->arena, mark);
}

static void add_with_neighbours(json_t *array, double value) {
    json_array_append_new(array, json_real(nextafter(value, 0)));
    json_array_append_new(array, json_real(value));
    json_array_append_new(array, json_real(-nextafter(value, DBL_MAX)));
}

START_TEST(numbers_of_every_size_round_as_printf_does) {
    Random random = random_seeded(1);
    for (int exponent = -323; exponent <= 307; exponent++) {
        json_t *array = json_array();
        double power = pow(10, exponent);
        add_with_neighbours(array, power);
        add_with_neighbours(array, 9.999999999999995 * power);
        for (size_t i = 0; i < 20; i++) {
            double digits = floor(random_between(&random, 1e14, 1e15));
            add_with_neighbours(array, random_between(&random, 1, 10) * power);
            add_with_neighbours(array, (digits + 0.5) / 1e14 * power);
            add_with_neighbours(array, (double)random_whole(&random, 1, 999) / 100 * power);
        }
        assert_as_jansson(array);
    }
}

START_TEST(zeros_ties_and_the_ends_of_the_range_too) {
    assert_as_jansson(json_pack("[ffffffff]", 0.0, -0.0, 100000000000000.5, 100000000000001.5,
                                999999999999999.5, DBL_MAX, DBL_MIN, DBL_TRUE_MIN));
}

START_TEST(every_kind_of_value_and_character_is_written) {
    char ascii[128];
    for (size_t i = 0; i < sizeof ascii; i++) {
        ascii[i] = (char)i;
    }
    assert_as_jansson(json_pack("{s[bbn]s{}s[[]]s[II]ss%}", "a\"\n", 1, 0, "", "\u00B5\U0001F600",
                                "whole", (json_int_t)INT64_MIN, (json_int_t)0, "text", ascii,
                                sizeof ascii));
}

START_TEST(whole_numbers_of_every_length_are_written) {
    json_t *array = json_pack("[I]", (json_int_t)INT64_MAX);
    for (json_int_t power = 1; power <= INT64_MAX / 10; power *= 10) {
        json_array_append_new(array, json_pack("[III]", 10 * power - 1, power, -7 * power - 3));
    }
    assert_as_jansson(array);
}

static const struct {
    double seconds;
    const char *text;
} DURATIONS[] = {
    {0, "0.000"}, {7.4e-6, "0.007"}, {0.0009996, "1.000"}, {86400.01205, "86400012.050"}};

START_TEST(a_duration_is_in_milliseconds) {
    char text[DECIMAL_BYTES] = "";
    *decimal_write_milliseconds(text, DURATIONS[_i].seconds) = '\0';
    ck_assert_str_eq(text, DURATIONS[_i].text);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, whole_numbers_of_every_length_are_written);
    tcase_add_loop_test(tests, a_duration_is_in_milliseconds, 0, COUNT_OF(DURATIONS));
    tcase_add_test(tests, numbers_of_every_size_round_as_printf_does);
    tcase_add_test(tests, zeros_ties_and_the_ends_of_the_range_too);
    tcase_add_test(tests, every_kind_of_value_and_character_is_written);
}
