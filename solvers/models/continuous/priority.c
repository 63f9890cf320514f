#include "solvers/models/continuous/priority.h"

#include "solvers/inversion/laplace/curve.h"
#include "solvers/models/continuous/limited/wait.h"
#include "solvers/models/continuous/moments.h"
#include "solvers/models/continuous/steady_state.h"
#include "solvers/models/continuous/transforms.h"
#include "solvers/result/table.h"

#include <math.h>

/* Adds percentiles, exceedance and distributions to summaries that hold their moments. */

/* The operations that one request may spend on corners and noise, past the usual work; a
 * large model may spend as much as the usual work again. */
static const double REFINEMENT_ALLOWANCE = 4e9;

/* What is not wanted stays zeroed. */
typedef struct {
    bool has_delay[MAX_CLASSES];
    WaitTransform delays[MAX_CLASSES];
    TailTransform queues[MAX_CLASSES];
    double cost; /* of the usual work */
} Transforms;

static Transforms *wanted_transforms(Job *job, const PriorityQueue *queue,
                                     const SteadyClass *classes, const Output *output,
                                     const Result *result) {
    Transforms *wanted = job_alloc(job, 1, sizeof *wanted);
    for (size_t c = 0; c < queue->class_count; c++) {
        size_t index = flow_index(queue->class_count, c);
        const Summary *summaries = result->flows[index].summaries;
        Tagged *tagged = classes[c].tagged;
        if (summaries[QUANTITY_DELAY].kind == SUMMARY_NO_PACKETS) {
            continue;
        }
        wanted->has_delay[c] = priority_wants_delay_tails(queue, output, c);
        if (wanted->has_delay[c] && tagged != NULL) {
            wanted->delays[c].transform =
                delay_transform(job, tagged, summaries[QUANTITY_DELAY].moments, output->accuracy);
        } else if (wanted->has_delay[c]) {
            wanted->delays[c] = limited_delay_transform(job, classes[c].chain);
        }
        if (classes[c].chain == NULL && output_wants_tails(output, QUANTITY_QUEUE_LENGTH, index)) {
            wanted->queues[c] = queue_transform(
                job, tagged, summaries[QUANTITY_QUEUE_LENGTH].moments, output->accuracy);
        }
        wanted->delays[c].transform.accuracy = wanted->queues[c].accuracy = output->accuracy;
        wanted->cost +=
            curve_usual_cost(&wanted->delays[c].transform) + curve_usual_cost(&wanted->queues[c]);
    }
    job_require_budget(job, wanted->cost, 0,
                       "Use fewer phases, or ask for moments alone, with no percentiles, "
                       "thresholds or distributions.");
    return wanted;
}

static double promised_accuracy(const PriorityQueue *queue, size_t index) {
    for (size_t c = 0; c < (queue->preemptive ? index + 1 : queue->class_count); c++) {
        const Service *service = &queue->services[c];
        if (priority_rate(queue, c) > 0 && (isfinite(service->max) || service->min > 0)) {
            return PROMISED_CORNERED_TAIL;
        }
    }
    return PROMISED_TAIL;
}

/* The wait, shifted by each fixed size. Without a curve, no packet waits. */
static Distribution shifted_by_sizes(Job *job, const Service *own, const WaitTransform *wait,
                                     TailCurve *curve, const char *name) {
    Distribution *parts = job_alloc(job, own->count, sizeof *parts);
    for (size_t i = 0; i < own->count; i++) {
        double size = own->values[i];
        parts[i] = curve == NULL ? distribution_of_constant(job, size, name)
                                 : curve_distribution(job, curve, wait->shift + size,
                                                      wait->least + size, name);
        parts[i].atom_count = 0; /* the transform lists the whole delay's atoms, once */
    }
    Distribution mixed = distribution_mixture(job, own->count, own->weights, parts, name);
    mixed.atom_count = wait->transform.atoms.count;
    mixed.atoms = wait->transform.atoms.times;
    return mixed;
}

