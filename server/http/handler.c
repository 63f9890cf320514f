#include "server/http/handler.h"

#include "api/response/decimal.h"
#include "api/response/reply.h"
#include "server/http/respond.h"
#include "server/http/solving.h"
#include "server/http/upload.h"
#include "server/refusals.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* Entity tags, with which a client asks whether its copy of a fixed resource is still good. */

/* Made from the bytes alone, quotes included, so that replicas agree. */
static void etag_write(char etag[ETAG_BYTES], Reply reply) {
    snprintf(etag, ETAG_BYTES, "\"%zx-%08lx\"", reply.size,
             crc32_z(0, (const Bytef *)reply.body, reply.size));
}

/* `if_none_match` is the request's header, or NULL.
 * The quotes delimit a tag in a list, and a proxy's W/ before it makes no difference here. */
static bool etag_is_listed(const char *etag, const char *if_none_match) {
    return if_none_match != NULL &&
           (strcmp(if_none_match, "*") == 0 || strstr(if_none_match, etag) != NULL);
}

/* What is kept of each request: its id, its log line and its count in the metrics. */

static bool is_fit_to_echo(const char *id) {
    size_t length = 0;
    while (id[length] >= ' ' && id[length] <= '~') {
        length++;
    }
    return id[length] == '\0' && length > 0 && length <= MAX_REQUEST_ID_BYTES;
}

static void record_arrival(Server *server, Client *client, const char *method, const char *path) {
    Exchange *exchange = &client->exchange;
    exchange->arrival = client->since;
    log_escape(exchange->method, sizeof exchange->method, method);
    log_escape(exchange->path, sizeof exchange->path, path);
    const char *id = client_header(client, "X-Request-Id");
    if (id != NULL && is_fit_to_echo(id)) {
        memcpy(exchange->id, id, strlen(id) + 1);
    } else {
        char *end = stpcpy(exchange->id, server->request_id_prefix);
        *decimal_write_whole(end, ++server->request_count) = '\0';
    }
}

static unsigned final_status(const Client *client, enum MHD_RequestTerminationCode ending) {
    bool delivered = ending == MHD_REQUEST_TERMINATED_COMPLETED_OK;
    if (delivered && client->phase == PHASE_SENDING) {
        return client->exchange.reply.status;
    }
    if (client->dropped) {
        return STATUS_TOO_SLOW;
    }
    /* libmicrohttpd answers by itself when an upload breaks the protocol. */
    return delivered ? MHD_HTTP_BAD_REQUEST : STATUS_CLIENT_GONE;
}

/* The I/O thread writes this for every request, and printf would take a tenth of its time. */
static void log_request(Log *log, const Exchange *exchange, unsigned status, double seconds) {
    const Model *model = exchange->target.model;
    char id[2 * sizeof exchange->id + 2];
    log_escape(id, sizeof id, exchange->id);
    char members[LOG_LINE_BYTES];
    _Static_assert(sizeof id + sizeof exchange->method + sizeof exchange->path < sizeof members / 2,
                   "half is left for the keys, the model's name and the numbers");
    char *end = stpcpy(stpcpy(members, "\"event\":\"request\",\"request_id\":\""), id);
    end = stpcpy(stpcpy(end, "\",\"method\":\""), exchange->method);
    end = stpcpy(stpcpy(end, "\",\"path\":\""), exchange->path);
    end = stpcpy(stpcpy(end, "\",\"model\":\""), model == NULL ? "" : model->name);
    end = decimal_write_whole(stpcpy(end, "\",\"status\":"), status);
    end = decimal_write_milliseconds(stpcpy(end, ",\"duration_ms\":"), seconds);
    end = decimal_write_whole(stpcpy(end, ",\"request_bytes\":"), exchange->received);
    end = decimal_write_whole(stpcpy(end, ",\"response_bytes\":"),
                              status == MHD_HTTP_NOT_MODIFIED ? 0 : exchange->reply.size);
    log_members(log, members, (size_t)(end - members));
}

static void record_completion(Server *server, const Client *client,
                              enum MHD_RequestTerminationCode ending) {
    const Exchange *exchange = &client->exchange;
    unsigned status = final_status(client, ending);
    double seconds = monotonic_seconds() - exchange->arrival;
    metrics_record(server->metrics, exchange->target, status, seconds);
    log_request(server->log, exchange, status, seconds);
}

/* The GET routes. None solves, so the I/O thread answers them however busy the workers are. */

static Reply borrowed(Reply reply) {
    reply.owned = NULL;
    return reply;
}

