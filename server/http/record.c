#include "server/http/record.h"

#include <inttypes.h>
#include <string.h>

static bool is_fit_to_echo(const char *id) {
    size_t length = 0;
    while (id[length] >= ' ' && id[length] <= '~') {
        length++;
    }
    return id[length] == '\0' && length > 0 && length <= MAX_REQUEST_ID_BYTES;
}

void record_arrival(Server *server, Client *client, const char *method, const char *path) {
    Exchange *exchange = &client->exchange;
    exchange->arrival = client->since;
    log_escape(exchange->method, sizeof exchange->method, method);
    log_escape(exchange->path, sizeof exchange->path, path);
    const char *id = client_header(client, "X-Request-Id");
    if (id != NULL && is_fit_to_echo(id)) {
        memcpy(exchange->id, id, strlen(id) + 1);
    } else {
        snprintf(exchange->id, sizeof exchange->id, "%016" PRIx64 "-%08" PRIx64,
                 server->request_id_base, ++server->request_count);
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

void record_completion(Server *server, const Client *client,
                       enum MHD_RequestTerminationCode ending) {
    const Exchange *exchange = &client->exchange;
    const Model *model = exchange->target.model;
    unsigned status = final_status(client, ending);
    double seconds = monotonic_seconds() - exchange->arrival;
    metrics_record(server->metrics, exchange->target, status, seconds);

    char id[2 * sizeof exchange->id + 2];
    log_escape(id, sizeof id, exchange->id);
    log_line(server->log,
             "\"event\":\"request\",\"request_id\":\"%s\",\"method\":\"%s\",\"path\":\"%s\","
             "\"model\":\"%s\",\"status\":%u,\"duration_ms\":%.3f,\"request_bytes\":%zu,"
             "\"response_bytes\":%zu",
             id, exchange->method, exchange->path, model == NULL ? "" : model->name, status,
             1e3 * seconds, exchange->received, exchange->reply.size);
}
