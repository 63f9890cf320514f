#include "server/http/solving.h"

#include "api/call.h"
#include "server/http/probe.h"
#include "server/http/upload.h"
#include "server/refusals.h"

#include <microhttpd.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The Accept header. */

/* What the header says of one type: the most specific range that covers it decides. */
typedef struct {
    double quality;
    size_t specificity; /* 0 when no range covers it */
    const char *range;
} Preference;

static bool names(const char *range, const char *type) {
    size_t length = strcspn(range, ",; \t");
    return length == strlen(type) && strncasecmp(range, type, length) == 0;
}

static double quality(const char *range) {
    for (range += strcspn(range, ",;"); *range == ';'; range += strcspn(range, ",;")) {
        range += 1 + strspn(range + 1, " \t");
        if (strncasecmp(range, "q=", 2) == 0) {
            return strtod(range + 2, NULL);
        }
    }
    return 1;
}

static Preference preference(const char *accept, const char *family, const char *type) {
    Preference found = {0};
    for (const char *range = accept; range != NULL; range = strchr(range, ',')) {
        range += strspn(range, ", \t");
        size_t specificity = names(range, type)     ? 3
                             : names(range, family) ? 2
                                                    : names(range, "*/*");
        if (specificity > found.specificity) {
            found = (Preference){quality(range), specificity, range};
        }
    }
    return found;
}

/* Whether it ranks text/csv above JSON. A tie goes to the one named more exactly, then to the
 * earlier. `accept` may be NULL. */
static bool accept_prefers_csv(const char *accept) {
    Preference csv = preference(accept, "text/*", "text/csv");
    Preference json = preference(accept, "application/*", "application/json");
    if (csv.quality != json.quality || csv.quality <= 0) {
        return csv.quality > json.quality;
    }
    return csv.specificity != json.specificity ? csv.specificity > json.specificity
                                               : csv.range < json.range;
}

/* A copy of a URL's parameters, which outlives its connection. */

enum { MAX_QUERY_BYTES = 2048 };

typedef struct {
    size_t count;
    Parameter parameters[MAX_PARAMETERS];
    size_t used;
    char text[MAX_QUERY_BYTES];
} UrlQuery;

typedef struct {
    UrlQuery *query;
    bool fits;
} Copying;

static const char *keep(UrlQuery *query, const char *text) {
    char *copy = query->text + query->used;
    query->used += (size_t)(stpcpy(copy, text) - copy) + 1;
    return copy;
}

static enum MHD_Result copy_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                      const char *value) {
    (void)kind;
    Copying *copying = context;
    UrlQuery *query = copying->query;
    if (value == NULL || value[0] == '\0') {
        return MHD_YES;
    }
    copying->fits = query->count < MAX_PARAMETERS &&
                    query->used + strlen(name) + strlen(value) + 2 <= sizeof query->text;
    if (copying->fits) {
        query->parameters[query->count++] = (Parameter){keep(query, name), keep(query, value)};
    }
    return copying->fits ? MHD_YES : MHD_NO;
}

/* Fills a zeroed query, leaving out what is empty, as a form's blank fields are. False when the
 * parameters do not fit. */
static bool query_copy(UrlQuery *query, struct MHD_Connection *connection) {
    Copying copying = {query, true};
    MHD_get_connection_values(connection, MHD_GET_ARGUMENT_KIND, copy_parameter, &copying);
    return copying.fits;
}

/* A running solve has this long past the deadline to say for itself how far it got. */
static const double GRACE_SECONDS = 0.04;

/* Apart from its client, since a cancelled solve runs on until its next checkpoint. */
typedef struct Solving {
    Task task; /* first, so that a Task is also its Solving */
    Call call;
    UrlQuery *query; /* NULL for an operation that takes no parameters */
    Body body;
    atomic_bool cancelled;
    Client *client; /* NULL once nobody waits; the worker never reads it */
    double started; /* the worker sets this and the next two */
    double finished;
    Reply reply;
} Solving;

static void run(Task *task) {
    Solving *solving = (Solving *)task;
    solving->started = monotonic_seconds();
    solving->reply = api_answer(&solving->call);
    solving->finished = monotonic_seconds();
}

static void discard(Server *server, Solving *solving) {
    upload_release(server, &solving->body);
    reply_free(&solving->reply);
    free(solving->query);
    free(solving);
    server->solvings--;
}

