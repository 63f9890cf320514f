#include "server/runtime/log.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { BUFFER_BYTES = 1024 * 1024, GATHER_MICROSECONDS = 5000 };
enum { STOP_SECONDS = 1 };

struct Log {
    int fd;
    pthread_t writer;
    pthread_mutex_t lock;
    pthread_cond_t has_lines;
    bool stopping;
    size_t dropped;
    size_t filling; /* the buffer that takes lines while the other is written */
    size_t size;
    int64_t opening_milliseconds;
    size_t opening_size;
    char opening[64]; /* how lines start during that millisecond */
    char buffers[2][BUFFER_BYTES];
};

/* Returns the number of lines that could not be written. */
static size_t write_lines(int fd, const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t written = write(fd, bytes, size);
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){fd, POLLOUT, 0}, 1, -1);
        } else if (errno != EINTR) {
            break;
        }
    }
    size_t lost = 0;
    for (size_t i = 0; i < size; i++) {
        lost += bytes[i] == '\n';
    }
    return lost;
}

static void *write_until_stopped(void *self) {
    Log *log = self;
    pthread_mutex_lock(&log->lock);
    while (!log->stopping || log->size > 0) {
        if (log->size == 0) {
            pthread_cond_wait(&log->has_lines, &log->lock);
            continue;
        }
        const char *bytes = log->buffers[log->filling];
        size_t size = log->size;
        log->filling ^= 1;
        log->size = 0;
        pthread_mutex_unlock(&log->lock);
        size_t lost = write_lines(log->fd, bytes, size);
        usleep(GATHER_MICROSECONDS); /* under load, one wake-up and one write serve many lines */
        pthread_mutex_lock(&log->lock);
        log->dropped += lost;
    }
    pthread_mutex_unlock(&log->lock);
    return NULL;
}

Log *log_start(int fd) {
    Log *log = calloc(1, sizeof *log);
    if (log == NULL) {
        return NULL;
    }
    log->fd = fd;
    pthread_mutex_init(&log->lock, NULL);
    pthread_cond_init(&log->has_lines, NULL);
    int error = pthread_create(&log->writer, NULL, write_until_stopped, log);
    if (error != 0) {
        free(log);
        errno = error;
        return NULL;
    }
    return log;
}

void log_stop(Log *log) {
    if (log == NULL) {
        return;
    }
    pthread_mutex_lock(&log->lock);
    log->stopping = true;
    pthread_cond_signal(&log->has_lines);
    pthread_mutex_unlock(&log->lock);
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec += STOP_SECONDS;
    if (pthread_timedjoin_np(log->writer, NULL, &limit) == 0) {
        free(log);
    } else {
        pthread_detach(log->writer); /* it still uses the log, and ends with the process */
    }
}

static void update_opening(Log *log) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    int64_t milliseconds = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    if (milliseconds != log->opening_milliseconds) {
        struct tm utc;
        size_t size = strftime(log->opening, sizeof log->opening, "{\"time\":\"%FT%T",
                               gmtime_r(&now.tv_sec, &utc));
        size += (size_t)sprintf(log->opening + size, ".%03dZ\",", (int)(milliseconds % 1000));
        log->opening_size = size;
        log->opening_milliseconds = milliseconds;
    }
}

void log_members(Log *log, const char *members, size_t size) {
    pthread_mutex_lock(&log->lock);
    update_opening(log);
    size_t line_size = log->opening_size + size + strlen("}\n");
    if (size >= LOG_LINE_BYTES || log->size + line_size > BUFFER_BYTES) {
        log->dropped++;
    } else {
        char *end =
            mempcpy(log->buffers[log->filling] + log->size, log->opening, log->opening_size);
        end = mempcpy(end, members, size);
        end[0] = '}';
        end[1] = '\n';
        log->size += line_size;
        pthread_cond_signal(&log->has_lines);
    }
    pthread_mutex_unlock(&log->lock);
}

void log_line(Log *log, const char *format, ...) {
    char members[LOG_LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(members, sizeof members, format, arguments);
    va_end(arguments);
    log_members(log, members, size);
}

size_t log_dropped_lines(Log *log) {
    pthread_mutex_lock(&log->lock);
    size_t dropped = log->dropped;
    pthread_mutex_unlock(&log->lock);
    return dropped;
}

void log_escape(char *escaped, size_t size, const char *text) {
    const char *last_start = escaped + size - sizeof "%XX";
    for (; *text != '\0' && escaped <= last_start; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte < ' ' || byte > '~') {
            escaped += sprintf(escaped, "%%%02X", byte);
            continue;
        }
        if (byte == '"' || byte == '\\') {
            *escaped++ = '\\';
        }
        *escaped++ = *text;
    }
    *escaped = '\0';
}
