/* pcap and pcapng, through libpcap. */
#include "api/fit/capture/formats.h"
#include "api/fit/capture/frame.h"
#include "api/text.h"

#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <string.h>

typedef struct {
    ByteStream *stream;
    FILE *file;
    pcap_t *pcap; /* owns the file */
    bool cut_off;
} Reader;

static ssize_t read_for_libpcap(void *stream, char *bytes, size_t size) {
    return (ssize_t)stream_read(stream, bytes, size);
}

/* libpcap's messages hold lengths and types, and nothing of a packet. */
static _Noreturn void refuse(const Reader *reader, const char *message) {
    Job *job = reader->stream->job;
    stream_require_sound(reader->stream);
    if (strstr(message, "memory") != NULL || strstr(message, "malloc") != NULL) {
        job_fail(job, JOB_NO_MEMORY, "There is no memory to read the capture.");
    }
    if (strstr(message, "different from") != NULL) {
        job_fail(job, JOB_INVALID,
                 "The capture mixes interfaces of different %s, which libpcap cannot read "
                 "together. List them with capinfos, and pick one: tshark -r FILE -Y "
                 "'frame.interface_id == 0' " TSHARK_FIELDS " | prioq fit -",
                 strstr(message, "snapshot") != NULL ? "snapshot lengths"
                                                     : "link types, or several of raw IP");
    }
    job_fail(job, JOB_INVALID,
             "The capture is damaged after %zu packets (%s). Copy it again, or keep its start: "
             "editcap FILE start.pcapng",
             reader->stream->capture.trace.count, message);
}

static void read_packets(Job *job, void *context) {
    Reader *reader = context;
    Capture *capture = &reader->stream->capture;
    char message[PCAP_ERRBUF_SIZE];
    reader->pcap =
        pcap_fopen_offline_with_tstamp_precision(reader->file, PCAP_TSTAMP_PRECISION_NANO, message);
    if (reader->pcap == NULL) {
        refuse(reader, message);
    }
    int link_type = pcap_datalink(reader->pcap);
    if (!frame_knows_link_type(link_type)) {
        capture->without_dscp = text_format(
            job, "its link type, %d, is not decoded. Use: tshark -r FILE %s | prioq fit - ...",
            link_type, TSHARK_FIELDS);
    }
    struct pcap_pkthdr *header;
    const unsigned char *bytes;
    double first_second = 0;
    int outcome;
    while ((outcome = pcap_next_ex(reader->pcap, &header, &bytes)) == 1) {
        if (header->len == 0 || header->len > MAX_PACKET_BYTES) {
            refuse(reader, text_format(job, "a length of %u bytes", header->len));
        }
        int dscp = frame_dscp(link_type, bytes, header->caplen);
        if (dscp == FRAME_TOO_SHORT && header->caplen < header->len) {
            capture->without_dscp = "packets were cut before their IP header. Capture again with "
                                    "a longer snapshot, such as tcpdump -s 96";
        }
        /* Counting from the first packet keeps nanoseconds, which a date in a double would lose. */
        double second = (double)header->ts.tv_sec;
        first_second = capture->trace.count == 0 ? second : first_second;
        stream_add_packet(reader->stream, second - first_second + 1e-9 * (double)header->ts.tv_usec,
                          header->len, dscp < 0 ? 0 : dscp);
    }
    reader->cut_off = outcome == PCAP_ERROR;
    if (reader->cut_off && !feof(reader->file)) {
        refuse(reader, pcap_geterr(reader->pcap));
    }
}

bool pcap_file_read(ByteStream *stream) {
    Reader reader = {.stream = stream};
    reader.file = fopencookie(stream, "rb", (cookie_io_functions_t){.read = read_for_libpcap});
    if (reader.file == NULL) {
        job_fail(stream->job, JOB_NO_MEMORY, "There is no memory to read the capture.");
    }
    __fsetlocking(reader.file, FSETLOCKING_BYCALLER);
    /* A run of its own, so that a failure comes back here and the handle is closed. */
    JobStatus status = job_run(stream->job, read_packets, &reader);
    if (reader.pcap != NULL) {
        pcap_close(reader.pcap);
    } else {
        fclose(reader.file);
    }
    stream->status = status != JOB_OK ? status : stream->status;
    stream_require_sound(stream);
    return reader.cut_off;
}
