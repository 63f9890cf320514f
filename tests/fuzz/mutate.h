/* Changes a request so that it stays JSON, and often stays a valid model. */
#pragma once

#include "api/api.h"

#include <stdint.h>

/* Call once, after api_init. */
void mutate_init(void);

/* Returns the new size, or 0 with `text` untouched when it is not JSON or would not fit. */
size_t mutate_json(char *text, size_t size, size_t capacity, unsigned seed);
