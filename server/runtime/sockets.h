/* TCP sockets by host and port. A failure is complained of, and gives -1. */
#pragma once

#include <stddef.h>

enum { URL_BYTES = 96 };

/* The socket does not block. */
int socket_listen(const char *host, size_t port);

/* Connecting, sending and receiving each time out. A wildcard host means this machine. */
int socket_connect(const char *host, size_t port);

/* Where a listening socket can be reached: "http://ADDRESS:PORT". */
void socket_url(int listener, char url[URL_BYTES]);
