/* The Accept header. */
#pragma once

#include <stdbool.h>

/* Whether it ranks text/csv above JSON, or as high and earlier. `accept` may be NULL. */
bool accept_prefers_csv(const char *accept);
