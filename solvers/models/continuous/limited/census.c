#include "solvers/models/continuous/limited/census.h"

#include <string.h>

typedef struct {
    const HigherBusyPeriod *busy;
    Layout layout;
    BusyChains chains;
    Stages stages[MAX_CLASSES];
    double *starts[MAX_CLASSES]; /* NULL for a class with no service to follow */
    bool started[MAX_CLASSES];   /* at this count */
} Counter;

/* The operations of one count, for so many rows. */
static double counter_operations(const HigherBusyPeriod *busy, size_t rows) {
    Layout layout = busy_layout(busy, rows);
    double operations = (double)rows * busy_solve_operations(busy);
    double longest = 0;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        double service = stages_operations(&layout, &busy->clock, busy->services[c].count);
        operations += busy_tracks(busy, c) ? 2 * service : 0;
        longest = fmax(longest, busy_tracks(busy, c) ? 0 : service);
    }
    return operations + longest;
}

static bool is_followed(const HigherBusyPeriod *busy, const Entries *entries, size_t class_index) {
    return busy->services[class_index].count > 0 &&
           (entries->of[class_index].entries != NULL || busy_tracks(busy, class_index));
}

/* For the rows and the classes that `entries` has. */
static Counter *counter_open(Job *job, const HigherBusyPeriod *busy, const Entries *entries,
                             const char *advice) {
    size_t rows = 0;
    double stages = 0;
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        rows = entries->of[c].entries != NULL ? entries->of[c].rows : rows;
        stages += is_followed(busy, entries, c) ? 2 * (double)busy->services[c].count : 0;
    }
    Counter *counter = job_alloc(job, 1, sizeof *counter);
    counter->busy = busy;
    counter->layout = busy_layout(busy, rows);
    size_t size = layout_size(&counter->layout);
    job_require_budget(job, 2 * busy_chain_operations(busy),
                       2 * busy_chain_bytes(busy) + stages * (double)size * sizeof(double), advice);
    counter->chains = busy_chains(job, busy);
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        if (is_followed(busy, entries, c)) {
            counter->stages[c] =
                stages_open(job, counter->layout, &busy->clock, SIDE_ROWS, busy->services[c].count);
            counter->starts[c] = job_doubles(job, size);
        }
    }
    return counter;
}

/* Follows a class's services, but for those that the backlog begins at this count. */
static void follow(Job *job, Counter *counter, size_t class_index, Matrix entering, bool last,
                   double *ends) {
    const Layout *layout = &counter->layout;
    double *starts = memset(counter->starts[class_index], 0, layout_size(layout) * sizeof(double));
    for (size_t phase = 0; phase < entering.columns; phase++) {
        for (size_t row = 0; row < entering.rows; row++) {
            starts[phase * layout_line(layout) + row] = matrix_row(entering, row)[phase];
        }
    }
    bool started = entering.entries != NULL || busy_tracks(counter->busy, class_index);
    counter->started[class_index] = started;
    if (stages_advance(job, &counter->stages[class_index], started ? starts : NULL, last)) {
        stages_end(job, &counter->stages[class_index], &counter->busy->services[class_index], ends);
    }
}

/* Sets the starts at the next count, given the completion times that begin at it. The last count
 * stands for all from it on. */
static void counter_step(Job *job, Counter *counter, const Entries *entries, bool last) {
    const HigherBusyPeriod *busy = counter->busy;
    const Layout *layout = &counter->layout;
    size_t size = layout_size(layout);
    ArenaMark scratch = arena_mark(&job->arena);
    double *ends = job_doubles(job, size);
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        if (counter->starts[c] != NULL) {
            follow(job, counter, c, entries->of[c], last, ends);
        }
    }
    busy_solve(job, layout, SIDE_ROWS, last ? &counter->chains.any : &counter->chains.uncounted,
               ends);
    for (size_t digit = 0; digit < busy->backlog.digits; digit++) {
        size_t c = busy->folded + digit;
        if (counter->starts[c] != NULL) {
            double *begun = job_doubles(job, size);
            layout_serve(layout, SIDE_ROWS, digit, begun, ends);
            lanes_add(REAL_LANES, size, counter->starts[c], 1, begun);
            stages_add(job, &counter->stages[c], begun, last);
        }
    }
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        stages_next_count(&counter->stages[c]);
    }
    arena_rewind(&job->arena, scratch);
}

/* A multiply-add of the convolution, and a number of a stage, in operations of the budget. */
static const double CONVOLUTION_COST = 0.3;
static const double STAGE_COST = 8;

