/* The transform of the delay's tail: (P(W > 0) - E[exp(-s W); W > 0]) / s for the waiting time W,
 * and then the packet's own service.
 *
 * A class with a birth-death source of its own has a shorter way to the transform of W.
 * When the class's own phases, with generator G and rates L, are independent of those above, each
 * block X_a of the X in sylvester_waiting.c commutes with Q. Only the columns x_a = X_a e are
 * needed: (s I + L_a E) x_a + sum over b of G_ab x_b = L_a e,   E = E[exp(Q B_own)] - I. That is
 * block-tridiagonal, and needs no Schur form. It is eliminated from both ends toward the likeliest
 * phase, carrying the rows' sums without G, so that a tiny s keeps its digits. */
#include "solvers/inversion/laplace/transform.h"
#include "solvers/models/continuous/decay.h"
#include "solvers/models/continuous/marked_passage.h"
#include "solvers/models/continuous/sylvester_waiting.h"
#include "solvers/models/continuous/tagged.h"
#include "solvers/models/continuous/transforms.h"

#include <float.h>
#include <math.h>

typedef struct BirthDeathWaiting BirthDeathWaiting;

/* Rows over all phases are kept as matrices: the higher classes' phase by the own. */
struct BirthDeathWaiting {
    const Tagged *tagged;
    ComplexMatrix idle_moves; /* idle D, for the moves of the higher classes' phases */
    ComplexMatrix idle_drift; /* column a: the idle flow from a + 1 to a, less its reverse */
    ComplexMatrix starts[MAX_CLASSES]; /* of the classes that the packet meets; else empty */
};

static ComplexMatrix folded(Job *job, Matrix row, size_t own_phases) {
    return cmatrix_of_real(job, (Matrix){row.columns / own_phases, own_phases, row.entries});
}

static BirthDeathWaiting *birth_death_waiting(Job *job, const Tagged *tagged) {
    const BirthDeath *source = tagged->birth_death;
    size_t phases = source->phases;
    Matrix idle = {tagged->idle.columns / phases, phases, tagged->idle.entries};
    BirthDeathWaiting *waiting = job_alloc(job, 1, sizeof *waiting);
    waiting->tagged = tagged;
    Matrix moves = matrix_transpose(job, tagged->above->feed.arrivals->generator);
    waiting->idle_moves = cmatrix_of_real(job, matrix_product(job, moves, idle));
    waiting->idle_drift = cmatrix_zeros(job, idle.rows, phases);
    for (size_t i = 0; i < idle.rows; i++) {
        const double *row = matrix_row(idle, i);
        for (size_t a = 0; a + 1 < phases; a++) {
            cmatrix_row(waiting->idle_drift, i)[a] =
                row[a + 1] * source->down[a + 1] - row[a] * source->up[a];
        }
    }
    for (size_t c = 0; c < tagged->involved; c++) {
        if (tagged_meets(tagged, c)) {
            Matrix starts =
                c > tagged->index
                    ? tagged->starts[c]
                    : matrix_product(job, tagged->idle, tagged->own->feed.arrivals->marks[c]);
            waiting->starts[c] = folded(job, starts, phases);
        }
    }
    return waiting;
}

/* Each phase has a block of m rows and m + 1 columns: its row's sum, then its right-hand side. */
static ComplexMatrix block_of(ComplexMatrix blocks, size_t order, size_t phase) {
    return (ComplexMatrix){order, order + 1, cmatrix_row(blocks, phase)};
}

static ComplexMatrix initial_blocks(Job *job, const BirthDeath *source, double complex s,
                                    ComplexMatrix change, const double complex *column) {
    size_t order = change.rows;
    ComplexMatrix blocks = cmatrix_zeros(job, source->phases, order * (order + 1));
    for (size_t a = 0; a < source->phases; a++) {
        for (size_t i = 0; i < order; i++) {
            double complex *row = cmatrix_row(block_of(blocks, order, a), i);
            for (size_t j = 0; j < order; j++) {
                row[j] = source->rates[a] * cmatrix_row(change, i)[j];
            }
            row[i] += s;
            row[order] = source->rates[a] * column[i];
        }
    }
    return blocks;
}

