/* Documents that need no request, made from the files built into the binary. */
#pragma once

#include "api/bundle.h"
#include "api/response/reply.h"

/* Builds a document in a job of its own. */
Reply document_reply(json_t *(*build)(Job *job));

/* The name, less its ".json", of a file that lies directly in `folder`; NULL for any other file.
 * `folder` ends with a slash. */
const char *document_stem(Job *job, const BundledFile *file, const char *folder);

/* `name` is for the message when `text` is not JSON. */
json_t *document_parse(Job *job, const char *name, const char *text);
