/* Files built into the binary by scripts/embed.sh. A bundle ends with a NULL name. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;
    const char *bytes; /* followed by a NUL */
    size_t size;
} BundledFile;

/* Every .json under examples/ and api/, named by its path. */
extern const BundledFile api_files[];

/* NULL when the bundle has no such file. */
const BundledFile *bundle_find(const BundledFile *bundle, const char *name);