typedef struct {
    const Residual *residual;
    Counter *counter;
    Stages stages[MAX_CLASSES]; /* on the class's own clock */
    double *times;              /* residual_time of each state */
    double *serving;            /* the time after i ticks within its own service alone */
    Matrix found;               /* by row and state, at the present count */
} Observer;

static size_t census_columns(const Residual *residual) {
    return CENSUS_SERIES + residual->series.columns;
}

static double *time_in_service(Job *job, const Higher *higher, size_t ticks) {
    Duration service = duration_of_service(job, &higher->queue->services[higher->index],
                                           higher->own.rate, higher->truncation.negligible);
    double *times = job_doubles(job, ticks);
    double later = 0;
    for (size_t i = service.count; i-- > 0;) {
        if (i < ticks) {
            times[i] = later / higher->own.rate;
        }
        later += creal(service.terms[i]);
    }
    return times;
}

static Observer observer_open(Job *job, const Residual *residual, const HigherBusyPeriod *busy,
                              const Entries *entries) {
    const Higher *higher = residual->higher;
    Observer observer = {.residual = residual,
                         .counter = counter_open(job, busy, entries, higher->advice),
                         .times = job_doubles(job, residual->states)};
    size_t rows = observer.counter->layout.width;
    observer.found = matrix_zeros(job, rows, residual->states);
    observer.serving = time_in_service(job, higher, residual->parts[higher->index].ticks);
    for (size_t state = 0; state < residual->states; state++) {
        observer.times[state] = residual_time(residual, state);
    }
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        const ResidualPart *part = &residual->parts[c];
        if (observer.counter->starts[c] != NULL) {
            Layout layout = {REAL_LANES, busy_phases(busy) / higher->own.phases, higher->own.phases,
                             part->backlog, rows};
            observer.stages[c] = stages_open(job, layout, &higher->own, SIDE_ROWS, part->ticks);
        }
    }
    return observer;
}

/* Adds one class's stages to `found`, and to the times in `seen`. */
static void observe_stages(Observer *observer, size_t class_index, Matrix seen) {
    const Higher *higher = observer->residual->higher;
    const Stages *stages = &observer->stages[class_index];
    const Layout *layout = &stages->layout;
    size_t backlogs = layout->backlog.size;
    size_t line = layout_line(layout);
    size_t kept = higher->shared ? layout->moving : 1; /* own phases that V tells apart */
    TickMoves arrivals = higher->own.counted;
    for (size_t block = 0; block < stages->count * layout->held; block++) {
        const double *stage = stages->now + block * layout->moving * line;
        size_t first = observer->residual->parts[class_index].first + block * kept * backlogs;
        double serving = class_index == higher->index ? observer->serving[block / layout->held] : 0;
        for (size_t row = 0; row < layout->width; row++) {
            double present = 0;
            for (size_t at = row; at < layout->moving * line; at += layout->width) {
                present += stage[at];
            }
            matrix_row(seen, row)[CENSUS_TIME] += present * observer->times[first];
            matrix_row(seen, row)[CENSUS_SERVING] += present * serving;
            for (const TickMove *move = arrivals.moves;
                 present > 0 && move < arrivals.moves + arrivals.count; move++) {
                double rate = move->chance * higher->own.rate;
                double *found =
                    matrix_row(observer->found, row) + first + move->to % kept * backlogs;
                for (size_t state = 0; state < backlogs; state++) {
                    found[state] += rate * stage[move->from * line + state * layout->width + row];
                }
            }
        }
    }
}

/* The starts of one class, on the backlogs that its part has. */
static const double *starts_of(Job *job, const Observer *observer, size_t class_index) {
    const Counter *counter = observer->counter;
    const Layout *layout = &observer->stages[class_index].layout;
    if (!counter->started[class_index]) {
        return NULL;
    }
    return layout_first_states(job, &counter->layout, 1, counter->starts[class_index],
                               layout->backlog.size);
}

/* One count: a row of the census's columns for each row of the pass. */
static Matrix observe_count(Job *job, Observer *observer, const Entries *entries, bool last) {
    const Residual *residual = observer->residual;
    Matrix found = observer->found;
    Matrix seen = matrix_zeros(job, found.rows, census_columns(residual));
    counter_step(job, observer->counter, entries, last);
    memset(found.entries, 0, found.rows * found.columns * sizeof(double));
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        Stages *stages = &observer->stages[c];
        if (stages->count > 0 && stages_advance(job, stages, starts_of(job, observer, c), last)) {
            observe_stages(observer, c, seen);
        }
        stages_next_count(stages);
    }
    matrix_place(seen, 0, CENSUS_SERIES, matrix_product(job, found, residual->series));
    return seen;
}

