#include "solvers/fit/trace.h"

#include <math.h>

void trace_add(Job *job, Trace *trace, TracePacket packet) {
    size_t chunk = trace->count / TRACE_CHUNK_PACKETS;
    if (trace->count % TRACE_CHUNK_PACKETS == 0) {
        if (chunk == trace->chunk_capacity) {
            trace->chunk_capacity = 2 * chunk + 1;
            TracePacket **chunks = job_alloc(job, trace->chunk_capacity, sizeof(TracePacket *));
            for (size_t i = 0; i < chunk; i++) {
                chunks[i] = trace->chunks[i];
            }
            trace->chunks = chunks;
        }
        trace->chunks[chunk] = job_alloc(job, TRACE_CHUNK_PACKETS, sizeof packet);
    }
    *trace_at(trace, trace->count++) = packet;
    trace->by_dscp[packet.dscp].packets++;
    trace->by_dscp[packet.dscp].bytes += packet.bytes;
}

/* Merges two ordered stretches that meet at `middle`. The second is never the longer, and only it
 * is set aside, so that the scratch is half of the trace at most. */
static void merge(Job *job, Trace *trace, PacketRange both, size_t middle, TracePacket *scratch) {
    double latest = trace_at(trace, middle - 1)->time;
    size_t held = 0;
    while (middle + held < both.end && trace_at(trace, middle + held)->time < latest) {
        scratch[held] = *trace_at(trace, middle + held);
        held++;
    }
    while (held > 0) {
        TracePacket *place = trace_at(trace, middle + held - 1);
        if (middle > both.first && trace_at(trace, middle - 1)->time > scratch[held - 1].time) {
            *place = *trace_at(trace, --middle);
        } else {
            *place = scratch[--held];
        }
        if ((middle + held) % TRACE_CHUNK_PACKETS == 0) {
            job_checkpoint(job);
        }
    }
}

/* Takes linear time when few packets are far from their places, as in captures. */
static void sort_by_time(Job *job, Trace *trace) {
    ArenaMark mark = arena_mark(&job->arena);
    TracePacket *scratch = job_alloc(job, trace->count / 2, sizeof *scratch);
    for (size_t width = 1; width < trace->count; width *= 2) {
        job_checkpoint(job);
        for (size_t middle = width; middle < trace->count; middle += 2 * width) {
            size_t end = middle + width < trace->count ? middle + width : trace->count;
            merge(job, trace, (PacketRange){middle - width, end}, middle, scratch);
        }
    }
    arena_rewind(&job->arena, mark);
}

void trace_finish(Job *job, Trace *trace) {
    for (size_t i = 1; i < trace->count; i++) {
        if (trace_at(trace, i)->time < trace_at(trace, i - 1)->time) {
            sort_by_time(job, trace);
            break;
        }
    }
    double start = trace->count > 0 ? trace_at(trace, 0)->time : 0;
    DscpSet seen = 0;
    for (size_t i = 0; i < trace->count; i++) {
        TracePacket *packet = trace_at(trace, i);
        packet->time -= start;
        trace->seconds = trace->last_times[packet->dscp] = packet->time;
        if (!dscp_set_has(seen, packet->dscp)) {
            seen |= (DscpSet)1 << packet->dscp;
            trace->first_times[packet->dscp] = packet->time;
        }
    }
}

double trace_span(const Trace *trace, DscpSet set) {
    double first = trace->seconds;
    double last = 0;
    for (unsigned dscp = 0; dscp < DSCP_COUNT; dscp++) {
        if (dscp_set_has(set, dscp) && trace->by_dscp[dscp].packets > 0) {
            first = fmin(first, trace->first_times[dscp]);
            last = fmax(last, trace->last_times[dscp]);
        }
    }
    return fmax(last - first, 0);
}

Volume trace_volume(const Trace *trace, DscpSet set) {
    Volume volume = {0};
    for (unsigned dscp = 0; dscp < DSCP_COUNT; dscp++) {
        if (dscp_set_has(set, dscp)) {
            volume.packets += trace->by_dscp[dscp].packets;
            volume.bytes += trace->by_dscp[dscp].bytes;
        }
    }
    return volume;
}

size_t trace_count_before(const Trace *trace, double time) {
    PacketRange open = {0, trace->count};
    while (open.first < open.end) {
        size_t middle = open.first + (open.end - open.first) / 2;
        if (trace_at(trace, middle)->time < time) {
            open.first = middle + 1;
        } else {
            open.end = middle;
        }
    }
    return open.first;
}
