/* A capture's bytes in order, unpacked if they are gzip, and where its readers put its packets. */
#pragma once

#include "solvers/fit/trace.h"

#include <stdio.h>
#include <zlib.h>

enum { STREAM_BUFFER_BYTES = 1 << 16 };

typedef struct {
    FILE *file; /* or NULL, for the bytes below */
    const char *bytes;
    size_t size;               /* 0 for a file whose size is not known, such as a pipe */
    size_t max_packets;        /* 0 for no limit */
    size_t max_unpacked_bytes; /* 0 for no limit */
} CaptureInput;

typedef struct {
    Trace trace;
    const char *without_dscp; /* why the packets' DSCP values are not known; NULL when they are */
} Capture;

typedef struct {
    Job *job;
    CaptureInput input;
    size_t consumed; /* of the input, as it is packed */
    bool packed;
    bool within_member; /* gzip files may be joined end to end */
    z_stream inflater;  /* its input is also the buffer of a file that is not packed */
    unsigned char *raw;
    unsigned char *next; /* unpacked, and not yet read */
    size_t available;
    unsigned char *unpacked;
    size_t delivered;
    bool cut_off; /* the gzip data stops short */
    JobStatus status;
    Capture capture;
} ByteStream;

/* The first bytes are then at `next`. */
ByteStream *stream_open(Job *job, const CaptureInput *input);

/* Short only at the end or on a fault. It never fails the job, so that libpcap may call it. */
size_t stream_read(ByteStream *stream, void *bytes, size_t size);

/* Fails the job if a read met a fault. */
void stream_require_sound(const ByteStream *stream);

void stream_add_packet(ByteStream *stream, double time, unsigned bytes, unsigned dscp);
