/* Open connections, each with the one request that it is on. */
#pragma once

#include "server/http/routes.h"

#include <microhttpd.h>
#include <sys/queue.h>

enum { MAX_REQUEST_ID_BYTES = 128 };
enum { ETAG_BYTES = 32 };

/* A connection goes round these in order; only solving passes through PHASE_SOLVING. */
typedef enum {
    PHASE_IDLE,      /* until the headers of a request are whole */
    PHASE_RECEIVING, /* the body */
    PHASE_SOLVING,   /* suspended, while the pool has the request */
    PHASE_SOLVED,    /* resumed, until libmicrohttpd calls again */
    PHASE_SENDING,
} ClientPhase;

typedef struct {
    char *bytes;
    size_t size;
    size_t capacity;
} Body;

/* One request and its reply. */
typedef struct {
    double arrival;
    char id[MAX_REQUEST_ID_BYTES + 1];
    char method[24]; /* this and the path are escaped for the log */
    char path[256];
    Target target;
    bool preflight;
    size_t received; /* bytes of the body, whether kept or not */
    Body body;
    bool whole;              /* the handler has been told once that the body is complete */
    struct Solving *solving; /* in PHASE_SOLVING */
    size_t probes;           /* bytes of the reply that went early; see probe.h */
    double next_probe;
    bool timed; /* a worker answered, and the next two are set */
    double queue_seconds;
    double solve_seconds;
    char etag[ETAG_BYTES]; /* empty unless the resource is fixed */
    Reply reply;           /* its status is 0 until there is one */
} Exchange;

typedef struct Client {
    struct MHD_Connection *connection;
    int fd;
    ClientPhase phase;
    double since; /* when the phase began */
    bool dropped;
    Exchange exchange;
    TAILQ_ENTRY(Client) link;
} Client;

typedef TAILQ_HEAD(, Client) ClientList;

typedef struct {
    Client *slots; /* all made at start-up, so that taking one cannot fail */
    size_t capacity;
    size_t count;
    ClientList open; /* longest in its phase first */
    ClientList unused;
} Clients;

bool clients_init(Clients *clients, size_t capacity);
void clients_free(Clients *clients);

/* libmicrohttpd keeps to the same capacity, so a slot is always free. */
Client *client_open(Clients *clients, struct MHD_Connection *connection);
void client_close(Clients *clients, Client *client);

void client_enter(Clients *clients, Client *client, ClientPhase phase);

/* Shuts the socket; libmicrohttpd then closes the connection and calls back as usual. */
void client_drop(Client *client);

/* Whether it has kept the service waiting long enough to give way when something runs short. */
bool client_is_slow(const Client *client, double now);

/* NULL when the request has no such header. */
const char *client_header(const Client *client, const char *name);
