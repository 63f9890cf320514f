#include "server/http/accept.h"

#include <stdlib.h>
#include <string.h>

static bool names(const char *range, const char *type) {
    size_t length = strcspn(range, ",; \t");
    return length == strlen(type) && strncasecmp(range, type, length) == 0;
}

static double quality(const char *range) {
    for (range += strcspn(range, ",;"); *range == ';'; range += strcspn(range, ",;")) {
        range += 1 + strspn(range + 1, " \t");
        if (strncasecmp(range, "q=", 2) == 0) {
            return strtod(range + 2, NULL);
        }
    }
    return 1;
}

bool accept_prefers_csv(const char *accept) {
    bool csv = false;
    double best = 0;
    for (const char *range = accept; range != NULL; range = strchr(range, ',')) {
        range += strspn(range, ", \t");
        bool is_csv = names(range, "text/csv");
        if ((is_csv || names(range, "application/json")) && quality(range) > best) {
            best = quality(range);
            csv = is_csv;
        }
    }
    return csv;
}
