/* The judge of the fuzzer and of test_extremes must itself see each kind of nonsense. */
#include "api/text.h"
#include "tests/support/sanity.h"
#include "tests/support/testing.h"

#include <string.h>

/* One packet in the system half of the time, each staying 1. */
static const char SOUND[] =
    "{\"total\":{\"arrival_rate\":0.5,\"throughput\":0.5,\"loss_ratio\":0,\"utilization\":0.5,"
    "\"delay\":{\"mean\":1,\"variance\":0,\"moments\":[1,1,1],\"percentiles\":{\"p99\":1},"
    "\"ccdf\":{\"x\":[0,1],\"probability\":[1,0]}},\"queue_length\":{\"mean\":0.5,"
    "\"variance\":0.25,\"moments\":[0.5,0.5,0.5],\"pmf\":[0.5,0.5],\"tail_mass\":0}}}";

static const char *const DAMAGE[][2] = {
    {"\"loss_ratio\":0", "\"loss_ratio\":-1e-20"},
    {"\"arrival_rate\":0.5", "\"arrival_rate\":0.6"},
    {"\"arrival_rate\":0.5,\"throughput\":0.5", "\"arrival_rate\":0.6,\"throughput\":0.6"},
    {"\"utilization\":0.5", "\"utilization\":1.5"},
    {"\"variance\":0.25", "\"variance\":0.3"},
    {"\"variance\":0.25", "\"variance\":null"},
    {"[1,1,1]", "[1,1,0.9]"},
    {"\"p99\":1", "\"p99\":2"},
    {"\"p99\":1", "\"p99\":0.5"},
    {"\"tail_mass\":0", "\"tail_mass\":0,\"percentiles\":{\"p50\":0.9,\"p60\":0.8}"},
    {"[1,0]", "[0,1]"},
    {"\"pmf\":[0.5,0.5]", "\"pmf\":[0.5,0.4]"},
    {"\"pmf\":[0.5,0.5]", "\"pmf\":[0.4,0.6]"},
    {"}}}", "}}"},
};

static void judge(Job *job, void *context) {
    require_sane_reply(job, context);
}

static bool is_sane(unsigned status, const char *body) {
    Reply reply = {status, "application/json", body, strlen(body), NULL};
    return json_job_run(test_job(), judge, &reply) == JOB_OK;
}

START_TEST(a_damaged_answer_is_found) {
    ck_assert_msg(is_sane(200, SOUND), "%s", test_job()->detail);
    const char *at = strstr(SOUND, DAMAGE[_i][0]);
    ck_assert(!is_sane(200, text_format(test_job(), "%.*s%s%s", (int)(at - SOUND), SOUND,
                                        DAMAGE[_i][1], at + strlen(DAMAGE[_i][0]))));
}

START_TEST(a_problem_must_be_whole_and_the_clients) {
    ck_assert(is_sane(422, "{\"status\":422,\"code\":\"unstable\",\"detail\":\"Load 2.\"}"));
    ck_assert(!is_sane(422, "{\"status\":422,\"code\":\"unstable\",\"detail\":\"\"}"));
    ck_assert(!is_sane(503, "{\"status\":503,\"code\":\"overloaded\",\"detail\":\"Busy.\"}"));
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_damaged_answer_is_found, 0, COUNT_OF(DAMAGE));
    tcase_add_test(tests, a_problem_must_be_whole_and_the_clients);
}
