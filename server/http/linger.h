/* Sockets that were answered before their upload ended.
 *
 * Closing one with bytes unread resets it, and the client may never see the answer. So a copy stays
 * open for a while, and what arrives is thrown away. */
#pragma once

#include <stddef.h>

enum { MAX_LINGERING = 32 };

typedef struct {
    struct {
        int fd;
        double until;
    } sockets[MAX_LINGERING];
    size_t count;
} Lingering;

/* Does nothing when there are too many already. */
void linger_add(Lingering *lingering, int fd, double now);

/* Discards input, and closes those that have ended or had their time. */
void linger_tend(Lingering *lingering, double now);
