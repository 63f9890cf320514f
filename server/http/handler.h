/* A request's life on the I/O thread, from its headers to its line in the log. */
#pragma once

#include "server/http/server.h"

/* The daemon has no thread of its own; loop_run drives it. NULL on failure. */
struct MHD_Daemon *handler_start_daemon(Server *server, int listener);
