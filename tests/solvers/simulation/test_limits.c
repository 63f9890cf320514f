/* A run stays within the job's deadline and memory, and its memory does not grow with its length.
 */
#include "solvers/core/progress.h"
#include "solvers/simulation/simulation.h"
#include "tests/support/testing.h"

#include <math.h>

static atomic_bool cancelled;

typedef struct {
    Port port;
    RunSettings run;
} Simulated;

/* The link sends one packet a second. */
static Simulated port_at(double load, double packets) {
    Port port =
        port_flat(test_job(), (Link){.present = true, .bits_per_second = 8}, 1, NAMES("all"));
    port_set_traffic(&port, 0, traffic_poisson(test_job(), load));
    port.classes[0].sizes = service_gamma(test_job(), 1, 1);
    return (Simulated){port, {.packets = packets}};
}

static void solve(Job *job, void *context) {
    const Simulated *simulated = context;
    Output output = output_default();
    simulation_solve(job, &simulated->port, simulated->run, &output,
                     job_alloc(job, 1, sizeof(Result)));
}

static JobStatus status_within(Simulated port, size_t mebibytes, double seconds) {
    Job job;
    job_init(&job, (JobLimits){mebibytes << 20, monotonic_seconds() + seconds, &cancelled});
    JobStatus status = job_run(&job, solve, &port);
    job_free(&job);
    return status;
}

static void cancel(const char *task, double share) {
    ck_assert_msg(!atomic_exchange(&cancelled, true), "still %s at %g", task, share);
}

START_TEST(the_longest_run_stops_at_its_deadline_or_when_cancelled) {
    ck_assert_int_eq(status_within(port_at(0.5, 1e9), 64, 0.01), JOB_DEADLINE);
    progress_listen(cancel);
    ck_assert_int_eq(status_within(port_at(0.5, 1e9), 64, INFINITY), JOB_DEADLINE);
    progress_listen(NULL);
    atomic_store(&cancelled, false);
}
END_TEST

START_TEST(memory_is_flat_unless_a_queue_is_long) {
    ck_assert_int_eq(status_within(port_at(0.9, 3e6), 8, INFINITY), JOB_OK);
    Simulated overloaded = port_at(10, 2e6);
    ck_assert_int_eq(status_within(overloaded, 8, INFINITY), JOB_UNSTABLE);
    overloaded.port.saturate = true;
    ck_assert_int_eq(status_within(overloaded, 8, INFINITY), JOB_OK);
    overloaded.port.classes[0].limit = (QueueLimit){LIMIT_PACKETS, 1e9};
    ck_assert_int_eq(status_within(overloaded, 8, INFINITY), JOB_TOO_LARGE);
}
END_TEST

/* M/M/1 at a load of 0.5. */
START_TEST(a_rate_that_the_traffic_does_not_state_is_measured) {
    Simulated unstated = port_at(0.5, 1e6);
    unstated.port.classes[0].offered_rate = NAN;
    Output output = output_moments_only();
    Result *result = job_alloc(test_job(), 1, sizeof *result);
    simulation_solve(test_job(), &unstated.port, unstated.run, &output, result);
    const Flow *flow = &result->flows[0];
    assert_close(flow->arrival_rate,
                 result->simulated_packets.value / result->simulated_seconds.value, 1e-12);
    assert_close(flow->load, 0.5, 0.005);
    assert_close(result->simulated_packets.value, 1e6, 0.1);
    assert_close(flow->summaries[QUANTITY_DELAY].moments.raw[0], 2, 0.02);
    assert_close(flow->summaries[QUANTITY_QUEUE_LENGTH].moments.raw[0], 1, 0.02);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_longest_run_stops_at_its_deadline_or_when_cancelled);
    tcase_add_test(tests, memory_is_flat_unless_a_queue_is_long);
    tcase_add_test(tests, a_rate_that_the_traffic_does_not_state_is_measured);
}
