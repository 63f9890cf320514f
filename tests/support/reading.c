#include "tests/support/reading.h"

#include "api/request/body.h"
#include "api/text.h"

#include <string.h>

typedef struct {
    char *text;
    Field request;
    void (*read)(Field request);
} Attempt;

static void parse(Job *job, void *context) {
    Attempt *attempt = context;
    Reading *reading = job_alloc(job, 1, sizeof *reading);
    reading->job = job;
    attempt->request = field_root(reading, body_parse(job, attempt->text, strlen(attempt->text)));
}

Field request_of(const char *json) {
    Attempt attempt = {.text = text_format(test_job(), "%s", json)};
    for (char *quote = attempt.text; (quote = strchr(quote, '\'')) != NULL;) {
        *quote = '"';
    }
    ck_assert_msg(json_job_run(test_job(), parse, &attempt) == JOB_OK, "%s", test_job()->detail);
    return attempt.request;
}

static void run_reader(Job *job, void *context) {
    (void)job;
    Attempt *attempt = context;
    attempt->read(attempt->request);
}

void assert_failure(JobStatus status, const char *wording) {
    const Job *job = test_job();
    ck_assert_msg(job->status != JOB_OK, "accepted, but expected: %s", wording);
    ck_assert_msg(job->status == status, "status %d, not %d: %s", job->status, status, job->detail);
    ck_assert_msg(strstr(job->detail, wording) != NULL, "no <%s> in: %s", wording, job->detail);
}

void assert_refused(void (*read)(Field request), Refusal expected) {
    Attempt attempt = {.request = request_of(expected.json), .read = read};
    json_job_run(test_job(), run_reader, &attempt);
    assert_failure(expected.status, expected.wording);
    ck_assert_pstr_eq(test_job()->pointer, expected.pointer);
}
