#include "api/request/classes.h"
#include "tests/support/reading.h"

START_TEST(classes_keep_their_order_and_default_to_high_and_low) {
    Classes named = read_classes(request_of("{'classes': ['EF', 'ef', 'a/b']}"));
    ck_assert_uint_eq(named.count, 3);
    ck_assert_str_eq(named.names[0], "EF");
    ck_assert_str_eq(named.names[2], "a/b");
    ck_assert_ptr_null(named.names[3]);
    Classes unnamed = read_classes(request_of("{'classes': null}"));
    ck_assert_uint_eq(unnamed.count, 2);
    ck_assert_str_eq(unnamed.names[CLASS_LOW], "low");
}

static const char *where_low_is_described(const char *json) {
    return field_pointer(description_for_class(request_of(json), &HIGH_AND_LOW, CLASS_LOW));
}

START_TEST(one_description_serves_every_class) {
    ck_assert_str_eq(where_low_is_described("{'type': 'a', 'rates': {'low': 1}}"), "");
    ck_assert_str_eq(where_low_is_described("{'low': {}, 'high': {}, 'type': null}"), "/low");
    /* Its reader then names the missing type, rather than "mean" as an unknown class. */
    ck_assert_str_eq(where_low_is_described("{'mean': 1}"), "");
}

static void read_services(Field request) {
    Classes classes = read_classes(request);
    for (size_t c = 0; c < classes.count; c++) {
        description_for_class(field_member(request, "service"), &classes, c);
    }
}

static const Refusal REFUSALS[] = {
    {"{'classes': []}", JOB_INVALID, "/classes", "1 to 8"},
    {"{'classes': [1, 2, 3, 4, 5, 6, 7, 8, 9]}", JOB_TOO_LARGE, "/classes", "the limit is 8"},
    {"{'classes': ['a', 2]}", JOB_INVALID, "/classes/1", "a string"},
    {"{'classes': ['a', '']}", JOB_INVALID, "/classes/1", "1 to 64 bytes"},
    {"{'classes': ['a', 'b', 'a']}", JOB_INVALID, "/classes/2", "named twice"},
    {"{'classes': ['type', 'b']}", JOB_INVALID, "/classes/0", "cannot be named"},
    {"{'service': 1}", JOB_INVALID, "/service", "an object with a type"},
    {"{'service': {'high': {}}}", JOB_INVALID, "/service/low", "missing"},
    {"{'service': {'high': 1, 'low': 2}}", JOB_INVALID, "/service/high", "Found 1"},
    {"{'service': {'hihg': {}, 'low': {}}}", JOB_INVALID, "/service/hihg", "nearest is \"high\""},
    {"{'classes': ['a', 'b/c'], 'service': {'a': {}}}", JOB_INVALID, "/service/b~1c", "missing"},
};

START_TEST(a_wrong_class_is_named) {
    assert_refused(read_services, REFUSALS[_i]);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, classes_keep_their_order_and_default_to_high_and_low);
    tcase_add_test(tests, one_description_serves_every_class);
    tcase_add_loop_test(tests, a_wrong_class_is_named, 0, COUNT_OF(REFUSALS));
}
