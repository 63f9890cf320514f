/* Uniformization of the arrivals. Phases and counts move only at the ticks of a Poisson clock, by
 * P = I + D / rate. P is split by whether a tick brings a packet of the class that is counted. */
#pragma once

#include "solvers/core/classes.h"
#include "solvers/numerics/lanes.h"
#include "solvers/numerics/matrix.h"

/* The waiting packets of some classes, as one number with a digit for each; the highest class has
 * the lowest digit. A digit at its largest value stays there: the packet is lost. */
typedef struct {
    size_t digits;
    size_t bases[MAX_CLASSES]; /* one more than the class's places */
    size_t strides[MAX_CLASSES];
    size_t size;
} Backlog;

#define NO_BACKLOG ((Backlog){.size = 1})

void backlog_add_class(Backlog *backlog, size_t places);

/* The digit of the class that is served next; `state` is not 0. */
size_t backlog_next_served(const Backlog *backlog, size_t state);

size_t backlog_sum(const Backlog *backlog, size_t first, size_t second);

/* The backlog of the higher classes, and arrays over it and the phases.
 * The layout of an array over [held phase][moving phase][backlog][width]. Ticks leave the held
 * phase alone. The width is that of several rows of a matrix, or of several columns. */
typedef struct {
    Lanes lanes;
    size_t held;
    size_t moving;
    Backlog backlog;
    size_t width;
} Layout;

/* The doubles for one phase, and for all. */
static inline size_t layout_line(const Layout *layout) {
    return layout->backlog.size * layout->width * layout->lanes;
}

static inline size_t layout_size(const Layout *layout) {
    return layout->held * layout->moving * layout_line(layout);
}

/* Rows are carried forward in time, and columns backward. */
typedef enum { SIDE_ROWS, SIDE_COLUMNS } Side;

/* An array that is the identity at a backlog of 0, in the first of its width. */
double *layout_identity(Job *job, const Layout *layout);

/* `count` arrays, one after the other, cut to the first `states` of the backlog. */
const double *layout_first_states(Job *job, const Layout *layout, size_t count,
                                  const double *arrays, size_t states);

/* The start of a service of one digit's class, wherever it is next: copies rows from the backlog
 * before to the backlog after, and columns the other way. */
void layout_serve(const Layout *layout, Side side, size_t digit, double *to, const double *from);

typedef struct {
    size_t from;
    size_t to;
    size_t digit; /* of the class that gains a packet; MAX_CLASSES for none */
    double chance;
} TickMove;

typedef struct {
    size_t count;
    TickMove *moves;  /* in the order of `from` */
    TickMove *inward; /* the same in the order of `to` */
} TickMoves;

typedef struct {
    double rate;
    size_t phases;
    TickMoves uncounted;
    TickMoves counted;
    TickMoves any; /* the sum of both */
} Clock;

/* `marks` are the moves that bring a packet to each digit. `counted` may have no entries. */
Clock clock_make(Job *job, Matrix generator, size_t digits, const Matrix *marks, Matrix counted,
                 double rate);

/* An array, and the moves P that it is multiplied by. */
typedef struct {
    TickMoves moves;
    const double *array;
} Ticked;

/* next = rows P, or P columns, summed over two terms of which the second may be zeroed; and added
 * to what it held if `keep`. */
void tick(const Layout *layout, Side side, double *next, bool keep, Ticked first, Ticked second);
