/* A request's stay in the pool, while its connection is suspended. */
#pragma once

#include "server/http/server.h"

/* Hands the request over and suspends the connection, or sets a reply that says why not. */
void solving_start(Server *server, Client *client);

/* Resumes the connections whose answers are ready. */
void solving_collect(Server *server);

/* Stops waiting, and cancels the work, when the deadline has passed or the client is gone. */
void solving_watch(Server *server, Client *client, double now);
