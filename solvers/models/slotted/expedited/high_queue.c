/* The high queue, by level crossing. With x_j the rate of high services that start with j others
 * waiting, a the arrivals in one, and e those of an idle slot or a low service,
 *     x_j P(a = 0) = rate(e) P(e > j) + sum over i < j of x_i P(a > j - i). */
#define NUMBER_IS_REAL
#include "solvers/models/slotted/expedited/intake.h"

#include <float.h>

static const double LARGEST_RATE = 1e100;

/* The high services that follow one idle slot or one low service, by the packets that they leave
 * waiting. In overload they outgrow a double, so they are counted per `entries` of those. */
typedef struct {
    double entries;
    double *starts;
    double slots; /* that the entries and the services take */
} Excursion;

/* The steps up across each level balance those down, which need a service without arrivals. */
static Excursion excursion_of(Job *job, const Expedited *model, Capped entry, double entry_slots,
                              Capped service) {
    Capped entry_tails = capped_tails(job, entry);
    Capped tails = capped_tails(job, service);
    Excursion excursion = {1, job_doubles(job, model->capacity), 0};
    double *starts = excursion.starts;
    double none = capped_term(service, 0);
    for (size_t j = 0; j < model->capacity; j++) {
        double up = excursion.entries * capped_term(entry_tails, j + 1);
        for (size_t k = 2; k < smaller(tails.length, j + 2); k++) {
            up += starts[j + 1 - k] * tails.terms[k];
        }
        if (up > LARGEST_RATE * none) {
            vector_scale(j, starts, none / up);
            excursion.entries *= none / up;
            starts[j] = 1;
        } else if (up > 0) {
            starts[j] = up / none;
        }
    }
    excursion.slots = excursion.entries * entry_slots + model->traffic->services[CLASS_HIGH].mean *
                                                            vector_sum(model->capacity, starts);
    return excursion;
}

static _Noreturn void refuse(Job *job, const SlotTraffic *traffic, double carried) {
    double low = traffic_load(traffic, CLASS_LOW);
    job_fail(job, JOB_UNSTABLE,
             "The carried load is %.9g (high %.9g after loss, low %.9g), and must be below 1. "
             "Lower the rates or the high capacity, or shorten the service times.",
             carried + low, carried, low);
}

static void add_starts(Job *job, Expedited *model, Capped slot, const ServicePackets *services) {
    const SlotTraffic *traffic = model->traffic;
    double low_rate = slot_traffic_rate(traffic, CLASS_LOW);
    double low_slots = traffic->services[CLASS_LOW].mean;
    Capped high = services->whole[CLASS_HIGH];
    model->starts = job_doubles(job, model->capacity);
    model->slack = 1;
    if (low_rate > 0) {
        Excursion low = excursion_of(job, model, services->whole[CLASS_LOW], low_slots, high);
        double load = low_rate * low.slots / low.entries;
        if (load_saturates(load)) {
            refuse(job, traffic, 1 - low_slots * low.entries / low.slots);
        }
        model->slack = 1 - load;
        vector_add(model->capacity, model->starts, low_rate / low.entries, low.starts);
    }
    Excursion idle = excursion_of(job, model, slot, 1, high);
    model->idle = model->slack / idle.slots * idle.entries;
    vector_add(model->capacity, model->starts, model->slack / idle.slots, idle.starts);
    model->accepted = vector_sum(model->capacity, model->starts);
}

/* Sets the queue length's pmf, and adds up what each number waiting loses of a slot's arrivals. */
static void add_queue(Job *job, Expedited *model, Capped pmf, const ServicePackets *services) {
    size_t top = model->capacity;
    CappedAlgebra algebra = {job, top, 0};
    Capped high =
        capped_times(&algebra, services->elapsed[CLASS_HIGH], (Capped){top, model->starts});
    Capped tails = capped_tails(job, pmf);
    Capped excess = capped_tails(job, tails); /* [r + 1] = E[max(0, packets - r)] */
    double low_rate = slot_traffic_rate(model->traffic, CLASS_LOW);
    model->queue = job_doubles(job, top + 2);
    for (size_t j = 0; j <= top; j++) {
        double other =
            low_rate * capped_term(services->elapsed[CLASS_LOW], j) + (j == 0 ? model->idle : 0);
        model->queue[j] += other;
        model->queue[j + 1] += capped_term(high, j);
        model->lost += (other + capped_term(high, j)) * capped_term(excess, top - j + 1);
    }
    for (size_t part = 0; part <= BOTH; part++) {
        model->ahead[part] = job_doubles(job, top);
    }
    for (size_t i = 0; i < smaller(top, tails.length - 1); i++) {
        model->ahead[BOTH][i] = model->idle * tails.terms[i + 1];
        model->ahead[CLASS_LOW][i] = low_rate * tails.terms[i + 1];
        vector_add(top - i, model->ahead[CLASS_HIGH] + i, tails.terms[i + 1], model->starts);
    }
}

Expedited expedited_high_queue(Job *job, const ExpeditedProblem *problem) {
    const SlotTraffic *traffic = &problem->traffic;
    const Count *high = &traffic->arrivals.counts[CLASS_HIGH];
    if (high->form == COUNT_LISTED && count_least(high) > 0) {
        refuse(job, traffic, 1);
    }
    Expedited model = {.traffic = traffic, .capacity = problem->capacity};
    size_t length = count_reach(high, DBL_TRUE_MIN) + 1;
    Capped pmf = {length, count_pmf(job, high, length)};
    Intake whole = intake_of(job, traffic, pmf, model.capacity);
    ServicePackets services = unmarked_services(job, &whole);
    add_starts(job, &model, in_packets(job, &whole, timed_slot(job, &whole, 0).packets), &services);
    add_queue(job, &model, pmf, &services);
    job_check_identity(job, "high packets accepted and lost", model.accepted + model.lost,
                       high->mean);
    if (model.lost < 1e-4 * DBL_MIN && model.lost > DBL_MIN * high->mean) {
        job_warn_about(job, "reduced-accuracy", "high",
                       "The loss ratio is near underflow, and has few digits.");
    }
    narrow_intake(job, &model, pmf, &services);
    return model;
}
