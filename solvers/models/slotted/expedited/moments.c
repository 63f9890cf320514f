/* The formulas of transforms_template.h as power series about z = 1, which give exact moments:
 *     E[(1 + t)^X] = sum over n of E[X choose n] t^n. */
#define NUMBER_IS_SERIES
#include "solvers/models/slotted/expedited/transforms_template.h"

/* Lighter parts change no moment, and their own moments would be lost to underflow. */
static const double LEAST_WEIGHT = 1e-250;
static const double SERIES_OPERATIONS = 8; /* in a product of series */
static const char ADVICE[] = "Lower the high capacity, or use longer slots, smaller batches or "
                             "fewer listed values.";

/* Of a time whose part n is parts[n] and then n high services. Mixing the parts' moments keeps
 * the variance of a queue that is nearly always full. */
static Moments with_high_services(Job *job, const Expedited *model, Capped parts) {
    Moments service = count_moments(&model->traffic->services[CLASS_HIGH]);
    Moments services = moments_of_constant(0);
    double *weights = job_doubles(job, parts.length);
    Moments *moments = job_alloc(job, parts.length, sizeof *moments);
    for (size_t n = 0; n < parts.length; n++) {
        if (!(parts.terms[n].t[0] <= LEAST_WEIGHT)) {
            weights[n] = parts.terms[n].t[0];
            moments[n] = moments_of_sum(series_moments(parts.terms[n]), services);
        }
        services = moments_of_sum(services, service);
    }
    return moments_of_mixture(parts.length, weights, moments);
}

static Capped constants(Job *job, size_t length, const double *values) {
    Capped result = capped_zeros(job, length);
    for (size_t k = 0; k < length; k++) {
        result.terms[k] = constant(values[k]);
    }
    return result;
}

static Moments high_work(Job *job, const Expedited *model) {
    CappedAlgebra algebra = {job, model->capacity, 0};
    ServicePackets services = service_remainders(job, model, SERIES_T);
    Capped high = capped_times(&algebra, services.elapsed[CLASS_HIGH],
                               constants(job, model->capacity, model->starts));
    Capped parts = capped_zeros(job, model->capacity + 1);
    parts.terms[0] = constant(model->idle);
    for (size_t j = 0; j < parts.length; j++) {
        double low = capped_term(services.elapsed[CLASS_LOW], j).t[0];
        parts.terms[j].t[0] += slot_traffic_rate(model->traffic, CLASS_LOW) * low;
        parts.terms[j] = plus_times(parts.terms[j], one_plus(SERIES_T), capped_term(high, j));
    }
    return with_high_services(job, model, parts);
}

static Moments high_wait(Job *job, const Expedited *model) {
    CappedAlgebra algebra = {job, model->capacity, 0};
    ServicePackets services = service_remainders(job, model, SERIES_T);
    Capped parts = constants(job, model->capacity, model->ahead[BOTH]);
    for (size_t c = 0; c < 2; c++) {
        parts = capped_plus_times(&algebra, parts, services.elapsed[c],
                                  constants(job, model->capacity, model->ahead[c]));
    }
    parts.length = smaller(parts.length, model->capacity);
    return with_high_services(job, model, parts);
}

static void add_work(Job *job, const Expedited *model, QueueMoments *moments) {
    const Count *services = model->traffic->services;
    Series none = constant(0);
    SlotMark left = time_alone(job, SERIES_T);
    LowLevel level =
        low_level(job, model, count_at(&services[CLASS_LOW], SERIES_T).rise, left, left);
    BusySlots busy = busy_slots(job, model, &level);
    moments->work[BOTH] = series_moments(
        slots_at(model, &busy, count_at(&services[CLASS_HIGH], SERIES_T).rise, SERIES_T, SERIES_T));
    /* The low work leaves out the high services' slots, whose mark is then S1[A(1, z_low), 1]. */
    Series high_slots = count_at(&services[CLASS_HIGH], level.slot.mark.rise).slope;
    busy.serving[CLASS_HIGH] =
        capped_constant(job, times(high_slots, capped_tail(high_starts(job, model, &level), 0)));
    moments->work[CLASS_LOW] = series_moments(slots_at(model, &busy, none, none, SERIES_T));
}

static void add_packets(Job *job, const Expedited *model, QueueMoments *moments) {
    BusySlots busy = queue_slots(job, model, SERIES_T);
    Series low = slots_at(model, &busy, SERIES_S, SERIES_S, SERIES_T);
    moments->packets[CLASS_LOW] = series_moments(low);
    moments->packets[BOTH] = series_moments(slots_at(model, &busy, SERIES_T, SERIES_T, SERIES_T));
    moments->covariance = series_covariance(low);
    job_check_identity(job, "total probability", low.t[0], 1);
}

static void require_budget(Job *job, const Expedited *model) {
    enum { PASSES = 8 };
    double products = model->steps + 2 * (double)(model->capacity * (10 + model->high_reach));
    job_require_budget(job, PASSES * SERIES_OPERATIONS * products, 0, ADVICE);
}

QueueMoments expedited_queue_moments(Job *job, const Expedited *model) {
    require_budget(job, model);
    ArenaMark scratch = arena_mark(&job->arena);
    QueueMoments moments = {0};
    moments.packets[BOTH] = moments.packets[CLASS_HIGH] =
        moments_from_pmf(model->capacity + 2, model->queue);
    moments.work[BOTH] = moments.work[CLASS_HIGH] = high_work(job, model);
    arena_rewind(&job->arena, scratch);
    if (slot_traffic_rate(model->traffic, CLASS_LOW) > 0) {
        add_packets(job, model, &moments);
        arena_rewind(&job->arena, scratch);
        add_work(job, model, &moments);
        arena_rewind(&job->arena, scratch);
    }
    return moments;
}

Moments expedited_wait_moments(Job *job, const Expedited *model, size_t class_index) {
    require_budget(job, model);
    ArenaMark scratch = arena_mark(&job->arena);
    Moments moments = class_index == CLASS_HIGH
                          ? high_wait(job, model)
                          : series_moments(finite_low_wait(job, model, SERIES_T));
    arena_rewind(&job->arena, scratch);
    return moments;
}
