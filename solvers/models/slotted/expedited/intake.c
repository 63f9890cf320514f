#define NUMBER_IS_REAL
#include "solvers/models/slotted/expedited/intake.h"

/* Rarer than this in each slot, an event cannot move a tail of 1e-12 or a third moment. */
static const double NEGLIGIBLE = 1e-30;

/* Only a switch needs the counts past the cap, since they leave fewer ports for low packets. */
Intake intake_of(Job *job, const SlotTraffic *traffic, Capped pmf, size_t most) {
    Intake intake = {.traffic = traffic,
                     .most = most,
                     .stride = count_stride(&traffic->arrivals.counts[CLASS_HIGH])};
    intake.length = (pmf.length - 1) / intake.stride + 1;
    if (traffic->arrivals.form != ARRIVALS_SWITCH) {
        intake.length = smaller(intake.length, intake_strides(&intake) + 1);
    }
    intake.mass = job_doubles(job, intake.length);
    for (size_t k = pmf.length; k-- > 0;) {
        intake.mass[smaller(k / intake.stride, intake.length - 1)] += pmf.terms[k];
    }
    return intake;
}

/* The fewest packets, at least 1, that are exceeded with a negligible probability. */
static size_t reach_of(Capped packets, double negligible) {
    double tail = 0;
    for (size_t most = packets.length; most-- > 2;) {
        tail += packets.terms[most];
        if (tail > negligible) {
            return most;
        }
    }
    return 1;
}

ServicePackets unmarked_services(Job *job, const Intake *intake) {
    SlotMark unmarked = time_alone(job, 0);
    return service_packets(job, intake, timed_slot(job, intake, 0), unmarked, unmarked);
}

static Matrix spans_of(Job *job, const Intake *intake, const Count *service) {
    enum { MOST_VALUES = 32 };
    if (service->form != COUNT_LISTED || service->atom_count > MOST_VALUES) {
        return (Matrix){0};
    }
    CappedAlgebra algebra = {job, intake_strides(intake), 0};
    SlotMark slot = timed_slot(job, intake, 0);
    size_t longest = count_largest(service) * (slot.packets.length - 1);
    Matrix spans = matrix_zeros(job, 2 * service->atom_count, smaller(longest, algebra.cap) + 1);
    for (size_t row = 0; row < spans.rows; row++) {
        size_t slots = service->atoms[row / 2].value + row % 2 - 1;
        ArenaMark scratch = arena_mark(&job->arena);
        Count span = count_constant(job, slots);
        Capped pmf = slots > 0 ? service_difference(&algebra, &span, slot, NO_SLOPE).value
                               : capped_constant(job, 1);
        vector_add(pmf.length, matrix_row(spans, row), 1, pmf.terms);
        arena_rewind(&job->arena, scratch);
    }
    return spans;
}

void narrow_intake(Job *job, Expedited *model, Capped pmf, const ServicePackets *services) {
    double rarest = 1;
    for (size_t c = 0; c < 2; c++) {
        double rate = slot_traffic_rate(model->traffic, c);
        rarest = rate > 0 ? fmin(rarest, rate) : rarest;
    }
    model->negligible = NEGLIGIBLE * rarest;
    size_t high = reach_of(services->whole[CLASS_HIGH], model->negligible);
    size_t low = reach_of(services->whole[CLASS_LOW], model->negligible);
    size_t stride = count_stride(&model->traffic->arrivals.counts[CLASS_HIGH]);
    size_t reach = reach_of(pmf, model->negligible);
    pmf.length = smaller(pmf.length, (reach > stride ? reach : stride) + 1);
    model->high_reach = high;
    model->intake = intake_of(job, model->traffic, pmf, high > low ? high : low);
    for (size_t c = 0; c < 2; c++) {
        model->intake.spans[c] = spans_of(job, &model->intake, &model->traffic->services[c]);
        model->scaled_steps +=
            (double)(model->intake.spans[c].rows * model->intake.spans[c].columns);
    }
    ArenaMark scratch = arena_mark(&job->arena);
    SlotMark slot = timed_slot(job, &model->intake, 0);
    model->scaled_steps += service_packets(job, &model->intake, slot, slot, slot).steps;
    model->steps = unmarked_services(job, &model->intake).steps;
    arena_rewind(&job->arena, scratch);
}