/* Sets `pivot` to the block's sum, less `leaving` on the diagonal. */
static void take_pivot(ComplexMatrix pivot, ComplexMatrix block, double leaving) {
    for (size_t i = 0; i < pivot.rows; i++) {
        for (size_t j = 0; j < pivot.rows; j++) {
            cmatrix_row(pivot, i)[j] = cmatrix_row(block, i)[j];
        }
        cmatrix_row(pivot, i)[i] -= leaving;
    }
}

/* Leaves in each block but the likeliest's the K and y of x_a - x_next = y - K x_next, where next
 * is the neighbour toward the likeliest phase. Returns that phase's x. */
static const double complex *eliminate(Job *job, const BirthDeath *source, ComplexMatrix blocks,
                                       size_t order) {
    ComplexMatrix pivot = cmatrix_zeros(job, order, order);
    for (size_t n = 0; n + 1 < source->phases; n++) {
        bool rising = n < source->likeliest;
        size_t a = rising ? n : source->phases - 1 - (n - source->likeliest);
        size_t next = rising ? a + 1 : a - 1;
        ComplexMatrix block = block_of(blocks, order, a);
        take_pivot(pivot, block, rising ? source->up[a] : source->down[a]);
        cmatrix_solve(pivot, block);
        cmatrix_add(block_of(blocks, order, next), rising ? -source->down[next] : -source->up[next],
                    block);
    }
    ComplexMatrix last = block_of(blocks, order, source->likeliest);
    ComplexMatrix x = cmatrix_zeros(job, order, 1);
    for (size_t i = 0; i < order; i++) {
        x.entries[i] = cmatrix_row(last, i)[order];
    }
    take_pivot(pivot, last, 0);
    cmatrix_solve(pivot, x);
    return x.entries;
}

/* Fills the columns of x, outward from the likeliest phase's. Returns idle G x, which is formed
 * from the neighbours' differences, since they may be tiny beside x. */
static double complex substitute(const BirthDeathWaiting *waiting, ComplexMatrix blocks,
                                 const double complex *likeliest, ComplexMatrix x) {
    const BirthDeath *source = waiting->tagged->birth_death;
    size_t order = x.rows;
    for (size_t i = 0; i < order; i++) {
        cmatrix_row(x, i)[source->likeliest] = likeliest[i];
    }
    double complex drift = 0;
    for (size_t n = 1; n < source->phases; n++) {
        bool below = n <= source->likeliest;
        size_t a = below ? source->likeliest - n : n;
        size_t next = below ? a + 1 : a - 1;
        for (size_t i = 0; i < order; i++) {
            const double complex *row = cmatrix_row(block_of(blocks, order, a), i);
            double complex difference = row[order];
            for (size_t j = 0; j < order; j++) {
                difference -= row[j] * cmatrix_row(x, j)[next];
            }
            cmatrix_row(x, i)[a] = cmatrix_row(x, i)[next] + difference;
            const double complex *flows = cmatrix_row(waiting->idle_drift, i);
            drift += difference * (below ? creal(flows[a]) : -creal(flows[next]));
        }
    }
    return drift;
}

/* As sylvester_waiting_at, and many times quicker. */
static double complex birth_death_waiting_at(Job *job, const BirthDeathWaiting *waiting,
                                             const MarkedPassage *passage, PassagePoint point) {
    const Tagged *tagged = waiting->tagged;
    const BirthDeath *source = tagged->birth_death;
    size_t order = point.passage.rows;
    ComplexMatrix own_tail = marked_passage_tail(job, passage, point, tagged->index);
    ComplexMatrix change = cmatrix_product(job, own_tail, point.passage);
    /* An interrupted service drains like more work ahead: e becomes (I + E) e. */
    ComplexMatrix column =
        tagged->interrupted ? cmatrix_row_sums(job, change) : cmatrix_zeros(job, order, 1);
    double complex gone = 0;
    for (size_t i = 0; i < order; i++) {
        for (size_t a = 0; tagged->interrupted && a < source->phases; a++) {
            gone += cmatrix_row(waiting->starts[tagged->index], i)[a] * column.entries[i];
        }
        column.entries[i] += 1;
    }
    ComplexMatrix blocks = initial_blocks(job, source, point.s, change, column.entries);
    ComplexMatrix x = cmatrix_zeros(job, order, source->phases);
    gone -= substitute(waiting, blocks, eliminate(job, source, blocks, order), x);
    gone -= cmatrix_dot(waiting->idle_moves, x);
    ComplexMatrix drained = cmatrix_product(job, point.passage, x);
    for (size_t c = 0; c < tagged->involved; c++) {
        if (waiting->starts[c].entries != NULL) {
            ComplexMatrix tail =
                c == tagged->index ? own_tail : marked_passage_tail(job, passage, point, c);
            gone -= cmatrix_dot(waiting->starts[c], cmatrix_product(job, tail, drained));
        }
    }
    return gone;
}

