/* A sweep's answer as CSV (RFC 4180). */
#pragma once

#include "api/response/reply.h"

/* A null is an empty cell. Warnings, when there are any, fill one more column. */
Reply csv_reply(Job *job, const json_t *answer);
