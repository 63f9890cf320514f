#include "server/http/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <unistd.h>

static const double LINGER_SECONDS = 5;
enum { DISCARDS_PER_TURN = 64, DISCARDED_BYTES = 64 * 1024 };

void linger_add(Lingering *lingering, int fd, double now) {
    int copy = lingering->count < MAX_LINGERING ? fcntl(fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy >= 0) {
        lingering->sockets[lingering->count].fd = copy;
        lingering->sockets[lingering->count++].until = now + LINGER_SECONDS;
    }
}

/* False once the client has closed. */
static bool discard_input(int fd) {
    char unused[DISCARDED_BYTES];
    for (size_t i = 0; i < DISCARDS_PER_TURN; i++) {
        ssize_t size = recv(fd, unused, sizeof unused, MSG_DONTWAIT | MSG_TRUNC);
        if (size <= 0) {
            return size < 0 && errno == EAGAIN;
        }
    }
    return true;
}

void linger_tend(Lingering *lingering, double now) {
    for (size_t i = lingering->count; i-- > 0;) {
        if (now > lingering->sockets[i].until || !discard_input(lingering->sockets[i].fd)) {
            close(lingering->sockets[i].fd);
            lingering->sockets[i] = lingering->sockets[--lingering->count];
        }
    }
}
