#include "tests/support/testing.h"

#include <stdio.h>
#include <string.h>

#define POISSON "{'type': 'poisson', 'rate': 0.2}"
#define EXPONENTIAL "{'type': 'exponential', 'mean': 1}"

static const struct {
    const char *arrivals;
    const char *service;
    const char *pointer;
} REFUSED[] = {
    {"{'type': 'poisson', 'rate': -1}", EXPONENTIAL, "/arrivals/rate"},
    {"{'type': 'mmap'}", EXPONENTIAL, "/arrivals/type"},
    {"{'type': 'mmpp', 'generator': [[-1, 2], [1, -1]], 'rates': [0, 1]}", EXPONENTIAL,
     "/arrivals/generator/0"},
    {"{'type': 'mmpp', 'generator': [[1, -1], [1, -1]], 'rates': [0, 1]}", EXPONENTIAL,
     "/arrivals/generator/0/1"},
    {"{'type': 'mmpp', 'generator': [[0, 0], [0, 0]], 'rates': [0.1, 0.2]}", EXPONENTIAL,
     "/arrivals/generator"},
    {"{'type': 'mmpp', 'generator': [[-1, 1], [1, -1]], 'rates': [0.1]}", EXPONENTIAL,
     "/arrivals/rates"},
    {"{'type': 'mmpp', 'generator': [[0]], 'rates': [0.1], 'scale': -1}", EXPONENTIAL,
     "/arrivals/scale"},
    {"{'type': 'mmpp', 'generator': [[0]], 'rates': [0.1], 'scale': 1e-30}", EXPONENTIAL,
     "/arrivals/scale"},
    {"{'type': 'map', 'd0': [[-1]], 'd1': [[0.5]]}", EXPONENTIAL, "/arrivals/d0/0"},
    {"{'type': 'on-off', 'peak_rate': 1, 'mean_on': 0, 'mean_off': 1}", EXPONENTIAL,
     "/arrivals/mean_on"},
    {POISSON, "{'type': 'erlang', 'stages': 2.5, 'mean': 1}", "/service/stages"},
    {POISSON, "{'type': 'gamma', 'scv': 0, 'mean': 1}", "/service/scv"},
    {POISSON, "{'type': 'uniform', 'min': 2, 'max': 1}", "/service/max"},
    {POISSON, "{'type': 'discrete', 'values': [0, 1], 'weights': [1, 1]}", "/service/values/0"},
    {POISSON, "{'type': 'phase-type', 'initial': [1, 0], 'generator': [[-1, 1], [1, -1]]}",
     "/service/generator"},
    {POISSON, "{'type': 'phase-type', 'initial': [1, 0], 'generator': [[-1, 2], [0, -1]]}",
     "/service/generator/0"},
};

START_TEST(a_bad_field_is_named) {
    assert_problem(ask(OPERATION_SOLVE, "mmpp-fifo", "{'arrivals': %s, 'service': %s}",
                       REFUSED[_i].arrivals, REFUSED[_i].service),
                   "invalid-model", REFUSED[_i].pointer);
}
END_TEST

START_TEST(an_unstable_queue_states_its_load) {
    json_t *answer =
        ask(OPERATION_SOLVE, "mmpp-priority",
            "{'arrivals': {'high': " POISSON ", 'low': {'type': 'poisson', 'rate': %s}},"
            " 'service': " EXPONENTIAL "}",
            _i == 0 ? "0.8" : "1.05");
    assert_problem(answer, "unstable", NULL);
    ck_assert_ptr_nonnull(strstr(string_at(answer, "/detail"), _i == 0 ? "is 1," : "is 1.25,"));
}
END_TEST

static const char *ring_of_twelve_phases(void) {
    static char text[1024];
    char *end = text + sprintf(text, "{'type': 'mmpp', 'rates': [0,0,0,0,0,0,0,0,0,0,0,0.1], "
                                     "'generator': [");
    for (int i = 0; i < 12; i++) {
        for (int j = 0; j < 12; j++) {
            end += sprintf(end, "%s%d", j == 0 ? "[" : ",", (j == (i + 1) % 12) - (j == i));
        }
        end += sprintf(end, "%s", i < 11 ? "]," : "]]}");
    }
    return text;
}

START_TEST(too_many_phases_are_refused_at_the_class_that_adds_them) {
    assert_problem(ask(OPERATION_SOLVE, "mmpp-priority",
                       "{'arrivals': {'high': %1$s, 'low': %1$s}, 'service': " EXPONENTIAL "}",
                       ring_of_twelve_phases()),
                   "model-too-large", "/arrivals/low");
}
END_TEST

START_TEST(a_marked_process_needs_every_class) {
    assert_problem(ask(OPERATION_SOLVE, "mmpp-priority",
                       "{'arrivals': {'type': 'mmap', 'd0': [[-0.5]], 'd1': {'high': [[0.5]]}},"
                       " 'service': " EXPONENTIAL "}"),
                   "invalid-model", "/arrivals/d1/low");
}
END_TEST

START_TEST(names_of_ones_own_need_a_list_of_classes) {
    json_t *answer = ask(OPERATION_SOLVE, "mmpp-priority",
                         "{'arrivals': {'voice': " POISSON ", 'data': " POISSON
                         "}, 'service': " EXPONENTIAL "}");
    assert_problem(answer, "invalid-model", "/arrivals/voice");
    ck_assert_ptr_nonnull(strstr(string_at(answer, "/detail"), "\"classes\""));
}
END_TEST

/* Each is Poisson at 0.2 into an exponential server of mean 1. */
static const char *const DISGUISES[][2] = {
    {"{'type': 'mmpp', 'generator': [[-0.3333333, 0.33333333], [2, -2]], 'rates': [0.2, 0.2]}",
     "{'type': 'gamma', 'scv': 1, 'mean': 1}"},
    {"{'type': 'mmpp', 'generator': [[-1, 1], [0, 0]], 'rates': [9, 0.2]}",
     "{'type': 'hyperexponential', 'means': [1, 7], 'weights': [1, 0]}"},
    {"{'type': 'mmpp', 'generator': [[-1, 1], [2, -2]], 'rates': [0.05, 0.05], 'scale': 4}",
     EXPONENTIAL},
    {"{'type': 'map', 'd0': [[-0.2, 0], [0, -0.2]], 'd1': [[0, 0.2], [0.2, 0]]}",
     "{'type': 'phase-type', 'initial': [1, 0, 0], 'generator': [[-3, 2, 0], [0, -1, 0], [1, 0, "
     "-1]]}"},
};

START_TEST(forms_that_overlap_agree) {
    json_t *answer =
        solved("mmpp-fifo", "{'arrivals': %s, 'service': %s}", DISGUISES[_i][0], DISGUISES[_i][1]);
    assert_close(number_at(answer, "/total/delay/moments/2"), 6 / pow(0.8, 3), 1e-12);
    assert_close(number_at(answer, "/total/delay/percentiles/p99"), log(100) / 0.8, 1e-7);
    assert_close(number_at(answer, "/total/queue_length/pmf/3"), 0.8 * pow(0.2, 3), 1e-9);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_bad_field_is_named, 0, COUNT_OF(REFUSED));
    tcase_add_loop_test(tests, an_unstable_queue_states_its_load, 0, 2);
    tcase_add_test(tests, too_many_phases_are_refused_at_the_class_that_adds_them);
    tcase_add_test(tests, a_marked_process_needs_every_class);
    tcase_add_test(tests, names_of_ones_own_need_a_list_of_classes);
    tcase_add_loop_test(tests, forms_that_overlap_agree, 0, COUNT_OF(DISGUISES));
}
