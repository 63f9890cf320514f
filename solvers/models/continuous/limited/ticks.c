#include "solvers/models/continuous/limited/ticks.h"

#include <string.h>

void backlog_add_class(Backlog *backlog, size_t places) {
    backlog->bases[backlog->digits] = places + 1;
    backlog->strides[backlog->digits++] = backlog->size;
    backlog->size *= places + 1;
}

size_t backlog_next_served(const Backlog *backlog, size_t state) {
    size_t digit = 0;
    while (state / backlog->strides[digit] % backlog->bases[digit] == 0) {
        digit++;
    }
    return digit;
}

size_t backlog_sum(const Backlog *backlog, size_t first, size_t second) {
    size_t sum = 0;
    for (size_t digit = 0; digit < backlog->digits; digit++) {
        size_t base = backlog->bases[digit];
        bool last = digit + 1 == backlog->digits;
        size_t packets = last ? first + second : first % base + second % base;
        sum += (packets < base ? packets : base - 1) * backlog->strides[digit];
        first = last ? 0 : first / base;
        second = last ? 0 : second / base;
    }
    return sum;
}

double *layout_identity(Job *job, const Layout *layout) {
    double *array = job_doubles(job, layout_size(layout));
    for (size_t phase = 0; phase < layout->held * layout->moving; phase++) {
        array[phase * layout_line(layout) + phase * layout->lanes] = 1;
    }
    return array;
}

const double *layout_first_states(Job *job, const Layout *layout, size_t count,
                                  const double *arrays, size_t states) {
    if (states == layout->backlog.size) {
        return arrays;
    }
    size_t lines = count * layout->held * layout->moving;
    size_t kept = states * layout->width * layout->lanes;
    double *cut = job_alloc(job, lines, kept * sizeof *cut);
    for (size_t line = 0; line < lines; line++) {
        memcpy(cut + line * kept, arrays + line * layout_line(layout), kept * sizeof *cut);
    }
    return cut;
}

void layout_serve(const Layout *layout, Side side, size_t digit, double *to, const double *from) {
    const Backlog *backlog = &layout->backlog;
    size_t run = layout->width * layout->lanes;
    size_t fall = backlog->strides[digit] * run;
    for (size_t state = backlog->strides[digit]; state < backlog->size;
         state += backlog->strides[digit]) {
        bool served = backlog_next_served(backlog, state) == digit;
        for (size_t at = state * run; served && at < layout_size(layout);
             at += layout_line(layout)) {
            memcpy(to + at - (side == SIDE_ROWS ? fall : 0),
                   from + at - (side == SIDE_ROWS ? 0 : fall), run * sizeof *to);
        }
    }
}

/* Without room for them, moves are only counted. */
static void add_moves(TickMoves *list, Matrix rates, double rate, size_t digit) {
    for (size_t i = 0; rates.entries != NULL && i < rates.rows * rates.rows; i++) {
        if (rates.entries[i] > 0 && list->moves != NULL) {
            list->moves[list->count] =
                (TickMove){i / rates.rows, i % rates.rows, digit, rates.entries[i] / rate};
        }
        list->count += rates.entries[i] > 0;
    }
}

static TickMove *in_order(Job *job, size_t count, const TickMove *moves, size_t phases,
                          bool inward) {
    size_t *places = job_alloc(job, phases + 1, sizeof *places);
    for (size_t m = 0; m < count; m++) {
        places[1 + (inward ? moves[m].to : moves[m].from)]++;
    }
    for (size_t phase = 1; phase < phases; phase++) {
        places[phase] += places[phase - 1];
    }
    TickMove *sorted = job_alloc(job, count, sizeof *sorted);
    for (size_t m = 0; m < count; m++) {
        sorted[places[inward ? moves[m].to : moves[m].from]++] = moves[m];
    }
    return sorted;
}

