/* The state of a running service. Only the I/O thread touches it; the pool and the log lock. */
#pragma once

#include "server/http/clients.h"
#include "server/http/linger.h"
#include "server/http/metrics.h"
#include "server/http/token.h"
#include "server/options.h"
#include "server/runtime/log.h"
#include "server/runtime/pool.h"

#include <math.h>

typedef struct {
    const Options *options;
    Token token;
    struct MHD_Daemon *daemon;
    Clients clients;
    Lingering lingering;
    Pool *pool;
    Log *log;
    Metrics *metrics;
    Reply models;
    Reply openapi;
    struct MHD_Response *no_memory; /* sent when no other response can be built */
    char request_id_prefix[24];     /* random, so that replicas make different ids */
    uint64_t request_count;
    size_t body_bytes;  /* held for all request bodies */
    size_t reply_bytes; /* held for all replies being sent */
    size_t solvings;    /* handed to the pool and not yet taken back */
    double drain_start; /* when the signal to stop came; INFINITY before */
} Server;

static inline bool server_is_draining(const Server *server) {
    return isfinite(server->drain_start);
}

/* No request is solved past this time. */
static inline double server_last_deadline(const Server *server) {
    return server->drain_start + server->options->drain_delay + server->options->deadline;
}