static Distribution delay_distribution(Job *job, const PriorityQueue *queue, size_t index,
                                       const Tagged *tagged, const WaitTransform *delay,
                                       double *allowance) {
    const Service *own = &queue->services[index];
    const char *name = queue->names[index];
    TailCurve *curve =
        delay->transform.value != NULL ? curve_open(job, delay->transform, allowance) : NULL;
    Distribution law =
        (tagged != NULL ? delay_is_shifted_waiting(tagged) : own->form == SERVICE_ATOMS)
            ? shifted_by_sizes(job, own, delay, curve, name)
            : curve_distribution(job, curve, delay->shift, delay->least + own->min, name);
    law.promised = promised_accuracy(queue, index);
    return law;
}

static void report(Job *job, const Output *output, Quantity quantity, size_t index,
                   Distribution law, Result *result) {
    Output part = output_for(output, quantity, index);
    Summary *summary = &result->flows[index].summaries[quantity];
    if (output_has_tails(&part) && summary->kind != SUMMARY_NO_PACKETS) {
        *summary = summary_of(job, &part, summary->moments, &law);
    }
}

static Distribution length_distribution(Job *job, const SteadyClass *solved,
                                        TailTransform transform, const char *name,
                                        double *allowance) {
    if (transform.value != NULL) {
        return curve_distribution(job, curve_open(job, transform, allowance), 0, 0, name);
    }
    Distribution law = table_distribution(
        job, solved->chain != NULL ? solved->chain->queue_length
                                   : table_from_pmf(job, 1, vector_copy(job, 1, (double[]){1}), 0));
    law.owner = name;
    return law;
}

static void add_distributions(Job *job, const PriorityQueue *queue, const SteadyClass *classes,
                              const Output *output, Result *result) {
    size_t count = queue->class_count;
    const Transforms *wanted = wanted_transforms(job, queue, classes, output, result);
    double allowance = fmax(REFINEMENT_ALLOWANCE, wanted->cost);
    Distribution delays[MAX_CLASSES] = {{0}};
    double rates[MAX_CLASSES];
    for (size_t c = 0; c < count; c++) {
        size_t index = flow_index(count, c);
        rates[c] = wanted->has_delay[c] ? result->flows[index].throughput : 0;
        if (wanted->has_delay[c]) {
            delays[c] = delay_distribution(job, queue, c, classes[c].tagged, &wanted->delays[c],
                                           &allowance);
            report(job, output, QUANTITY_DELAY, index, delays[c], result);
        }
        report(
            job, output, QUANTITY_QUEUE_LENGTH, index,
            length_distribution(job, &classes[c], wanted->queues[c], queue->names[c], &allowance),
            result);
    }
    if (count > 1 && vector_sum(count, rates) > 0) {
        report(job, output, QUANTITY_DELAY, ALL_CLASSES,
               distribution_mixture(job, count, rates, delays, "total"), result);
    }
}

/* A class is starved when it sends under this share of its packets, in under this of the time. */
static const double STARVED_SHARE = 1e-3;

static void set_offered(const PriorityQueue *queue, size_t index, Flow *flow) {
    flow->arrival_rate = flow->throughput = priority_rate(queue, index);
    flow->load = priority_load(queue, index);
    flow->queue_limit = (Optional){queue->limited[index], (double)queue->places[index]};
}

static bool wants_delay_moments(const Output *output, size_t index) {
    return output_wants_moments(output, QUANTITY_DELAY, index) ||
           output_wants_moments(output, QUANTITY_QUEUE_LENGTH, index) ||
           output_wants_moments(output, QUANTITY_DELAY, ALL_CLASSES) ||
           output_wants_moments(output, QUANTITY_QUEUE_LENGTH, ALL_CLASSES);
}

