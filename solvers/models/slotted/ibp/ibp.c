#include "solvers/models/slotted/ibp/ibp.h"

#include "solvers/models/slotted/ibp/interdeparture.h"

#include <float.h>

static const Geometric ALWAYS_ZERO = {.positive = {0, 1}, .ratio = {0, 1}};
static const Geometric ALWAYS_ONE = {.positive = {1, 0}, .ratio = {0, 1}};
static const Summary NO_PACKETS = {.kind = SUMMARY_NO_PACKETS};

typedef struct {
    Job *job;
    const IbpModel *model;
    const Output *output;
    Result *result;
    LowQueue low;
} IbpSolution;

/* Rates that were meant to sum to 1 may round to just under it. */
static void require_stable(Job *job, const IbpModel *model) {
    if (ibp_idle_probability(model) <= 2 * DBL_EPSILON) {
        job_fail(job, JOB_UNSTABLE,
                 "The load is %.9g (high %.9g, low %.9g), and must be below 1. Lower a rate.",
                 model->high_rate + model->low.rate, model->high_rate, model->low.rate);
    }
}

static void set_rates(const IbpModel *model, Result *result) {
    const double rates[2] = {model->high_rate, model->low.rate};
    result->class_count = 2;
    for (size_t c = 0; c < 2; c++) {
        Flow *flow = &result->flows[c];
        flow->arrival_rate = flow->load = flow->throughput = rates[c];
    }
    result_add_up_flows(result);
    result->utilization = result->flows[ALL_CLASSES].load;
}

/* Of `count`, plus one with probability `extra`. */
static void summarise(const IbpSolution *solution, Quantity quantity, size_t class_index,
                      Geometric count, double extra) {
    Output output = output_for(solution->output, quantity, class_index);
    Table table = geometric_table(solution->job, count, extra);
    solution->result->flows[class_index].summaries[quantity] =
        summary_of_table(solution->job, &output, geometric_moments(count, extra), &table);
}

/* The high queue holds the last slot's arrival, which has not yet touched the low queue. */
static void add_queue_lengths(const IbpSolution *solution) {
    double high = solution->model->high_rate;
    summarise(solution, QUANTITY_QUEUE_LENGTH, CLASS_HIGH, ALWAYS_ZERO, high);
    summarise(solution, QUANTITY_QUEUE_LENGTH, CLASS_LOW, solution->low.length, 0);
    summarise(solution, QUANTITY_QUEUE_LENGTH, ALL_CLASSES, solution->low.length, high);
    solution->result->covariance = optional_of(0);
    if (solution->model->low.rate > 0) {
        summarise(solution, QUANTITY_AT_LOW_ARRIVALS, ALL_CLASSES, solution->low.length_at_arrivals,
                  high);
    } else {
        solution->result->flows[ALL_CLASSES].summaries[QUANTITY_AT_LOW_ARRIVALS] = NO_PACKETS;
    }
}

static void add_class_delays(const IbpSolution *solution) {
    const Geometric delays[2] = {ALWAYS_ONE, solution->low.delay};
    for (size_t c = 0; c < 2; c++) {
        if (solution->result->flows[c].throughput > 0) {
            summarise(solution, QUANTITY_DELAY, c, delays[c], 0);
        } else {
            solution->result->flows[c].summaries[QUANTITY_DELAY] = NO_PACKETS;
        }
    }
}

static Summary total_delay(const IbpSolution *solution) {
    Job *job = solution->job;
    const double weights[2] = {solution->model->high_rate, solution->model->low.rate};
    const Table tables[2] = {geometric_table(job, ALWAYS_ONE, 0),
                             geometric_table(job, solution->low.delay, 0)};
    Output output = output_for(solution->output, QUANTITY_DELAY, ALL_CLASSES);
    return summary_of_two_tables(job, &output, result_total_delay_moments(solution->result),
                                 weights, tables);
}

/* The product of the two marginals, as far as the low class's pmf would go. */
static Matrix joint_queue_length(const IbpSolution *solution) {
    Job *job = solution->job;
    Output output = output_pmf_alone(solution->output);
    Table table = geometric_table(job, solution->low.length, 0);
    Summary low = summary_of_table(job, &output, (Moments){{0}, 0}, &table);
    double high_rate = solution->model->high_rate;
    Matrix joint = matrix_zeros(job, high_rate > 0 ? 2 : 1, low.point_count);
    for (size_t row = 0; row < joint.rows; row++) {
        vector_add(joint.columns, matrix_row(joint, row), row == 0 ? 1 - high_rate : high_rate,
                   low.probability);
    }
    return joint;
}

void ibp_solve(Job *job, const IbpModel *model, const Output *output, Result *result) {
    require_stable(job, model);
    result->method = "closed form: the low class as a GI/Geo/1 queue";
    set_rates(model, result);
    IbpSolution solution = {job, model, output, result, ibp_low_queue(job, model)};
    add_queue_lengths(&solution);
    add_class_delays(&solution);

    Summary *total = result->flows[ALL_CLASSES].summaries;
    total[QUANTITY_DELAY] = total[QUANTITY_INTERDEPARTURE] = NO_PACKETS;
    if (result->utilization > 0) {
        Output gaps = output_for(output, QUANTITY_INTERDEPARTURE, ALL_CLASSES);
        total[QUANTITY_DELAY] = total_delay(&solution);
        total[QUANTITY_INTERDEPARTURE] = ibp_interdeparture(job, model, &solution.low, &gaps);
    }
    if (output->joint) {
        result->joint_queue_length = joint_queue_length(&solution);
    }
}
