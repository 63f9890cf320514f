#define NUMBER_IS_COMPLEX
#include "solvers/models/slotted/report.h"

#include "solvers/inversion/pgf/inversion.h"
#include "solvers/models/slotted/algebra/divided_difference_template.h"

#include <float.h>

/* Rounding the load moves a third moment by some 1e-15 / slack. */
static const double LEAST_ACCURATE_SLACK = 1e-7;

static size_t flow_index(size_t part) {
    return part == BOTH ? ALL_CLASSES : part;
}

bool report_wants(const Output *output, Quantity quantity) {
    return output_wants_moments(output, quantity, CLASS_HIGH) ||
           output_wants_moments(output, quantity, CLASS_LOW) ||
           output_wants_moments(output, quantity, ALL_CLASSES);
}

static Summary whole(Moments moments) {
    return (Summary){.kind = SUMMARY_WHOLE, .moments = moments};
}

void report_queue_moments(const QueueMoments *moments, Result *result) {
    for (size_t part = 0; part <= BOTH; part++) {
        Flow *flow = &result->flows[flow_index(part)];
        flow->summaries[QUANTITY_QUEUE_LENGTH] = whole(moments->packets[part]);
        flow->work_mean = optional_of(moments->work[part].raw[0]);
        flow->work_variance = optional_of(moments->work[part].variance);
    }
    result->covariance = optional_of(moments->covariance);
}

void report_delay_moments(const SlotTraffic *traffic, const Moments waits[2], Result *result) {
    for (size_t part = 0; part <= BOTH; part++) {
        Flow *flow = &result->flows[flow_index(part)];
        Summary *delay = &flow->summaries[QUANTITY_DELAY];
        if (flow->throughput == 0) {
            delay->kind = SUMMARY_NO_PACKETS;
        } else if (part == BOTH) {
            *delay = whole(result_total_delay_moments(result));
        } else {
            *delay = whole(moments_of_sum(waits[part], count_moments(&traffic->services[part])));
        }
    }
}

/* A model's pgf, scaled to be 1 at z = 1, times that of an independent count. */
typedef struct {
    Pgf part;
    double scale;
    Count added;
} Completed;

static double complex evaluate_completed(Job *job, const void *model, double complex offset) {
    const Completed *pgf = model;
    return pgf->scale * pgf->part.evaluate(job, pgf->part.model, offset) *
           (1 + count_at(&pgf->added, offset).rise);
}

static Pgf completed(Job *job, Pgf part, Count added, double slack) {
    job_foresee_budget(job, RADIUS_EVALUATIONS * part.operations, 0, part.advice);
    Completed *model = job_alloc(job, 1, sizeof *model);
    *model = (Completed){part, 1 / creal(pgf_at(job, &part, 0)), count_above_least(job, &added)};
    Pgf pgf = part;
    pgf.evaluate = evaluate_completed;
    pgf.model = model;
    pgf.shift = count_least(&added);
    pgf.rounding = DBL_EPSILON / slack;
    return pgf;
}

typedef struct {
    Job *job;
    const SlotTraffic *traffic;
    const SlotTransforms *transforms;
    const Output *output;
    Result *result;
} Report;

/* Of the low and the total queue lengths, from `first` on: how many are to be inverted. */
static size_t costly_queues(const Report *report, size_t first) {
    size_t count = 0;
    for (size_t part = larger(first, CLASS_LOW); part <= BOTH; part++) {
        count += output_wants_tails(report->output, QUANTITY_QUEUE_LENGTH, flow_index(part));
    }
    return count;
}

static const char *const OWNERS[] = {"high", "low", "total"};

static Pgf queue_pgf(const Report *report, size_t part) {
    static const char *const names[] = {"the high queue length", "the low queue length",
                                        "the total queue length"};
    Pgf pgf = report->transforms->queues[part];
    pgf.name = names[part];
    pgf.owner = OWNERS[part];
    pgf.later_inversions = costly_queues(report, part + 1);
    pgf.longest_jump = traffic_packet_longest_jump(report->traffic);
    pgf.period =
        part == CLASS_HIGH ? 0 : count_stride(&report->traffic->arrivals.counts[CLASS_LOW]);
    return completed(report->job, pgf, count_constant(report->job, 0),
                     part == CLASS_HIGH ? 1 : report->transforms->slack);
}

static Pgf delay_pgf(const Report *report, size_t c) {
    Pgf pgf = report->transforms->waits[c];
    pgf.name = c == CLASS_HIGH ? "the high delay" : "the low delay";
    pgf.owner = OWNERS[c];
    pgf.later_inversions = costly_queues(report, CLASS_LOW);
    pgf.longest_jump = traffic_work_longest_jump(report->traffic);
    return completed(report->job, pgf, report->traffic->services[c],
                     c == CLASS_HIGH ? 1 : report->transforms->slack);
}

static Table queue_table(const Report *report, size_t part, const Output *output) {
    if (part == BOTH && slot_traffic_rate(report->traffic, CLASS_LOW) == 0) {
        part = CLASS_HIGH;
    }
    if (part != BOTH && slot_traffic_rate(report->traffic, part) == 0) {
        return table_from_pmf(report->job, 1, vector_copy(report->job, 1, &(double){1}), 0);
    }
    if (part == CLASS_HIGH && report->transforms->high_queue != NULL) {
        return *report->transforms->high_queue;
    }
    Pgf pgf = queue_pgf(report, part);
    return invert_pgf(report->job, &pgf, output);
}