static void set_ladder_moments(Job *job, Tagged *tagged, const Output *output, size_t index,
                               Flow *flow) {
    Summary *delay = &flow->summaries[QUANTITY_DELAY];
    if (wants_delay_moments(output, index)) {
        *delay = (Summary){SUMMARY_CONTINUOUS, .moments = sojourn_delay_moments(job, tagged)};
    }
    if (output_wants_moments(output, QUANTITY_QUEUE_LENGTH, index)) {
        flow->summaries[QUANTITY_QUEUE_LENGTH] = (Summary){
            SUMMARY_WHOLE, .moments = queue_moments(job, tagged, delay->moments, output->accuracy)};
    }
}

static void set_chain_figures(Job *job, const SteadyClass *solved, const Service *service,
                              Flow *flow) {
    const LimitedClass *chain = solved->chain;
    flow->loss_ratio = solved->loss_ratio;
    flow->throughput *= flow->queue_limit.present ? chain->accepted_ratio : 1;
    Moments delay = moments_of_sum(limited_wait_moments(job, chain), service->moments);
    Moments length = moments_from_pmf(chain->queue_length.count, chain->queue_length.mass);
    limited_check(job, chain, "Little's law", length.raw[0], flow->throughput * delay.raw[0]);
    flow->summaries[QUANTITY_DELAY] = (Summary){SUMMARY_CONTINUOUS, .moments = delay};
    flow->summaries[QUANTITY_QUEUE_LENGTH] = (Summary){SUMMARY_WHOLE, .moments = length};
}

static void warn_if_starved(Job *job, const char *name, const Flow *flow) {
    double sent = flow->throughput / flow->arrival_rate;
    if (sent < STARVED_SHARE && sent * flow->load < STARVED_SHARE) {
        job_warn_about(job, "starved-class", name,
                       "The classes above \"%s\" leave it so little of the link that only %.1e of "
                       "its packets are sent. Its delay is that of those few, and it may dominate "
                       "the total's mean.",
                       name, sent);
    }
}

static void set_unsteady_figures(Job *job, const PriorityQueue *queue, const Plan *plan,
                                 size_t index, Flow *flow) {
    const char *name = queue->names[index];
    flow->throughput = plan->throughputs[index];
    flow->loss_ratio = (flow->arrival_rate - flow->throughput) / flow->arrival_rate;
    flow->summaries[QUANTITY_DELAY].kind = SUMMARY_NO_PACKETS;
    flow->summaries[QUANTITY_QUEUE_LENGTH].kind = SUMMARY_NO_PACKETS;
    if (flow->throughput > 0) {
        job_warn_about(
            job, "saturated-class", name,
            "\"%s\" cannot keep up: what is left of the link carries %.4g%% of its packets "
            "with none to spare, so its queue never empties. It has no delay or queue length.",
            name, 100 * flow->throughput / flow->arrival_rate);
    } else {
        job_warn_about(
            job, plan->starved && queue->limited[index] ? "starved-class" : "saturated-class", name,
            "The classes above \"%s\" leave it %s of the link. It sends nothing, and has "
            "no delay or queue length.",
            name, plan->starved ? "under 1e-50" : "none");
    }
}

static bool has_all_delays(const PriorityQueue *queue, const Result *result) {
    for (size_t c = 0; c < queue->class_count; c++) {
        const Flow *flow = &result->flows[flow_index(queue->class_count, c)];
        if (flow->summaries[QUANTITY_DELAY].kind == SUMMARY_ABSENT) {
            return false;
        }
    }
    return true;
}

static void set_total_moments(Result *result) {
    Flow *total = &result->flows[ALL_CLASSES];
    Summary *delay = &total->summaries[QUANTITY_DELAY];
    *delay = total->throughput > 0
                 ? (Summary){SUMMARY_CONTINUOUS, .moments = result_total_delay_moments(result)}
                 : (Summary){.kind = SUMMARY_NO_PACKETS};
    total->summaries[QUANTITY_QUEUE_LENGTH] =
        (Summary){SUMMARY_MEAN, .moments.raw[0] = total->throughput * delay->moments.raw[0]};
}