static Call call_of(const Server *server, const Client *client, const atomic_bool *cancelled) {
    const Exchange *exchange = &client->exchange;
    double deadline =
        fmin(exchange->arrival + server->options->deadline, server_last_deadline(server));
    return (Call){.operation = exchange->target.operation,
                  .model = exchange->target.model,
                  .body = exchange->body.size == 0 ? "" : exchange->body.bytes,
                  .size = exchange->body.size,
                  .csv = accept_prefers_csv(client_header(client, "Accept")),
                  .limits = {server->options->memory_mib * MEBIBYTE, deadline, cancelled},
                  .executor = route_operation(exchange->target)->parallel
                                  ? pool_executor(server->pool)
                                  : NULL};
}

/* Returns a refusal, or a reply with status 0. */
static Reply keep_query(Solving *solving, const Client *client) {
    solving->query = calloc(1, sizeof *solving->query);
    if (solving->query == NULL) {
        return refuse_without_memory();
    }
    if (!query_copy(solving->query, client->connection)) {
        return refuse(PROBLEM_INVALID_MODEL,
                      "The URL has more than %d parameters, or more than %d bytes of them.",
                      MAX_PARAMETERS, MAX_QUERY_BYTES);
    }
    solving->call.parameter_count = solving->query->count;
    solving->call.parameters = solving->query->parameters;
    return (Reply){0};
}

void solving_start(Server *server, Client *client) {
    Exchange *exchange = &client->exchange;
    Solving *solving = calloc(1, sizeof *solving);
    if (solving == NULL) {
        exchange->reply = refuse_without_memory();
        return;
    }
    server->solvings++;
    solving->call = call_of(server, client, &solving->cancelled);
    solving->task = (Task){.run = run, .single = solving->call.executor == NULL};
    solving->client = client;
    solving->body = exchange->body;
    exchange->body = (Body){0};
    if (!route_operation(exchange->target)->names_model) {
        exchange->reply = keep_query(solving, client);
        if (exchange->reply.status != 0) {
            discard(server, solving);
            return;
        }
    }
    if (!pool_submit(server->pool, &solving->task)) {
        discard(server, solving);
        exchange->reply = refuse(PROBLEM_OVERLOADED,
                                 "Every worker is busy and the queue of %zu is full. Try again "
                                 "shortly.",
                                 server->options->queue);
        return;
    }
    exchange->solving = solving;
    client_enter(&server->clients, client, PHASE_SOLVING);
    MHD_suspend_connection(client->connection);
}

static void resume(Server *server, Client *client, Reply reply) {
    client->exchange.solving = NULL;
    client->exchange.reply = reply;
    client_enter(&server->clients, client, PHASE_SOLVED);
    MHD_resume_connection(client->connection);
}

void solving_collect(Server *server) {
    for (Task *task; (task = pool_collect(server->pool)) != NULL;) {
        Solving *solving = (Solving *)task;
        Client *client = solving->client;
        if (client != NULL) {
            client->exchange.timed = true;
            client->exchange.queue_seconds = fmax(0, solving->started - client->since);
            client->exchange.solve_seconds = solving->finished - solving->started;
            resume(server, client, solving->reply);
            solving->reply = (Reply){0};
        }
        discard(server, solving);
    }
}

/* False when a worker has already started on it. */
static bool withdraw(Server *server, Solving *solving) {
    bool withdrawn = pool_withdraw(server->pool, &solving->task);
    if (withdrawn) {
        discard(server, solving);
    }
    return withdrawn;
}

static void abandon(Solving *solving) {
    solving->client = NULL;
    atomic_store(&solving->cancelled, true);
}

void solving_watch(Server *server, Client *client, double now) {
    Solving *solving = client->exchange.solving;
    double overdue = now - solving->call.limits.deadline;
    if (overdue > 0 && withdraw(server, solving)) {
        resume(server, client,
               refuse(PROBLEM_DEADLINE_EXCEEDED,
                      "The deadline passed while the request waited for a worker. Try again when "
                      "the service is less busy."));
    } else if (overdue > GRACE_SECONDS) {
        abandon(solving);
        resume(server, client,
               refuse(PROBLEM_DEADLINE_EXCEEDED,
                      "The deadline passed during the solve. Ask for less output, reduce the "
                      "model, or try again when the service is less busy."));
    } else if (probe_finds_gone(client, now)) {
        if (!withdraw(server, solving)) {
            abandon(solving);
        }
        resume(server, client, (Reply){0});
    }
}
