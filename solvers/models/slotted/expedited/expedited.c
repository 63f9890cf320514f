#include "solvers/models/slotted/expedited/expedited.h"

#include "solvers/models/slotted/expedited/parts.h"
#include "solvers/models/slotted/priority/parts.h"
#include "solvers/models/slotted/priority/priority.h"

static const char METHOD[] =
    "first passages of the high queue: power series for moments, Fourier inversion for tails";

void expedited_solve(Job *job, const ExpeditedProblem *problem, const Output *output,
                     Result *result) {
    const SlotTraffic *traffic = &problem->traffic;
    if (slot_traffic_rate(traffic, CLASS_HIGH) == 0) {
        slotted_priority_solve(job, traffic, output, result);
        result->flows[CLASS_LOW].fifo_mean_delay.present = false;
        return;
    }
    Expedited model = expedited_high_queue(job, problem);
    result->method = METHOD;
    traffic_report(traffic, model.accepted, model.lost, result);
    if (report_wants(output, QUANTITY_QUEUE_LENGTH)) {
        QueueMoments moments = expedited_queue_moments(job, &model);
        report_queue_moments(&moments, result);
    }
    if (report_wants(output, QUANTITY_DELAY)) {
        Moments waits[2] = {0};
        for (size_t c = 0; c < 2; c++) {
            if (slot_traffic_rate(traffic, c) > 0) {
                waits[c] = expedited_wait_moments(job, &model, c);
            }
        }
        report_delay_moments(traffic, waits, result);
    }
    /* A queue that all but never overflows has the unbounded queue's tails, which cost far less. */
    SlotTransforms transforms = model.lost <= model.negligible ? priority_transforms(traffic)
                                                               : expedited_transforms(&model);
    Table high_queue = table_from_pmf(job, model.capacity + 2, model.queue, 0);
    transforms.high_queue = &high_queue;
    report_distributions(job, traffic, &transforms, output, result);
}