static Reply report_metrics(const Server *server) {
    PoolLoad load = pool_load(server->pool);
    const Sample samples[] = {
        {"prioq_queue_depth", "gauge", "Requests that wait for a worker.", load.queued},
        {"prioq_queue_capacity", "gauge", "Requests that may wait.", server->options->queue},
        {"prioq_busy_workers", "gauge", "Workers that are solving.", load.busy},
        {"prioq_workers", "gauge", "Worker threads.", server->options->workers},
        {"prioq_connections", "gauge", "Open connections.", server->clients.count},
        {"prioq_body_bytes", "gauge", "Memory held for request bodies.", server->body_bytes},
        {"prioq_log_dropped_lines_total", "counter", "Log lines that no reader took in time.",
         log_dropped_lines(server->log)},
    };
    return metrics_reply(server->metrics, samples, COUNT_OF(samples));
}

static Reply reply_of(const Server *server, Target target) {
    static const char ok[] = "{\"status\":\"ok\"}\n";
    const BundledFile *file = target.file;
    if (file != NULL) {
        return (Reply){200, route_file_type(file), file->bytes, file->size, NULL};
    }
    if (target.moved_to != NULL) {
        return (Reply){.status = MHD_HTTP_PERMANENT_REDIRECT};
    }
    if (target.route == ROUTE_READY && server_is_draining(server)) {
        return refuse(PROBLEM_OVERLOADED, "This replica is shutting down. Use another.");
    }
    switch (target.route) {
    case ROUTE_MODELS:
        return borrowed(server->models);
    case ROUTE_OPENAPI:
        return borrowed(server->openapi);
    case ROUTE_METRICS:
        return report_metrics(server);
    default:
        return (Reply){200, "application/json", ok, sizeof ok - 1, NULL};
    }
}

/* Sets the exchange's reply. */
static void resource_answer(const Server *server, Client *client) {
    Exchange *exchange = &client->exchange;
    Target target = exchange->target;
    exchange->reply = reply_of(server, target);
    if (target.file != NULL || target.route == ROUTE_MODELS || target.route == ROUTE_OPENAPI) {
        etag_write(exchange->etag, exchange->reply);
        if (etag_is_listed(exchange->etag, client_header(client, "If-None-Match"))) {
            /* libmicrohttpd sends no body with this status, but must still give its length. */
            exchange->reply.status = MHD_HTTP_NOT_MODIFIED;
        }
    }
}

enum { HEADER_BYTES = 32 * 1024 };

static Client *client_of(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static bool is_preflight(const Server *server, const Client *client, const char *method) {
    return strcmp(method, "OPTIONS") == 0 && respond_allowed_origin(server, client) != NULL &&
           client_header(client, "Access-Control-Request-Method") != NULL;
}

static bool is_guarded(const char *path) {
    return strcmp(path, "/v1") == 0 || strncmp(path, "/v1/", strlen("/v1/")) == 0;
}

/* Only real codings count, as some clients put a character set in this header. */
static const char *unsupported_coding(const char *header) {
    static const char *const codings[] = {"br", "compress", "deflate", "zstd"};
    while (header != NULL && *(header += strspn(header, ", \t")) != '\0') {
        size_t length = strcspn(header, ", \t");
        for (size_t i = 0; i < COUNT_OF(codings); i++) {
            if (length == strlen(codings[i]) && strncasecmp(header, codings[i], length) == 0) {
                return codings[i];
            }
        }
        header += length;
    }
    return NULL;
}

static Reply refuse_unknown_route(const char *path) {
    char paths[DETAIL_BYTES / 2];
    size_t used = 0;
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        const char *joint = operation == 0 ? "" : operation + 1 < OPERATION_COUNT ? ", " : " or ";
        snprintf(paths + used, sizeof paths - used, "%s%s", joint, operation_kind(operation)->path);
        used = strlen(paths);
    }
    return refuse(PROBLEM_NOT_FOUND,
                  "There is no route \"%.80s\". POST to %s, or GET /v1/models or /openapi.json.",
                  path, paths);
}

