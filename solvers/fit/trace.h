/* The packets of a capture: a time, a size and a DSCP each, in 12 bytes. */
#pragma once

#include "solvers/core/job.h"

#include <stdint.h>

enum {
    DSCP_COUNT = 64,
    MAX_PACKET_BYTES = 1 << 24,
    /* Packets are kept in chunks, so that a growing trace is never copied. */
    TRACE_CHUNK_PACKETS = 1 << 14,
};

typedef struct __attribute__((packed, aligned(4))) {
    double time;         /* seconds; from the earliest packet once the trace is finished */
    uint32_t bytes : 26; /* on the wire */
    uint32_t dscp : 6;
} TracePacket;

typedef struct {
    size_t packets;
    double bytes;
} Volume;

typedef struct {
    TracePacket **chunks;
    size_t chunk_capacity;
    size_t count;
    Volume by_dscp[DSCP_COUNT];
    /* trace_finish sets the rest. */
    double seconds; /* from the first packet to the last */
    double first_times[DSCP_COUNT];
    double last_times[DSCP_COUNT];
} Trace;

/* Bit d is set when DSCP d belongs. */
typedef uint64_t DscpSet;

#define EVERY_DSCP UINT64_MAX

static inline bool dscp_set_has(DscpSet set, unsigned dscp) {
    return (set >> dscp & 1) != 0;
}

static inline TracePacket *trace_at(const Trace *trace, size_t index) {
    return &trace->chunks[index / TRACE_CHUNK_PACKETS][index % TRACE_CHUNK_PACKETS];
}

/* Packets `first` to `end` - 1. */
typedef struct {
    size_t first;
    size_t end;
} PacketRange;

void trace_add(Job *job, Trace *trace, TracePacket packet);

/* Puts the packets in order of time, ties as they were added, and starts the clock at 0. */
void trace_finish(Job *job, Trace *trace);

Volume trace_volume(const Trace *trace, DscpSet set);

/* Seconds from the first of these packets to the last; 0 for none. */
double trace_span(const Trace *trace, DscpSet set);

/* How many packets of a finished trace come before this time. */
size_t trace_count_before(const Trace *trace, double time);
