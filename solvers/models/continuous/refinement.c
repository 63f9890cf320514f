/* The solves of one port with its sources at various resolutions, and what they tell of the errors.
 *
 * A source's error at one resolution is estimated by how far the answer moves when that source
 * alone comes to it from the one before; the sources' errors add up. Each class has its own
 * estimate, and the lowest class's covers the total too.
 *
 * Each source is first probed from the coarsest useful choice, where solving is cheap. Then, for
 * one class after another, the source with the worst error is refined until the sum is small. */
#include "solvers/models/continuous/refinement.h"

#include "solvers/models/continuous/resolutions.h"
#include "solvers/models/continuous/trial.h"
#include "solvers/result/difference.h"

#include <string.h>

/* The step of each source among its resolutions. */
typedef struct {
    size_t steps[MAX_CLASSES];
} Choice;

typedef struct Tried {
    Choice choice;
    size_t covered; /* as in Search */
    const Trial *trial;
    struct Tried *earlier;
} Tried;

typedef struct {
    Job *job;
    const Port *port;
    const PriorityQueue *queue; /* the port's, without its sources */
    const Output *output;
    size_t count; /* of sources; one that feeds all classes counts as the lowest class's */
    const Resolutions *resolutions[MAX_CLASSES];
    double errors[MAX_CLASSES][MAX_CLASSES][MAX_RESOLUTIONS]; /* by class, source and step */
    size_t covered; /* new trials give all figures for so many classes, from the top; never grows */
    bool saturates; /* trials do, though the port may not: a coarse one was unstable */
    Tried *tried;   /* the latest */
    JobStatus refusal; /* of the latest that was refused */
    double operations; /* of all trials */
} PhaseSearch;

static inline const Resolution *resolution_in(const PhaseSearch *search, Choice choice,
                                              size_t source) {
    return &search->resolutions[source]->steps[choice.steps[source]];
}

static inline bool has_finer(const PhaseSearch *search, Choice choice, size_t source) {
    return choice.steps[source] + 1 < search->resolutions[source]->count;
}

static inline Choice finer(Choice choice, size_t source) {
    choice.steps[source]++;
    return choice;
}

/* The share of the accuracy that is left to the inversion of a reduced model's transforms. */
static const double INVERSION_SHARE = 0.25;
/* An overload may last 1e7 service times, and a variance weighs it by the square of that. One
 * that is rarer than this times the accuracy changes no moment, and no promised tail. */
static const double RAREST_PER_ACCURACY = 1e-18;

static PhaseSearch *search_open(Job *job, const Port *port, const PriorityQueue *queue,
                                const Output *output) {
    PhaseSearch *search = job_alloc(job, 1, sizeof *search);
    *search = (PhaseSearch){job,
                            port,
                            queue,
                            output,
                            port_source_count(port),
                            .covered = port_source_count(port),
                            .refusal = JOB_TOO_LARGE};
    double rarest = priority_has_limits(queue) ? SMALLEST_COMPARED_LOSS
                                               : RAREST_PER_ACCURACY * output->accuracy;
    for (size_t s = 0; s < search->count; s++) {
        const Resolutions *all = search->resolutions[s] = resolutions_of(job, port, s, rarest);
        for (size_t step = 0; step < all->count; step++) {
            for (size_t c = 0; c < search->count; c++) {
                search->errors[c][s][step] = all->steps[step].faultless ? 0 : UNKNOWN_ERROR;
            }
        }
    }
    return search;
}

static double search_phases(const PhaseSearch *search, Choice choice) {
    double phases = 1;
    for (size_t s = 0; s < search->count; s++) {
        phases *= (double)resolution_in(search, choice, s)->phases;
    }
    return phases;
}

static bool is_exact(const PhaseSearch *search, Choice choice) {
    bool exact = true;
    for (size_t s = 0; s < search->count; s++) {
        exact = exact && resolution_in(search, choice, s)->cuts == NULL;
    }
    return exact;
}

static double inversion_accuracy(const PhaseSearch *search, Choice choice) {
    return search->output->accuracy * (is_exact(search, choice) ? 1 : INVERSION_SHARE);
}

/* The estimate for one class's figures, with the inversion's share. */
static double search_error(const PhaseSearch *search, Choice choice, size_t class_index) {
    double error = inversion_accuracy(search, choice);
    for (size_t s = 0; s < search->count; s++) {
        error += search->errors[class_index][s][choice.steps[s]];
    }
    return error;
}

/* Where neither error is known, a class's own bursts are what it can least do without. */
static bool is_better(const PhaseSearch *search, Choice choice, Choice other, size_t class_index) {
    double error = search_error(search, choice, class_index);
    double other_error = search_error(search, other, class_index);
    if (fmin(error, other_error) >= UNKNOWN_ERROR &&
        choice.steps[class_index] != other.steps[class_index]) {
        return choice.steps[class_index] > other.steps[class_index];
    }
    return error < other_error;
}

