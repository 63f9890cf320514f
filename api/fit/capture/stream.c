#include "api/fit/capture/stream.h"

#include "solvers/core/progress.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { GZIP_WINDOW = 16 + MAX_WBITS };

static void *take_for_zlib(void *job, unsigned count, unsigned size) {
    return arena_take(&((Job *)job)->arena, (size_t)count * size);
}

static void leave_in_arena(void *job, void *memory) {
    (void)job;
    (void)memory;
}

static void report_progress(const ByteStream *stream) {
    char task[48];
    snprintf(task, sizeof task, "reading, %zu packets", stream->capture.trace.count);
    size_t size = stream->input.size;
    progress_report(task, size >= stream->consumed ? (double)stream->consumed / (double)size : NAN);
}

/* False at the end of the file. */
static bool fill_raw(ByteStream *stream) {
    z_stream *raw = &stream->inflater;
    const CaptureInput *input = &stream->input;
    if (raw->avail_in > 0) {
        return true;
    }
    job_checkpoint(stream->job);
    raw->next_in = stream->raw;
    if (input->file != NULL) {
        raw->avail_in = fread(stream->raw, 1, STREAM_BUFFER_BYTES, input->file);
        if (ferror(input->file)) {
            job_fail(stream->job, JOB_INVALID, "The file cannot be read: %s.", strerror(errno));
        }
    } else if (input->size > stream->consumed) {
        size_t left = input->size - stream->consumed;
        raw->avail_in = left < STREAM_BUFFER_BYTES ? left : STREAM_BUFFER_BYTES;
        memcpy(stream->raw, input->bytes + stream->consumed, raw->avail_in);
    }
    stream->consumed += raw->avail_in;
    report_progress(stream);
    return raw->avail_in > 0;
}

static void unpack(ByteStream *stream) {
    z_stream *inflater = &stream->inflater;
    inflater->next_out = stream->unpacked;
    inflater->avail_out = STREAM_BUFFER_BYTES;
    while (inflater->avail_out > 0 && (fill_raw(stream) || stream->within_member)) {
        if (!stream->within_member && *inflater->next_in == 0) {
            inflater->next_in++; /* padding, which gzip forgives too */
            inflater->avail_in--;
            continue;
        }
        int outcome = inflate(inflater, Z_NO_FLUSH);
        stream->within_member = outcome == Z_OK;
        if (outcome == Z_BUF_ERROR) {
            stream->cut_off = true;
        } else if (outcome == Z_STREAM_END) {
            inflateReset(inflater);
        } else if (outcome == Z_MEM_ERROR) {
            job_fail(stream->job, JOB_NO_MEMORY, "There is no memory to unpack the file.");
        } else if (outcome != Z_OK) {
            job_fail(stream->job, JOB_INVALID, "The gzip data is damaged (%s). Copy it again.",
                     inflater->msg != NULL ? inflater->msg : "it needs a dictionary");
        }
    }
    stream->next = stream->unpacked;
    stream->available = STREAM_BUFFER_BYTES - inflater->avail_out;
}

static void refill(Job *job, void *context) {
    ByteStream *stream = context;
    job_checkpoint(job);
    if (stream->packed) {
        unpack(stream);
    } else {
        fill_raw(stream);
        stream->next = stream->raw;
        stream->available = stream->inflater.avail_in;
        stream->inflater.avail_in = 0;
    }
    stream->delivered += stream->available;
    size_t most = stream->input.max_unpacked_bytes;
    if (most > 0 && stream->delivered > most) {
        job_fail(job, JOB_TOO_LARGE,
                 "The file unpacks to more than %zu MiB, the limit over HTTP. The command "
                 "\"prioq fit FILE\" has none.",
                 most >> 20);
    }
}

ByteStream *stream_open(Job *job, const CaptureInput *input) {
    ByteStream *stream = job_alloc(job, 1, sizeof *stream);
    *stream =
        (ByteStream){.job = job, .input = *input, .raw = job_alloc(job, STREAM_BUFFER_BYTES, 1)};
    stream->inflater = (z_stream){.zalloc = take_for_zlib, .zfree = leave_in_arena, .opaque = job};
    stream->packed = fill_raw(stream) && memcmp(stream->raw, "\x1F\x8B", 2) == 0;
    if (stream->packed) {
        stream->unpacked = job_alloc(job, STREAM_BUFFER_BYTES, 1);
        if (inflateInit2(&stream->inflater, GZIP_WINDOW) != Z_OK) {
            job_fail(job, JOB_NO_MEMORY, "There is no memory to unpack the file.");
        }
    }
    refill(job, stream);
    return stream;
}

size_t stream_read(ByteStream *stream, void *bytes, size_t size) {
    size_t done = 0;
    while (done < size && stream->status == JOB_OK) {
        if (stream->available == 0) {
            stream->status = job_run(stream->job, refill, stream);
            if (stream->available == 0 || stream->status != JOB_OK) {
                break;
            }
        }
        size_t part = size - done < stream->available ? size - done : stream->available;
        memcpy((char *)bytes + done, stream->next, part);
        stream->next += part;
        stream->available -= part;
        done += part;
    }
    return done;
}

void stream_require_sound(const ByteStream *stream) {
    if (stream->status != JOB_OK) {
        char detail[DETAIL_BYTES];
        memcpy(detail, stream->job->detail, sizeof detail);
        job_fail(stream->job, stream->status, "%s", detail);
    }
}

void stream_add_packet(ByteStream *stream, double time, unsigned bytes, unsigned dscp) {
    Trace *trace = &stream->capture.trace;
    if (trace->count > 0 && trace->count == stream->input.max_packets) {
        job_fail(stream->job, JOB_TOO_LARGE,
                 "The capture has more than %zu packets, the limit over HTTP. The command "
                 "\"prioq fit FILE\" has none.",
                 trace->count);
    }
    trace_add(stream->job, trace, (TracePacket){time, bytes, dscp});
}
