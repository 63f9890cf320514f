/* A table with a packet on each line. Titles may come first; after that, every line must be read.
 */
#include "api/fit/capture/cells.h"
#include "api/fit/capture/formats.h"

#include <ctype.h>
#include <string.h>

/* Which of a table's columns hold the time, the size and the DSCP. */

/* IPv4 and IPv6 each have their own in tshark's fields. */
enum { MAX_DSCP_COLUMNS = 2, NO_COLUMN = MAX_COLUMNS };

typedef struct {
    size_t time;
    TableClock clock;
    size_t size;
    size_t dscp_count;
    size_t dscps[MAX_DSCP_COLUMNS];
    bool whole_bytes[MAX_DSCP_COLUMNS]; /* the column has the ECN bits too */
} Columns;

enum { MAX_HEADING_BYTES = 48 };

/* Headings are compared by their letters and digits alone. The earlier in a list is preferred. */
static const char *const TIMES[] = {
    "frametimeepoch", "frametimerelative", "time",        "timestamp", "wscoltime", "wscolclstime",
    "frametime",      "frametimeutc",      "arrivaltime", "epochtime", "timeepoch", "relativetime",
    "reltime",        "timerelative",      "epoch",       "datetime",  "utctime",   "absolutetime",
    "arrival",        "seconds",           "ts",          "t",         "zeit",      NULL};
static const char *const GAPS[] = {"frametimedeltadisplayed",
                                   "frametimedelta",
                                   "deltatime",
                                   "timedelta",
                                   "delta",
                                   "interarrival",
                                   "interarrivaltime",
                                   "iat",
                                   "gap",
                                   NULL};
static const char *const SIZES[] = {
    "framelen",   "length",    "bytes",  "size",    "len",     "wscollength", "wscolpacketlength",
    "packetsize", "framesize", "pktlen", "wirelen", "pktsize", "framelength", "packetlength",
    "packetlen",  "octets",    "iplen",  "lnge",    "laenge",  NULL};
static const char *const DSCPS[] = {
    "dscp",      "ipdsfielddscp", "ipv6tclassdscp", "ipdscp",
    "dscpvalue", "ipdscpvalue",   "wscoldscp",      "differentiatedservicescodepoint",
    NULL};
static const char *const TOS_BYTES[] = {"tos",
                                        "iptos",
                                        "ipdsfield",
                                        "dsfield",
                                        "ipv6tclass",
                                        "trafficclass",
                                        "differentiatedservicesfield",
                                        NULL};

typedef struct {
    const char *suffix;
    double seconds;
} ColumnUnit;

static const ColumnUnit TIME_UNITS[] = {{"", 0},      {"s", 1},       {"sec", 1},
                                        {"secs", 1},  {"seconds", 1}, {"utc", 0},
                                        {"ms", 1e-3}, {"msec", 1e-3}, {"milliseconds", 1e-3},
                                        {"us", 1e-6}, {"usec", 1e-6}, {"microseconds", 1e-6},
                                        {"ns", 1e-9}, {"nsec", 1e-9}, {"nanoseconds", 1e-9},
                                        {NULL, 0}};
static const ColumnUnit SIZE_UNITS[] = {{"", 0}, {"b", 0}, {"byte", 0}, {"bytes", 0}, {NULL, 0}};
static const ColumnUnit NO_UNITS[] = {{"", 0}, {NULL, 0}};

typedef struct {
    size_t count;
    char names[MAX_COLUMNS][MAX_HEADING_BYTES];
} Headings;

static void simplify(Substring cell, char *name) {
    size_t length = 0;
    for (const char *at = cell.start; at < cell.end && length + 1 < MAX_HEADING_BYTES; at++) {
        unsigned char byte = (unsigned char)*at;
        if (isalnum(byte)) {
            name[length++] = (char)tolower(byte);
        } else if (byte == 0xB5 || byte == 0xBC) { /* the last byte of either micro sign */
            name[length++] = 'u';
        }
    }
    name[length] = '\0';
}

