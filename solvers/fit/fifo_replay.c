/* Lindley's recursion, in bytes: with c the link's rate and g the gap before a packet of size s,
 * the backlog that ends with that packet is V' = max(V - c g, 0) + s, and its delay is V' / c. */
#include "solvers/fit/fifo_replay.h"

#include <math.h>
#include <string.h>

/* Backlogs lie between 1 byte and 2^48. A bin is the exponent and the first bits of a float. */
enum { BIN_BITS = 7, OCTAVES = 48, BINS = OCTAVES << BIN_BITS, FLOAT_MANTISSA_BITS = 23 };

typedef struct {
    double byte_rates[MAX_REPLAY_RATES];
    double backlogs[MAX_REPLAY_RATES];
    double sums[MAX_REPLAY_RATES];
    double busy[MAX_REPLAY_RATES]; /* packets since the link was last idle */
    double longest[MAX_REPLAY_RATES];
    uint32_t counts[MAX_REPLAY_RATES][BINS];
} Links;

static uint32_t leading_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> (FLOAT_MANTISSA_BITS - BIN_BITS);
}

static double bin_middle(size_t bin) {
    double fraction = ((double)(bin % (1 << BIN_BITS)) + 0.5) / (1 << BIN_BITS);
    return ldexp(1 + fraction, (int)(bin >> BIN_BITS));
}

static void send_packet(Links *links, size_t count, double gap, double bytes) {
    uint32_t bins[MAX_REPLAY_RATES];
    for (size_t i = 0; i < count; i++) {
        double ahead = links->backlogs[i] - links->byte_rates[i] * gap;
        /* 1 or 0, without a branch that could not be predicted. */
        double waits = 0.5 + copysign(0.5, ahead);
        double busy = waits * links->busy[i] + 1;
        links->busy[i] = busy;
        links->longest[i] = busy > links->longest[i] ? busy : links->longest[i];
        links->backlogs[i] = waits * ahead + bytes;
        links->sums[i] += links->backlogs[i];
        bins[i] = leading_bits((float)links->backlogs[i]) - leading_bits(1);
    }
    for (size_t i = 0; i < count; i++) {
        links->counts[i][bins[i] < BINS ? bins[i] : BINS - 1]++;
    }
}

static double percentile(const uint32_t *counts, double allowed_beyond) {
    size_t bin = BINS - 1;
    double beyond = counts[bin];
    while (bin > 0 && beyond <= allowed_beyond) {
        beyond += counts[--bin];
    }
    return bin_middle(bin);
}

void fifo_replay(Job *job, const Trace *trace, PacketRange stretch, DscpSet set, size_t rate_count,
                 const double *rates, FifoReplay *replays) {
    ArenaMark mark = arena_mark(&job->arena);
    Links *links = job_alloc(job, 1, sizeof *links);
    for (size_t i = 0; i < rate_count; i++) {
        links->byte_rates[i] = rates[i] / 8;
    }
    double packets = 0;
    double previous = 0;
    for (size_t i = stretch.first; i < stretch.end; i++) {
        const TracePacket *packet = trace_at(trace, i);
        if (dscp_set_has(set, packet->dscp)) {
            send_packet(links, rate_count, packet->time - previous, packet->bytes);
            previous = packet->time;
            packets++;
        }
        if (i % TRACE_CHUNK_PACKETS == 0) {
            job_checkpoint(job);
        }
    }
    for (size_t i = 0; i < rate_count; i++) {
        double *figures = replays[i].delays.of;
        double unit = packets > 0 ? 1 / links->byte_rates[i] : NAN;
        figures[DELAY_MEAN] = unit * links->sums[i] / packets;
        for (size_t f = DELAY_P99; f < DELAY_FIGURES; f++) {
            figures[f] = unit * percentile(links->counts[i], DELAY_TAILS[f] * packets);
        }
        replays[i].longest_busy = links->longest[i] / packets;
    }
    arena_rewind(&job->arena, mark);
}
