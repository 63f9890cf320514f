/* The I/O thread: sockets, finished solves, the watchdog, and the drain after a signal. */
#pragma once

#include "server/http/server.h"

/* From here on SIGTERM and SIGINT start a drain; a second SIGINT ends the process at once. */
void loop_catch_signals(const Server *server);

/* Returns after a drain, with no connection open and nothing left in the pool. */
void loop_run(Server *server);
