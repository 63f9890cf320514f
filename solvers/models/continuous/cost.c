#include "solvers/models/continuous/cost.h"

#include "solvers/inversion/laplace/curve.h"

#include <math.h>

/* Of the fixed point, from an extrapolated guess. */
static const double USUAL_STEPS = 6;

/* In the budget's operations. The form of each term is the algorithm's, and its size is fitted to
 * measured times. */
static const double BLAS_MULTIPLY_ADD = 0.15; /* within a product, several to a cycle */
static const double PRODUCT_PER_ENTRY = 3;    /* allocating, clearing and packing its matrices */
static const double PRODUCT_CALL = 30;        /* all that a product of one phase costs */
static const double ADDED_ENTRY = 0.3; /* a stored power, scaled and added in a vector loop */
static const double EXPONENTIAL = 40;  /* a complex one starts each size's series */
static const double SERIES_TERM = 15;  /* a complex division continues it */

double point_cost(PassageSize size) {
    double order = size.phases;
    double product = (BLAS_MULTIPLY_ADD * order + PRODUCT_PER_ENTRY) * order * order + PRODUCT_CALL;
    double cost = 0;
    for (size_t c = 0; c < size.involved; c++) {
        const Service *service = &size.services[c];
        double products = service_products(service, size.fastest);
        /* Powers in blocks sum a series of n terms with 2 sqrt(n) products. */
        double terms = order > 1 && service->form != SERVICE_ERLANGS ? products * products / 4 : 0;
        double count = fmax(1, (double)service->count);
        /* Of k phases: one factoring at k^3 / 3, and a solve and a product for each term. */
        double series = service->form == SERVICE_PHASE_TYPE
                            ? count * count * (count / 3 + 2 * terms)
                            : (EXPONENTIAL + SERIES_TERM * terms) * count;
        double matrices = order > 1 ? products * product + ADDED_ENTRY * terms * order * order : 0;
        double steps = c < size.overtakers ? USUAL_STEPS : 1;
        cost += steps * (matrices + product) + (order == 1 ? steps : 1) * series;
    }
    return cost;
}

double least_cost_of_tails(const PriorityQueue *queue, const Output *output) {
    size_t count = queue->class_count;
    double load = 0;
    for (size_t c = 0; c < count; c++) {
        load += priority_load(queue, c);
    }
    if (priority_has_limits(queue) || queue->fifo || !(load < 1)) {
        return 0;
    }
    PassageSize above = {.services = queue->services, .phases = 1};
    double cost = 0;
    for (size_t c = 0; c < count; c++) {
        above.overtakers = c;
        above.involved = queue->preemptive ? c + 1 : count;
        /* A queue length takes a point for each phase of its own source, or a dearer one. */
        double modes = queue->source_count == count ? (double)queue->sources[c].phases : 1;
        double point = priority_rate(queue, c) > 0 ? point_cost(above) : 0;
        if (priority_wants_delay_tails(queue, output, c)) {
            cost += point * curve_fewest_values(false, output->accuracy);
        }
        if (output_wants_tails(output, QUANTITY_QUEUE_LENGTH, flow_index(count, c))) {
            cost += modes * point * curve_fewest_values(true, output->accuracy);
        }
        if (c < queue->source_count) {
            above.phases *= (double)queue->sources[c].phases;
            above.fastest += queue->sources[c].fastest;
        }
    }
    return cost;
}
