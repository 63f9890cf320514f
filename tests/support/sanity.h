/* What must hold of any reply, whatever was asked. Needs neither Check nor a solver. */
#pragma once

#include "api/response/reply.h"

/* Fails `job` with the fault unless the reply is a well-formed 4xx or 504, or an answer that obeys
 * the laws of probability and of queues. Call it inside json_job_run. */
void require_sane_reply(Job *job, const Reply *reply);
