#include "server/http/loop.h"

#include "server/http/solving.h"
#include "server/http/upload.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* The limits on time: deadlines, idle and slow clients, and who gives way when room runs out. */

/* A body or a reply gets the idle timeout, and the time that it needs at this rate. */
static const double SLOWEST_BYTES_PER_SECOND = 128 * 1024;

/* In a drain: for a request that is already on its way, and for the last replies. */
static const double DRAIN_IDLE_SECONDS = 0.25;
static const double DRAIN_DELIVERY_SECONDS = 3;

static const size_t MAX_UNSENT_BYTES = (size_t)256 * MEBIBYTE;

/* When all connections are taken, this part of them is freed at a time. */
enum { FREED_PART = 8 };

static double drain_end(const Server *server) {
    return server_last_deadline(server) + DRAIN_DELIVERY_SECONDS;
}

static double time_limit(const Server *server, const Client *client) {
    const Options *options = server->options;
    double limit = client->since + options->idle_timeout;
    if (client->phase == PHASE_IDLE) {
        double unwanted_from = fmax(client->since, server->drain_start + options->drain_delay);
        limit = fmin(limit, unwanted_from + DRAIN_IDLE_SECONDS);
    } else if (client->phase == PHASE_RECEIVING) {
        limit += fmin((double)client->exchange.received,
                      (double)upload_limit(server, &client->exchange)) /
                 SLOWEST_BYTES_PER_SECOND;
    } else {
        limit += (double)client->exchange.reply.size / SLOWEST_BYTES_PER_SECOND;
    }
    return fmin(limit, drain_end(server));
}

/* Slow clients give way, oldest first, and those in the middle of a request only when no idle
 * one does. */
static void free_connections(Clients *clients, double now) {
    size_t wanted = 1 + clients->capacity / FREED_PART;
    for (int pass = 0; pass < 2; pass++) {
        size_t freed = 0;
        Client *client = TAILQ_FIRST(&clients->open);
        for (; client != NULL && freed < wanted; client = TAILQ_NEXT(client, link)) {
            if (client_is_slow(client, now) && (pass == 1 || client->phase == PHASE_IDLE)) {
                client_drop(client);
                freed++;
            }
        }
        if (freed > 0) {
            return;
        }
    }
}

static void free_unsent_replies(Server *server, double now) {
    size_t unsent = server->reply_bytes;
    Client *client = TAILQ_FIRST(&server->clients.open);
    for (; client != NULL && unsent > MAX_UNSENT_BYTES; client = TAILQ_NEXT(client, link)) {
        const Reply *reply = &client->exchange.reply;
        if (client->phase == PHASE_SENDING && reply->owned != NULL && client_is_slow(client, now)) {
            client_drop(client);
            unsent -= reply->size;
        }
    }
}

/* Looks once at every connection. */
static void watchdog_inspect(Server *server, double now) {
    /* A client that is resumed moves to the end of the list, and is passed over there. */
    for (Client *next = TAILQ_FIRST(&server->clients.open); next != NULL;) {
        Client *client = next;
        next = TAILQ_NEXT(client, link);
        if (client->phase == PHASE_SOLVING) {
            solving_watch(server, client, now);
        } else if (client->phase != PHASE_SOLVED && now > time_limit(server, client)) {
            client_drop(client);
        }
    }
    if (server->clients.count == server->clients.capacity) {
        free_connections(&server->clients, now);
    }
    free_unsent_replies(server, now);
    linger_tend(&server->lingering, now > drain_end(server) ? INFINITY : now);
}

enum { TICK_MILLISECONDS = 20, RESTING_MILLISECONDS = 1000 };

/* A handler, not a signalfd: OpenBLAS starts threads before main, with no signal blocked. */
static atomic_bool stop_requested;
static atomic_int wake_fd;

static void request_stop(int number) {
    (void)number;
    int saved = errno;
    stop_requested = true;
    eventfd_write(wake_fd, 1);
    errno = saved;
}

void loop_catch_signals(const Server *server) {
    wake_fd = pool_finished_fd(server->pool);
    struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags |= SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

static bool has_request_from_before(const Server *server, double time) {
    const Client *client = NULL;
    TAILQ_FOREACH(client, &server->clients.open, link) {
        if (client->phase != PHASE_IDLE && client->exchange.arrival < time) {
            return true;
        }
    }
    return false;
}

/* The kernel has already accepted the connections in the backlog, so they are served too. */
static void stop_listening(Server *server) {
    int listener = MHD_quiesce_daemon(server->daemon);
    for (size_t i = 0; i < SOMAXCONN; i++) {
        struct sockaddr_storage address;
        socklen_t size = sizeof address;
        int fd = accept4(listener, (struct sockaddr *)&address, &size, SOCK_NONBLOCK);
        if (fd < 0) {
            break;
        }
        MHD_add_connection(server->daemon, fd, (struct sockaddr *)&address, size);
    }
    close(listener);
}

/* The port stays open, so that /readyz can say 503, until the delay is over and the requests from
 * before its end are answered. */
static bool should_listen(const Server *server, double now) {
    double delay_end = server->drain_start + server->options->drain_delay;
    return now < delay_end || has_request_from_before(server, delay_end);
}

static bool has_work(const Server *server) {
    return server->clients.count > 0 || server->solvings > 0 || server->lingering.count > 0;
}

static void wait_for_events(Server *server, bool resting) {
    const union MHD_DaemonInfo *info =
        MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD);
    struct pollfd sources[] = {{pool_finished_fd(server->pool), POLLIN, 0},
                               {info->epoll_fd, POLLIN, 0}};
    /* The daemon has no timeouts, so it names one only when it has work left over. */
    MHD_UNSIGNED_LONG_LONG unused = 0;
    bool left_over = MHD_get_timeout(server->daemon, &unused) == MHD_YES;
    int patience = resting ? RESTING_MILLISECONDS : TICK_MILLISECONDS;
    poll(sources, COUNT_OF(sources), left_over ? 0 : patience);
    if (sources[0].revents != 0) {
        eventfd_t count = 0;
        eventfd_read(sources[0].fd, &count);
        solving_collect(server);
    }
}

void loop_run(Server *server) {
    bool listening = true;
    bool resting = true;
    double next_tick = 0;
    while (listening || has_work(server)) {
        wait_for_events(server, resting);
        double now = monotonic_seconds();
        if (stop_requested && !server_is_draining(server)) {
            server->drain_start = now;
            log_line(server->log, "\"event\":\"draining\"");
        }
        /* A daemon that was full listens again only in the run after its connections closed. */
        resting = !has_work(server) && !server_is_draining(server);
        if (now >= next_tick) {
            next_tick = now + 1e-3 * TICK_MILLISECONDS;
            MHD_run(server->daemon); /* a client is not late with what waits unread */
            watchdog_inspect(server, now);
        }
        MHD_run(server->daemon);
        resting = resting && !has_work(server);
        if (listening && !should_listen(server, now)) {
            listening = false;
            stop_listening(server);
        }
    }
    signal(SIGTERM, SIG_IGN); /* the descriptor that the handler writes is about to close */
    signal(SIGINT, SIG_IGN);
}
