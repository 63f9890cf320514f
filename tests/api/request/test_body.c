#include "api/request/body.h"
#include "tests/support/reading.h"

#include <string.h>

#define BYTES(literal) literal, sizeof(literal) - 1

typedef struct {
    const char *bytes;
    size_t size;
    const char *wording;
    json_t *json;
} Body;

static void parse(Job *job, void *context) {
    Body *body = context;
    body->json = body_parse(job, body->bytes, body->size);
}

static json_t *parsed(Body body) {
    json_job_run(test_job(), parse, &body);
    return body.json;
}

/* Each is the string of a micro sign and U+1F600, which UTF-16 writes as two surrogates. */
static const Body ENCODINGS[] = {
    {.bytes = BYTES("\"\u00B5\U0001F600\"")},
    {.bytes = BYTES("\r\n\t \"\\u00b5\\ud83d\\ude00\"\r\n")},
    {.bytes = BYTES("\xEF\xBB\xBF\"\u00B5\U0001F600\"")},
    {.bytes = BYTES("\xFF\xFE\"\0\xB5\0\x3D\xD8\0\xDE\"\0")},
    {.bytes = BYTES("\xFE\xFF\0\"\0\xB5\xD8\x3D\xDE\0\0\"")},
    {.bytes = BYTES("\"\0\xB5\0\x3D\xD8\0\xDE\"\0")},
    {.bytes = BYTES("\0\"\0\xB5\xD8\x3D\xDE\0\0\"")},
};

START_TEST(every_encoding_reads_alike) {
    ck_assert_pstr_eq(json_string_value(parsed(ENCODINGS[_i])), "\u00B5\U0001F600");
}

static const Body MALFORMED[] = {
    {BYTES(""), .wording = "the body is empty"},
    {BYTES("\xEF\xBB\xBF"), .wording = "the body is empty"},
    {BYTES("\xFF\xFE"), .wording = "the body is empty"},
    {BYTES("{\"a\": 1,\r\n \"b\": }"), .wording = "line 2, column 7"},
    {BYTES("{\"a\": 1,}"), .wording = "line 1, column 9"},
    {BYTES("{\"a\": 1"), .wording = "line 1"},
    {BYTES("{} {}"), .wording = "end of file expected"},
    {BYTES("{\"a\": 1, \"a\": 1}"), .wording = "duplicate"},
    {BYTES("{\"a\": NaN}"), .wording = "NaN"},
    {BYTES("{\"a\": 1e999}"), .wording = "overflow"},
    {BYTES("{\"a\": \"\xB5s\"}"), .wording = "0xb5"},
    {BYTES("{\"a\": \"b\\u0000c\"}"), .wording = "\\u0000"},
    {BYTES("{\"a\": \"5 \xB5s\"}"), .wording = "save it as UTF-8"},
    {BYTES("{\"a\": [1, 2,\r\n ]}"), .wording = "Remove the comma"},
    {BYTES("{\"a\": 1, }"), .wording = "Remove the comma"},
    {BYTES("{\"a\": 1 // one\n}"), .wording = "no comments"},
    {BYTES("```json\n{}\n```"), .wording = "Markdown"},
    {BYTES("{'a': 1}"), .wording = "double quotes"},
    {BYTES("{\u201Ca\u201D: 1}"), .wording = "straight quotes"},
    {BYTES("{\"a\":\u00A01}"), .wording = "no-break space"},
    {BYTES("{\"a\": .5}"), .wording = "digit before the point"},
    {BYTES("@request.json"), .wording = "curl -d @FILE"},
    {BYTES("\xFF\xFE{\0\n\0}"), .wording = "line 2, column 1: the body starts as UTF-16"},
    {BYTES("\xFF\xFE\"\0\0\xD8\"\0"), .wording = "starts as UTF-16"},
};

START_TEST(a_malformed_body_is_refused_with_its_cause) {
    parsed(MALFORMED[_i]);
    assert_failure(JOB_MALFORMED, MALFORMED[_i].wording);
}

static Body nested(size_t depth) {
    char *bytes = job_alloc(test_job(), 2, depth);
    memset(bytes, '[', depth);
    memset(bytes + depth, ']', depth);
    return (Body){.bytes = bytes, .size = 2 * depth};
}

START_TEST(nesting_is_limited) {
    ck_assert(json_is_array(parsed(nested(MAX_NESTING))));
    parsed(nested(MAX_NESTING + 1));
    assert_failure(JOB_MALFORMED, "column 33: nested deeper than 32");
    parsed(nested(MAX_BODY_BYTES / 2));
    assert_failure(JOB_MALFORMED, "nested deeper");
}

START_TEST(brackets_in_a_string_are_not_nesting) {
    Body body = {.bytes = BYTES("\"\\\"[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[\"")};
    ck_assert_uint_eq(json_string_length(parsed(body)), 41);
}

START_TEST(an_integer_past_64_bits_is_a_number) {
    ck_assert(json_number_value(parsed((Body){.bytes = BYTES("18446744073709551616")})) == 0x1p64);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_encoding_reads_alike, 0, COUNT_OF(ENCODINGS));
    tcase_add_loop_test(tests, a_malformed_body_is_refused_with_its_cause, 0, COUNT_OF(MALFORMED));
    tcase_add_test(tests, nesting_is_limited);
    tcase_add_test(tests, brackets_in_a_string_are_not_nesting);
    tcase_add_test(tests, an_integer_past_64_bits_is_a_number);
}
