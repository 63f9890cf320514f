#include "solvers/simulation/sources/generator.h"
#include "solvers/simulation/sources/sizes.h"
#include "tests/support/testing.h"

enum { DRAWS = 200000 };

START_TEST(sizes_have_their_laws_moments) {
    Job *job = test_job();
    const Service laws[] = {
        service_atoms(job, 4, (double[]){0.05, 0.5, 0.15, 0.3}, (double[]){9, 1, 4, 2}),
        service_hyperexponential(job, 2, (double[]){0.7, 0.3}, (double[]){1, 3}),
        service_gamma(job, 1, 2),
        service_gamma(job, 3, 2),
        service_gamma(job, 0.4, 2),
        service_gamma(job, 250.5, 2),
        service_uniform(job, 1, 4),
        service_phase_type(job, (double[]){0.8, 0.2}, (Matrix){2, 2, (double[]){-3, 2, 1, -2}},
                           (double[]){1, 1}),
    };
    Packet *packets = job_alloc(job, DRAWS, sizeof *packets);
    for (size_t i = 0; i < COUNT_OF(laws); i++) {
        Sizes sizes = sizes_start(job, &laws[i], (Rng){i});
        sizes_draw(job, &sizes, DRAWS, packets);
        Moments law = laws[i].moments;
        double mean = 0;
        double variance = 0;
        for (size_t k = 0; k < DRAWS; k++) {
            mean += packets[k].bytes / DRAWS;
            variance += pow(packets[k].bytes - law.raw[0], 2) / DRAWS;
        }
        assert_near(mean, law.raw[0], 0, 4 * sqrt(law.variance / DRAWS));
        assert_close(variance, law.variance, 0.03);
    }
}
END_TEST

START_TEST(exponentials_keep_their_law_into_the_tail) {
    enum { MANY = 4000000, STEPS = 44 };
    const double step = 0.25;
    double counts[STEPS + 1] = {0};
    Rng rng = {1};
    for (size_t i = 0; i < MANY; i++) {
        counts[(size_t)fmin(rng_exponential(&rng) / step, STEPS)]++;
    }
    for (int k = 0; k <= STEPS; k++) {
        double expected = MANY * exp(-k * step) * (k < STEPS ? -expm1(-step) : 1);
        assert_near(counts[k], expected, 0, 4 * sqrt(expected));
    }
}
END_TEST

/* With even spacing and long off periods, a burst's packets measure its length. */
START_TEST(pareto_bursts_have_their_tail) {
    Job *job = test_job();
    Traffic traffic = {TRAFFIC_ON_OFF, .on_off = {1, 1, 10, 1e4}, .evenly_spaced = true,
                       .pareto_shape = 2.5};
    Generator generator = generator_bursts(job, &traffic, (Rng){1}, INFINITY);
    Packet *packets = job_alloc(job, DRAWS, sizeof *packets);
    generator.fill(job, generator.state, DRAWS, packets);
    double bursts = 0;
    double long_bursts = 0;
    for (size_t i = 1, first = 0; i < DRAWS; i++) {
        if (packets[i].time - packets[i - 1].time > 1.001) {
            ck_assert(first == 0 || i - first >= 6);
            bursts++;
            long_bursts += i - first > 20;
            first = i;
        }
    }
    assert_close(DRAWS / bursts, 10, 0.03);
    assert_close(long_bursts / bursts, pow(6 / 20.5, 2.5), 0.1);
}
END_TEST

/* Were they not in their steady state from the start, the early rate would differ from the mean. */
START_TEST(many_sources_send_at_their_mean_rate_from_the_start) {
    Job *job = test_job();
    Traffic traffic = {TRAFFIC_ON_OFF, .on_off = {100000, 1, 1, 3}, .evenly_spaced = _i == 1,
                       .pareto_shape = _i == 2 ? 1.3 : 0};
    Generator generator = _i == 0 ? generator_modulated(job, &traffic, (Rng){1}, INFINITY)
                                  : generator_bursts(job, &traffic, (Rng){1}, INFINITY);
    Packet *packets = job_alloc(job, DRAWS, sizeof *packets);
    generator.fill(job, generator.state, DRAWS, packets);
    for (size_t i = 1; i < DRAWS; i++) {
        if (!(packets[i].time >= packets[i - 1].time)) {
            ck_abort_msg("packet %zu is out of order", i);
        }
    }
    assert_close(packets[25000].time, 1, 0.03);
    assert_close(packets[DRAWS - 1].time, 8, 0.02);
}
END_TEST

START_TEST(a_chain_of_on_off_sources_has_their_memory) {
    Traffic traffic = {TRAFFIC_ON_OFF, .on_off = {5, 100, 2, 6}};
    Traffic chain = {TRAFFIC_MARKOV, .chain = traffic_arrivals(test_job(), &traffic)};
    assert_close(traffic_memory_seconds(test_job(), &chain), 1.5, 1e-12);
    assert_close(traffic_switch_rate(&chain), traffic_switch_rate(&traffic), 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, sizes_have_their_laws_moments);
    tcase_add_test(tests, exponentials_keep_their_law_into_the_tail);
    tcase_add_test(tests, pareto_bursts_have_their_tail);
    tcase_add_loop_test(tests, many_sources_send_at_their_mean_rate_from_the_start, 0, 3);
    tcase_add_test(tests, a_chain_of_on_off_sources_has_their_memory);
}
