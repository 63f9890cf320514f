/* Packet n comes when the integral of the rate reaches the sum of n unit exponentials. The phases
 * have random numbers of their own, so the bursts stay in place when a rate is swept. */
#include "solvers/simulation/sources/generator.h"

/* A marked move from a phase to itself is a packet of the phase's rate, not a move. */
typedef struct {
    double rate;
    double mean_stay;
    AliasTable classes; /* of the packets at that rate */
    AliasTable moves;   /* outcome: the next phase + phases * (0 if silent, else 1 + the class) */
} Phase;

typedef struct {
    const Traffic *source;
    const Phase *phases; /* NULL for on-off sources, whose phase is the number that are on */
    Rng gaps;
    Rng switches;
    double horizon;
    size_t phase;
    size_t switch_count;
    double mean_gap; /* in this phase; may be INFINITY */
    double phase_end;
    double time;
    double owed; /* the integral of the rate that is left until the next packet */
} Modulated;

static Phase describe_phase(Job *job, const Arrivals *chain, size_t from) {
    size_t phases = chain->phases;
    Matrix moves = matrix_zeros(job, 1 + chain->class_count, phases);
    double *silent = matrix_row(moves, 0);
    double rates[MAX_CLASSES];
    vector_add(phases, silent, 1, matrix_row(chain->generator, from));
    for (size_t c = 0; c < chain->class_count; c++) {
        const double *marks = matrix_row(chain->marks[c], from);
        rates[c] = marks[from];
        vector_add(phases, matrix_row(moves, 1 + c), 1, marks);
        vector_add(phases, silent, -1, marks);
    }
    size_t outcomes = moves.rows * phases;
    for (size_t i = 0; i < outcomes; i++) {
        moves.entries[i] = i % phases == from ? 0 : fmax(moves.entries[i], 0);
    }
    Phase phase = {vector_sum(chain->class_count, rates),
                   .mean_stay = 1 / vector_sum(outcomes, moves.entries)};
    if (phase.rate > 0 && chain->class_count > 1) {
        phase.classes = choice_of(job, chain->class_count, rates);
    }
    if (phases > 1) {
        phase.moves = choice_of(job, outcomes, moves.entries);
    }
    return phase;
}

static double rate_of_ending(const OnOff *sources, size_t on) {
    return (double)on / sources->mean_on;
}

static double rate_of_starting(const OnOff *sources, size_t on) {
    return (double)(sources->count - on) / sources->mean_off;
}

static void enter(Modulated *state, size_t phase) {
    const OnOff *sources = &state->source->on_off;
    double stay = rng_exponential(&state->switches);
    if (state->phases != NULL) {
        state->mean_gap = 1 / state->phases[phase].rate;
        stay *= state->phases[phase].mean_stay;
    } else {
        state->mean_gap = 1 / ((double)phase * sources->peak_rate);
        stay /= rate_of_ending(sources, phase) + rate_of_starting(sources, phase);
    }
    state->phase = phase;
    state->phase_end = state->time + stay;
}

/* Returns 0, or 1 + the class of the packet that the move brings. */
static size_t switch_phase(Job *job, Modulated *state) {
    if (++state->switch_count % SWITCHES_PER_CHECKPOINT == 0) {
        job_checkpoint(job);
    }
    double passed = (state->phase_end - state->time) / state->mean_gap;
    state->owed = state->owed - passed > DBL_MIN ? state->owed - passed : DBL_MIN;
    state->time = state->phase_end;
    if (state->time > state->horizon) {
        state->time = state->phase_end = INFINITY;
        return 1;
    }
    if (state->phases == NULL) {
        double starting = rate_of_starting(&state->source->on_off, state->phase);
        double ending = rate_of_ending(&state->source->on_off, state->phase);
        bool starts = rng_uniform(&state->switches) * (starting + ending) < starting;
        enter(state, state->phase + 2 * (size_t)starts - 1);
        return 0;
    }
    size_t outcome = choice_draw(state->phases[state->phase].moves, &state->switches);
    enter(state, outcome % state->source->chain.phases);
    return outcome / state->source->chain.phases;
}

/* The packets of the rest of this phase, up to `count`. Returns how many there were. */
static size_t fill_within_phase(Modulated *state, size_t count, Packet *packets) {
    /* Copies stay in registers, where the state might be changed by any store to a packet. */
    Rng gaps = state->gaps;
    double time = state->time;
    double owed = state->owed;
    double mean_gap = state->mean_gap;
    double end = state->phase_end;
    size_t filled = 0;
    for (; filled < count && time + owed * mean_gap <= end; filled++) {
        packets[filled].time = time += owed * mean_gap;
        owed = rng_exponential(&gaps);
    }
    state->gaps = gaps;
    state->time = time;
    state->owed = owed;
    return filled;
}

static void fill(Job *job, void *context, size_t count, Packet *packets) {
    Modulated *state = context;
    bool marked = state->phases != NULL && state->source->chain.class_count > 1;
    for (size_t i = 0; i < count;) {
        size_t end = i + fill_within_phase(state, count - i, packets + i);
        for (; marked && i < end && packets[i].time < INFINITY; i++) {
            packets[i].class_index = choice_draw(state->phases[state->phase].classes, &state->gaps);
        }
        i = end;
        size_t brought = i < count ? switch_phase(job, state) : 0;
        if (brought > 0) {
            packets[i].class_index = marked ? brought - 1 : packets[i].class_index;
            packets[i++].time = state->time;
        }
    }
}

Generator generator_modulated(Job *job, const Traffic *source, Rng rng, double horizon) {
    Modulated *state = job_alloc(job, 1, sizeof *state);
    *state = (Modulated){source, .horizon = horizon};
    state->gaps = rng_split(&rng);
    state->switches = rng_split(&rng);
    state->owed = rng_exponential(&state->gaps);
    size_t first = 0;
    if (source->kind == TRAFFIC_ON_OFF) {
        const OnOff *sources = &source->on_off;
        for (size_t i = 0; i < sources->count; i++) {
            first += rng_uniform(&rng) * (sources->mean_on + sources->mean_off) < sources->mean_on;
        }
    } else {
        Phase *phases = job_alloc(job, source->chain.phases, sizeof *phases);
        for (size_t i = 0; i < source->chain.phases; i++) {
            phases[i] = describe_phase(job, &source->chain, i);
        }
        state->phases = phases;
        first = choice_draw(choice_of(job, source->chain.phases, source->chain.stationary), &rng);
    }
    enter(state, first);
    return (Generator){fill, state};
}
