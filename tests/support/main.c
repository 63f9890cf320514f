#include "tests/support/testing.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>

enum { TIMEOUT_SECONDS = 300 }; /* only ends a hang; sanitizers on a busy machine are slow */

static Job job;

Job *test_job(void) {
    return &job;
}

void check_near(const char *file, int line, const char *text, double actual, double expected,
                double relative, double absolute) {
    if (!(fabs(actual - expected) <= relative * fabs(expected) + absolute)) {
        ck_abort_msg("%s:%d: %s is %.15g, expected %.15g (off by a relative %.1e)", file, line,
                     text, actual, expected, fabs(actual / expected - 1));
    }
}

int main(int count, char **arguments) {
    static jmp_buf on_failure;
    const char *fault = api_init();
    if (count < 1 || fault != NULL) {
        fprintf(stderr, "cannot start: %s\n", fault == NULL ? "no program name" : fault);
        return EXIT_FAILURE;
    }
    /* Check forks for each test, so each gets a fresh copy of the job and of this handler. */
    job_init(&job, (JobLimits){4 * DEFAULT_MEMORY_BYTES, INFINITY, NULL});
    job.on_failure = &on_failure;
    if (setjmp(on_failure) != 0) {
        ck_abort_msg("the job failed: %s", job.detail);
    }
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    add_tests(tests);
    Suite *suite = suite_create(basename(arguments[0]));
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
