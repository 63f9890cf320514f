/* Files built into the binary by scripts/embed.sh, and the documents that are made from them. A
 * bundle ends with a NULL name. */
#pragma once

#include "api/response/reply.h"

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

/* Builds a document in a job of its own. */
Reply document_reply(json_t *(*build)(Job *job));

/* The name, less its ".json", of a file that lies directly in `folder`; NULL for any other file.
 * `folder` ends with a slash. */
const char *document_stem(Job *job, const BundledFile *file, const char *folder);

/* `name` is for the message when `text` is not JSON. */
json_t *document_parse(Job *job, const char *name, const char *text);
