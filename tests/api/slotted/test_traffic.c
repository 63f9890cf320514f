/* Reading the arrivals, services and buffer of the two slotted priority models. */
#include "tests/support/testing.h"

#define POISSON "{'type': 'poisson', 'rate': 0.01}"
#define ARRIVALS "'arrivals': {'high': " POISSON ", 'low': " POISSON "}"
#define SERVICE "'service': {'type': 'deterministic', 'mean': 2}"
#define BUFFER "'buffer': {'high_capacity': 4}"
#define LINK "'link': {'rate': '8 Mbit/s', 'slot_bytes': 100}"
#define WITH_HIGH(high) "'arrivals': {'high': " high ", 'low': " POISSON "}, " SERVICE ", " BUFFER
#define WITH_ARRIVALS(arrivals) "'arrivals': " arrivals ", " SERVICE ", " BUFFER
#define WITH_SERVICE(service) ARRIVALS ", 'service': " service ", " BUFFER
#define WITH_SIZE(size) LINK ", " ARRIVALS ", 'packet_size': " size ", " BUFFER

static const char INVALID[] = "invalid-model";
static const char TOO_LARGE[] = "model-too-large";

static const struct {
    const char *fields;
    const char *code;
    const char *pointer;
} BAD[] = {
    {ARRIVALS ", " SERVICE, INVALID, "/buffer"},
    {ARRIVALS ", " SERVICE ", 'buffer': {'capacity': 4}", INVALID, "/buffer/capacity"},
    {ARRIVALS ", " SERVICE ", 'buffer': {'high_capacity': 0}", INVALID, "/buffer/high_capacity"},
    {ARRIVALS ", " SERVICE ", 'buffer': {'high_capacity': 2.5}", INVALID, "/buffer/high_capacity"},
    {ARRIVALS ", " SERVICE ", 'buffer': {'high_capacity': 1001}", TOO_LARGE,
     "/buffer/high_capacity"},
    {WITH_HIGH("{'type': 'bernoulli', 'rate': 1.5}"), INVALID, "/arrivals/high/rate"},
    {WITH_HIGH("{'type': 'poisson', 'rate': -1}"), INVALID, "/arrivals/high/rate"},
    {WITH_HIGH("{'type': 'binomial', 'sources': 2, 'rate': 3}"), INVALID, "/arrivals/high/rate"},
    {WITH_HIGH("{'type': 'binomial', 'rate': 0.1}"), INVALID, "/arrivals/high/sources"},
    {WITH_HIGH("{'type': 'ibp', 'rate': 0.1}"), INVALID, "/arrivals/high/type"},
    {WITH_HIGH("{'type': 'discrete', 'values': [0, 1001], 'weights': [1e6, 1]}"), TOO_LARGE,
     "/arrivals/high/values/1"},
    {WITH_ARRIVALS(POISSON), INVALID, "/arrivals/type"},
    {WITH_ARRIVALS("{'high': " POISSON "}"), INVALID, "/arrivals/low"},
    {WITH_ARRIVALS("{'type': 'switch', 'ports': 1, 'rates': {'high': 0.6, 'low': 0.6}}"), INVALID,
     "/arrivals/rates"},
    {WITH_ARRIVALS("{'type': 'switch', 'ports': 1, 'batch': 1001, 'rates': {'high': 0, 'low': 0}}"),
     TOO_LARGE, "/arrivals/batch"},
    {WITH_ARRIVALS("{'type': 'joint', 'outcomes': [{'high': 0, 'low': 0, 'probability': 0.9}]}"),
     INVALID, "/arrivals/outcomes"},
    {WITH_SERVICE("{'type': 'deterministic', 'mean': 1.5}"), INVALID, "/service/mean"},
    {WITH_SERVICE("{'type': 'deterministic', 'mean': 10001}"), TOO_LARGE, "/service/mean"},
    {WITH_SERVICE("{'type': 'geometric', 'mean': 0.5}"), INVALID, "/service/mean"},
    {WITH_SERVICE("{'type': 'exponential', 'mean': 2}"), INVALID, "/service/type"},
    {WITH_SERVICE("{'type': 'discrete', 'values': [0, 1], 'weights': [1, 1]}"), INVALID,
     "/service/values/0"},
    {WITH_SIZE("{'type': 'deterministic', 'mean': 1000001}"), TOO_LARGE, "/packet_size/mean"},
    {LINK ", " WITH_HIGH(POISSON), INVALID, "/service"},
};

START_TEST(a_bad_field_is_named) {
    assert_problem(ask(OPERATION_SOLVE, "expedited-forwarding", "{%s}", BAD[_i].fields),
                   BAD[_i].code, BAD[_i].pointer);
}
END_TEST

/* A slot is 100 us. 150 bytes take 2 slots, and 1.2 Mbit/s of them is 0.1 packets a slot. */
START_TEST(link_units_become_slots) {
    json_t *linked =
        solved("expedited-forwarding",
               "{" LINK ", " BUFFER ", 'output': {'delay_thresholds': ['0.7 ms']},"
               "'arrivals': {'high': {'type': 'poisson', 'rate': '1.2 Mbit/s'},"
               "'low': {'type': 'bernoulli', 'rate': 500}},"
               "'packet_size': {'high': {'type': 'deterministic', 'mean': 150},"
               "'low': {'type': 'discrete', 'values': [40, 100, 301], 'weights': [1, 1, 2]}}}");
    json_t *plain = solved("expedited-forwarding",
                           "{" BUFFER ", 'output': {'delay_thresholds': [7]},"
                           "'arrivals': {'high': {'type': 'poisson', 'rate': 0.1},"
                           "'low': {'type': 'bernoulli', 'rate': 0.05}},"
                           "'service': {'high': {'type': 'deterministic', 'mean': 2},"
                           "'low': {'type': 'discrete', 'values': [1, 4], 'weights': [1, 1]}}}");
    assert_close(number_at(linked, "/slot_seconds"), 1e-4, 1e-15);
    static const char *const pointers[] = {"/classes/high/loss_ratio",
                                           "/classes/low/delay/variance",
                                           "/total/delay/exceedance/0/probability"};
    for (size_t i = 0; i < COUNT_OF(pointers); i++) {
        assert_close(number_at(linked, "%s", pointers[i]), number_at(plain, "%s", pointers[i]),
                     1e-10);
    }
}
END_TEST

/* The mean number of slots is the sum over k of P(size > 100 k). */
START_TEST(a_geometric_size_rounds_up_to_whole_slots) {
    json_t *answer =
        solved("expedited-forwarding", "{" WITH_SIZE("{'type': 'geometric', 'mean': 250}") "}");
    double slots = 0;
    for (int k = 0; k < 200; k++) {
        slots += pow(1 - 1.0 / 250, 100 * k);
    }
    assert_close(number_at(answer, "/total/load") / number_at(answer, "/total/arrival_rate"), slots,
                 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_bad_field_is_named, 0, COUNT_OF(BAD));
    tcase_add_test(tests, link_units_become_slots);
    tcase_add_test(tests, a_geometric_size_rounds_up_to_whole_slots);
}
