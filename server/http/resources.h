/* The GET routes. None solves, so the I/O thread answers them however busy the workers are. */
#pragma once

#include "server/http/server.h"

Reply resource_reply(const Server *server, Target target);