/* The unit, if the heading is the word and one of these units, as in "time (in ms)". */
static const ColumnUnit *unit_after(const char *heading, const char *word,
                                    const ColumnUnit *units) {
    size_t length = strlen(word);
    if (strncmp(heading, word, length) != 0) {
        return NULL;
    }
    const char *suffix = heading + length + (strncmp(heading + length, "in", 2) == 0 ? 2 : 0);
    while (units->suffix != NULL && strcmp(suffix, units->suffix) != 0) {
        units++;
    }
    return units->suffix != NULL ? units : NULL;
}

static size_t find(const Headings *headings, const char *const *words, const ColumnUnit *units,
                   double *seconds) {
    for (; *words != NULL; words++) {
        for (size_t column = 0; column < headings->count; column++) {
            const ColumnUnit *unit = unit_after(headings->names[column], *words, units);
            if (unit != NULL) {
                *seconds = unit->seconds;
                return column;
            }
        }
    }
    return NO_COLUMN;
}

static void find_dscps(Headings *headings, bool whole_bytes, Columns *columns) {
    double unused;
    size_t column;
    while (columns->dscp_count < MAX_DSCP_COLUMNS &&
           (column = find(headings, whole_bytes ? TOS_BYTES : DSCPS, NO_UNITS, &unused)) !=
               NO_COLUMN) {
        headings->names[column][0] = '\0';
        columns->whole_bytes[columns->dscp_count] = whole_bytes;
        columns->dscps[columns->dscp_count++] = column;
    }
}

/* A column that no heading names is NO_COLUMN. */
static Columns columns_by_heading(const Row *row) {
    Headings headings = {.count = row->count};
    for (size_t column = 0; column < row->count; column++) {
        simplify(row->cells[column], headings.names[column]);
    }
    Columns columns = {0};
    double unused;
    columns.size = find(&headings, SIZES, SIZE_UNITS, &unused);
    columns.time = find(&headings, TIMES, TIME_UNITS, &columns.clock.unit);
    if (columns.time == NO_COLUMN) {
        columns.time = find(&headings, GAPS, TIME_UNITS, &columns.clock.unit);
        columns.clock.gaps = true;
    }
    find_dscps(&headings, false, &columns);
    find_dscps(&headings, true, &columns);
    return columns;
}

/* Time, size, and the DSCP in one or two more. */
static Columns columns_by_position(size_t count) {
    return (Columns){.time = 0, .size = 1, .dscp_count = count - 2, .dscps = {2, 3}};
}

enum { MAX_TITLE_LINES = 30, MAX_BARE_COLUMNS = 2 + MAX_DSCP_COLUMNS };

/* A comma may also be a decimal mark, and a space part of a cell, so those are tried last. */
static const char SEPARATORS[] = "\t;|, ";

#define HEADINGS_ADVICE "Head the columns time, bytes and, if there is one, dscp."

typedef struct {
    ByteStream *stream;
    Lines lines;
    char separator;
    Columns columns;
    Row row;
    size_t width; /* the most cells that a line may fill */
    size_t faulty_column;
} PacketTable;

/* Empty, or separators alone, or a rule, or the end-of-file mark of DOS. */
static bool is_empty(Substring line) {
    while (line.start < line.end && *line.start != '\0' &&
           strchr(" \t,;|\"-=+\x1A", *line.start) != NULL) {
        line.start++;
    }
    return line.start == line.end;
}

static bool starts_with(Substring text, const char *start) {
    return slice_length(text) >= strlen(start) &&
           strncasecmp(text.start, start, strlen(start)) == 0;
}

/* Such as #N/A or #VALUE!, with more cells behind it. */
static bool is_spreadsheet_error(Substring line) {
    const char *at = line.start + 1;
    while (at < line.end && *at != '\0' && (isupper((unsigned char)*at) || strchr("/0!?", *at))) {
        at++;
    }
    return at > line.start + 2 && at < line.end && *at != '\0' && strchr(",;|\t", *at) != NULL;
}

static bool is_comment(Substring line) {
    return *line.start == '#' ? !is_spreadsheet_error(line)
                              : starts_with(line, "\"# ") || starts_with(line, "```");
}

