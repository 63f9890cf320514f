/* Writes numbers without printf. Each function needs DECIMAL_BYTES of room, adds no NUL, and
 * returns the end of what it wrote. */
#pragma once

#include <stdint.h>

enum { DECIMAL_BYTES = 32 };

/* A finite value to 15 digits, which print 0.1 as 0.1 and are more than any result has. The text is
 * that of jansson, such as 2.0 and 1e-7. */
char *decimal_write(char *text, double value);

char *decimal_write_whole(char *text, uint64_t whole);

/* A duration from 0 up, to three decimals. */
char *decimal_write_milliseconds(char *text, double seconds);
