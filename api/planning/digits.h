/* Numbers as an answer prints them, so that what is shown is what was used. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

enum { PRINTED_DIGITS = 15, TIDY_DIGITS = 9 /* ample for a sized value */ };

static inline double round_to_digits(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL);
}

static inline double as_printed(double value) {
    return round_to_digits(value, PRINTED_DIGITS);
}