/* The joint pmf is as long each way as that class's own pmf. */
static Matrix joint_queue_length(const Report *report) {
    Output pmf = output_pmf_alone(report->output);
    size_t lengths[2];
    Summary alone[2];
    for (size_t c = 0; c < 2; c++) {
        Table table = queue_table(report, c, &pmf);
        alone[c] = summary_of_table(report->job, &pmf, (Moments){0}, &table);
        lengths[c] = alone[c].point_count;
    }
    for (size_t c = 0; c < 2; c++) {
        if (slot_traffic_rate(report->traffic, c) == 0) {
            return (Matrix){lengths[0], lengths[1], alone[1 - c].probability};
        }
    }
    Pgf margins[2] = {[CLASS_LOW] = queue_pgf(report, CLASS_LOW)};
    if (report->transforms->joint.values != NULL) {
        margins[CLASS_HIGH] = queue_pgf(report, CLASS_HIGH);
    }
    return joint_pmf(report->job, &report->transforms->joint, margins, lengths);
}

static void add_queue_tails(const Report *report) {
    for (size_t part = 0; part <= BOTH; part++) {
        Output wanted = output_for(report->output, QUANTITY_QUEUE_LENGTH, flow_index(part));
        Summary *summary =
            &report->result->flows[flow_index(part)].summaries[QUANTITY_QUEUE_LENGTH];
        if (output_has_tails(&wanted)) {
            Table table = queue_table(report, part, &wanted);
            *summary = summary_of_table(report->job, &wanted, summary->moments, &table);
        }
    }
}

static bool mixes_delays(const Report *report) {
    const Flow *flows = report->result->flows;
    return output_wants_tails(report->output, QUANTITY_DELAY, ALL_CLASSES) &&
           flows[CLASS_HIGH].throughput > 0 && flows[CLASS_LOW].throughput > 0;
}

static void add_delay_tails(const Report *report) {
    Job *job = report->job;
    Flow *flows = report->result->flows;
    double weights[2] = {flows[CLASS_HIGH].throughput, flows[CLASS_LOW].throughput};
    Table tables[2] = {0};
    for (size_t c = 0; c < 2; c++) {
        Output own = output_for(report->output, QUANTITY_DELAY, c);
        Output wanted = output_for_delay_table(report->output, c);
        if (weights[c] == 0 || !output_has_tails(&wanted)) {
            continue;
        }
        if (c == CLASS_HIGH && report->transforms->high_delay != NULL) {
            tables[c] = report->transforms->high_delay(job, report->transforms->waits[c].model);
        } else {
            Pgf pgf = delay_pgf(report, c);
            const Table *first = c == CLASS_LOW ? &tables[CLASS_HIGH] : NULL;
            tables[c] = mixes_delays(report) ? invert_pgf_to_mix(job, &pgf, &wanted, first)
                                             : invert_pgf(job, &pgf, &wanted);
        }
        Summary *summary = &flows[c].summaries[QUANTITY_DELAY];
        *summary = summary_of_table(job, &own, summary->moments, &tables[c]);
    }
    Summary *total = &flows[ALL_CLASSES].summaries[QUANTITY_DELAY];
    if (total->kind == SUMMARY_WHOLE) {
        Output mixed = output_for(report->output, QUANTITY_DELAY, ALL_CLASSES);
        *total = summary_of_two_tables(job, &mixed, total->moments, weights, tables);
    }
}

/* So that a refusal does not wait for the inversions before it. The likeliest comes first. */
static void foresee_budgets(const Report *report) {
    const SlotTransforms *transforms = report->transforms;
    for (size_t c = 2; c-- > 0;) {
        Output delay = output_for_delay_table(report->output, c);
        if (report->result->flows[c].throughput > 0 && output_has_tails(&delay) &&
            (c == CLASS_LOW || transforms->high_delay == NULL)) {
            Pgf pgf = delay_pgf(report, c);
            foresee_inversion(report->job, &pgf, &delay, c == CLASS_HIGH && mixes_delays(report));
        }
    }
    for (size_t part = 0; part <= BOTH; part++) {
        Output queue = output_for(report->output, QUANTITY_QUEUE_LENGTH, flow_index(part));
        if (slot_traffic_rate(report->traffic, part == CLASS_HIGH ? CLASS_HIGH : CLASS_LOW) > 0 &&
            output_has_tails(&queue) && (part != CLASS_HIGH || transforms->high_queue == NULL)) {
            Pgf pgf = queue_pgf(report, part);
            pgf.later_inversions = costly_queues(report, CLASS_LOW); /* nothing is charged yet */
            foresee_inversion(report->job, &pgf, &queue, false);
        }
    }
}

static void check_littles_law(Job *job, const Flow *flow) {
    const Summary *delay = &flow->summaries[QUANTITY_DELAY];
    const Summary *queue = &flow->summaries[QUANTITY_QUEUE_LENGTH];
    if (delay->kind == SUMMARY_WHOLE && queue->kind == SUMMARY_WHOLE) {
        job_check_identity(job, "Little's law", queue->moments.raw[0],
                           flow->throughput * delay->moments.raw[0]);
    }
}

void report_distributions(Job *job, const SlotTraffic *traffic, const SlotTransforms *transforms,
                          const Output *output, Result *result) {
    if (transforms->slack < LEAST_ACCURATE_SLACK) {
        job_warn(
            job, "reduced-accuracy",
            "The load is within %.0e of 1, so rounding may move results by %.0e of their value.",
            transforms->slack, 1e-15 / transforms->slack);
    }
    for (size_t part = 0; part <= BOTH; part++) {
        check_littles_law(job, &result->flows[flow_index(part)]);
    }
    const Report report = {job, traffic, transforms, output, result};
    foresee_budgets(&report);
    /* First, since it has limits of its own. */
    if (output->joint) {
        result->joint_queue_length = joint_queue_length(&report);
    }
    add_delay_tails(&report);
    add_queue_tails(&report);
}
