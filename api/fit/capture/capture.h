/* Reads a capture, whose format is told by its content: pcap, pcapng or a table, gzipped or not.
 * Nothing of a packet is kept but its time, size and DSCP, and no message quotes the file. */
#pragma once

#include "api/fit/capture/stream.h"

/* The trace is finished. Warns of a file that is cut off, and of offloaded packets. */
Capture capture_read(Job *job, const CaptureInput *input);
