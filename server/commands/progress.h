/* A sweep's progress, on one line of a terminal. */
#pragma once

#include "api/api.h"

/* Runs the points on `inner`, and counts them on standard error. */
Executor progress_executor(const Executor *inner);