static TickMoves moves_of(Job *job, Matrix silent, size_t digits, const Matrix *marks,
                          double rate) {
    TickMoves list = {0};
    for (size_t pass = 0; pass < 2; pass++) {
        list =
            (TickMoves){.moves = pass == 0 ? NULL : job_alloc(job, list.count, sizeof(TickMove))};
        add_moves(&list, silent, rate, MAX_CLASSES);
        for (size_t digit = 0; digit < digits; digit++) {
            add_moves(&list, marks[digit], rate, digit);
        }
    }
    const TickMove *found = list.moves;
    list.moves = in_order(job, list.count, found, silent.rows, false);
    list.inward = in_order(job, list.count, found, silent.rows, true);
    return list;
}

Clock clock_make(Job *job, Matrix generator, size_t digits, const Matrix *marks, Matrix counted,
                 double rate) {
    Clock clock = {.rate = rate, .phases = generator.rows};
    rate = rate > 0 ? rate : 1; /* a clock that never ticks */
    Matrix silent = matrix_copy(job, generator);
    for (size_t digit = 0; digit < digits; digit++) {
        matrix_add(silent, -1, marks[digit]);
    }
    matrix_add(silent, rate, matrix_identity(job, clock.phases));
    clock.any = clock.uncounted = moves_of(job, silent, digits, marks, rate);
    if (counted.entries != NULL) {
        matrix_add(silent, -1, counted);
        clock.uncounted = moves_of(job, silent, digits, marks, rate);
        clock.counted = moves_of(job, counted, 0, NULL, rate);
    }
    return clock;
}

/* A move that brings a packet to a digit, where the last place keeps what it has. */
static void add_arrival(const Layout *layout, const TickMove *move, bool forward, double *out,
                        const double *in) {
    size_t step = layout->backlog.strides[move->digit] * layout->width * layout->lanes;
    size_t with_room = (layout->backlog.bases[move->digit] - 1) * step;
    for (size_t first = 0; first < layout_line(layout); first += with_room + step) {
        lanes_add(REAL_LANES, with_room, out + first + (forward ? step : 0), move->chance,
                  in + first + (forward ? 0 : step));
        lanes_add(REAL_LANES, step, out + first + with_room, move->chance, in + first + with_room);
    }
}

/* The moves of one term that remain, in the order of the lines that they add to. */
typedef struct {
    const TickMove *next;
    const TickMove *end;
    const double *lines;
} Cursor;

static inline void tick_line(const Layout *layout, bool forward, size_t phase, double *out,
                             bool keep, Cursor cursors[2]) {
    size_t line = layout_line(layout);
    Weighted gathered[GATHERED_TERMS];
    size_t count = 0;
    const TickMove *first[2];
    for (size_t t = 0; t < 2; t++) {
        const TickMove *move = first[t] = cursors[t].next;
        for (; move != cursors[t].end && (forward ? move->to : move->from) == phase; move++) {
            if (count == GATHERED_TERMS) {
                lanes_combine(line, out, keep, count, gathered);
                keep = true;
                count = 0;
            }
            gathered[count] = (Weighted){
                move->chance, cursors[t].lines + (forward ? move->from : move->to) * line};
            count += move->digit == MAX_CLASSES;
        }
        cursors[t].next = move;
    }
    lanes_combine(line, out, keep, count, gathered);
    for (size_t t = 0; t < 2; t++) {
        for (const TickMove *move = first[t]; move != cursors[t].next; move++) {
            if (move->digit != MAX_CLASSES) {
                add_arrival(layout, move, forward, out,
                            cursors[t].lines + (forward ? move->from : move->to) * line);
            }
        }
    }
}

static Cursor cursor_of(Ticked term, bool forward, size_t offset) {
    const TickMove *moves = forward ? term.moves.inward : term.moves.moves;
    return term.moves.count == 0 ? (Cursor){0}
                                 : (Cursor){moves, moves + term.moves.count, term.array + offset};
}

void tick(const Layout *layout, Side side, double *next, bool keep, Ticked first, Ticked second) {
    bool forward = side == SIDE_ROWS;
    size_t line = layout_line(layout);
    for (size_t held = 0; held < layout->held; held++) {
        size_t offset = held * layout->moving * line;
        Cursor cursors[2] = {cursor_of(first, forward, offset), cursor_of(second, forward, offset)};
        for (size_t phase = 0; phase < layout->moving; phase++) {
            tick_line(layout, forward, phase, next + offset + phase * line, keep, cursors);
        }
    }
}
