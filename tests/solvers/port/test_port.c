/* What follows from a port, on one that can be worked out on paper. */
#include "solvers/models/continuous/exact.h"
#include "tests/support/testing.h"

/* A byte takes 1 us, and a packet 100 us with its overhead. */
static Port three_classes(void) {
    Job *job = test_job();
    Port port = port_flat(job, (Link){true, 8e6, .overhead_bytes = 20}, 3, NAMES("a", "b", "c"));
    for (size_t c = 0; c < 3; c++) {
        port.classes[c].sizes = service_gamma(job, 2, 80);
        port_set_traffic(&port, c, traffic_poisson(job, 1000 * (double)(c + 1)));
    }
    return port;
}

START_TEST(loads_count_the_overhead) {
    Port port = three_classes();
    assert_close(port_load(&port, 1), 0.2, 1e-15);
    assert_close(port_total_load(&port), 0.6, 1e-15);
    Moments service = port_service(test_job(), &port, 0).moments;
    assert_close(service.raw[0], 100e-6, 1e-15);
    assert_close(service.variance, 80e-6 * 80e-6 / 2, 1e-14);
}
END_TEST

START_TEST(a_class_loses_at_its_policer_or_at_the_queue_that_it_joins) {
    Port port = three_classes();
    ck_assert(!port_can_lose(&port, ALL_CLASSES));
    port.classes[1].policer = (Policer){true, 1e5, 1e3};
    ck_assert(port_can_lose(&port, 1) && port_can_lose(&port, ALL_CLASSES) &&
              !port_can_lose(&port, 2));
    port_root(&port)->discipline = DISCIPLINE_FIFO;
    port_root(&port)->limit = (QueueLimit){LIMIT_SECONDS, 0.002};
    ck_assert(port_can_lose(&port, 2));
    assert_close(port_limit(&port, 2).amount, 2000, 1e-15);
    assert_close(exact_places(&port, 2), 25, 0);
}
END_TEST

START_TEST(only_a_lower_priority_starves) {
    Port port = three_classes();
    ck_assert(port_starves(&port, 1U << 1, 2) && !port_starves(&port, 1U << 1, 0));
    port.classes[2].priority = port.classes[1].priority;
    ck_assert(!port_starves(&port, 1U << 1, 2) && port_starves(&port, 1U << 0, 2));
    port_root(&port)->discipline = DISCIPLINE_FIFO;
    ck_assert(!port_starves(&port, 1U << 0, 2));
}
END_TEST

static void solve(Job *job, void *port) {
    Output output = output_moments_only();
    exact_solve(job, port, &output, job_alloc(job, 1, sizeof(Result)));
}

START_TEST(the_exact_method_refuses_what_it_would_have_to_ignore) {
    static const ObstacleKind kinds[] = {OBSTACLE_NONE, OBSTACLE_SHARE, OBSTACLE_POLICER,
                                         OBSTACLE_SIZES};
    Port port = three_classes();
    port.classes[2].share = _i == 1;
    port.classes[2].policer.present = _i == 2;
    port.classes[2].sizes = service_gamma(test_job(), 2, _i == 3 ? 1e-5 : 80);
    ck_assert_int_eq(exact_obstacle(&port).kind, kinds[_i]);
    ck_assert_uint_eq(exact_obstacle(&port).leaf, _i == 0 ? 0 : 2);
    ck_assert_int_eq(job_run(test_job(), solve, &port), _i == 0 ? JOB_OK : JOB_INVALID);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, loads_count_the_overhead);
    tcase_add_test(tests, a_class_loses_at_its_policer_or_at_the_queue_that_it_joins);
    tcase_add_test(tests, only_a_lower_priority_starves);
    tcase_add_loop_test(tests, the_exact_method_refuses_what_it_would_have_to_ignore, 0, 4);
}
