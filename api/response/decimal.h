/* Writes a double as an answer shows it. */
#pragma once

#include <stddef.h>

enum { DECIMAL_BYTES = 32 };

/* A finite value to 15 digits, which print 0.1 as 0.1 and are more than any result has. The text is
 * that of jansson, such as 2.0 and 1e-7, with no final NUL. Returns its length. */
size_t decimal_write(char text[DECIMAL_BYTES], double value);
