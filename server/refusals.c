#include "server/refusals.h"

#include "server/options.h"

#include <stdarg.h>

Reply refuse(Problem problem, const char *format, ...) {
    char detail[DETAIL_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    return problem_reply(problem, detail, NULL);
}

Reply refuse_unknown_model(const char *name) {
    return refuse(PROBLEM_NOT_FOUND, "There is no model \"%.80s\".", name);
}

Reply refuse_large_body(size_t limit) {
    return refuse(
        PROBLEM_BODY_TOO_LARGE,
        "The body is longer than the limit of %zu MiB (%zu bytes). Leave out white space, "
        "or reduce the model.",
        limit / MEBIBYTE, limit);
}

Reply refuse_without_memory(void) {
    return refuse(PROBLEM_OVERLOADED, "The machine is out of memory. Try again shortly.");
}
