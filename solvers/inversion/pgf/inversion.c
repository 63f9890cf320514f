#include "solvers/inversion/pgf/inversion.h"

#include "solvers/inversion/pgf/contour.h"
#include "solvers/inversion/pgf/sampling.h"
#include "solvers/result/accuracy.h"
#include "solvers/result/output.h"

#include <math.h>

/* How many entries of an inverted pgf an Output needs, and how accurate each must be.
 * A tail that is p at entry k reaches the level q at about k + ln(p / q) / decay. */

typedef struct {
    Output output;      /* with its thresholds and max_points counted from the pgf's shift */
    double allowance;   /* an absolute error in a tail that no answer would show */
    double least_count; /* so many entries are wanted, or else a tail within the allowance */
} TableTarget;

/* Tails aim at a tenth of their promise, and pmf entries at half of theirs. */
static const double TAIL_ERROR = PROMISED_TAIL / 10;
static const double MASS_ERROR = PROMISED_PMF_RELATIVE / 2;
static const double MASS_ALLOWANCE = PROMISED_PMF_ABSOLUTE / 2;
/* The share of tail_mass by which the end of a pmf may be misjudged. */
static const double TAIL_MASS_ERROR = 1e-4;

static TableTarget table_target_of(Job *job, const Output *output, size_t shift,
                                   double least_count) {
    TableTarget target = {*output,
                          TAIL_ERROR * fmax(output_deepest_tail(output), SMALLEST_PROMISED),
                          least_count - (double)shift};
    if (output->distributions) {
        double pmf_allowance = fmin(2 * MASS_ALLOWANCE, TAIL_MASS_ERROR * output->tail_mass);
        target.allowance = fmin(target.allowance, pmf_allowance);
    }
    double *thresholds = job_doubles(job, output->threshold_count);
    target.output.thresholds = thresholds;
    target.output.threshold_count = 0;
    for (size_t i = 0; i < output->threshold_count; i++) {
        if (output->thresholds[i] >= (double)shift) {
            thresholds[target.output.threshold_count++] = output->thresholds[i] - (double)shift;
        }
    }
    target.output.max_points = output->max_points > shift ? output->max_points - shift : 0;
    return target;
}

/* How many entries, from the first, are accurate to `slack` times what is promised. */
static size_t table_target_accurate_count(const TableTarget *target, const Contour *contour,
                                          double slack) {
    const Output *output = &target->output;
    size_t count = 0;
    for (; count < contour->count; count++) {
        Estimate mass = contour->mass[count];
        Estimate tail = contour->tail[count];
        bool shown = output_wants_pmf(output) && count < output->max_points;
        if (!(tail.error <= slack * fmax(TAIL_ERROR * tail.value, target->allowance)) ||
            (shown && !(mass.error <= slack * fmax(MASS_ERROR * mass.value, MASS_ALLOWANCE)))) {
            break;
        }
    }
    for (size_t i = 0; i < output->threshold_count; i++) {
        if (output->thresholds[i] < (double)count) {
            Estimate tail = contour->tail[(size_t)output->thresholds[i]];
            if (!(tail.error <= slack * TAIL_ERROR * fmax(tail.value, SMALLEST_PROMISED))) {
                count = (size_t)output->thresholds[i];
            }
        }
    }
    return count;
}

/* Whether the target is met by any `count` entries, past which `tail` is left. */
static bool table_target_is_met_by(const TableTarget *target, size_t count, double tail) {
    return count > 0 && table_suffices(&target->output, count, tail) &&
           ((double)count >= target->least_count || tail <= target->allowance);
}

/* Whether the first `count` entries answer everything by themselves. */
static bool table_target_is_met(const TableTarget *target, const Contour *contour, size_t count,
                                double slack) {
    /* The least bound on any tail so far also bounds the last. */
    double tail = 1;
    for (size_t k = 0; k < count; k++) {
        double bound = fabs(contour->tail[k].value) + contour->tail[k].error;
        tail = fmin(tail, contour->tail[k].value <= contour->tail[k].error ? bound / slack : bound);
    }
    return table_target_is_met_by(target, count, tail);
}

static double count_to(double tail, double start, double log_tail, double decay) {
    return start + fmax(0, log_tail - log(tail)) / decay;
}

