/* A libFuzzer target for a fit's readers. An input is a line of parameters, such as
 * "class=voice:EF&link_rate=1G", then a capture. With no parameters it is only read, which is far
 * quicker than a fit. */
#include "api/api.h"
#include "api/fit/capture/capture.h"
#include "api/fit/capture/frame.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_BYTES = 64 << 20, MAX_PACKETS = 20000, MAX_UNPACKED_BYTES = 1 << 20 };

static const double DEADLINE_SECONDS = 0.1;

static void require(bool holds) {
    if (!holds) {
        abort();
    }
}

int LLVMFuzzerInitialize(const int *count, char ***arguments) {
    (void)count;
    (void)arguments;
    require(api_init() == NULL);
    return 0;
}

/* libpcap's buffer is longer than a packet, and would hide a read past its end. */
static void read_as_frame(const uint8_t *data, size_t size) {
    enum { TAIL_BYTES = 40 };
    for (size_t length = 0; length <= TAIL_BYTES && length < size; length++) {
        int dscp = frame_dscp(data[size - length - 1] + (length % 2 == 0 ? 0 : 256),
                              data + size - length, length);
        require(dscp >= FRAME_TOO_SHORT && dscp < DSCP_COUNT);
        require(frame_dscp(1, data + size - length, length) < DSCP_COUNT);
    }
}

static void read_capture(Job *job, void *input) {
    Trace trace = capture_read(job, input).trace;
    double time = 0;
    double bytes = 0;
    for (size_t i = 0; i < trace.count; i++) {
        TracePacket packet = *trace_at(&trace, i);
        require(packet.time >= time && packet.bytes > 0 && packet.bytes <= MAX_PACKET_BYTES);
        time = packet.time;
        bytes += packet.bytes;
    }
    require(isfinite(time) && time == trace.seconds);
    require(bytes == trace_volume(&trace, EVERY_DSCP).bytes);
}

static void fit_capture(char *line, Call call) {
    Parameter parameters[MAX_PARAMETERS];
    call.parameters = parameters;
    for (char *value; line != NULL && call.parameter_count < MAX_PARAMETERS;) {
        value = strsep(&line, "&");
        const char *name = strsep(&value, "=");
        parameters[call.parameter_count++] = (Parameter){name, value == NULL ? "" : value};
    }
    Reply reply = api_answer(&call);
    json_t *json = json_loadb(reply.body, reply.size, 0, NULL);
    require(reply.status == 200 || reply.status == 422 || reply.status == 504);
    require(json_object_get(json, reply.status == 200 ? "check" : "detail") != NULL);
    json_decref(json);
    reply_free(&reply);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    read_as_frame(data, size);
    char line[128] = "";
    const uint8_t *end = memchr(data, '\n', size < sizeof line ? size : sizeof line);
    if (end == NULL) {
        return 0;
    }
    size_t length = (size_t)(end - data);
    memcpy(line, data, length);
    CaptureInput input = {NULL, (const char *)end + 1, size - length - 1, MAX_PACKETS,
                          MAX_UNPACKED_BYTES};
    Call call = {OPERATION_FIT, .body = input.bytes, .size = input.size,
                 .limits = {MEMORY_BYTES, monotonic_seconds() + DEADLINE_SECONDS, NULL}};
    if (length > 0) {
        fit_capture(line, call);
        return 0;
    }
    Job job;
    job_init(&job, call.limits);
    job_run(&job, read_capture, &input);
    job_free(&job);
    return 0;
}
