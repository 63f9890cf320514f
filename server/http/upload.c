#include "server/http/upload.h"

#include "api/request/body.h"
#include "server/refusals.h"

#include <stdlib.h>
#include <string.h>

/* An eighth of the budget is kept for small bodies, so that large ones cannot shut them out. */
enum { FIRST_CAPACITY = 1024, SMALL_BODY_BYTES = 16 * 1024, RESERVED_PART = 8 };

static size_t budget_for_large(const Server *server) {
    size_t budget = server->options->body_budget_mib * MEBIBYTE;
    return budget - budget / RESERVED_PART;
}

size_t upload_limit(const Server *server, const Exchange *exchange) {
    const OperationKind *kind = route_operation(exchange->target);
    return kind == NULL               ? MAX_BODY_BYTES
           : kind->max_body_bytes > 0 ? kind->max_body_bytes
                                      : budget_for_large(server);
}

Reply upload_refuse_large(const Server *server, const Exchange *exchange) {
    const OperationKind *kind = route_operation(exchange->target);
    size_t limit = upload_limit(server, exchange);
    if (kind == NULL || kind->max_body_bytes > 0) {
        return refuse_large_body(limit);
    }
    return refuse(PROBLEM_BODY_TOO_LARGE,
                  "The %s is longer than %.4g MiB, which is what --body-budget allows one "
                  "upload. Compress it with gzip, or use the command \"prioq %s FILE\", which has "
                  "no limit.",
                  kind->body, (double)limit / MEBIBYTE, kind->name);
}

void upload_release(Server *server, Body *body) {
    server->body_bytes -= body->capacity;
    free(body->bytes);
    *body = (Body){0};
}

static void give_up(Server *server, Exchange *exchange, Reply reply) {
    upload_release(server, &exchange->body);
    exchange->reply = reply;
}

static Reply refuse_over_budget(const Server *server) {
    return refuse(PROBLEM_OVERLOADED,
                  "Request bodies already fill the %zu MiB set aside for them. Try again shortly.",
                  server->options->body_budget_mib);
}

/* Slow uploads give way, oldest first. */
static bool make_room(Server *server, const Client *asking, size_t capacity) {
    size_t budget = capacity > SMALL_BODY_BYTES ? budget_for_large(server)
                                                : server->options->body_budget_mib * MEBIBYTE;
    size_t growth = capacity - asking->exchange.body.capacity;
    Client *other = TAILQ_FIRST(&server->clients.open);
    for (; other != NULL && server->body_bytes + growth > budget; other = TAILQ_NEXT(other, link)) {
        if (other != asking && other->exchange.body.capacity > SMALL_BODY_BYTES &&
            client_is_slow(other, monotonic_seconds())) {
            give_up(server, &other->exchange, refuse_over_budget(server));
        }
    }
    return server->body_bytes + growth <= budget;
}

/* Grows with what has arrived, so a length that is only declared holds nothing. */
static bool grow(Server *server, Client *client) {
    Exchange *exchange = &client->exchange;
    size_t capacity = FIRST_CAPACITY;
    while (capacity < exchange->received) {
        capacity += capacity < MAX_BODY_BYTES ? capacity : MEBIBYTE;
    }
    capacity = capacity < budget_for_large(server) ? capacity : budget_for_large(server);
    if (!make_room(server, client, capacity)) {
        give_up(server, exchange, refuse_over_budget(server));
        return false;
    }
    char *bytes = realloc(exchange->body.bytes, capacity);
    if (bytes == NULL) {
        give_up(server, exchange, refuse_without_memory());
        return false;
    }
    server->body_bytes += capacity - exchange->body.capacity;
    exchange->body = (Body){bytes, exchange->body.size, capacity};
    return true;
}

void upload_append(Server *server, Client *client, const char *bytes, size_t size) {
    Exchange *exchange = &client->exchange;
    Body *body = &exchange->body;
    exchange->received += size;
    if (exchange->reply.status != 0 || exchange->target.route != ROUTE_OPERATION) {
        return;
    }
    if (exchange->received > upload_limit(server, exchange)) {
        give_up(server, exchange, upload_refuse_large(server, exchange));
    } else if (exchange->received <= body->capacity || grow(server, client)) {
        memcpy(body->bytes + body->size, bytes, size);
        body->size += size;
    }
}
