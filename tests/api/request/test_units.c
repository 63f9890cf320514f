#include "api/request/units.h"
#include "tests/support/reading.h"

static const struct {
    const char *json;
    Dimension dimension;
    double value;
} MEASURES[] = {
    {"2.5", UNIT_NONE, 2.5},
    {"'2.5'", UNIT_NONE, 2.5},
    {"'3 bit/s'", UNIT_BIT_RATE, 3},
    {"'3 kb/s'", UNIT_BIT_RATE, 3e3},
    {"'3 Kbps'", UNIT_BIT_RATE, 3e3},
    {"'3mbps'", UNIT_BIT_RATE, 3e6},
    {"' 3\u00A0Mbit/s '", UNIT_BIT_RATE, 3e6},
    {"'3 GBIT/S'", UNIT_BIT_RATE, 3e9},
    {"'1.5e-3 Tbit/s'", UNIT_BIT_RATE, 1.5e9},
    {"'3 B/s'", UNIT_BIT_RATE, 24},
    {"'3 MB/s'", UNIT_BIT_RATE, 24e6},
    {"'3 kBps'", UNIT_BIT_RATE, 24e3},
    {"'3 pps'", UNIT_PACKET_RATE, 3},
    {"'3 Mpps'", UNIT_PACKET_RATE, 3e6},
    {"'3 s'", UNIT_TIME, 3},
    {"'3ms'", UNIT_TIME, 3e-3},
    {"'3 us'", UNIT_TIME, 3e-6},
    {"'3 \u00B5s'", UNIT_TIME, 3e-6},
    {"'3 \u03BCs'", UNIT_TIME, 3e-6},
    {"'3 ns'", UNIT_TIME, 3e-9},
    {"'100mbit'", UNIT_BIT_RATE, 1e8},
    {"'512 Kbit'", UNIT_BIT_RATE, 512e3},
    {"'3 bits/sec'", UNIT_BIT_RATE, 3},
    {"'3 Mbits/sec'", UNIT_BIT_RATE, 3e6},
    {"'3 MBytes/sec'", UNIT_BIT_RATE, 24e6},
    {"'6M'", UNIT_BIT_RATE, 6e6},
    {"'10g'", UNIT_BIT_RATE, 1e10},
    {"'3 packets/sec'", UNIT_PACKET_RATE, 3},
    {"'3 pkt/s'", UNIT_PACKET_RATE, 3},
    {"'3 sec'", UNIT_TIME, 3},
    {"'3 msec'", UNIT_TIME, 3e-3},
    {"'3 usecs'", UNIT_TIME, 3e-6},
    {"'3 B'", UNIT_BYTES, 3},
    {"'3 bytes'", UNIT_BYTES, 3},
    {"'3 kB'", UNIT_BYTES, 3e3},
    {"'3 MB'", UNIT_BYTES, 3e6},
    {"'3 KiB'", UNIT_BYTES, 3072},
    {"'3 MiB'", UNIT_BYTES, 3145728},
    {"'1 packet'", UNIT_PACKETS, 1},
    {"'64 packets'", UNIT_PACKETS, 64},
    {"'60%'", UNIT_PERCENT, 60},
    {"'0.1 %'", UNIT_PERCENT, 0.1},
};

START_TEST(a_unit_gives_its_dimension_and_scale) {
    Amount measure = read_measure(request_of(MEASURES[_i].json), IN_ANY_UNITS, "a number");
    ck_assert_int_eq(measure.dimension, MEASURES[_i].dimension);
    assert_close(measure.value, MEASURES[_i].value, 1e-15);
}

static void read_one(Field request) {
    read_measure(request, IN_UNITS(UNIT_BIT_RATE), "a number");
}

static const Refusal REFUSALS[] = {
    {"'10 MBPS'", JOB_INVALID, "", "\"MBPS\" is ambiguous"},
    {"'10 Mb'", JOB_INVALID, "", "\"Mb\" is ambiguous"},
    {"'10 MB'", JOB_INVALID, "", "\"MB\" makes this a size"},
    {"'10 Mibit/s'", JOB_INVALID, "", "Unknown unit \"Mibit/s\""},
    {"'10 Mbit/ms'", JOB_INVALID, "", "Unknown unit \"Mbit/ms\""},
    {"'10 Ms'", JOB_INVALID, "", "Unknown unit \"Ms\""},
    {"'10 min'", JOB_INVALID, "", "Unknown unit \"min\""},
    {"'1,5 Mbit/s'", JOB_INVALID, "", "decimal point"},
    {"'1 000 bit/s'", JOB_INVALID, "", "no separators"},
    {"'1.000.000 bit/s'", JOB_INVALID, "", "no separators"},
    {"'Mbit/s'", JOB_INVALID, "", "expected a number"},
    {"'1e999 ms'", JOB_INVALID, "", "expected a number"},
};

START_TEST(a_wrong_or_ambiguous_unit_is_named) {
    assert_refused(read_one, REFUSALS[_i]);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_unit_gives_its_dimension_and_scale, 0, COUNT_OF(MEASURES));
    tcase_add_loop_test(tests, a_wrong_or_ambiguous_unit_is_named, 0, COUNT_OF(REFUSALS));
}