/* The entries needed for the pmf alone, and for everything, when the tail is about
 * exp(log_tail - decay (k - start)). */
static double table_target_pmf_count(const TableTarget *target, double start, double log_tail,
                                     double decay) {
    const Output *output = &target->output;
    double to_tail_mass = count_to(output->tail_mass, start, log_tail, decay);
    return output_wants_pmf(output) ? fmin((double)output->max_points, to_tail_mass) : 0;
}

static double table_target_count(const TableTarget *target, double start, double log_tail,
                                 double decay) {
    const Output *output = &target->output;
    double count = table_target_pmf_count(target, start, log_tail, decay);
    if (output_deepest_tail(output) < 1) {
        count = fmax(count, count_to(output_deepest_tail(output), start, log_tail, decay));
    }
    double to_nothing = count_to(TAIL_ERROR * SMALLEST_PROMISED, start, log_tail, decay);
    count = fmax(count, fmin(output_largest_threshold(output) + 1, to_nothing));
    double to_allowance = count_to(target->allowance, start, log_tail, decay);
    return fmax(count, fmin(target->least_count, to_allowance));
}

/* Which circles an inversion can afford, and whether they will do. That is judged from a few
 * hundred values of the pgf, so that a refusal waits for no table. */

/* Of a circle's nodes: the most that give accurate entries of a long tail. */
static const double ACCURATE_SHARE = 0.5;
/* Above what a continuation tolerates, so that the doubtful get their try. */
static const double PLAINLY_UNEVEN = 2 * SMOOTH_ERROR;

static double share_of(const Pgf *pgf, double size, double evaluations) {
    return (double)(1 + pgf->later_inversions) *
           (contour_operations(size) + evaluations * pgf->operations);
}

static bool fits(const Job *job, const Pgf *pgf, size_t size, size_t evaluations) {
    return job_within_budget(job, share_of(pgf, (double)size, (double)evaluations),
                             contour_bytes((double)size));
}

/* The largest affordable size; interpolation is looked into only if `nodes` needs it. */
static size_t largest_size(Job *job, const Pgf *pgf, Radius radius, double nodes) {
    size_t size = 2;
    while (fits(job, pgf, 2 * size, size)) {
        size *= 2;
    }
    /* Arcs that do not fit, and the short ones near singularities, take the rest. */
    size_t evaluations = size / 8;
    if ((double)size < nodes && interpolates_from(job, pgf, radius.inside, evaluations)) {
        while (fits(job, pgf, 2 * size, 2 * evaluations)) {
            size *= 2;
        }
    }
    return size;
}

/* Whether a circle of `size` nodes is within one inversion's share of the budget. */
static bool circle_is_affordable(Job *job, const Pgf *pgf, Radius radius, size_t size) {
    return size <= largest_size(job, pgf, radius, (double)size);
}

/* Refuses, and says what a circle of so many nodes would cost. */
static _Noreturn void refuse_circle(Job *job, const Pgf *pgf, double nodes) {
    job_foresee_budget(job, share_of(pgf, nodes, nodes / 2), contour_bytes(nodes), pgf->advice);
    job_fail(job, JOB_TOO_LARGE, "The table of %s is too long. %s", pgf->name, pgf->advice);
}

static bool plainly_differ(double difference, Estimate tail) {
    return fabs(difference) > PLAINLY_UNEVEN * fabs(tail.value);
}

/* Jumps and lattices leave ripples of their own length. Those that `period` spans do no harm. */
static bool ripples(Job *job, const Pgf *pgf, double decay, size_t period, double k,
                    Estimate tail) {
    size_t lengths[] = {pgf->period,
                        (size_t)pgf->longest_jump == pgf->period ? 0 : (size_t)pgf->longest_jump};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        if (lengths[i] > 1 && period % lengths[i] != 0 &&
            plainly_differ(pgf_tail_ripple(job, pgf, decay, (double)lengths[i], k), tail)) {
            return true;
        }
    }
    return false;
}

static bool may_be_smooth(Job *job, const Pgf *pgf, double decay, const Output *output, double k) {
    Estimate tail = pgf_smooth_tail(job, pgf, decay, 1, k);
    bool stepped = pgf->period > 1 && k >= smooth_tail_least_count(pgf, pgf->period) &&
                   smooth_tail_is_affordable(job, pgf, output, pgf->period);
    return !plainly_differ(tail.error, tail) &&
           !ripples(job, pgf, decay, stepped ? pgf->period : 1, k, tail);
}

