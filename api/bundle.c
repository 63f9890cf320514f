#include "api/bundle.h"

#include <string.h>

const BundledFile *bundle_find(const BundledFile *bundle, const char *name) {
    for (; bundle->name != NULL; bundle++) {
        if (strcmp(bundle->name, name) == 0) {
            return bundle;
        }
    }
    return NULL;
}