static size_t filled_cells(const Row *row) {
    size_t count = row->count;
    while (count > 0 && slice_length(row->cells[count - 1]) == 0) {
        count--;
    }
    return count;
}

static Substring cell_in(PacketTable *table, size_t column) {
    table->faulty_column = column;
    return column < table->row.count ? table->row.cells[column] : (Substring){"", ""};
}

/* Returns what is wrong with the row's faulty column, or NULL. */
static const char *read_row(PacketTable *table, TracePacket *packet) {
    Columns *columns = &table->columns;
    unsigned bytes = 0;
    unsigned dscp = 0;
    double time = 0;
    if (filled_cells(&table->row) > table->width) {
        table->faulty_column = table->width;
        return "is one more than the table has; is a decimal comma or a separator left unquoted?";
    }
    if (columns->time > 0 &&
        (starts_with(cell_in(table, 0), "total") || starts_with(cell_in(table, 0), "sum"))) {
        return "starts a row of totals; leave that out";
    }
    const char *fault = cell_time(&columns->clock, cell_in(table, columns->time), &time);
    fault = fault != NULL ? fault : cell_size(cell_in(table, columns->size), &bytes);
    for (size_t i = 0; i < columns->dscp_count && fault == NULL; i++) {
        Substring cell = cell_in(table, columns->dscps[i]);
        if (slice_length(cell) > 0) {
            fault = cell_dscp(cell, columns->whole_bytes[i], &dscp);
            break;
        }
    }
    *packet = (TracePacket){time, bytes, dscp};
    return fault;
}

/* Between spaces, "time (ms)" is one heading. */
static void join_units(Row *row) {
    size_t count = 0;
    for (size_t i = 0; i < row->count; i++) {
        Substring cell = row->cells[i];
        if (count > 0 && (starts_with(cell, "(") || starts_with(cell, "["))) {
            row->cells[count - 1].end = cell.end;
        } else {
            row->cells[count++] = cell;
        }
    }
    row->count = count;
}

static bool try_heading(PacketTable *table, Substring line) {
    line.start += *line.start == '#';
    for (const char *separator = SEPARATORS; *separator != '\0'; separator++) {
        row_split(&table->row, line, *separator);
        if (*separator == ' ') {
            join_units(&table->row);
        }
        table->columns = columns_by_heading(&table->row);
        if (table->columns.time != NO_COLUMN && table->columns.size != NO_COLUMN) {
            table->separator = *separator;
            /* Between spaces, a last column of free text is many cells. */
            bool ragged = *separator == ' ' || table->row.count > MAX_BARE_COLUMNS;
            table->width = ragged ? MAX_COLUMNS : table->row.count;
            return true;
        }
    }
    return false;
}

/* Without a heading, a line that starts with a time and a number is the first packet. */
static bool try_first_packet(PacketTable *table, Substring line) {
    for (const char *separator = SEPARATORS; *separator != '\0'; separator++) {
        row_split(&table->row, line, *separator);
        Substring second = cell_in(table, 1);
        double unused;
        if (slice_length(second) > 0 &&
            cell_time(&(TableClock){0}, table->row.cells[0], &unused) == NULL &&
            (cell_size(second, &(unsigned){0}) == NULL ||
             cell_time(&(TableClock){0}, second, &unused) == NULL)) {
            table->separator = *separator;
            table->width = MAX_BARE_COLUMNS;
            table->columns = columns_by_position(MAX_BARE_COLUMNS);
            return true;
        }
    }
    return false;
}

/* Whether a title could be a heading that says something other than "time, then size". */
static bool is_unknown_heading(const PacketTable *table, Substring title) {
    Row row;
    row_split(&row, title, table->separator);
    Columns named = columns_by_heading(&row);
    size_t cells = filled_cells(&row);
    bool lines_up =
        table->separator == ' ' ? cells == filled_cells(&table->row) : cells <= table->row.count;
    return cells >= 2 && (lines_up || named.time != NO_COLUMN || named.size != NO_COLUMN);
}

