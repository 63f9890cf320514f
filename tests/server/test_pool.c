#include "server/runtime/pool.h"
#include "tests/support/testing.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { MAX_POINTS = 200, NAP_MICROSECONDS = 200 };

/* A single task, or a sweep when it has points. */
typedef struct {
    Task task;
    Pool *pool;
    size_t points;
    const atomic_bool *gate; /* the task, or each point, waits for this */
    const atomic_bool *rush; /* until this is set, each point takes a while */
    atomic_size_t entered;   /* calls of the task or its points so far */
    atomic_bool finished;
    int visits[MAX_POINTS]; /* not atomic: the pool must order these writes before any read */
} Probe;

static void enter(void *context, size_t index) {
    Probe *probe = context;
    probe->entered++;
    while (probe->gate != NULL && !*probe->gate) {
        usleep(NAP_MICROSECONDS);
    }
    if (probe->rush != NULL && !*probe->rush) {
        usleep(NAP_MICROSECONDS);
    }
    if (index < MAX_POINTS) {
        probe->visits[index]++;
    }
}

static void run(Task *task) {
    Probe *probe = (Probe *)task;
    if (task->single) {
        enter(probe, 0);
    } else {
        const Executor *executor = pool_executor(probe->pool);
        executor->for_each(executor->self, probe->points, enter, probe);
    }
    probe->finished = true;
}

static bool submit(Pool *pool, Probe *probe) {
    probe->pool = pool;
    probe->task = (Task){.run = run, .single = probe->points == 0};
    return pool_submit(pool, &probe->task);
}

static void await_entries(const Probe *probe, size_t count) {
    while (probe->entered < count) {
        usleep(NAP_MICROSECONDS);
    }
}

static Probe *next_finished(Pool *pool) {
    Task *task = NULL;
    while ((task = pool_collect(pool)) == NULL) {
        eventfd_t count = 0;
        ck_assert_int_eq(poll(&(struct pollfd){pool_finished_fd(pool), POLLIN, 0}, 1, 60000), 1);
        eventfd_read(pool_finished_fd(pool), &count);
    }
    return (Probe *)task;
}

START_TEST(holds_as_many_tasks_as_workers_and_places) {
    size_t places = (size_t)_i;
    Pool *pool = pool_start(2, places);
    atomic_bool gate = false;
    Probe probes[6];
    for (size_t i = 0; i <= 2 + places; i++) {
        probes[i] = (Probe){.gate = &gate};
        ck_assert(submit(pool, &probes[i]) == (i < 2 + places));
    }
    await_entries(&probes[0], 1);
    await_entries(&probes[1], 1);
    ck_assert_uint_eq(pool_load(pool).busy, 2);
    ck_assert_uint_eq(pool_load(pool).queued, places);
    gate = true;
    pool_free(pool);
    for (size_t i = 0; i <= 2 + places; i++) {
        ck_assert_int_eq(probes[i].visits[0], i < 2 + places);
    }
}

START_TEST(withdraws_only_what_has_not_started) {
    Pool *pool = pool_start(1, 1);
    atomic_bool gate = false;
    Probe running = {.gate = &gate};
    Probe withdrawn = {0};
    Probe later = {0};
    ck_assert(submit(pool, &running) && submit(pool, &withdrawn));
    await_entries(&running, 1);
    ck_assert(!pool_withdraw(pool, &running.task));
    ck_assert(pool_withdraw(pool, &withdrawn.task));
    ck_assert(submit(pool, &later));
    gate = true;
    ck_assert_ptr_eq(next_finished(pool), &running);
    ck_assert_ptr_eq(next_finished(pool), &later);
    pool_free(pool);
    ck_assert_uint_eq(withdrawn.entered, 0);
}

START_TEST(idle_workers_take_points) {
    Pool *pool = pool_start(3, 0);
    atomic_bool gate = false;
    Probe sweep = {.points = 10, .gate = &gate};
    ck_assert(submit(pool, &sweep));
    await_entries(&sweep, 3);
    ck_assert_uint_eq(pool_load(pool).busy, 3);
    gate = true;
    pool_free(pool);
    ck_assert_uint_eq(sweep.entered, 10);
}

