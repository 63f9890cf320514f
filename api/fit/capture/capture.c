#include "api/fit/capture/capture.h"

#include "api/fit/capture/formats.h"

#include <string.h>

/* 1,500 bytes of IP, under any usual link header, tags and labels. */
enum { LARGEST_USUAL_FRAME = 1550 };

/* Random arrivals all but never leave one gap of this share of a capture. */
static const double LONG_SILENCE = 0.5;

#define UNPACK "Unpack it first: "
#define CONVERT "Convert it with: editcap -F pcap FILE out.pcap"

static const struct {
    const char *magic;
    const char *refusal; /* NULL for libpcap's formats */
} FORMATS[] = {
    {"\xD4\xC3\xB2\xA1", NULL},
    {"\xA1\xB2\xC3\xD4", NULL},
    {"\x4D\x3C\xB2\xA1", NULL},
    {"\xA1\xB2\x3C\x4D", NULL},
    {"\x34\xCD\xB2\xA1", NULL},
    {"\xA1\xB2\xCD\x34", NULL},
    {"\x0A\x0D\x0D\x0A", NULL},
    {"\x1F\x8B", "gzipped twice. " UNPACK "zcat FILE | prioq fit -"},
    {"BZh", "packed with bzip2. " UNPACK "bzcat FILE | prioq fit -"},
    {"\3757zXZ", "packed with xz. " UNPACK "xzcat FILE | prioq fit -"},
    {"\x28\xB5\x2F\xFD", "packed with zstd. " UNPACK "zstdcat FILE | prioq fit -"},
    {"\x04\x22\x4D\x18", "packed with lz4. " UNPACK "lz4cat FILE | prioq fit -"},
    {"PK\x03\x04", "a zip archive or a workbook. Unpack it, or save the sheet as CSV."},
    {"\xD0\xCF\x11\xE0", "a workbook. Save the sheet as CSV."},
    {"snoop", "a snoop capture. " CONVERT},
    {"GMBU", "a Network Monitor capture. " CONVERT},
    {"{", "JSON. Give a pcap, a pcapng, or a table of times and sizes."},
    {"--------", "a form, or starts with a rule. Send the capture itself as the body, as "
                 "curl --data-binary @FILE does."},
};

static bool read_by_content(ByteStream *stream) {
    if (stream->available == 0) {
        job_fail(stream->job, JOB_INVALID,
                 "The file is empty. Give a pcap, a pcapng, or a table of times and sizes.");
    }
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        size_t length = strlen(FORMATS[i].magic);
        if (stream->available < length || memcmp(stream->next, FORMATS[i].magic, length) != 0) {
            continue;
        }
        if (FORMATS[i].refusal != NULL) {
            job_fail(stream->job, JOB_INVALID, "The file is %s", FORMATS[i].refusal);
        }
        return pcap_file_read(stream);
    }
    return table_read(stream);
}

static void warn_of_offload(Job *job, const Trace *trace) {
    Volume oversized = {0};
    unsigned largest = 0;
    for (size_t i = 0; i < trace->count; i++) {
        unsigned bytes = trace_at(trace, i)->bytes;
        if (bytes > LARGEST_USUAL_FRAME) {
            oversized.packets++;
            oversized.bytes += bytes;
            largest = bytes > largest ? bytes : largest;
        }
    }
    if (oversized.packets > 0) {
        job_warn(job, "offloaded-packets",
                 "%zu packets, with %.2g%% of the bytes, are too long for an MTU of 1,500; the "
                 "longest has %u bytes. Unless the link carries jumbo frames, the capturing host "
                 "joined them, and other packets' delays come out too high. Capture on a mirror "
                 "port, or after: ethtool -K DEVICE tso off gso off gro off lro off",
                 oversized.packets, 100 * oversized.bytes / trace_volume(trace, EVERY_DSCP).bytes,
                 largest);
    }
}

static void warn_of_silence(Job *job, const Trace *trace) {
    for (size_t i = 1; i < trace->count; i++) {
        double gap = trace_at(trace, i)->time - trace_at(trace, i - 1)->time;
        if (gap > LONG_SILENCE * trace->seconds) {
            job_warn(job, "long-silence",
                     "Nothing arrives for %.3g of the capture's %.3g seconds, after packet %zu in "
                     "order of time. That lowers every rate and load. If a clock jumped or "
                     "captures were joined, fit one side alone: editcap -A START -B END",
                     gap, trace->seconds, i);
        }
    }
}

Capture capture_read(Job *job, const CaptureInput *input) {
    ByteStream *stream = stream_open(job, input);
    bool cut_off = read_by_content(stream);
    Trace *trace = &stream->capture.trace;
    if (cut_off || stream->cut_off) {
        job_warn(job, "truncated-capture",
                 "The file is cut off after %zu whole packets, and only those were fitted. That is "
                 "harmless if the capture was stopped abruptly; if a copy was, copy it again.",
                 trace->count);
    }
    trace_finish(job, trace);
    warn_of_offload(job, trace);
    warn_of_silence(job, trace);
    return stream->capture;
}
