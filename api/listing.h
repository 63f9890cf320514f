/* The body of GET /v1/models: the table of models, with each one's examples. */
#pragma once

#include "api/models.h"
#include "api/response/reply.h"

/* The same bytes at every call, so a server may keep them. A problem when memory runs out. */
Reply api_models_listing(void);

/* [{name, operation, request}]: solves, then sweeps, then sizings, each in order of name. */
json_t *listing_examples(Job *job, const Model *model);