static bool may_be_geometric(Job *job, const Pgf *pgf, double decay, double k) {
    Estimate tail = pgf_smooth_tail(job, pgf, decay, 1, k);
    double earlier = pgf_smooth_tail(job, pgf, decay, 1, k / 2).value;
    return !plainly_differ(earlier * exp(-decay * k / 2) - tail.value, tail) &&
           !ripples(job, pgf, decay, 1, k, tail);
}

/* False only when the largest affordable circle neither meets the target nor leaves a tail that
 * can be continued. `count` is a generous guess at the entries that the target needs. */
static bool inversion_may_finish(Job *job, const Pgf *pgf, Radius radius, const TableTarget *target,
                                 double count) {
    double size = (double)largest_size(job, pgf, radius, count / ACCURATE_SHARE);
    double most = ACCURATE_SHARE * size;
    if (count <= most || size < TRIAL_SIZE) {
        return true;
    }
    pgf_narrow_radius(job, pgf, &radius, SMOOTH_ERROR / size);
    double decay = radius.inside;
    Estimate tail = pgf_smooth_tail(job, pgf, decay, 1, most);
    double least_tail = fmax(0, tail.value - tail.error);
    if (table_target_is_met_by(target, (size_t)most, least_tail)) {
        return true;
    }
    /* A smooth tail follows the pmf. It may pass on one circle, and not on a larger. */
    double pmf = table_target_pmf_count(target, most, log(least_tail), decay);
    double least =
        fmax(pmf / ACCURATE_SHARE, NODES_PER_JUDGED_ENTRY * smooth_tail_least_count(pgf, 1));
    if (smooth_tail_is_affordable(job, pgf, &target->output, 1)) {
        for (size_t nodes = (size_t)size; (double)nodes >= least; nodes /= 2) {
            if (may_be_smooth(job, pgf, decay, &target->output,
                              (double)nodes / NODES_PER_JUDGED_ENTRY)) {
                return true;
            }
        }
    }
    return may_be_geometric(job, pgf, decay, size / NODES_PER_JUDGED_ENTRY);
}

/* The circle lies exp(-DAMPING / size) inside the radius, which sinks aliasing below rounding and
 * leaves about the first half of the entries accurate. */
static const double DAMPING = 40;
static const double NODES_PER_ENTRY = 1.8;
/* Tables up to this size cost less than trying to continue a shorter one first. */
static const double DIRECT_SIZE = 8192;
/* How far past their promise a table's errors may be, with a warning that says so. */
static const double WARNED_SLACK = 1000;
static const double FEWEST_NODES = 64; /* so that a sixteenth of them can show the noise */
/* Circles grow fourfold up to this size, and then twofold, as overshooting gets costly. */
static const double LARGE_SIZE = 65536;
/* The smooth tail's cost is only forecast, so it must beat a longer table by this factor. */
static const double SMOOTH_TAIL_GAIN = 4;

typedef struct {
    Job *job;
    const Pgf *pgf;
    TableTarget target;
    Radius radius;
    Contour contour;
    size_t count; /* of the contour's accurate entries */
} Inversion;

static Inversion inversion_start(Job *job, const Pgf *pgf, const Output *output, double least) {
    return (Inversion){.job = job,
                       .pgf = pgf,
                       .target = table_target_of(job, output, pgf->shift, least),
                       .radius = pgf_radius(job, pgf)};
}

/* Generous, since it takes the tail to start from 1. */
static double first_count(const Inversion *inversion) {
    double decay = inversion->radius.inside;
    /* At a lone pole P is about 1 / (1 - NEAR_RADIUS) here; any more tells of a bulk before the
     * tail. */
    double log_value = pgf_log_at(inversion->job, inversion->pgf, NEAR_RADIUS * decay);
    return table_target_count(&inversion->target, 0,
                              fmax(0, log_value + log1p(-NEAR_RADIUS)) / NEAR_RADIUS, decay);
}

