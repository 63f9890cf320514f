#include "server/runtime/sockets.h"

#include "server/options.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { CLIENT_TIMEOUT_SECONDS = 2 };

static bool start_listening(int fd, const struct addrinfo *address) {
    const int on = 1;
    return setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
           bind(fd, address->ai_addr, address->ai_addrlen) == 0 && listen(fd, SOMAXCONN) == 0 &&
           fcntl(fd, F_SETFL, O_NONBLOCK) == 0;
}

static bool start_connection(int fd, const struct addrinfo *address) {
    const struct timeval timeout = {.tv_sec = CLIENT_TIMEOUT_SECONDS};
    return setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout) == 0 &&
           setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) == 0 &&
           connect(fd, address->ai_addr, address->ai_addrlen) == 0;
}

/* Tries each of the host's addresses in turn. */
static int open_socket(const char *host, size_t port, const char *verb,
                       bool (*start)(int fd, const struct addrinfo *address)) {
    char service[8];
    snprintf(service, sizeof service, "%zu", port);
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *addresses = NULL;
    int outcome = getaddrinfo(host, service, &hints, &addresses);
    if (outcome != 0) {
        complain("cannot find the host \"%s\": %s", host, gai_strerror(outcome));
        return -1;
    }
    int fd = -1;
    int error = 0;
    for (const struct addrinfo *at = addresses; at != NULL && fd < 0; at = at->ai_next) {
        fd = socket(at->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        bool started = fd >= 0 && start(fd, at);
        error = errno;
        if (!started && fd >= 0) {
            close(fd);
            fd = -1;
        }
    }
    freeaddrinfo(addresses);
    if (fd < 0) {
        complain("cannot %s %s port %zu: %s%s", verb, host, port, strerror(error),
                 error == EADDRINUSE ? "; choose another with --port" : "");
    }
    return fd;
}

int socket_listen(const char *host, size_t port) {
    return open_socket(host, port, "listen on", start_listening);
}

int socket_connect(const char *host, size_t port) {
    host = strcmp(host, "0.0.0.0") == 0 ? "127.0.0.1" : strcmp(host, "::") == 0 ? "::1" : host;
    return open_socket(host, port, "connect to", start_connection);
}

void socket_url(int listener, char url[URL_BYTES]) {
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    char host[64] = "";
    char service[8] = "";
    if (getsockname(listener, (struct sockaddr *)&address, &size) == 0) {
        getnameinfo((struct sockaddr *)&address, size, host, sizeof host, service, sizeof service,
                    NI_NUMERICHOST | NI_NUMERICSERV);
    }
    bool v6 = address.ss_family == AF_INET6;
    snprintf(url, URL_BYTES, "http://%s%s%s:%s", v6 ? "[" : "", host, v6 ? "]" : "", service);
}