/* The jumps in the delay of a class with fixed sizes. Under preemption, a packet that finds no work
 * leaves after its own size and any number of fixed interruptions. */

enum { LISTED_SUMS = 512, EVENTS_PER_STEP = 8 };
static const double SAME_SUM = 1 + 1e-13;
static const double NEGLIGIBLE_WEIGHT = 1e-10;
static const double ALLOWED_OPERATIONS = 3e8;

static bool interrupts_by_fixed_sizes(const Tagged *tagged, size_t class_index) {
    return tagged->interrupted && tagged->services[class_index].form == SERVICE_ATOMS &&
           tagged_meets(tagged, class_index);
}

/* The fixed service times that can interrupt the class. */
static size_t interruptions(Job *job, const Tagged *tagged, double **lengths) {
    size_t count = 0;
    for (size_t c = 0; c < tagged->index; c++) {
        count += tagged->services[c].count;
    }
    *lengths = job_doubles(job, count);
    count = 0;
    for (size_t c = 0; c < tagged->index; c++) {
        if (interrupts_by_fixed_sizes(tagged, c)) {
            vector_add(tagged->services[c].count, *lengths + count, 1, tagged->services[c].values);
            count += tagged->services[c].count;
        }
    }
    return count;
}

/* The smallest sums come in order, since each length need only extend one earlier sum at a time. */
static Atoms list_times(Job *job, const Tagged *tagged) {
    const Service *own = &tagged->services[tagged->index];
    double *starts = vector_copy(job, own->count, own->values);
    size_t start_count = vector_sort_distinct(own->count, starts);
    double *lengths = NULL;
    size_t length_count = interruptions(job, tagged, &lengths);
    size_t *extended = job_alloc(job, length_count, sizeof *extended);
    double *times = job_doubles(job, start_count + LISTED_SUMS);
    size_t count = 0;
    size_t started = 0;
    for (; count < LISTED_SUMS && length_count > 0; count++) {
        double next = started < start_count ? starts[started] : INFINITY;
        for (size_t i = 0; i < length_count && count > 0; i++) {
            next = fmin(next, times[extended[i]] + lengths[i]);
        }
        times[count] = next;
        next *= SAME_SUM;
        started += started < start_count && starts[started] <= next;
        for (size_t i = 0; i < length_count && count > 0; i++) {
            extended[i] += times[extended[i]] + lengths[i] <= next;
        }
    }
    vector_add(start_count - started, times + count, 1, starts + started);
    return (Atoms){count + start_count - started, times, NULL};
}

/* Row m of `target` gains weight * the row of `source` whose time is `length` earlier. */
static void add_extended(Matrix target, double weight, Matrix source, const double *times,
                         double length) {
    size_t to = 0;
    for (size_t from = 0; from < source.rows; from++) {
        double sum = times[from] + length;
        while (to < target.rows && times[to] * SAME_SUM < sum) {
            to++;
        }
        if (to < target.rows && times[to] <= sum * SAME_SUM) {
            vector_add(target.columns, matrix_row(target, to), weight, matrix_row(source, from));
        }
    }
}

/* Row m of `unfinished` is the chance, by phase, that the packet is still there and that its work
 * and that of its interruptions total times[m]. Uniformization moves it on by `events` expected
 * events; `uneventful` holds the chances of those that bring no higher packet. */