/* The trial that covers a class with the least error; NULL when all were refused. */
static const Tried *search_best(const PhaseSearch *search, size_t class_index) {
    const Tried *best = NULL;
    for (const Tried *tried = search->tried; tried != NULL; tried = tried->earlier) {
        if (tried->trial->status == JOB_OK && class_index < tried->covered &&
            (best == NULL || is_better(search, tried->choice, best->choice, class_index))) {
            best = tried;
        }
    }
    return best;
}

/* An answer whose error is unknown is worth little, so until then all of the job may be spent. */
static double operations_left(const PhaseSearch *search) {
    size_t lowest = search->count - 1;
    const Tried *best = search_best(search, lowest);
    return best == NULL || search_error(search, best->choice, lowest) >= UNKNOWN_ERROR
               ? job_budget_left(search->job)
               : REFINEMENT_OPERATIONS - search->operations;
}

/* Work grows at least in step with the phases, so the nearest trial foretells the least that the
 * next will cost. One that proves too dear is refused by its own budget. */
static bool search_can_afford(const PhaseSearch *search, Choice choice) {
    double phases = search_phases(search, choice);
    double operations = INFINITY;
    for (const Tried *tried = search->tried; tried != NULL; tried = tried->earlier) {
        if (tried->trial->status == JOB_OK) {
            double growth = fmax(1, phases / search_phases(search, tried->choice));
            operations = fmin(operations, tried->trial->operations * growth);
        }
    }
    return phases <= MAX_PHASES && (isinf(operations) || operations <= operations_left(search));
}

/* A higher class's own tails cost far less than those of the classes below it. */
static void narrow_to_covered(const PhaseSearch *search, Output *output) {
    for (size_t c = search->covered; c <= ALL_CLASSES && search->covered < search->count; c++) {
        Depth *delay = &output->depth[QUANTITY_DELAY][c];
        *delay = *delay == DEPTH_FULL ? DEPTH_MOMENTS : *delay;
        if (c != ALL_CLASSES) {
            output->depth[QUANTITY_QUEUE_LENGTH][c] = DEPTH_NONE;
        }
    }
}

static const Trial *solve_choice(PhaseSearch *search, Choice choice, bool saturate) {
    Job *job = search->job;
    PriorityQueue *queue = job_alloc(job, 1, sizeof *queue);
    *queue = *search->queue;
    queue->saturate |= saturate;
    for (size_t s = 0; s < search->count; s++) {
        queue->sources[s] = resolution_arrivals(job, search->resolutions[s], choice.steps[s]);
    }
    Output output = *search->output;
    output.accuracy = inversion_accuracy(search, choice);
    narrow_to_covered(search, &output);
    const Trial *trial = trial_solve(job, queue, &output, operations_left(search));
    search->operations += trial->operations;
    return trial;
}

/* A limited class loses less when its sources are smoothed, and so leaves less to those below. */
static bool stability_is_in_doubt(const PhaseSearch *search, Choice choice) {
    bool reduced = false;
    for (size_t s = 0; s + 1 < search->count; s++) {
        reduced = reduced || !resolution_in(search, choice, s)->faultless;
        if (reduced && search->queue->limited[s]) {
            return true;
        }
    }
    return false;
}

/* Solves a choice once. NULL when it is too costly, or is refused. */
static const Result *search_answer(PhaseSearch *search, Choice choice) {
    Tried *tried = search->tried;
    while (tried != NULL && memcmp(&tried->choice, &choice, sizeof choice) != 0) {
        tried = tried->earlier;
    }
    if (tried == NULL) {
        if (!search_can_afford(search, choice)) {
            return NULL;
        }
        const Trial *trial = solve_choice(search, choice, search->saturates);
        if (trial->status == JOB_UNSTABLE && stability_is_in_doubt(search, choice)) {
            search->saturates = true;
            trial = solve_choice(search, choice, true);
        }
        trial_require_stable(search->job, trial);
        search->refusal = trial->status == JOB_OK ? search->refusal : trial->status;
        tried = job_alloc(search->job, 1, sizeof *tried);
        *tried = (Tried){choice, search->covered, trial, search->tried};
        search->tried = tried;
    }
    return tried->trial->status == JOB_OK ? &tried->trial->result : NULL;
}

static double change_for(const PhaseSearch *search, size_t class_index, const Result *fine,
                         const Result *coarse) {
    double change = result_difference(search->output, fine, coarse, class_index);
    if (class_index + 1 == search->count) {
        change = fmax(change, result_difference(search->output, fine, coarse, ALL_CLASSES));
    }
    return change;
}

