/* Request bodies, within the limit on each and the budget for all. */
#pragma once

#include "server/http/server.h"

/* Keeps a piece of the body. Past a limit it sets the reply, and from then on only counts. */
void upload_append(Server *server, Client *client, const char *bytes, size_t size);

void upload_release(Server *server, Body *body);
