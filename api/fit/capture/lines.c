#include "api/fit/capture/lines.h"

#include <string.h>

enum { BUFFER_BYTES = 4 * MAX_LINE_BYTES, MICRO_SIGN = 0xB5, GREEK_MU = 0x3BC, NO_BREAK = 0xA0 };

static bool skip_mark(ByteStream *stream, const char *mark) {
    char skipped[3];
    size_t length = strlen(mark);
    return stream->available >= length && memcmp(stream->next, mark, length) == 0 &&
           stream_read(stream, skipped, length) == length;
}

Lines lines_start(ByteStream *stream) {
    char *buffer = job_alloc(stream->job, BUFFER_BYTES, 1);
    Lines lines = {.stream = stream, .unit_bytes = 1, .buffer = buffer, .unread = {buffer, buffer}};
    const unsigned char *first = stream->next;
    if (skip_mark(stream, "\xFF\xFE") || skip_mark(stream, "\xFE\xFF") ||
        (stream->available >= 2 && (first[0] == 0) != (first[1] == 0))) {
        lines.unit_bytes = 2;
        lines.low_byte = first[0] == 0xFE || first[0] == 0;
    }
    while (skip_mark(stream, "\xEF\xBB\xBF")) {
    }
    return lines;
}

/* Only ASCII and the micro sign mean anything in a table, so one byte a unit is enough. */
static size_t narrow_utf16(const Lines *lines, unsigned char *bytes, size_t size) {
    for (size_t i = 0; i < size / 2; i++) {
        unsigned unit = bytes[2 * i + lines->low_byte] | bytes[2 * i + 1 - lines->low_byte] << 8;
        bytes[i] = unit <= 0xFF ? unit : unit == GREEK_MU ? MICRO_SIGN : 0xFF;
    }
    return size / 2;
}

/* Moves the text from `*kept` on to the front, and reads more behind it. */
static bool read_more(Lines *lines, const char **kept) {
    size_t length = (size_t)(lines->unread.end - *kept);
    memmove(lines->buffer, *kept, length);
    lines->unread.start = lines->buffer + (lines->unread.start - *kept);
    *kept = lines->buffer;
    char *room = lines->buffer + length;
    size_t size = stream_read(lines->stream, room, MAX_LINE_BYTES);
    stream_require_sound(lines->stream);
    size = lines->unit_bytes == 2 ? narrow_utf16(lines, (unsigned char *)room, size) : size;
    lines->unread.end = room + size;
    return size > 0;
}

/* Finds the end of the next line. The text from `line->start` on is kept. */
static bool find_end(Lines *lines, Substring *line) {
    Substring *unread = &lines->unread;
    for (;;) {
        const char *end = unread->start;
        while (end < unread->end && *end != '\n' && *end != '\r') {
            end++;
        }
        if (end - line->start > MAX_LINE_BYTES) {
            job_fail(lines->stream->job, JOB_INVALID,
                     "Line %zu is longer than %d bytes, or leaves a quote open. Give a pcap, a "
                     "pcapng, or a table with a packet on each line.",
                     lines->number + 1, MAX_LINE_BYTES);
        }
        unread->start = end;
        lines->unended = end == unread->end;
        if (!lines->unended || !read_more(lines, &line->start)) {
            line->end = unread->start;
            lines->after_return = !lines->unended && *unread->start++ == '\r';
            lines->number++;
            return !lines->unended || line->end > line->start;
        }
    }
}

static void skip_line_feed(Lines *lines, const char **kept) {
    Substring *unread = &lines->unread;
    if (lines->after_return && (unread->start < unread->end || read_more(lines, kept))) {
        unread->start += *unread->start == '\n';
    }
}

bool lines_next(Lines *lines, Substring *line) {
    line->start = lines->unread.start;
    skip_line_feed(lines, &line->start);
    line->start = lines->unread.start;
    return find_end(lines, line);
}

bool lines_extend(Lines *lines, Substring *line) {
    if (lines->unended) {
        return false;
    }
    skip_line_feed(lines, &line->start);
    return find_end(lines, line);
}

static bool is_blank(char character) {
    return character == ' ' || character == '\t';
}

/* Spreadsheets pad with no-break spaces, which are C2 A0 in UTF-8. */
static bool is_padding(char character) {
    return is_blank(character) || character == (char)NO_BREAK || character == '\xC2';
}

static Substring trimmed(const char *start, const char *end) {
    while (start < end && is_padding(*start)) {
        start++;
    }
    while (start < end && is_padding(end[-1])) {
        end--;
    }
    return (Substring){start, end};
}

static bool separates(char character, char separator) {
    return character == separator || (separator == ' ' && character == '\t');
}

/* A quote closes its cell if a separator or the end follows. One that is doubled does not. */
static const char *closing_quote(const char *at, const char *end, char separator) {
    for (; (at = memchr(at, '"', (size_t)(end - at))) != NULL; at++) {
        const char *after = at + 1;
        if (after < end && *after == '"') {
            at++;
            continue;
        }
        while (after < end && *after == ' ' && separator != ' ') {
            after++;
        }
        if (after == end || separates(*after, separator)) {
            return at;
        }
    }
    return NULL;
}

void row_split(Row *row, Substring line, char separator) {
    row->count = 0;
    row->open_quote = false;
    for (const char *at = line.start;; at++) {
        while (at < line.end && is_blank(*at) && (*at != separator || separator == ' ')) {
            at++;
        }
        const char *start = at;
        const char *quote = NULL;
        if (at < line.end && *at == '"') {
            quote = closing_quote(++start, line.end, separator);
            row->open_quote = quote == NULL;
            at = quote != NULL ? quote : line.end;
        }
        while (at < line.end && !separates(*at, separator)) {
            at++;
        }
        if (row->count < MAX_COLUMNS) {
            row->cells[row->count++] = trimmed(start, quote != NULL ? quote : at);
        }
        if (at == line.end) {
            return;
        }
    }
}
