#include "server/runtime/log.h"
#include "tests/support/testing.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

START_TEST(escapes_any_bytes_within_the_room) {
    char escaped[32];
    log_escape(escaped, sizeof escaped, "a\"\\\n\xFF~");
    ck_assert_str_eq(escaped, "a\\\"\\\\%0A%FF~");
    log_escape(escaped, 8, "abcd\x01\x02");
    ck_assert_str_eq(escaped, "abcd%01");
    log_escape(escaped, 8, "abc\"\"\"");
    ck_assert_str_eq(escaped, "abc\\\"");
}

typedef struct {
    FILE *file;
    size_t whole;
    size_t broken;
} Reader;

static void *count_lines(void *context) {
    Reader *reader = context;
    for (char line[256]; fgets(line, sizeof line, reader->file) != NULL;) {
        bool whole = strncmp(line, "{\"time\":\"", 9) == 0 && strstr(line, "\"}\n") != NULL;
        reader->whole += whole;
        reader->broken += !whole;
    }
    return NULL;
}

START_TEST(a_stalled_reader_costs_whole_lines_which_are_counted) {
    enum { LINES = 20000 };
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    Log *log = log_start(ends[1]);
    for (int i = 0; i < LINES; i++) {
        log_line(log, "\"number\":\"%0150d\"", i);
    }
    size_t dropped = log_dropped_lines(log);
    ck_assert_uint_gt(dropped, 0);

    Reader reader = {.file = fdopen(ends[0], "r")};
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, count_lines, &reader), 0);
    log_stop(log);
    close(ends[1]);
    pthread_join(thread, NULL);
    fclose(reader.file);
    ck_assert_uint_eq(reader.whole + dropped, LINES);
    ck_assert_uint_eq(reader.broken, 0);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, escapes_any_bytes_within_the_room);
    tcase_add_test(tests, a_stalled_reader_costs_whole_lines_which_are_counted);
}
