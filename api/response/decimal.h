/* Writes numbers without printf. Each function needs DECIMAL_BYTES of room, adds no NUL, and
 * returns the end of what it wrote. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Numbers as an answer prints them, so that what is shown is what was used. */
enum { PRINTED_DIGITS = 15, TIDY_DIGITS = 9 /* ample for a sized value */ };

static inline double round_to_digits(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL);
}

static inline double as_printed(double value) {
    return round_to_digits(value, PRINTED_DIGITS);
}

enum { DECIMAL_BYTES = 32 };

/* A finite value to 15 digits, which print 0.1 as 0.1 and are more than any result has. The text is
 * that of jansson, such as 2.0 and 1e-7. */
char *decimal_write(char *text, double value);

char *decimal_write_whole(char *text, uint64_t whole);

/* A duration from 0 up, to three decimals. */
char *decimal_write_milliseconds(char *text, double seconds);
