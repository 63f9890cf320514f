/* From the bytes that people send to JSON.
 *
 * Bodies that were compressed with gzip, known by their first bytes. */
#pragma once

#include "api/json_job.h"
#include "solvers/core/job.h"

bool gzip_is_packed(const char *bytes, size_t size);

/* The contents of every member, with `*size` changed to their length; NULL as soon as that would
 * pass `limit`. Damaged data fails the job as malformed. */
const char *gzip_unpack(Job *job, const char *bytes, size_t *size, size_t limit);

enum { MAX_BODY_BYTES = 4 * 1024 * 1024, MAX_NESTING = 32 };

/* Takes UTF-8 or UTF-16, with or without a byte-order mark. Every number becomes a real. */
json_t *body_parse(Job *job, const char *bytes, size_t size);
