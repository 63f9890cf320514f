/* From the bytes that people send to JSON. */
#pragma once

#include "api/json_job.h"

enum { MAX_BODY_BYTES = 4 * 1024 * 1024, MAX_NESTING = 32 };

/* Takes UTF-8 or UTF-16, with or without a byte-order mark. Every number becomes a real. */
json_t *body_parse(Job *job, const char *bytes, size_t size);
