/* Problems that the server and the command line word alike. */
#pragma once

#include "api/response/problem.h"

Reply refuse(Problem problem, const char *format, ...) PRINTF_LIKE(2);

Reply refuse_unknown_model(const char *name);
Reply refuse_large_body(size_t limit);
Reply refuse_without_memory(void);
