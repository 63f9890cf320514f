/* JSON lines, written by a thread of their own, so that a stalled reader stalls nothing else. */
#pragma once

#include "solvers/core/job.h"

enum { LOG_LINE_BYTES = 2048 };

typedef struct Log Log;

/* NULL, with errno set, on failure. */
Log *log_start(int fd);

/* Writes what is left, unless the reader takes too long. Takes NULL too. */
void log_stop(Log *log);

/* Both take the object's members after "time". A line that finds no room, or whose members fill
 * LOG_LINE_BYTES, is dropped. */
void log_members(Log *log, const char *members, size_t size);
void log_line(Log *log, const char *format, ...) PRINTF_LIKE(2);

size_t log_dropped_lines(Log *log);

/* Makes any bytes fit to stand inside a JSON string, cut to `size` with the final NUL. Bytes that
 * are not printable ASCII become %XX. */
void log_escape(char *escaped, size_t size, const char *text);
