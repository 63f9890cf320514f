/* Every example, written as people send it, gives the same bytes as the clean request. */
#include "api/text.h"
#include "tests/support/examples.h"
#include "tests/support/testing.h"

#include <ctype.h>
#include <string.h>

static bool holds_a_fixed_word(Place place) {
    static const char *const keys[] = {"type",           "discipline", "order",
                                       "space_priority", "goal",       "scale"};
    for (size_t i = 0; place.key != NULL && i < COUNT_OF(keys); i++) {
        if (strcmp(place.key, keys[i]) == 0) {
            return true;
        }
    }
    return false;
}

static json_t *untidy_value(Job *job, Place place) {
    json_t *value = place_get(place);
    if (json_is_number(value)) {
        return json_string(text_format(job, " %#.17g", json_number_value(value)));
    }
    if (holds_a_fixed_word(place)) {
        char *word = text_format(job, "%s", json_string_value(value));
        for (char *letter = word; *letter != '\0'; letter++) {
            *letter = (char)toupper((unsigned char)*letter);
        }
        return json_string(word);
    }
    if (json_is_object(value)) {
        json_object_set(value, "comment", json_null());
    }
    return value;
}

/* With a byte-order mark and CRLF, as Windows saves it. */
static void set_utf16_body(Job *job, Call *call, const char *ascii) {
    char *bytes = job_alloc(job, strlen(ascii) + 1, 4);
    size_t size = 2;
    bytes[0] = '\xFF';
    bytes[1] = '\xFE';
    for (; *ascii != '\0'; ascii++, size += 2) {
        if (*ascii == '\n') {
            bytes[size] = '\r';
            size += 2;
        }
        bytes[size] = *ascii;
    }
    call->body = bytes;
    call->size = size;
}

static void compare(Job *job, const Example *example) {
    Call call = {.operation = example->operation,
                 .model = example->model,
                 .body = json_dumps(example->request, 0),
                 .limits = {DEFAULT_MEMORY_BYTES, INFINITY, NULL}};
    call.size = strlen(call.body);
    Reply clean = api_answer(&call);
    ck_assert_msg(clean.status == 200, "%s: %.500s", example->name, clean.body);

    Places places = places_in(job, example->request);
    for (size_t i = 0; i < places.count; i++) {
        place_set(places.items[i], untidy_value(job, places.items[i]));
    }
    size_t flags = JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_SORT_KEYS;
    set_utf16_body(job, &call, json_dumps(example->request, flags));
    Reply untidy = api_answer(&call);
    ck_assert_msg(strcmp(clean.body, untidy.body) == 0, "%s/%s: %.500s", example->model->name,
                  example->name, untidy.body);
    reply_free(&clean);
    reply_free(&untidy);
}

static void compare_all(Job *job, void *context) {
    (void)context;
    Examples examples = examples_all(job);
    ck_assert_uint_gt(examples.count, 0);
    for (size_t i = 0; i < examples.count; i++) {
        compare(job, &examples.items[i]);
    }
}

START_TEST(an_untidy_request_gives_the_same_bytes) {
    ck_assert_msg(json_job_run(test_job(), compare_all, NULL) == JOB_OK, "%s", test_job()->detail);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, an_untidy_request_gives_the_same_bytes);
}
