/* The lines and cells of a text table, in UTF-8, UTF-16 or any encoding that extends ASCII. */
#pragma once

#include "api/fit/capture/stream.h"

enum { MAX_LINE_BYTES = 1 << 16, MAX_COLUMNS = 64 };

typedef struct {
    const char *start;
    const char *end;
} Substring;

static inline size_t slice_length(Substring slice) {
    return (size_t)(slice.end - slice.start);
}

typedef struct {
    ByteStream *stream;
    size_t unit_bytes; /* 2 for UTF-16 */
    size_t low_byte;   /* its place within a unit */
    char *buffer;
    Substring unread;
    bool after_return; /* a line feed would belong to the last line */
    size_t number;     /* of the last line, from 1 */
    bool unended;      /* the file stopped within the last line */
} Lines;

Lines lines_start(ByteStream *stream);

/* False after the last line. The text lasts until the next call. */
bool lines_next(Lines *lines, Substring *line);

/* Joins the next line to this one, which holds an open quote. False at the end of the file. */
bool lines_extend(Lines *lines, Substring *line);

typedef struct {
    size_t count;
    Substring cells[MAX_COLUMNS]; /* without quotes and outer spaces; later columns are left out */
    bool open_quote;              /* the line ends within a quoted cell */
} Row;

/* A `separator` of ' ' stands for any run of spaces and tabs. */
void row_split(Row *row, Substring line, char separator);
