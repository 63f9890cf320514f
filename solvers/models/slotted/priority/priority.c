#include "solvers/models/slotted/priority/priority.h"

#include "solvers/models/slotted/priority/parts.h"

void slotted_priority_solve(Job *job, const SlotTraffic *traffic, const Output *output,
                            Result *result) {
    double high = traffic_load(traffic, CLASS_HIGH);
    double low = traffic_load(traffic, CLASS_LOW);
    if (load_saturates(high + low)) {
        job_fail(job, JOB_UNSTABLE,
                 "The load is %.9g (high %.9g, low %.9g), and must be below 1. Lower the rates or "
                 "shorten the service times.",
                 high + low, high, low);
    }
    result->method = "generating functions: power series for moments, Fourier inversion for tails";
    traffic_report(traffic, slot_traffic_rate(traffic, CLASS_HIGH), 0, result);
    if (report_wants(output, QUANTITY_QUEUE_LENGTH)) {
        QueueMoments moments = priority_queue_moments(job, traffic);
        report_queue_moments(&moments, result);
    }
    if (report_wants(output, QUANTITY_DELAY)) {
        Moments waits[2] = {0};
        for (size_t c = 0; c < 2; c++) {
            if (slot_traffic_rate(traffic, c) > 0) {
                waits[c] = priority_wait_moments(traffic, c);
                result->flows[c].fifo_mean_delay = optional_of(priority_fifo_delay(traffic, c));
            }
        }
        report_delay_moments(traffic, waits, result);
    }
    SlotTransforms transforms = priority_transforms(traffic);
    report_distributions(job, traffic, &transforms, output, result);
}