static size_t first_size(const Inversion *inversion, double count) {
    double nodes = NODES_PER_ENTRY * count;
    if (nodes > DIRECT_SIZE) {
        nodes =
            fmin(nodes, fmax(TRIAL_SIZE, NODES_PER_JUDGED_ENTRY * inversion->pgf->longest_jump));
    }
    return fft_size_for(fmax(FEWEST_NODES, nodes));
}

static bool is_affordable(const Inversion *inversion, size_t size) {
    return circle_is_affordable(inversion->job, inversion->pgf, inversion->radius, size);
}

/* Once begun, an inversion may take twice its share, so that a near miss is not refused late. */
static bool is_within_reach(const Inversion *inversion, size_t size) {
    return job_within_budget(inversion->job, 0, contour_bytes((double)size)) &&
           is_affordable(inversion, size / 2);
}

/* Where the bulk lies far from 0 or the tail drops off a cliff, the widest circle drowns the first
 * entries. Narrower circles, on which log P stays under these ceilings, then come first. */
static bool invert_on_circles(Inversion *inversion, size_t size) {
    static const double ceilings[] = {2, 14, 60, 230};
    Job *job = inversion->job;
    const Pgf *pgf = inversion->pgf;
    Contour *contour = &inversion->contour;
    pgf_narrow_radius(job, pgf, &inversion->radius, 1 / (double)size);
    double widest = inversion->radius.inside - DAMPING / (double)size;
    *contour = contour_start(job, size);
    for (size_t i = 0; i < COUNT_OF(ceilings); i++) {
        double log_radius = pgf_log_z_under(job, pgf, widest, ceilings[i]);
        bool resolved = contour_add_circle(job, contour, pgf, log_radius);
        inversion->count = table_target_accurate_count(&inversion->target, contour, 1);
        if (inversion->count == 0 && resolved && i == 0 && log_radius > 0) {
            /* Even this one drowns the first entry, which the unit circle magnifies least. */
            contour_add_circle(job, contour, pgf, 0);
            inversion->count = table_target_accurate_count(&inversion->target, contour, 1);
        }
        if (table_target_is_met(&inversion->target, contour, inversion->count, 1)) {
            return true;
        }
        if (!resolved || log_radius == widest) {
            break;
        }
    }
    return false;
}

/* What lies within its error of 0 is 0, so that nothing is negative and gaps in a pmf show. */
static double cleaned(Estimate estimate) {
    return estimate.value > estimate.error ? fmin(1, estimate.value) : 0;
}

static Table table_of(const Inversion *inversion, size_t count) {
    size_t shift = inversion->pgf->shift;
    Table table = {.count = shift + count, .decay = inversion->radius.inside};
    table.mass = job_doubles(inversion->job, table.count);
    table.tail = job_doubles(inversion->job, table.count);
    double tail = 1;
    for (size_t k = 0; k < table.count; k++) {
        if (k >= shift) {
            table.mass[k] =
                fmin(tail * (1 + PROMISED_TAIL), cleaned(inversion->contour.mass[k - shift]));
            tail = fmin(tail, cleaned(inversion->contour.tail[k - shift]));
        }
        table.tail[k] = tail;
    }
    return table;
}

/* How many entries each of two things needs, going by the end of what is known. */
typedef struct {
    double pmf;
    double all;
} Forecast;

static Forecast forecast(const Inversion *inversion) {
    if (inversion->count == 0) {
        return (Forecast){INFINITY, INFINITY};
    }
    size_t last = inversion->count - 1;
    const Estimate *tails = inversion->contour.tail;
    double log_tail = log(fmax(tails[last].value, tails[last].error));
    double seen = 2 * (log(tails[last / 2].value) - log_tail) / (double)inversion->count;
    double decay = fmax(inversion->radius.inside, seen);
    return (Forecast){table_target_pmf_count(&inversion->target, (double)last, log_tail, decay),
                      table_target_count(&inversion->target, (double)last, log_tail, decay)};
}

static bool smooth_tail_pays(const Inversion *inversion, Forecast needed, size_t period) {
    const Output *output = &inversion->target.output;
    return needed.pmf <= (double)inversion->count &&
           smooth_tail_is_affordable(inversion->job, inversion->pgf, output, period) &&
           (needed.all >
                SMOOTH_TAIL_GAIN * (smooth_tail_evaluations(output, period) + needed.pmf) ||
            !is_affordable(inversion, 2 * inversion->contour.fft.size));
}