/* The rows of a convolution: a start of the class in each phase, and then all foreign starts. */
static Entries unit_entries(Job *job, const Starts *starts, size_t index, Matrix *origins) {
    size_t phases = starts->own.columns;
    Entries entries = {0};
    for (size_t c = 0; c < MAX_CLASSES; c++) {
        if (c == index || starts->foreign.of[c].entries != NULL) {
            entries.of[c] = matrix_zeros(job, phases + 1, phases);
            matrix_place(entries.of[c], c == index ? 0 : phases, 0,
                         c == index ? matrix_identity(job, phases) : starts->foreign.of[c]);
        }
    }
    *origins = matrix_zeros(job, starts->own.rows, phases + 1);
    matrix_place(*origins, 0, 0, starts->own);
    origins->entries[phases] = 1;
    return entries;
}

static Matrix convolve(Job *job, const Census *census, Matrix seen) {
    size_t columns = census_columns(census->residual);
    Matrix origins = census->origins;
    Matrix levels = matrix_zeros(job, origins.rows + census->counts - 1, columns);
    for (size_t n = 0; n < origins.rows; n++) {
        job_checkpoint_if_large(job, n % 64 == 0 ? 64 * seen.rows * seen.columns : 0);
        for (size_t row = 0; row < origins.columns; row++) {
            lanes_add(REAL_LANES, seen.columns, matrix_row(levels, n), matrix_row(origins, n)[row],
                      matrix_row(seen, row));
        }
    }
    for (; levels.rows > census->places + 1; levels.rows--) {
        vector_add(columns, matrix_row(levels, levels.rows - 2), 1,
                   matrix_row(levels, levels.rows - 1));
    }
    return levels;
}

static void require_census_budget(Job *job, const Census *census, const HigherBusyPeriod *busy,
                                  bool keep_found) {
    const Residual *residual = census->residual;
    double rows = (double)census->origins.columns;
    double counts = (double)census->counts;
    double columns = (double)census_columns(residual);
    double origins = (double)census->origins.rows;
    double observed = rows * (double)residual->states;
    job_require_budget(job,
                       counts * (counter_operations(busy, census->origins.columns) +
                                 observed * STAGE_COST * (double)residual->higher->own.phases +
                                 CONVOLUTION_COST * columns * (observed + origins * rows)),
                       (origins * columns + (keep_found ? counts * observed : 0)) * sizeof(double),
                       residual->higher->advice);
}

Census census_take(Job *job, const Residual *residual, size_t places, const Starts *starts,
                   bool keep_found) {
    const Higher *higher = residual->higher;
    size_t phases = starts->own.columns;
    size_t reached = starts->own.rows + starts->reach;
    Census census = {.residual = residual,
                     .places = places,
                     .origins = matrix_identity(job, 1),
                     .counts = reached <= places ? reached : places + 1};
    bool convolved = census.counts > (starts->reach + 1) * (phases + 1);
    Entries entries = starts->foreign;
    entries.of[higher->index] = (Matrix){1, phases, starts->own.entries};
    if (convolved) {
        entries = unit_entries(job, starts, higher->index, &census.origins);
        census.counts = starts->reach + 1;
    }
    /* Without a backlog, the starts are just the entries. */
    HigherBusyPeriod busy = higher->counting;
    for (size_t c = 0; busy.backlog.digits == 0 && c < MAX_CLASSES; c++) {
        busy.services[c].count = busy.services[c].count > 0;
    }
    require_census_budget(job, &census, &busy, keep_found);
    size_t rows = census.origins.columns;
    size_t columns = census_columns(residual);
    Matrix seen = matrix_zeros(job, rows, census.counts * columns);
    census.found = matrix_zeros(job, keep_found ? census.counts * rows : 0, residual->states);
    ArenaMark scratch = arena_mark(&job->arena);
    Observer observer = observer_open(job, residual, &busy, &entries);
    for (size_t count = 0; count < census.counts; count++) {
        ArenaMark step = arena_mark(&job->arena);
        matrix_place(seen, 0, count * columns,
                     observe_count(job, &observer, &entries, count + 1 == census.counts));
        if (keep_found) {
            matrix_place(census.found, count * rows, 0, observer.found);
        }
        entries = (Entries){0};
        if (!convolved && count + 1 < starts->own.rows) {
            entries.of[higher->index] = (Matrix){1, phases, matrix_row(starts->own, count + 1)};
        }
        arena_rewind(&job->arena, step);
    }
    arena_rewind(&job->arena, scratch);
    census.levels = convolve(job, &census, seen);
    return census;
}

double census_arrivals(const Census *census, size_t waiting) {
    return waiting >= census->levels.rows
               ? 0
               : vector_sum(higher_phases(census->residual->higher),
                            matrix_row(census->levels, waiting) + CENSUS_SERIES);
}