/* Estimates one source's errors at `choice` and at its next step. False when it cannot. */
static bool search_probe(PhaseSearch *search, Choice choice, size_t source) {
    Choice next = finer(choice, source);
    const Result *coarse =
        search_phases(search, next) <= MAX_PHASES ? search_answer(search, choice) : NULL;
    const Result *fine = coarse != NULL ? search_answer(search, next) : NULL;
    if (fine == NULL) {
        return false;
    }
    const Resolution *resolution = resolution_in(search, next, source);
    for (size_t c = 0; c < search->covered; c++) {
        double change = change_for(search, c, fine, coarse);
        double *errors = search->errors[c][source] + choice.steps[source];
        errors[1] = resolution_error(resolution, change);
        errors[0] = fmin(change + errors[1], errors[0]);
    }
    return true;
}

/* Fails the job if the port may not saturate, and is unstable at this choice. */
static void search_require_stable(PhaseSearch *search, Choice choice) {
    if (search->saturates) {
        trial_require_stable(search->job, solve_choice(search, choice, false));
    }
}

/* The answer that a finished search gives. */

static void name_reductions(const PhaseSearch *search, Choice choice, Result *result) {
    for (size_t s = 0; s < search->count; s++) {
        const Resolution *resolution = resolution_in(search, choice, s);
        Reduction *named = &result->flows[flow_index(search->count, s)].reduction;
        if (resolution->cuts == NULL) {
            continue;
        }
        if (named->phases == 0 || resolution->phases < named->phases) {
            *named = (Reduction){port_source(search->port, s)->on_off.count, resolution->phases};
        }
        result->accuracy.present = true;
        /* It is given only below Poisson classes, which this one may now look like. */
        for (size_t lower = s + 1; lower < search->count; lower++) {
            result->flows[lower].virtual_delay = (Optional){0};
        }
    }
}

/* The total's means stay the sums of the classes'. */
static void replace_flow(const PriorityQueue *queue, size_t index, const Flow *flow,
                         Result *result) {
    double more_carried = flow->throughput - result->flows[index].throughput;
    if (result->utilization < 1) {
        result->utilization =
            fmin(1, result->utilization + more_carried * queue->services[index].moments.raw[0]);
    }
    result->flows[index] = *flow;
    result_add_up_flows(result);
    Flow *total = &result->flows[ALL_CLASSES];
    Summary *delay = &total->summaries[QUANTITY_DELAY];
    if (delay->kind == SUMMARY_CONTINUOUS) {
        delay->moments = result_total_delay_moments(result);
        total->summaries[QUANTITY_QUEUE_LENGTH].moments.raw[0] =
            total->throughput * delay->moments.raw[0];
    }
}

/* It is the lowest class's best trial. A higher class for which that is too coarse takes its
 * figures from its own best. The result names what was reduced, and estimates the error. */
static void adopt_best_trials(PhaseSearch *search, Result *result) {
    Job *job = search->job;
    const PriorityQueue *queue = search->queue;
    size_t lowest = search->count - 1;
    const Tried *base = search_best(search, lowest);
    if (base == NULL) {
        job_fail(job, search->refusal, "%s", job->detail);
    }
    search_require_stable(search, base->choice);
    trial_adopt(job, base->trial, result);
    Choice adopted[MAX_CLASSES];
    double error = 0;
    for (size_t c = 0; c < search->count; c++) {
        const Tried *own = search_best(search, c);
        adopted[c] = base->choice;
        if (own != base && search_error(search, base->choice, c) > search->output->accuracy) {
            adopted[c] = own->choice;
            replace_flow(queue, c, &own->trial->result.flows[c], result);
            trial_adopt_warnings_about(job, own->trial, queue->names[c]);
        }
        error = fmax(error, search_error(search, adopted[c], c));
    }
    for (size_t c = 0; c < search->count; c++) {
        name_reductions(search, adopted[c], result);
    }
    result->accuracy.value = result->accuracy.present ? fmin(UNKNOWN_ERROR, error) : 0;
}

enum { CHEAP_LIMITED_PHASES = 16 }; /* a solve of so many takes about a second at most */
/* Of an even share of the error. Below it, all the sources that can still be refined hold under a
 * quarter of the error together, which is less than the doubt in its estimate. */
static const double LEAST_WORTH_REFINING = 0.25;

/* Takes a step from the source with the most phases. False when none has one to give. */
static bool coarsen(const PhaseSearch *search, Choice *choice) {
    size_t largest = 0;
    size_t phases = 0;
    for (size_t s = 0; s < search->count; s++) {
        if (choice->steps[s] > 0 && resolution_in(search, *choice, s)->phases >= phases) {
            largest = s;
            phases = resolution_in(search, *choice, s)->phases;
        }
    }
    choice->steps[largest] -= phases > 0;
    return phases > 0;
}

