/* From a capture to a request. */
#pragma once

#include "api/call.h"

Reply fit_answer(Job *job, const Call *call, Field parameters);
