#include "server/commands/commands.h"

#include "server/runtime/sockets.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

int command_health(const Options *options) {
    static const char request[] = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
                                  "Connection: close\r\n\r\n";
    static const char wanted[] = "HTTP/1.1 200 ";
    int fd = socket_connect(options->host, options->port);
    if (fd < 0) {
        return EXIT_FAILURE;
    }
    char reply[1024] = "";
    bool healthy = send(fd, request, strlen(request), MSG_NOSIGNAL) > 0 &&
                   recv(fd, reply, sizeof reply, MSG_WAITALL) > 0 &&
                   strncmp(reply, wanted, strlen(wanted)) == 0;
    close(fd);
    if (!healthy) {
        complain("%s port %zu did not answer /healthz with 200", options->host, options->port);
    }
    return healthy ? EXIT_SUCCESS : EXIT_FAILURE;
}