static bool leaves_room_to_probe(const PhaseSearch *search, Choice choice) {
    bool room = search_phases(search, choice) <= MAX_PHASES;
    for (size_t s = 0; s < search->count; s++) {
        room = room && (!has_finer(search, choice, s) ||
                        search_phases(search, finer(choice, s)) <= MAX_PHASES);
    }
    return room;
}

/* With limits, cost grows so fast with the phases that one probe could spend the whole budget. So
 * beside the source that is probed, other reduced ones keep only their rate's first moments. */
static Choice base_of_probe(const PhaseSearch *search, Choice start, size_t source) {
    bool dear = priority_has_limits(search->queue) &&
                search_phases(search, finer(start, source)) > CHEAP_LIMITED_PHASES;
    for (size_t s = 0; dear && s < search->count; s++) {
        while (s != source && start.steps[s] > 0 && !resolution_in(search, start, s)->faultless &&
               resolution_in(search, start, s)->phases > UNCUT_PHASES) {
            start.steps[s]--;
        }
    }
    return start;
}

/* A source whose next step is faultless simply takes it, if `hopeful` and all such steps fit. */
static void probe_each(PhaseSearch *search, Choice start, bool hopeful) {
    Choice hoped = start;
    for (size_t s = 0; s < search->count; s++) {
        hoped.steps[s] +=
            has_finer(search, start, s) && resolution_in(search, finer(start, s), s)->faultless;
    }
    hopeful = hopeful && search_phases(search, hoped) <= MAX_PHASES;
    for (size_t s = 0; s < search->count; s++) {
        if (has_finer(search, start, s) && !(hopeful && hoped.steps[s] > start.steps[s])) {
            search_probe(search, base_of_probe(search, start, s), s);
        }
    }
}

static double least_error(const PhaseSearch *search, size_t class_index) {
    const Tried *best = search_best(search, class_index);
    return best == NULL ? INFINITY : search_error(search, best->choice, class_index);
}

/* False when the step would cost too much. */
static bool may_refine(PhaseSearch *search, Choice choice, size_t source, size_t class_index) {
    Choice next = finer(choice, source);
    if (search->errors[class_index][source][next.steps[source]] >= UNKNOWN_ERROR) {
        return search_probe(search, choice, source);
    }
    /* A solve of the present choice foretells the cost more closely. */
    return search_can_afford(search, next) ||
           (search_phases(search, next) <= MAX_PHASES && search_answer(search, choice) != NULL &&
            search_can_afford(search, next));
}

static void refine(PhaseSearch *search, Choice choice, size_t class_index) {
    double accuracy = search->output->accuracy;
    bool stuck[MAX_CLASSES] = {false};
    while (least_error(search, class_index) > accuracy &&
           search_error(search, choice, class_index) > accuracy) {
        size_t worst = 0;
        double largest = 0;
        for (size_t s = 0; s < search->count; s++) {
            double error = search->errors[class_index][s][choice.steps[s]];
            if (!stuck[s] && has_finer(search, choice, s) && error > largest) {
                worst = s;
                largest = error;
            }
        }
        /* Once the source that is stuck holds most of the error, the others can gain little. */
        if (largest < LEAST_WORTH_REFINING * search_error(search, choice, class_index) /
                          (double)search->count) {
            break;
        }
        stuck[worst] = !may_refine(search, choice, worst, class_index);
        choice = stuck[worst] ? choice : finer(choice, worst);
    }
    if (least_error(search, class_index) > accuracy) {
        search_answer(search, choice);
    }
}

void solve_by_refinement(Job *job, const Port *port, const PriorityQueue *queue,
                         const Output *output, Result *result) {
    PhaseSearch *search = search_open(job, port, queue, output);
    Choice start = {{0}};
    for (size_t s = 0; s < search->count; s++) {
        start.steps[s] = search->resolutions[s]->first;
    }
    while (!leaves_room_to_probe(search, start) && coarsen(search, &start)) {
    }
    probe_each(search, start, true);
    refine(search, start, search->count - 1);
    /* Something was refused, and the error is still unknown: fall back on coarser chains. */
    for (bool more = true; more && least_error(search, search->count - 1) > UNKNOWN_ERROR;
         more = coarsen(search, &start)) {
        search_answer(search, start);
        probe_each(search, start, false);
        refine(search, start, search->count - 1);
    }
    for (size_t c = search->count - 1; c-- > 0 && search_best(search, c) != NULL;) {
        /* A higher class may need few phases of the sources that the lowest took whole. */
        if (least_error(search, c) > output->accuracy) {
            search->covered = c + 1;
            probe_each(search, start, false);
            refine(search, start, c);
        }
    }
    adopt_best_trials(search, result);
}
