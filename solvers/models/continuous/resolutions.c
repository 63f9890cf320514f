/* Let L be the load that the first k classes offer in a random phase, and K(t) = ln E[exp(t L)].
 * At the t where K'(t) = 1, the chance that L lies on the far side of 1 is at most exp(K(t) - t)
 * (Chernoff), and each source's mean under the weight exp(t L) is its likeliest share of that. */
#include "solvers/models/continuous/resolutions.h"

#include "solvers/numerics/bisection.h"

#include <float.h>

/* The tilt is sought on a logarithmic scale, up to this size in either direction. */
static const double LARGEST_TILT = 1e12;
/* Cuts toward the mean, in standard deviations from the capacity ... */
static const double INNER_CUTS[] = {1, 2.2};
/* ... and away from it, where the logarithm of the law has fallen by so much. The first sets the
 * mean of an overload's backlog, and the second its far tail. */
static const double OUTER_CUTS[] = {3, 9};
/* No segment is narrower than this many standard deviations, or than two numbers. */
static const double NARROWEST = 0.45;

typedef struct {
    double mean;     /* K'(t), of one source or several */
    double cumulant; /* K(t) */
} TiltedLoad;

/* The number on, of sources that are each weighted by exp(t) while on. */
static TiltedLoad tilt_on_off(const OnOff *sources, double t) {
    double on = log(on_off_activity(sources)) + t;
    double off = -log1p(sources->mean_on / sources->mean_off);
    double count = (double)sources->count;
    return (TiltedLoad){count / (1 + exp(off - on)),
                        count * (fmax(on, off) + log1p(exp(-fabs(on - off))))};
}

static TiltedLoad tilt_chain(const Arrivals *chain, double service, double t) {
    double loads[MAX_PHASES];
    double largest = -INFINITY;
    for (size_t i = 0; i < chain->phases; i++) {
        loads[i] = service * vector_sum(chain->phases, matrix_row(chain->marks[0], i));
        largest = fmax(largest, log(chain->stationary[i]) + t * loads[i]);
    }
    double sum = 0;
    double load = 0;
    for (size_t i = 0; i < chain->phases; i++) {
        double weight = exp(log(chain->stationary[i]) + t * loads[i] - largest);
        sum += weight;
        load += weight * loads[i];
    }
    return (TiltedLoad){load / sum, largest + log(sum)};
}

static double load_while_on(const Port *port, size_t index) {
    return port_source(port, index)->on_off.peak_rate * port_packet_seconds(port, index);
}

static TiltedLoad tilt_load(const Port *port, size_t class_count, double t) {
    TiltedLoad all = {0, 0};
    for (size_t c = 0; c < class_count; c++) {
        const Traffic *source = port_source(port, c);
        TiltedLoad one;
        if (source->kind == TRAFFIC_ON_OFF) {
            one = tilt_on_off(&source->on_off, t * load_while_on(port, c));
            one.mean *= load_while_on(port, c);
        } else {
            one = tilt_chain(&source->chain, port_packet_seconds(port, c), t);
        }
        all = (TiltedLoad){all.mean + one.mean, all.cumulant + one.cumulant};
    }
    return all;
}

typedef struct {
    const Port *port;
    size_t class_count;
} TopClasses;

static bool is_under_capacity(void *context, double log_tilt) {
    const TopClasses *top = context;
    return tilt_load(top->port, top->class_count, sinh(log_tilt)).mean < 1;
}

/* Negative when the mean load is above 1; as large as allowed when the load never crosses 1. */
static double tilt_to_capacity(const Port *port, size_t class_count) {
    Bracket widest = {-asinh(LARGEST_TILT), asinh(LARGEST_TILT)};
    return sinh(
        bisect(widest, DBL_EPSILON / 4, 0, is_under_capacity, &(TopClasses){port, class_count})
            .inside);
}

static void add_cut(Cuts *cuts, const OnCount *count, double at) {
    double narrowest = fmax(2, NARROWEST * count->std_dev);
    if (!(at >= 1 && at < (double)count->law.count)) {
        return;
    }
    for (size_t i = 0; i < cuts->count; i++) {
        if (fabs(at - (double)cuts->at[i]) < narrowest) {
            return;
        }
    }
    size_t place = cuts->count++;
    for (; place > 0 && (double)cuts->at[place - 1] > at; place--) {
        cuts->at[place] = cuts->at[place - 1];
    }
    cuts->at[place] = (size_t)at;
}

static void add_cuts_around(Cuts *cuts, const OnCount *count, size_t capacity) {
    const Measure *law = &count->law;
    double distance = (law->points[capacity] - count->mean) / count->std_dev;
    double outward = distance < 0 ? -1 : 1;
    /* The first is wanted even across the mean, and the others only short of it. */
    for (size_t i = 0; i < COUNT_OF(INNER_CUTS) && (i == 0 || INNER_CUTS[i] < fabs(distance));
         i++) {
        add_cut(cuts, count,
                (double)capacity - outward * fmax(2, round(INNER_CUTS[i] * count->std_dev)));
    }
    double at = (double)capacity;
    for (size_t i = 0; i < COUNT_OF(OUTER_CUTS); i++) {
        double weight = law->weights[capacity] * exp(-OUTER_CUTS[i]);
        at += 2 * outward;
        while (at >= 0 && at < (double)law->count && law->weights[(size_t)at] > weight) {
            at += outward;
        }
        add_cut(cuts, count, at);
    }
}

