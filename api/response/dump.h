/* Compact JSON text: the bytes that json_dumps gives at 15 digits, in a fraction of its time. */
#pragma once

#include "api/response/buffer.h"

#include <jansson.h>

void dump_json(Buffer *buffer, const json_t *json);