/* The reply that the headers alone decide, or one with status 0 when the request may go on. */
static Reply judge(const Server *server, const Client *client, const char *path,
                   const char *method) {
    Target target = client->exchange.target;
    if (client->exchange.preflight) {
        return (Reply){.status = MHD_HTTP_NO_CONTENT};
    }
    if (is_guarded(path) && !token_admits(&server->token, client_header(client, "Authorization"))) {
        return refuse(PROBLEM_UNAUTHORIZED, "The token is missing or wrong. Send it in the header "
                                            "\"Authorization: Bearer TOKEN\".");
    }
    if (target.route == ROUTE_UNKNOWN) {
        return refuse_unknown_route(path);
    }
    if (target.route == ROUTE_OPERATION && route_operation(target)->names_model &&
        target.model == NULL) {
        return refuse_unknown_model(path + strcspn(route_label(route_label_index(target)), "{"));
    }
    if (!route_allows(target.route, method)) {
        return refuse(PROBLEM_METHOD_NOT_ALLOWED, "%s takes %s, not %.16s.",
                      route_label(route_label_index(target)), route_methods(target.route), method);
    }
    const char *coding = unsupported_coding(client_header(client, "Content-Encoding"));
    if (coding != NULL && target.route == ROUTE_OPERATION) {
        return refuse(
            PROBLEM_UNSUPPORTED_ENCODING,
            "Found Content-Encoding %s; send the body as it is, or compress it with gzip.", coding);
    }
    return (Reply){0};
}

/* A response queued in this first call closes the connection, so only a body that is not worth
 * reading gets one. Other refusals wait for the last call. */
static enum MHD_Result on_headers(Server *server, Client *client, const char *path,
                                  const char *method) {
    Exchange *exchange = &client->exchange;
    client_enter(&server->clients, client, PHASE_RECEIVING);
    record_arrival(server, client, method, path);
    exchange->target = route_find(path);
    exchange->preflight = is_preflight(server, client, method);
    exchange->reply = judge(server, client, path, method);
    const char *length = client_header(client, "Content-Length");
    if (length == NULL || strtoull(length, NULL, 10) <= upload_limit(server, exchange)) {
        return MHD_YES;
    }
    if (exchange->reply.status == 0) {
        exchange->reply = upload_refuse_large(server, exchange);
    }
    linger_add(&server->lingering, client->fd, exchange->arrival);
    return respond(server, client);
}

static enum MHD_Result on_whole_request(Server *server, Client *client) {
    Exchange *exchange = &client->exchange;
    if (exchange->reply.status == 0 && exchange->target.route == ROUTE_OPERATION) {
        /* Suspended in this first call, a connection is read again when it resumes, and dropped if
         * the client has closed its sending side. libmicrohttpd calls again at once. */
        if (!exchange->whole) {
            exchange->whole = true;
            return MHD_YES;
        }
        solving_start(server, client);
    } else if (exchange->reply.status == 0) {
        resource_answer(server, client);
    }
    return client->phase == PHASE_SOLVING ? MHD_YES : respond(server, client);
}

static enum MHD_Result on_request(void *self, struct MHD_Connection *connection, const char *target,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **unused) {
    (void)version;
    (void)unused;
    Server *server = self;
    Client *client = client_of(connection);
    if (client->phase == PHASE_IDLE) {
        return on_headers(server, client, route_path(target), method);
    }
    if (*upload_size > 0) {
        upload_append(server, client, upload, *upload_size);
        *upload_size = 0;
        return MHD_YES;
    }
    if (client->phase == PHASE_RECEIVING) {
        return on_whole_request(server, client);
    }
    if (client->phase == PHASE_SOLVED) {
        bool gone = client->exchange.reply.status == 0;
        return gone ? MHD_NO : respond(server, client);
    }
    return MHD_YES;
}

static void on_completed(void *self, struct MHD_Connection *connection, void **unused,
                         enum MHD_RequestTerminationCode ending) {
    (void)unused;
    Server *server = self;
    Client *client = client_of(connection);
    Exchange *exchange = &client->exchange;
    if (client->phase == PHASE_IDLE) {
        return;
    }
    record_completion(server, client, ending);
    if (client->phase == PHASE_SENDING && exchange->reply.owned != NULL) {
        server->reply_bytes -= exchange->reply.size;
    }
    upload_release(server, &exchange->body);
    reply_free(&exchange->reply);
    *exchange = (Exchange){0};
    client_enter(&server->clients, client, PHASE_IDLE);
}

static void on_connection(void *self, struct MHD_Connection *connection, void **client,
                          enum MHD_ConnectionNotificationCode event) {
    Server *server = self;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *client = client_open(&server->clients, connection);
    } else {
        client_close(&server->clients, *client);
    }
}

struct MHD_Daemon *handler_start_daemon(Server *server, int listener) {
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)server->clients.capacity, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, HEADER_BYTES, NULL},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)on_connection, server},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)on_completed, server},
        {MHD_OPTION_END, 0, NULL},
    };
    return MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request,
                            server, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
}
