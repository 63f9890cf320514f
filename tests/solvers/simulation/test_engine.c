/* Short traces whose outcome can be worked out on paper. The link sends a byte a second. */
#include "solvers/simulation/engine.h"
#include "tests/support/testing.h"

#include <math.h>

static Port port_of(Discipline discipline, size_t leaf_count) {
    Port port = port_flat(test_job(), (Link){.present = true, .bits_per_second = 8}, leaf_count,
                          NAMES("a", "b", "c"));
    port_root(&port)->discipline = discipline;
    return port;
}

static Port port_with_quanta(size_t leaf_count, double first, double second) {
    Port port = port_of(DISCIPLINE_PRIORITY, leaf_count);
    port.quantum = fmin(first, second);
    port.classes[0].share = first;
    port.classes[1].share = second;
    port.classes[0].priority = port.classes[1].priority = LAST_PRIORITY;
    return port;
}

static Tally *replay(Port port, size_t count, const Packet *packets) {
    Tally *tallies = job_alloc(test_job(), port.leaf_count, sizeof *tallies);
    Engine *engine = engine_start(test_job(), &port, tallies);
    engine_offer(engine, count, packets);
    engine_drain(engine);
    return tallies;
}

static const Packet OVERTAKING[] = {{0, 10, 1}, {1, 10, 1}, {2, 3, 0}};

START_TEST(each_order_serves_as_it_says) {
    static const struct {
        Discipline order;
        double high;
        double low;
    } cases[] = {{DISCIPLINE_PRIORITY, 11, (10 + 22) / 2.0},
                 {DISCIPLINE_PREEMPTIVE, 3, (13 + 22) / 2.0},
                 {DISCIPLINE_FIFO, 21, (10 + 19) / 2.0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Tally *seen = replay(port_of(cases[i].order, 2), 3, OVERTAKING);
        assert_close(tally_mean_delay(&seen[0]), cases[i].high, 1e-15);
        assert_close(tally_mean_delay(&seen[1]), cases[i].low, 1e-15);
    }
}
END_TEST

START_TEST(a_byte_limit_admits_what_fits_and_ignores_overhead) {
    const Packet packets[] = {{0, 50, 0}, {1, 6, 0}, {2, 5, 0}, {3, 4, 0}, {4, 1, 0}};
    Port port = port_of(DISCIPLINE_PRIORITY, 1);
    port.link.overhead_bytes = 2;
    port.classes[0].limit = (QueueLimit){LIMIT_BYTES, 10};
    Tally *seen = replay(port, COUNT_OF(packets), packets);
    assert_close(seen->dropped_bytes, 5 + 1, 0);
    assert_close(tally_mean_delay(seen), (52 + 59 + 63) / 3.0, 1e-15);
}
END_TEST

START_TEST(fifo_shares_one_limit) {
    Port port = port_of(DISCIPLINE_FIFO, 2);
    port_root(&port)->limit = (QueueLimit){LIMIT_PACKETS, 1};
    Tally *seen = replay(port, 3, OVERTAKING);
    assert_close(tally_loss_ratio(&seen[0]), 1, 0);
    assert_close(tally_loss_ratio(&seen[1]), 0, 0);
}
END_TEST

START_TEST(a_source_at_exactly_the_rate_of_link_and_policer_loses_nothing) {
    enum { COUNT = 10000 };
    Packet *packets = job_alloc(test_job(), COUNT, sizeof *packets);
    for (size_t i = 0; i < COUNT; i++) {
        packets[i] = (Packet){1e6 + 0.1 * (double)i, 0.1, 0};
    }
    Port port = port_of(DISCIPLINE_PRIORITY, 1);
    port.classes[0].policer = (Policer){true, 1, 0.1};
    port.classes[0].limit = (QueueLimit){LIMIT_PACKETS, 0};
    ck_assert_uint_eq(replay(port, COUNT, packets)->sent, COUNT);
}
END_TEST

START_TEST(a_policer_drops_on_an_idle_link) {
    const Packet packets[] = {{0, 3, 0}, {10, 3, 0}, {20, 3, 0}, {1000, 5, 0}};
    Port port = port_of(DISCIPLINE_PRIORITY, 1);
    port.classes[0].policer = (Policer){true, 0.1, 4};
    Tally *seen = replay(port, COUNT_OF(packets), packets);
    assert_close(seen->policed_bytes, 3 + 5, 0);
    ck_assert_uint_eq(seen->sent, 2);
}
END_TEST

/* Behind a packet of class 2, the order is 0, 2, 1, 0, 0, 1: class 2 is strict, and class 0's
 * second turn has the 2 bytes left from its first. */
START_TEST(round_robin_carries_a_deficit_over) {
    const Packet packets[] = {{0, 1, 2}, {0, 4, 0}, {0, 4, 0}, {0, 4, 0},
                              {0, 3, 1}, {0, 3, 1}, {2, 1, 2}};
    Port port = port_with_quanta(3, 6, 3);
    Tally *seen = replay(port, COUNT_OF(packets), packets);
    assert_close(seen[0].delay_sums[0], 5 + 13 + 17, 0);
    assert_close(seen[1].delay_sums[0], 9 + 20, 0);
    assert_close(seen[2].delay_sums[0], 1 + 4, 0);
}
END_TEST

START_TEST(tiny_quanta_send_in_order_of_finishing) {
    const Packet packets[] = {{0, 1, 0}, {0, 1e12, 0}, {0, 1.5e12, 1}, {0, 1e12, 1}};
    Port port = port_with_quanta(2, 1, 2);
    Tally *seen = replay(port, COUNT_OF(packets), packets);
    assert_close(seen[0].greatest_delay, 2.5e12 + 1, 0);
}
END_TEST

START_TEST(percentiles_are_within_a_fifth_of_a_percent) {
    enum { COUNT = 5000 };
    Tally *tally = job_alloc(test_job(), 1, sizeof *tally);
    for (size_t i = 1; i <= COUNT; i++) {
        tally_add_sent(test_job(), tally, 1, 1e-9 * pow(1.007, (double)i));
    }
    for (size_t rank = 1; rank <= COUNT; rank += 7) {
        assert_close(tally_delay_percentile(tally, (COUNT - (double)rank + 0.01) / COUNT),
                     1e-9 * pow(1.007, (double)rank), 0.002);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, each_order_serves_as_it_says);
    tcase_add_test(tests, a_byte_limit_admits_what_fits_and_ignores_overhead);
    tcase_add_test(tests, fifo_shares_one_limit);
    tcase_add_test(tests, a_source_at_exactly_the_rate_of_link_and_policer_loses_nothing);
    tcase_add_test(tests, a_policer_drops_on_an_idle_link);
    tcase_add_test(tests, round_robin_carries_a_deficit_over);
    tcase_add_test(tests, tiny_quanta_send_in_order_of_finishing);
    tcase_add_test(tests, percentiles_are_within_a_fifth_of_a_percent);
}
