/* What a path names. */
#pragma once

#include "api/api.h"
#include "api/bundle.h"

typedef enum {
    ROUTE_MODELS,
    ROUTE_OPENAPI,
    ROUTE_HEALTH,
    ROUTE_READY,
    ROUTE_METRICS,
    ROUTE_PAGE,
    ROUTE_REFERENCE,
    ROUTE_ASSET,
    ROUTE_UNKNOWN,
    ROUTE_OPERATION, /* each row of the table of operations */
} Route;

enum { LABEL_COUNT = ROUTE_OPERATION + OPERATION_COUNT };

typedef struct {
    Route route;
    Operation operation;     /* of ROUTE_OPERATION */
    const Model *model;      /* of an operation; NULL when the name is unknown */
    const BundledFile *file; /* of a page or an asset */
    const char *moved_to;    /* where to ask instead, relative to the path; else NULL */
} Target;

/* The path of a request target, which a proxy may send as a whole URL. */
const char *route_path(const char *target);

Target route_find(const char *path);

/* A label is a route's path, with a placeholder for the part that varies. */
size_t route_label_index(Target target);
const char *route_label(size_t index);

/* An operation takes a body, and a worker answers it. NULL for any other route. */
const OperationKind *route_operation(Target target);

bool route_allows(Route route, const char *method);

/* For the Allow header. */
const char *route_methods(Route route);

const char *route_file_type(const BundledFile *file);
