/* The body of GET /openapi.json, assembled from api/schemas/ and the tables of models and problems.
 */
#pragma once

#include "api/response/reply.h"

/* The same bytes at every call, so a server may keep them. A problem when memory runs out. */
Reply api_openapi(void);
