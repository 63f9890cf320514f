/* The readers of each format. They return whether the file was cut off within a packet. */
#pragma once

#include "api/fit/capture/stream.h"

/* Gives a table that any capture can be turned into. */
#define TSHARK_FIELDS                                                                              \
    "-T fields -E header=y -e frame.time_epoch -e frame.len -e ip.dsfield.dscp "                   \
    "-e ipv6.tclass.dscp"

bool pcap_file_read(ByteStream *stream);
bool table_read(ByteStream *stream);
