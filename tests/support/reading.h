/* Runs one reader of api/request/ on JSON written with ' for ". */
#pragma once

#include "api/request/field.h"
#include "tests/support/testing.h"

typedef struct {
    const char *json;
    JobStatus status;
    const char *pointer;
    const char *wording; /* a part of the detail */
} Refusal;

/* The root of a request that lasts for the current test. */
Field request_of(const char *json);

void assert_refused(void (*read)(Field request), Refusal expected);

/* The test job's last failure had this status, and this in its detail. */
void assert_failure(JobStatus status, const char *wording);
