/* The table of a solve response's numbers: the key, the unit and the value of each. The writer
 * lists its rows, and sweeps and sizing look their metrics up in it. A new number is one row. */
#pragma once

#include "api/solve.h"

typedef enum {
    FIGURE_BARE, /* such as a variance, whose unit no one types */
    FIGURE_RATIO,
    FIGURE_TIME,
    FIGURE_RATE,
} FigureUnit;

typedef enum {
    LAYOUT_SINGLE,       /* group/key */
    LAYOUT_LIST,         /* group/key/i */
    LAYOUT_MATRIX,       /* key/i/j */
    LAYOUT_BY_LEVEL,     /* key/p99 */
    LAYOUT_BY_THRESHOLD, /* group/i/key */
} FigureLayout;

/* What must be computed for a figure, beyond moments. */
typedef enum { NEEDS_MOMENTS, NEEDS_PERCENTILE, NEEDS_THRESHOLD, NEEDS_TABLE, NEEDS_JOINT } Need;

typedef struct {
    size_t count;       /* 0 when this result lacks the figure */
    const double *list; /* NULL for the one value below */
    double single;
    size_t columns; /* of a matrix */
} Values;

typedef struct {
    const char *group; /* may be NULL */
    const char *key;
    FigureUnit unit;
    Values values;
    FigureLayout layout;
    Need need;
    bool whole;                /* written as an integer */
    unsigned comes_with;       /* bit q: it is found with the moments of Quantity q */
    const Interval *intervals; /* one for each value, if that was simulated */
} Figure;

enum { MAX_FIGURES = 12 };

/* The rows are the same for every result, and end at one without a key. */
typedef struct {
    Figure rows[MAX_FIGURES + 1];
} Figures;

/* Keys are relative to the response, to a class or the total, to one of its summaries, and to a
 * class under "fifo". */
Figures response_figures(const Solved *solved);
Figures flow_figures(const Flow *flow);
Figures summary_figures(const Output *output, const Flow *flow, Quantity quantity);
Figures fifo_figures(const Flow *flow);

/* Whether any class has a figure under "fifo". */
bool result_has_fifo(const Result *result);

/* Fails the job on NaN and infinity, which jansson would drop without a word. */
double finite_figure(Job *job, double value);
double figure_value(Job *job, const Figure *figure, size_t index);

/* The key of a percentile, such as "p99.9". */
const char *percentile_key(Job *job, double level);

/* The key of a quantity's summary, such as "queue_length". */
const char *quantity_key(Quantity quantity);
