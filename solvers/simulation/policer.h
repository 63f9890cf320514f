/* A token bucket: tokens(t) = min(burst, tokens(s) + rate (t - s)), and a packet takes its size. */
#pragma once

#include "solvers/port/port.h"
#include "solvers/simulation/packet.h"

/* Zeroed, it is full. */
typedef struct {
    double spent; /* the burst, less the tokens */
    double time;  /* when that was so */
} TokenBucket;

static inline bool policer_passes(const Policer *policer, TokenBucket *bucket,
                                  const Packet *packet) {
    double spent = bucket->spent - policer->bytes_per_second * (packet->time - bucket->time);
    spent = spent > 0 ? spent : 0;
    /* A source at exactly the policer's rate conforms. */
    double allowed = policer->burst_bytes * (1 + BYTE_ROUNDING) +
                     policer->bytes_per_second * packet->time * CLOCK_ROUNDING;
    bool passes = spent + packet->bytes <= allowed;
    *bucket = (TokenBucket){passes ? spent + packet->bytes : spent, packet->time};
    return passes;
}
