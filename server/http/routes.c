#include "server/http/routes.h"

#include <string.h>

extern const BundledFile page_files[];

static const char *const LABELS[ROUTE_OPERATION] = {
    [ROUTE_MODELS] = "/v1/models", [ROUTE_OPENAPI] = "/openapi.json", [ROUTE_HEALTH] = "/healthz",
    [ROUTE_READY] = "/readyz",     [ROUTE_METRICS] = "/metrics",      [ROUTE_PAGE] = "/",
    [ROUTE_REFERENCE] = "/docs",   [ROUTE_ASSET] = "/assets/{name}",  [ROUTE_UNKNOWN] = "unknown",
};

static const char *const PAGES[ROUTE_OPERATION] = {
    [ROUTE_PAGE] = "index.html",
    [ROUTE_REFERENCE] = "reference/index.html",
};

static Target target_of(size_t label, const char *name) {
    if (label >= ROUTE_OPERATION) {
        Operation operation = label - ROUTE_OPERATION;
        return (Target){ROUTE_OPERATION, operation,
                        .model = operation_kind(operation)->names_model ? model_find(name) : NULL};
    }
    Target target = {.route = label};
    if (PAGES[label] != NULL || label == ROUTE_ASSET) {
        target.file = bundle_find(page_files, label == ROUTE_ASSET ? name : PAGES[label]);
        target.route = target.file == NULL ? ROUTE_UNKNOWN : target.route;
    }
    return target;
}

const char *route_path(const char *target) {
    static const char *const schemes[] = {"http://", "https://"};
    for (size_t i = 0; i < COUNT_OF(schemes); i++) {
        if (strncasecmp(target, schemes[i], strlen(schemes[i])) == 0) {
            const char *path = strchr(target + strlen(schemes[i]), '/');
            return path == NULL ? "/" : path;
        }
    }
    return target;
}

Target route_find(const char *path) {
    /* The reference's links are relative, and would not resolve from below it. */
    if (strcmp(path, "/docs/") == 0) {
        return (Target){.route = ROUTE_REFERENCE, .moved_to = "../docs"};
    }
    for (size_t index = LABEL_COUNT; index-- > 0;) {
        const char *label = route_label(index);
        size_t fixed = strcspn(label, "{");
        if (strncmp(path, label, fixed) == 0 && (label[fixed] == '{' || path[fixed] == '\0')) {
            return target_of(index, path + fixed);
        }
    }
    return (Target){.route = ROUTE_UNKNOWN};
}

size_t route_label_index(Target target) {
    return target.route + (target.route == ROUTE_OPERATION ? target.operation : 0);
}

const char *route_label(size_t index) {
    return index < ROUTE_OPERATION ? LABELS[index] : operation_kind(index - ROUTE_OPERATION)->path;
}

const OperationKind *route_operation(Target target) {
    return target.route == ROUTE_OPERATION ? operation_kind(target.operation) : NULL;
}

bool route_allows(Route route, const char *method) {
    return route == ROUTE_OPERATION ? strcmp(method, "POST") == 0
                                    : strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0;
}

const char *route_methods(Route route) {
    return route == ROUTE_OPERATION ? "POST" : "GET, HEAD";
}

const char *route_file_type(const BundledFile *file) {
    static const struct {
        const char *extension;
        const char *type;
    } types[] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".json", "application/json"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
    };
    const char *extension = strrchr(file->name, '.');
    for (size_t i = 0; extension != NULL && i < COUNT_OF(types); i++) {
        if (strcmp(extension, types[i].extension) == 0) {
            return types[i].type;
        }
    }
    return "application/octet-stream";
}