static void advance(Job *job, const Tagged *tagged, Matrix uneventful, Matrix unfinished,
                    const double *times, double events) {
    const Arrivals *arrivals = tagged->above->feed.arrivals;
    ArenaMark scratch = arena_mark(&job->arena);
    Matrix term = matrix_copy(job, unfinished);
    double weight = exp(-events);
    matrix_scale(unfinished, weight);
    for (size_t n = 1; weight > NEGLIGIBLE_WEIGHT; n++) {
        job_checkpoint(job);
        Matrix next = matrix_product(job, term, uneventful);
        for (size_t c = 0; c < tagged->index; c++) {
            if (!interrupts_by_fixed_sizes(tagged, c)) {
                continue;
            }
            const Service *service = &tagged->services[c];
            Matrix arrived = matrix_product(job, term, arrivals->marks[c]);
            for (size_t i = 0; i < service->count; i++) {
                add_extended(next, service->weights[i] / arrivals->fastest, arrived, times,
                             service->values[i]);
            }
        }
        term = next;
        weight *= events / (double)n;
        matrix_add(unfinished, weight, term);
    }
    arena_rewind(&job->arena, scratch);
}

static Matrix served_at_once(Job *job, const Tagged *tagged, Atoms atoms) {
    const Service *own = &tagged->services[tagged->index];
    Matrix row =
        matrix_product(job, tagged->idle, tagged->own->feed.arrivals->marks[tagged->index]);
    row = arrivals_marginal(job, row, tagged->above->passage.rows);
    Matrix unfinished = matrix_zeros(job, atoms.count, row.columns);
    for (size_t i = 0; i < own->count; i++) {
        size_t m = 0;
        while (m + 1 < atoms.count && atoms.times[m] * SAME_SUM < own->values[i]) {
            m++;
        }
        vector_add(row.columns, matrix_row(unfinished, m), own->weights[i] / tagged->rate,
                   row.entries);
    }
    return unfinished;
}

/* The packet leaves when time catches up with the total work. */
static const double *masses_at(Job *job, const Tagged *tagged, Atoms atoms) {
    const Arrivals *arrivals = tagged->above->feed.arrivals;
    Matrix uneventful = matrix_identity(job, arrivals->phases);
    matrix_add(uneventful, 1 / arrivals->fastest, arrivals->generator);
    double per_entry = (double)arrivals->phases;
    for (size_t c = 0; c < tagged->index; c++) {
        matrix_add(uneventful, -1 / arrivals->fastest, arrivals->marks[c]);
        per_entry += (double)(arrivals->phases + 4 * tagged->services[c].count);
    }
    Matrix unfinished = served_at_once(job, tagged, atoms);
    double *masses = job_doubles(job, atoms.count);
    double operations = 0;
    for (size_t m = 0; m < atoms.count; m++) {
        Matrix later = {atoms.count - m, unfinished.columns, matrix_row(unfinished, m)};
        double events = arrivals->fastest * (atoms.times[m] - (m == 0 ? 0 : atoms.times[m - 1]));
        operations += (5 + 4 * events) * per_entry * (double)(later.rows * later.columns);
        if (operations > ALLOWED_OPERATIONS) {
            break;
        }
        size_t steps = (size_t)ceil(events / EVENTS_PER_STEP);
        for (size_t step = 0; step < steps; step++) {
            advance(job, tagged, uneventful, later, atoms.times + m, events / (double)steps);
        }
        masses[m] = vector_sum(later.columns, later.entries);
    }
    return masses;
}

/* The earliest times at which the delay can jump, with every size of the class itself. Masses are
 * given only under preemption, and as far as they are cheap. */
static Atoms delay_atoms(Job *job, const Tagged *tagged) {
    if (tagged->services[tagged->index].form != SERVICE_ATOMS) {
        return (Atoms){0};
    }
    Atoms atoms = list_times(job, tagged);
    atoms.masses = tagged->interrupted ? masses_at(job, tagged, atoms) : NULL;
    return atoms;
}

static const double ALLOWED_MISFIT = PROMISED_TAIL;

