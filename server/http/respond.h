/* A reply's headers, and its hand-over to libmicrohttpd. */
#pragma once

#include "server/http/server.h"

/* Queues the exchange's reply, whose bytes must last until the request completes. */
enum MHD_Result respond(Server *server, Client *client);

/* The request's Origin when CORS allows it, else NULL. */
const char *respond_allowed_origin(const Server *server, const Client *client);

/* A 503 made ahead of need. NULL on failure. */
struct MHD_Response *respond_prepare_no_memory(void);
