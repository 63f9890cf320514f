/* What is kept of each request: its id, its log line and its count in the metrics. */
#pragma once

#include "server/http/server.h"

void record_arrival(Server *server, Client *client, const char *method, const char *path);
void record_completion(Server *server, const Client *client,
                       enum MHD_RequestTerminationCode ending);