/* A sentence may name time and size too. It is a heading only if its words head the next line. */
static bool heads(PacketTable *table, Substring line) {
    size_t words = filled_cells(&table->row);
    row_split(&table->row, line, table->separator);
    Columns columns = table->columns;
    bool read = read_row(table, &(TracePacket){0}) == NULL;
    table->columns = columns;
    /* tshark leaves out the DSCP of the other IP version. */
    return table->separator != ' ' || (read && table->row.count + columns.dscp_count >= words);
}

/* Learns the columns, and leaves the first packet in `line`. False for a heading alone. */
static bool find_start(PacketTable *table, Substring *line) {
    Job *job = table->stream->job;
    char *title = job_alloc(job, MAX_LINE_BYTES, 1);
    Substring last_title = {title, title};
    size_t titles = 0;
    bool headed = false;
    while (titles < MAX_TITLE_LINES && lines_next(&table->lines, line) &&
           memchr(line->start, '\0', slice_length(*line)) == NULL) {
        if (is_empty(*line) || (headed && table->separator != ' ' && is_comment(*line))) {
            continue;
        }
        if (headed && heads(table, *line)) {
            return true;
        }
        headed = try_heading(table, *line);
        if (!headed && try_first_packet(table, *line)) {
            if (is_unknown_heading(table, last_title) ||
                filled_cells(&table->row) > MAX_BARE_COLUMNS) {
                job_fail(job, JOB_INVALID,
                         "Packets start at line %zu, but no heading that is known says which "
                         "columns hold their times and sizes. " HEADINGS_ADVICE,
                         table->lines.number);
            }
            return true;
        }
        if (!is_comment(*line)) {
            last_title.end = mempcpy(title, line->start, slice_length(*line));
            titles++;
        }
    }
    if (!headed || !table->lines.unended) {
        job_fail(job, JOB_INVALID,
                 "The file is not a pcap, a pcapng, or a table of packets' times and sizes. "
                 "For a table: " HEADINGS_ADVICE
                 " For another kind of capture: tshark -r FILE " TSHARK_FIELDS " | prioq fit -");
    }
    return false;
}

/* Splits a line, with those after it that a quoted cell runs on into. */
static void split_record(PacketTable *table, Substring *line) {
    row_split(&table->row, *line, table->separator);
    size_t split = slice_length(*line);
    while (table->row.open_quote && lines_extend(&table->lines, line)) {
        if (memchr(line->start + split, '"', slice_length(*line) - split) != NULL) {
            row_split(&table->row, *line, table->separator);
        }
        split = slice_length(*line);
    }
}

static bool has_dscp_cell(const PacketTable *table) {
    return table->columns.dscp_count > 0 && table->columns.dscps[0] < filled_cells(&table->row);
}

bool table_read(ByteStream *stream) {
    PacketTable *table = job_alloc(stream->job, 1, sizeof *table);
    *table = (PacketTable){.stream = stream, .lines = lines_start(stream)};
    stream->capture.without_dscp = "the table has no column of them. Add one, headed dscp";
    Substring line;
    for (bool more = find_start(table, &line); more; more = lines_next(&table->lines, &line)) {
        if (is_empty(line) || is_comment(line)) {
            continue;
        }
        size_t number = table->lines.number;
        split_record(table, &line);
        if (table->row.open_quote && table->lines.number > number) {
            job_fail(stream->job, JOB_INVALID, "Line %zu opens a quote that is never closed.",
                     number);
        }
        TracePacket packet = {0};
        const char *fault = read_row(table, &packet);
        bool broken = fault != NULL || stream->cut_off || table->row.open_quote;
        if (broken && table->lines.unended && stream->capture.trace.count > 0) {
            return true;
        }
        if (fault != NULL) {
            job_fail(stream->job, JOB_INVALID, "At line %zu, column %zu %s.", number,
                     table->faulty_column + 1, fault);
        }
        if (has_dscp_cell(table)) {
            stream->capture.without_dscp = NULL;
        }
        stream_add_packet(stream, packet.time, packet.bytes, packet.dscp);
    }
    return false;
}