/* Two workers are kept busy by one sweep, and then by one sweep each. */
START_TEST(sweeps_do_not_starve_single_tasks) {
    Pool *pool = pool_start(2, 4);
    atomic_bool rush = false;
    Probe sweeps[2];
    for (int i = 0; i < _i; i++) {
        sweeps[i] = (Probe){.points = 100000, .rush = &rush};
        ck_assert(submit(pool, &sweeps[i]));
        await_entries(&sweeps[i], 10);
    }
    for (size_t round = 0; round < 5; round++) {
        Probe single = {0};
        ck_assert(submit(pool, &single));
        ck_assert_ptr_eq(next_finished(pool), &single);
    }
    ck_assert_uint_lt(sweeps[0].entered, sweeps[0].points);
    rush = true;
    pool_free(pool);
}

START_TEST(single_tasks_do_not_starve_a_sweep) {
    Pool *pool = pool_start(1, 4);
    atomic_bool never = false;
    Probe sweep = {.points = MAX_POINTS, .rush = &never};
    Probe singles[3] = {{.rush = &never}, {.rush = &never}, {.rush = &never}};
    ck_assert(submit(pool, &sweep));
    for (size_t i = 0; i < COUNT_OF(singles); i++) {
        ck_assert(submit(pool, &singles[i]));
    }
    for (Probe *probe; (probe = next_finished(pool)) != &sweep;) {
        ck_assert(submit(pool, probe));
    }
    pool_free(pool);
    ck_assert_uint_eq(sweep.entered, MAX_POINTS);
}

START_TEST(a_caller_alone_runs_every_point) {
    Probe sweep = {.pool = pool_start(0, 0), .points = (size_t)_i};
    run(&sweep.task);
    pool_free(sweep.pool);
    ck_assert_uint_eq(sweep.entered, _i);
}

START_TEST(a_random_mix_runs_each_task_and_point_once) {
    enum { TASKS = 1000 };
    Random random = random_seeded((uint64_t)_i);
    Pool *pool = pool_start(random_whole(&random, 1, 6), random_whole(&random, 0, 8));
    Probe *probes = job_alloc(test_job(), TASKS, sizeof *probes);
    size_t uncollected = 0;
    for (Probe *probe = probes; probe < probes + TASKS; probe++) {
        probe->points = random_unit(&random) < 0.3 ? random_whole(&random, 1, MAX_POINTS) : 0;
        for (; !submit(pool, probe); uncollected--) {
            ck_assert(next_finished(pool)->finished);
        }
        uncollected += random_unit(&random) > 0.1 || !pool_withdraw(pool, &probe->task);
    }
    for (; uncollected > 0; uncollected--) {
        ck_assert(next_finished(pool)->finished);
    }
    size_t wrong = 0;
    for (const Probe *probe = probes; probe < probes + TASKS; probe++) {
        for (size_t i = 0; i < MAX_POINTS; i++) {
            wrong += probe->visits[i] != (probe->finished && (i == 0 || i < probe->points));
        }
    }
    ck_assert_uint_eq(wrong, 0);
    ck_assert_ptr_null(pool_collect(pool));
    pool_free(pool);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, holds_as_many_tasks_as_workers_and_places, 0, 3);
    tcase_add_test(tests, withdraws_only_what_has_not_started);
    tcase_add_test(tests, idle_workers_take_points);
    tcase_add_loop_test(tests, sweeps_do_not_starve_single_tasks, 1, 3);
    tcase_add_test(tests, single_tasks_do_not_starve_a_sweep);
    tcase_add_loop_test(tests, a_caller_alone_runs_every_point, 0, 3);
    tcase_add_loop_test(tests, a_random_mix_runs_each_task_and_point_once, 0, 6);
}
