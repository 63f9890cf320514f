#include "server/http/clients.h"

#include <stdlib.h>

static const double SLOW_SECONDS = 0.5;

bool clients_init(Clients *clients, size_t capacity) {
    *clients = (Clients){.slots = calloc(capacity, sizeof(Client)),
                         .capacity = capacity,
                         .open = TAILQ_HEAD_INITIALIZER(clients->open),
                         .unused = TAILQ_HEAD_INITIALIZER(clients->unused)};
    for (size_t i = 0; clients->slots != NULL && i < capacity; i++) {
        TAILQ_INSERT_TAIL(&clients->unused, &clients->slots[i], link);
    }
    return clients->slots != NULL;
}

void clients_free(Clients *clients) {
    free(clients->slots);
}

Client *client_open(Clients *clients, struct MHD_Connection *connection) {
    Client *client = TAILQ_FIRST(&clients->unused);
    TAILQ_REMOVE(&clients->unused, client, link);
    *client = (Client){
        .connection = connection,
        .fd = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
        .since = monotonic_seconds()};
    TAILQ_INSERT_TAIL(&clients->open, client, link);
    clients->count++;
    return client;
}

void client_close(Clients *clients, Client *client) {
    TAILQ_REMOVE(&clients->open, client, link);
    TAILQ_INSERT_HEAD(&clients->unused, client, link);
    clients->count--;
}

void client_enter(Clients *clients, Client *client, ClientPhase phase) {
    client->phase = phase;
    client->since = monotonic_seconds();
    TAILQ_REMOVE(&clients->open, client, link);
    TAILQ_INSERT_TAIL(&clients->open, client, link);
}

void client_drop(Client *client) {
    client->dropped = true;
    shutdown(client->fd, SHUT_RDWR);
}

bool client_is_slow(const Client *client, double now) {
    bool our_turn = client->phase == PHASE_SOLVING || client->phase == PHASE_SOLVED;
    return !our_turn && now > client->since + SLOW_SECONDS;
}

const char *client_header(const Client *client, const char *name) {
    return MHD_lookup_connection_value(client->connection, MHD_HEADER_KIND, name);
}
