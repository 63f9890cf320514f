#include "solvers/shared_buffer/low_delay.h"

#include "solvers/shared_buffer/cohort.h"

#include <math.h>
#include <string.h>

/* Adding up what remains costs as much as a step, so it is done once in this many. */
enum { STEPS_A_ROUND = 16 };
static const double NEGLIGIBLE_TAIL = 1e-19;
static const char ADVICE[] =
    "The cost is in the low class's delay distribution. For moments and loss alone, set "
    "output.distributions to false and output.percentiles to [], and give no delay_thresholds; "
    "or lower the capacity.";

/* Where a gamma distribution with these three moments is down to `tail`, roughly. */
static double slots_until(Moments delay, double tail) {
    double mean = delay.raw[0];
    double skew = delay.raw[2] - mean * (3 * delay.variance + mean * mean);
    double scale = delay.variance > 1e-6 * mean * mean ? fmax(0, skew / (2 * delay.variance)) : 0;
    return mean + sqrt(-2 * log(tail) * delay.variance) - 0.7 * log(tail) * scale;
}

static double slots_needed(Moments delay, const Output *output) {
    double slots = fmin(output_largest_threshold(output), slots_until(delay, NEGLIGIBLE_TAIL));
    if (output->percentile_count > 0) {
        slots = fmax(slots, slots_until(delay, output_deepest_percentile(output)));
    }
    if (output->distributions) {
        slots = fmax(slots, fmin(output->max_points, slots_until(delay, output->tail_mass)));
    }
    return slots;
}

Table low_delay_table(Job *job, const LowWait *wait, const Content *content, Moments delay,
                      const Output *output, size_t least_count) {
    job_require_budget(job, slots_needed(delay, output) * cohort_step_operations(wait, content),
                       cohort_bytes(wait), ADVICE);
    Cohort *cohort = cohort_start(job, wait);
    size_t room = 1024;
    size_t count = 2;
    double *mass = job_doubles(job, room);
    mass[1] = wait->no_wait;
    double tail = cohort_remaining(cohort);
    while (!table_suffices(output, count, tail) ||
           (count < least_count && tail > NEGLIGIBLE_TAIL)) {
        job_require_budget(job, cohort_operations(cohort), 0, ADVICE);
        if (count + STEPS_A_ROUND > room) {
            room *= 2;
            mass = memcpy(job_doubles(job, room), mass, count * sizeof *mass);
        }
        for (size_t step = 0; step < STEPS_A_ROUND; step++) {
            mass[count++] = cohort_step(job, cohort);
        }
        tail = cohort_remaining(cohort);
    }
    job_check_identity(job, "the low delay's probabilities sum to 1",
                       vector_sum(count, mass) + tail, 1);
    return table_from_pmf(job, count, mass, tail);
}
