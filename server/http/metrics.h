/* Counts of requests, and the Prometheus text for them. Every label comes from a fixed table. */
#pragma once

#include "server/http/routes.h"

/* For requests that got no reply; the second is nginx's number. */
enum { STATUS_TOO_SLOW = 408, STATUS_CLIENT_GONE = 499 };

/* A value that is kept elsewhere. */
typedef struct {
    const char *name;
    const char *type; /* "gauge" or "counter" */
    const char *help;
    size_t value;
} Sample;

typedef struct Metrics Metrics;

Metrics *metrics_new(void);
void metrics_free(Metrics *metrics);

void metrics_record(Metrics *metrics, Target target, unsigned status, double seconds);

Reply metrics_reply(const Metrics *metrics, const Sample *samples, size_t sample_count);
