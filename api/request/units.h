/* Numbers with units, such as "10 Mbit/s", "20 ms", "128 kB" and "60%". */
#pragma once

#include "api/request/field.h"

typedef enum {
    UNIT_NONE,
    UNIT_BIT_RATE,    /* in bit/s */
    UNIT_PACKET_RATE, /* in packets a second */
    UNIT_TIME,        /* in seconds */
    UNIT_BYTES,
    UNIT_PACKETS,
    UNIT_PERCENT, /* 60 for "60%" */
    DIMENSION_COUNT,
} Dimension;

/* A set of dimensions is these, joined by |. */
#define IN_UNITS(dimension) (1U << (dimension))
#define IN_ANY_UNITS (IN_UNITS(DIMENSION_COUNT) - 1)

typedef struct {
    Dimension dimension;
    double value;     /* in the dimension's own unit */
    const char *unit; /* as written; "" for a bare number */
} Amount;

/* A bare number, or one with a unit of the given dimensions. Refusals speak of those dimensions
 * only, and end with "expected `expected`". */
Amount read_measure(Field field, unsigned dimensions, const char *expected);

/* A size from 0 to 1e30, or above 0 when `positive`. A bare number is bytes. */
double read_bytes(Field field, bool positive);

/* The dimension's own unit, such as "bit/s"; NULL for UNIT_NONE. */
const char *dimension_unit(Dimension dimension);

/* What a message expects of a value that must be at least 0, or above it when `positive`. The
 * bounds of the arithmetic are named only to a `value` that passed them. */
const char *expected_magnitude(Job *job, const char *noun, bool positive, double value);