static bool try_to_continue(Inversion *inversion, Table *table) {
    Job *job = inversion->job;
    const Pgf *pgf = inversion->pgf;
    const Contour *contour = &inversion->contour;
    size_t judged =
        (size_t)fmin((double)inversion->count, (double)contour->fft.size / NODES_PER_JUDGED_ENTRY);
    if (tail_is_geometric(job, pgf, &inversion->radius, contour, judged)) {
        *table = table_of(inversion, judged);
        return true;
    }
    Forecast needed = forecast(inversion);
    size_t periods[] = {1, pgf->period};
    for (size_t i = 0; i < (pgf->period > 1 ? 2 : 1); i++) {
        if (smooth_tail_pays(inversion, needed, periods[i]) &&
            tail_is_smooth(job, pgf, &inversion->radius, periods[i], contour, judged)) {
            *table = table_of(inversion, (size_t)fmax((double)judged, ceil(needed.pmf)));
            table->far_tail = smooth_tail;
            table->source = smooth_tail_source(job, pgf, inversion->radius, periods[i]);
            return true;
        }
    }
    return false;
}

/* With nodes to spare, only rounding stands in the way, and more nodes would not help. */
static bool try_with_warning(const Inversion *inversion, Table *table) {
    const Contour *contour = &inversion->contour;
    size_t count = table_target_accurate_count(&inversion->target, contour, WARNED_SLACK);
    count = count < contour->fft.size / 8 ? count : contour->fft.size / 8;
    if (!table_target_is_met(&inversion->target, contour, count, WARNED_SLACK)) {
        return false;
    }
    job_warn_about(
        inversion->job, "reduced-accuracy", inversion->pgf->owner,
        "Rounding limits the distribution of %s: its pmf may be off by up to 1e-5 of an entry "
        "or 1e-10, and its tail probabilities by up to 1e-4 of their value or 1e-16.",
        inversion->pgf->name);
    *table = table_of(inversion, count);
    return true;
}

static double next_nodes(const Inversion *inversion) {
    double size = (double)inversion->contour.fft.size;
    double nodes = NODES_PER_ENTRY * forecast(inversion).all;
    double growth = size < LARGE_SIZE ? 4 : 2;
    return fmax(2 * size, nodes <= 4 * size ? nodes : growth * size);
}

static Table invert(Job *job, const Pgf *pgf, const Output *output, double least_count) {
    Inversion inversion = inversion_start(job, pgf, output, least_count);
    size_t size = first_size(&inversion, first_count(&inversion));
    while (is_within_reach(&inversion, size)) {
        ArenaMark scratch = arena_mark(&job->arena);
        if (invert_on_circles(&inversion, size)) {
            return table_of(&inversion, inversion.count);
        }
        Table table;
        if (try_to_continue(&inversion, &table) || try_with_warning(&inversion, &table)) {
            return table;
        }
        double nodes = next_nodes(&inversion);
        arena_rewind(&job->arena, scratch);
        size_t wanted = fft_size_for(nodes);
        size = is_affordable(&inversion, wanted) ? wanted : 2 * size;
    }
    refuse_circle(job, pgf, (double)size);
}

Table invert_pgf(Job *job, const Pgf *pgf, const Output *output) {
    return invert(job, pgf, output, 0);
}

/* A mixture is answered within the longer of its parts' tables. So the first part is followed until
 * it vanishes, and the second at least as far as the first is of interest. */
Table invert_pgf_to_mix(Job *job, const Pgf *pgf, const Output *output, const Table *first) {
    double count = first == NULL ? INFINITY : 1;
    while (count < 1e15 && !table_suffices(output, (size_t)count, table_tail(first, count - 1))) {
        count = ceil(1.25 * count);
    }
    return invert(job, pgf, output, count);
}

void foresee_inversion(Job *job, const Pgf *pgf, const Output *output, bool first_of_mix) {
    Inversion inversion = inversion_start(job, pgf, output, first_of_mix ? INFINITY : 0);
    double count = first_count(&inversion);
    size_t size = first_size(&inversion, count);
    if (!is_affordable(&inversion, size) ||
        !inversion_may_finish(job, pgf, inversion.radius, &inversion.target, count)) {
        refuse_circle(job, pgf, fmax((double)size, 2 * count));
    }
}