/* Of the source at `index`, whose law is `count`. Overloads rarer than `rarest` are ignored. */
static Overloads overloads_of(Job *job, const Port *port, size_t index, const OnCount *count,
                              double rarest) {
    Overloads overloads = {0};
    for (size_t classes = port->leaf_count; classes > index; classes--) {
        job_checkpoint(job);
        double t = tilt_to_capacity(port, classes);
        if (tilt_load(port, classes, t).cumulant - t < log(rarest)) {
            continue;
        }
        double on = tilt_on_off(&count->sources, t * load_while_on(port, index)).mean - count->mode;
        overloads.distance = fmax(overloads.distance, fabs(on - count->mean) / count->std_dev);
        add_cut(&overloads.at_capacity, count, ceil(on - count->law.points[0]));
    }
    overloads.around = overloads.at_capacity;
    for (size_t i = 0; i < overloads.at_capacity.count; i++) {
        add_cuts_around(&overloads.around, count, overloads.at_capacity.at[i]);
    }
    return overloads;
}

/* Phases in each segment. The error falls as the inverse square of these. */
static const size_t SEGMENT_PHASES[] = {2, 3, 4, 6, 9, 13, 20, 30, 45, 64, 96};
static const Cuts NO_CUTS = {0};

/* A chain with this share of the phases saves too little to pay for the estimate of its error. */
static const double NEARLY_ALL = 0.5;
/* Convergence is not always as steady as that law, so no step is trusted further than this. */
static const double LEAST_ERROR_PER_CHANGE = 0.5;
/* Where segments run out of points, a step may add too few phases to be worth its solve. */
static const double LEAST_GROWTH = 1.3;
/* A source whose overloads lie within the first distance of its mean, in standard deviations, is
 * first tried as Poisson; within the second, uncut. */
static const double SLIGHT_DISTANCE = 0.35;
static const double MILD_DISTANCE = 1.2;
/* Answers are smooth in the rate of a slight source, so each phase leaves under this share of the
 * change that it made. A large change shows that the source is not so slight, and adds to it. */
static const double SLIGHT_ERROR_PER_CHANGE = 0.4;
static const double DOUBT_PER_CHANGE = 3;
/* The law reaches this much further than its rarest overload, which needs phases beyond it. */
static const double BEYOND_RAREST = 1e-10;

static void add_step(Resolutions *all, const Cuts *cuts, size_t segment_phases) {
    const Resolution *last = all->count > 0 ? &all->steps[all->count - 1] : NULL;
    if (last != NULL && last->faultless) {
        return;
    }
    Resolution step = {reduced_phases(&all->on_count, cuts, segment_phases), cuts, segment_phases,
                       .error_per_change = 1};
    size_t kept = all->on_count.law.count;
    size_t exact = traffic_phases(all->source);
    if (last != NULL && last->cuts == cuts) {
        double ratio = (double)segment_phases / (double)last->segment_phases;
        step.error_per_change = fmax(LEAST_ERROR_PER_CHANGE, 1 / (ratio * ratio - 1));
    }
    if (step.phases == exact ||
        (last != NULL && (double)step.phases > NEARLY_ALL * (double)exact)) {
        step = (Resolution){exact, .faultless = true};
    } else if (step.phases == kept ||
               (last != NULL && (double)step.phases > NEARLY_ALL * (double)kept)) {
        step = (Resolution){kept, &NO_CUTS, kept, .faultless = true};
    }
    double growth = last != NULL && last->cuts == cuts && !step.faultless ? LEAST_GROWTH : 1;
    if (last == NULL || (double)step.phases > growth * (double)last->phases) {
        all->steps[all->count++] = step;
    }
}

const Resolutions *resolutions_of(Job *job, const Port *port, size_t index, double rarest) {
    Resolutions *all = job_alloc(job, 1, sizeof *all);
    const Traffic *source = all->source = port_source(port, index);
    if (source->kind != TRAFFIC_ON_OFF || source->on_off.count == 0) {
        all->steps[all->count++] = (Resolution){traffic_phases(source), .faultless = true};
        return all;
    }
    all->on_count = on_count(job, &source->on_off, BEYOND_RAREST * rarest);
    all->overloads = overloads_of(job, port, index, &all->on_count, rarest);
    for (size_t phases = 1; phases <= UNCUT_PHASES; phases++) {
        add_step(all, &NO_CUTS, phases);
    }
    double distance = all->overloads.distance;
    all->first = distance < SLIGHT_DISTANCE ? 0 : all->count - 1;
    for (size_t step = all->first + 1; step < all->count; step++) {
        all->steps[step].slight = true;
    }
    add_step(all, &all->overloads.at_capacity, UNCUT_PHASES);
    all->first = distance < MILD_DISTANCE ? all->first : all->count - 1;
    const Cuts *cuts = all->overloads.around.count > 0 ? &all->overloads.around : &NO_CUTS;
    for (size_t i = 0; i < COUNT_OF(SEGMENT_PHASES); i++) {
        add_step(all, cuts, SEGMENT_PHASES[i]);
    }
    return all;
}

double resolution_error(const Resolution *resolution, double change) {
    double share = resolution->slight ? fmin(1, SLIGHT_ERROR_PER_CHANGE + DOUBT_PER_CHANGE * change)
                                      : resolution->error_per_change;
    return resolution->faultless ? 0 : share * change;
}

Arrivals resolution_arrivals(Job *job, const Resolutions *resolutions, size_t step) {
    const Resolution *resolution = &resolutions->steps[step];
    return resolution->cuts == NULL
               ? traffic_arrivals(job, resolutions->source)
               : reduced_arrivals(job, &resolutions->on_count, resolution->cuts,
                                  resolution->segment_phases);
}