static void set_total(const PriorityQueue *queue, const Plan *plan, Result *result) {
    size_t count = queue->class_count;
    double carried = 0;
    for (size_t c = 0; c < count; c++) {
        carried +=
            result->flows[flow_index(count, c)].throughput * queue->services[c].moments.raw[0];
    }
    result->utilization = plan->steady < count ? 1 : fmin(carried, 1);
    if (count == 1) {
        return;
    }
    result_add_up_flows(result);
    if (plan->steady < count) {
        Summary *total = result->flows[ALL_CLASSES].summaries;
        total[QUANTITY_DELAY].kind = total[QUANTITY_QUEUE_LENGTH].kind = SUMMARY_NO_PACKETS;
    } else if (has_all_delays(queue, result)) {
        set_total_moments(result);
    }
}

/* Without preemption, each packet holds its whole work while it waits, and half while served. */
static void check_work_conservation(Job *job, const PriorityQueue *queue, const Result *result,
                                    double work) {
    double held = 0;
    for (size_t c = 0; c < queue->class_count; c++) {
        const Flow *flow = &result->flows[flow_index(queue->class_count, c)];
        const double *service = queue->services[c].moments.raw;
        double waiting = flow->summaries[QUANTITY_DELAY].moments.raw[0] - service[0];
        held += flow->load * waiting + flow->arrival_rate * service[1] / 2;
    }
    job_check_identity(job, "work conservation", held, work);
}

/* Poisson packets above stretch whatever they can overtake by 1 / (1 - their load). */
static Optional virtual_delay(const Tagged *lowest, double work) {
    for (size_t c = 0; c < tagged_overtakers(lowest); c++) {
        if (!arrivals_are_poisson(lowest->above->feed.arrivals, c)) {
            return (Optional){0};
        }
    }
    double stretch = 1 / (1 - feed_load(lowest->above->feed));
    double service = lowest->services[lowest->index].moments.raw[0];
    return optional_of(work * stretch + service * (lowest->interrupted ? stretch : 1));
}

/* Where no packet is lost, the work on the link does not depend on the order of service. */
static void use_workload(Job *job, const PriorityQueue *queue, const Tagged *lowest,
                         Result *result) {
    size_t count = queue->class_count;
    double work = workload_mean(job, lowest->own);
    result->flows[flow_index(count, count - 1)].virtual_delay = virtual_delay(lowest, work);
    if (has_all_delays(queue, result) && !lowest->interrupted) {
        check_work_conservation(job, queue, result, work);
    }
}

void priority_solve(Job *job, const PriorityQueue *queue, const Output *output, Result *result) {
    size_t count = queue->class_count;
    bool limited = priority_has_limits(queue);
    result->class_count = count > 1 ? count : 0;
    result->method =
        limited ? "a finite chain of M/G/1 type for each class; tails by Fourier inversion"
                : "first-passage matrices; moments from power series, tails by Fourier inversion";
    Plan plan = plan_classes(job, queue, output);
    const SteadyClass *classes = steady_classes(job, queue, &plan, output);
    for (size_t c = 0; c < count; c++) {
        Flow *flow = &result->flows[flow_index(count, c)];
        set_offered(queue, c, flow);
        if (flow->arrival_rate == 0) {
            flow->summaries[QUANTITY_DELAY].kind = SUMMARY_NO_PACKETS;
            flow->summaries[QUANTITY_QUEUE_LENGTH].kind = SUMMARY_WHOLE;
        } else if (c >= plan.steady) {
            set_unsteady_figures(job, queue, &plan, c, flow);
        } else if (classes[c].chain != NULL) {
            set_chain_figures(job, &classes[c], &queue->services[c], flow);
            warn_if_starved(job, queue->names[c], flow);
        } else {
            set_ladder_moments(job, classes[c].tagged, output, flow_index(count, c), flow);
        }
    }
    if (!limited && plan.steady == count) {
        use_workload(job, queue, classes[count - 1].tagged, result);
    }
    set_total(queue, &plan, result);
    add_distributions(job, queue, classes, output, result);
}