typedef struct {
    const Tagged *tagged;
    MarkedPassage passage;
    double waiting_chance;
    const BirthDeathWaiting *birth_death; /* one of these two */
    const SylvesterWaiting *sylvester;
} DelayTransform;

static double complex delay_at(Job *job, void *context, double complex s, PointPlace place) {
    DelayTransform *delay = context;
    const Tagged *tagged = delay->tagged;
    PassagePoint point = marked_passage_at(job, &delay->passage, s, place);
    double complex gone =
        delay->birth_death != NULL
            ? birth_death_waiting_at(job, delay->birth_death, &delay->passage, point)
            : sylvester_waiting_at(job, delay->sylvester, &delay->passage, point);
    double complex tail = (delay->waiting_chance - gone / tagged->rate) / s;
    if (tagged->interrupted || delay_is_shifted_waiting(tagged)) {
        return tail;
    }
    double complex service = service_tail_transform(job, &tagged->services[tagged->index], s);
    return service + (1 - s * service) * tail;
}

static DelayTransform *prepare(Job *job, Tagged *tagged, double accuracy) {
    DelayTransform *delay = job_alloc(job, 1, sizeof *delay);
    delay->tagged = tagged;
    delay->passage =
        marked_passage(job, tagged, COUNT_TIME, decay_of(job, tagged, COUNT_TIME), accuracy);
    delay->waiting_chance = tagged_waiting_chance(job, tagged);
    if (tagged->birth_death != NULL) {
        delay->birth_death = birth_death_waiting(job, tagged);
    } else {
        delay->sylvester = sylvester_waiting(job, tagged, tagged->above->passage.rows);
    }
    return delay;
}

bool delay_is_shifted_waiting(const Tagged *tagged) {
    return tagged->services[tagged->index].form == SERVICE_ATOMS && !tagged->interrupted;
}

/* Near s = 0 the delay's transform is the series of its moments, which come by another route. This
 * catches errors that change smoothly with s, which no estimate of noise can see. */
static void check_against_moments(Job *job, DelayTransform *delay, Moments moments) {
    const Tagged *tagged = delay->tagged;
    const double *raw = moments.raw;
    double s = 0.02 * fmin(delay->passage.decay.rate, raw[1] / raw[2]);
    ArenaMark scratch = arena_mark(&job->arena);
    double law = 1 - s * creal(delay_at(job, delay, s, POINT_ANYWHERE));
    if (delay_is_shifted_waiting(tagged)) {
        law *= 1 - s * creal(service_tail_transform(job, &tagged->services[tagged->index], s));
    }
    arena_rewind(&job->arena, scratch);
    double misfit = fabs(law - 1 + s * (raw[0] - s * (raw[1] / 2 - s * raw[2] / 6)));
    if (!(misfit <= ALLOWED_MISFIT)) {
        job_warn_about(job, "reduced-accuracy", tagged->name,
                       "The delay's percentiles and tail may be off by a relative %.0e.", misfit);
    }
}

TailTransform delay_transform(Job *job, Tagged *tagged, Moments moments, double accuracy) {
    DelayTransform *delay = prepare(job, tagged, accuracy);
    check_against_moments(job, delay, moments);
    const Service *own = &tagged->services[tagged->index];
    bool shifted = delay_is_shifted_waiting(tagged);
    double phases = (double)tagged->own->passage.rows;
    double order = (double)tagged->above->passage.rows;
    double waiting = tagged->birth_death != NULL ? phases * (order * (order + 10) + 20)
                                                 : sylvester_waiting_cost(phases, order);
    TailTransform transform = {
        .value = delay_at,
        .context = delay,
        .mean = shifted ? fmax(moments.raw[0] - own->moments.raw[0], DBL_EPSILON * moments.raw[0])
                        : moments.raw[0],
        .at_zero = shifted ? delay->waiting_chance : 1,
        .decay = delay->passage.decay.rate,
        .atoms = delay_atoms(job, tagged),
        .conditioning = 1 / (1 - feed_load(tagged->own->feed)),
        .cost = marked_passage_cost(&delay->passage, tagged) + waiting + 300};
    add_ripples(job, tagged->own->feed, delay->passage.decay, &transform);
    return transform;
}
