#include "solvers/fit/fifo_replay.h"
#include "solvers/fit/sizes.h"
#include "tests/support/testing.h"

#include <math.h>
#include <stdlib.h>

static int by_value(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

/* Each packet's size is its place in the file, and many share a time. */
START_TEST(sorting_keeps_every_packet_and_the_order_of_ties) {
    Random random = random_seeded(_i + 1);
    size_t count = random_whole(&random, 2, (size_t)(_i + 1) * TRACE_CHUNK_PACKETS / 2);
    size_t disorder = _i % 2 == 0 ? count : 5;
    double *times = job_doubles(test_job(), count);
    Trace trace = {0};
    for (size_t i = 0; i < count; i++) {
        times[i] = floor((double)(i + random_whole(&random, 0, 4 * disorder)) / 3);
        trace_add(test_job(), &trace, (TracePacket){times[i], i, 0});
    }
    trace_finish(test_job(), &trace);
    double start = times[trace_at(&trace, 0)->bytes];
    bool sorted = trace_at(&trace, 0)->time == 0;
    for (size_t i = 1; i < count; i++) {
        TracePacket before = *trace_at(&trace, i - 1);
        TracePacket packet = *trace_at(&trace, i);
        sorted &= packet.time == times[packet.bytes] - start &&
                  (packet.time > before.time ||
                   (packet.time == before.time && packet.bytes > before.bytes));
    }
    ck_assert(sorted && trace.count == count);
}
END_TEST

static Trace random_trace(Random *random, size_t count, size_t largest) {
    Trace trace = {0};
    double time = 0;
    for (size_t i = 0; i < count; i++) {
        time += pow(random_unit(random), 4);
        trace_add(test_job(), &trace, (TracePacket){time, random_whole(random, 1, largest), i % 2});
    }
    trace_finish(test_job(), &trace);
    return trace;
}

START_TEST(a_replay_gives_the_delays_of_departure_times) {
    enum { COUNT = 4000 };
    Random random = random_seeded(_i + 1);
    Trace trace = random_trace(&random, (size_t)2 * COUNT, 1500);
    double rates[] = {random_between(&random, 1e4, 1e5), random_between(&random, 1e4, 2e4)};
    FifoReplay replays[COUNT_OF(rates)];
    fifo_replay(test_job(), &trace, (PacketRange){0, trace.count}, 1, COUNT_OF(rates), rates,
                replays);
    for (size_t r = 0; r < COUNT_OF(rates); r++) {
        double delays[COUNT];
        double departure = 0;
        double sum = 0;
        double busy = 0;
        double longest = 0;
        for (size_t i = 0; i < COUNT; i++) {
            TracePacket packet = *trace_at(&trace, 2 * i);
            busy = packet.time > departure ? 1 : busy + 1;
            longest = fmax(longest, busy);
            departure = fmax(departure, packet.time) + 8.0 * packet.bytes / rates[r];
            sum += delays[i] = departure - packet.time;
        }
        qsort(delays, COUNT, sizeof *delays, by_value);
        assert_close(replays[r].delays.of[DELAY_MEAN], sum / COUNT, 1e-9);
        assert_close(replays[r].delays.of[DELAY_P99], delays[COUNT - COUNT / 100 - 1], 0.004);
        assert_close(replays[r].delays.of[DELAY_P999], delays[COUNT - COUNT / 1000 - 1], 0.004);
        assert_close(replays[r].longest_busy, longest / COUNT, 1e-12);
    }
}
END_TEST

START_TEST(sizes_keep_their_mean_and_nearly_their_second_moment) {
    static const size_t largest[] = {MAX_FITTED_SIZES, 1500, 65535, MAX_PACKET_BYTES};
    Random random = random_seeded(1);
    Trace trace = random_trace(&random, 3000, largest[_i]);
    SizeMix mix = size_mix_of(test_job(), &trace, EVERY_DSCP);
    ck_assert_uint_eq(mix.count, MAX_FITTED_SIZES);
    for (int power = 0; power <= 2; power++) {
        double sum = 0;
        for (size_t i = 0; i < trace.count; i++) {
            sum += pow(trace_at(&trace, i)->bytes, power);
        }
        assert_close(size_mix_moment(&mix, power), sum / (double)trace.count,
                     power < 2 || _i == 0 ? 1e-12 : 0.01);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, sorting_keeps_every_packet_and_the_order_of_ties, 0, 6);
    tcase_add_loop_test(tests, a_replay_gives_the_delays_of_departure_times, 0, 4);
    tcase_add_loop_test(tests, sizes_keep_their_mean_and_nearly_their_second_moment, 0, 4);
}
