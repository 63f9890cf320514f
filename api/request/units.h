/* Numbers with units, such as "10 Mbit/s" and "20 ms". */
#pragma once

#include "api/request/field.h"

typedef enum { UNIT_NONE, UNIT_BIT_RATE, UNIT_PACKET_RATE, UNIT_TIME } Dimension;

typedef struct {
    Dimension dimension;
    double value;       /* in bit/s, packets a second, or seconds */
    double unit_factor; /* value = the number as written * unit_factor */
    const char *unit;   /* as written; "" for a bare number */
} Measure;

/* A number, with a unit or without. A unit that is unknown or ambiguous is rejected by name. */
Measure read_measure(Field field);
