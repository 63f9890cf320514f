/* The limits on time: deadlines, idle and slow clients, and who gives way when room runs out. */
#pragma once

#include "server/http/server.h"

/* Looks once at every connection. */
void watchdog_inspect(Server *server, double now);
