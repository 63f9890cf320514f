/* The times, sizes and DSCP values in a table's cells, as tools and spreadsheets write them. */
#pragma once

#include "api/fit/capture/lines.h"

enum { MAX_DATE_BYTES = 48 };

/* What one column of times has shown so far. Start it zeroed, but for `unit`. */
typedef struct {
    double unit;   /* seconds in 1; 0 for seconds, unless the size shows a date in finer units */
    bool gaps;     /* each time counts from the packet before */
    size_t count;  /* of the times read */
    bool of_day;   /* they have hours and minutes */
    char mark;     /* the decimal mark; 0 before the first */
    int64_t first; /* the whole part of the first time */
    double last;
    char date[MAX_DATE_BYTES]; /* the text around the last time of day */
    double date_seconds;       /* that it stands for; NaN if it cannot be told */
    double first_date_seconds;
} TableClock;

/* Each returns NULL, or what is wrong with the cell, to follow "column 2 ". */
const char *cell_time(TableClock *clock, Substring cell, double *seconds);
const char *cell_size(Substring cell, unsigned *bytes);

/* An empty cell, as for a packet that is not IP, is 0. `whole_byte` includes the two ECN bits. */
const char *cell_dscp(Substring cell, bool whole_byte, unsigned *dscp);
