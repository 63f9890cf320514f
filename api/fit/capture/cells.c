#include "api/fit/capture/cells.h"

#include "api/fit/dscp.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

enum { DAY = 86400, HOUR = 3600, MINUTE = 60, MAX_EXPONENT = 30 };

/* No capture lasts 3,000 years, so a larger count of seconds is a date in a finer unit. */
static const double LONGEST_SECONDS = 1e11;

/* The parts are apart so that a date keeps its nanoseconds. */
typedef struct {
    int64_t whole;
    double fraction;
    char mark; /* 0 for none */
    size_t decimals;
} CellNumber;

static bool take(Substring *text, char character) {
    bool found = text->start < text->end && *text->start == character;
    text->start += found;
    return found;
}

/* True for a minus. */
static bool take_sign(Substring *text) {
    return !take(text, '+') && take(text, '-');
}

static bool at_digit(Substring text) {
    return text.start < text.end && *text.start >= '0' && *text.start <= '9';
}

/* False without a digit, or with too many. */
static bool take_whole(Substring *text, int64_t *value) {
    bool found = at_digit(*text);
    for (*value = 0; at_digit(*text); text->start++) {
        if (*value >= INT64_MAX / 20) {
            return false;
        }
        *value = 10 * *value + (*text->start - '0');
    }
    return found;
}

static bool take_exponent(Substring *text, CellNumber *number) {
    bool negative = take_sign(text);
    int64_t exponent;
    if (!take_whole(text, &exponent) || exponent > MAX_EXPONENT) {
        return false;
    }
    double value = ((double)number->whole + number->fraction) *
                   pow(10, (double)(negative ? -exponent : exponent));
    if (!(value < 0x1p62)) {
        return false;
    }
    *number = (CellNumber){(int64_t)value, value - floor(value), number->mark, 0};
    return true;
}

static bool take_decimal(Substring *text, CellNumber *number) {
    *number = (CellNumber){0};
    bool negative = take_sign(text);
    bool has_whole = at_digit(*text);
    if (has_whole && !take_whole(text, &number->whole)) {
        return false;
    }
    if (take(text, '.') || take(text, ',')) {
        number->mark = text->start[-1];
        uint64_t digits = 0;
        uint64_t scale = 1;
        for (; at_digit(*text); text->start++, number->decimals++) {
            if (scale <= UINT64_MAX / 10) {
                digits = 10 * digits + (uint64_t)(*text->start - '0');
                scale *= 10;
            }
        }
        number->fraction = (double)digits / (double)scale;
    }
    if ((!has_whole && number->decimals == 0) ||
        ((take(text, 'e') || take(text, 'E')) && !take_exponent(text, number))) {
        return false;
    }
    number->whole *= negative ? -1 : 1;
    number->fraction *= negative ? -1 : 1;
    return true;
}

/* `date` is the text before a time of day, a '|', and the text after it. */
static double date_seconds(const char *date) {
    static const char *const forms[] = {"%Y-%m-%dT|", "%Y-%m-%d |", "%Y/%m/%d |", "%b %d, %Y |"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct tm day = {0};
        const char *zone = strptime(date, forms[i], &day);
        if (zone != NULL) {
            long offset = strptime(zone, " %z", &day) != NULL ? day.tm_gmtoff : 0;
            return (double)(timegm(&day) - offset);
        }
    }
    return NAN;
}

static const char *read_date(TableClock *clock, Substring before, Substring after) {
    char date[MAX_DATE_BYTES] = {0};
    if (slice_length(before) + slice_length(after) + 2 > sizeof date) {
        return "is not a time";
    }
    char *bar = mempcpy(date, before.start, slice_length(before));
    *bar = '|';
    memcpy(bar + 1, after.start, slice_length(after));
    if (clock->count > 0 && memcmp(date, clock->date, sizeof date) == 0) {
        return NULL;
    }
    memcpy(clock->date, date, sizeof date);
    clock->date_seconds = date_seconds(date);
    if (clock->count == 0) {
        clock->first_date_seconds = clock->date_seconds;
    } else if (isnan(clock->date_seconds - clock->first_date_seconds)) {
        return "changes its date in a form that could be read two ways; write dates as 2026-12-31";
    }
    return NULL;
}

/* On a 12-hour clock, midnight and noon are both 12. */
static void take_half_of_day(Substring *after, int64_t *hour) {
    Substring rest = *after;
    take(&rest, ' ');
    if (slice_length(rest) >= 2 && toupper((unsigned char)rest.start[1]) == 'M') {
        int half = toupper((unsigned char)rest.start[0]);
        if (half == 'A' || half == 'P') {
            *hour = *hour % 12 + (half == 'P' ? 12 : 0);
            after->start = rest.start + 2;
        }
    }
}

static const char *time_of_day(TableClock *clock, Substring cell, const char *colon,
                               double *seconds) {
    Substring rest = {colon, cell.end};
    while (rest.start > cell.start && isdigit((unsigned char)rest.start[-1])) {
        rest.start--;
    }
    Substring before = {cell.start, rest.start};
    int64_t hour;
    int64_t minute;
    CellNumber second;
    if (!take_whole(&rest, &hour) || !take(&rest, ':') || !take_whole(&rest, &minute) ||
        !take(&rest, ':') || !at_digit(rest) || !take_decimal(&rest, &second) || hour > 24 ||
        minute >= MINUTE || second.whole > MINUTE) {
        return "is not a time";
    }
    take_half_of_day(&rest, &hour);
    const char *fault = read_date(clock, before, rest);
    if (fault != NULL) {
        return fault;
    }
    int64_t whole = hour * HOUR + minute * MINUTE + second.whole;
    clock->first = clock->count == 0 ? whole : clock->first;
    *seconds = (double)(whole - clock->first) + second.fraction;
    if (!isnan(clock->date_seconds)) {
        *seconds += clock->date_seconds - clock->first_date_seconds;
    } else if (before.start == before.end) {
        /* With no date, midnight shows as a step of most of a day. */
        *seconds += DAY * round((clock->last - *seconds) / DAY);
    }
    return NULL;
}

static const char *plain_time(TableClock *clock, Substring cell, double *seconds) {
    CellNumber number;
    if (!take_decimal(&cell, &number) || cell.start != cell.end) {
        return "is not a time";
    }
    if (number.mark != 0 && clock->mark != 0 && number.mark != clock->mark) {
        return "changes its decimal mark; write times without separators of thousands";
    }
    clock->mark = number.mark != 0 ? number.mark : clock->mark;
    if (clock->count == 0 && !clock->gaps) {
        clock->first = number.whole;
    }
    if (clock->unit == 0) {
        clock->unit = 1;
        while ((double)clock->first * clock->unit > LONGEST_SECONDS) {
            clock->unit /= 1000;
        }
    }
    *seconds = ((double)(number.whole - clock->first) + number.fraction) * clock->unit +
               (clock->gaps ? clock->last : 0);
    return NULL;
}

const char *cell_time(TableClock *clock, Substring cell, double *seconds) {
    const char *colon = memchr(cell.start, ':', slice_length(cell));
    if (clock->count > 0 && clock->of_day != (colon != NULL)) {
        return "is not a time like those above it";
    }
    clock->of_day = colon != NULL;
    const char *fault =
        colon != NULL ? time_of_day(clock, cell, colon, seconds) : plain_time(clock, cell, seconds);
    if (fault == NULL) {
        clock->count++;
        clock->last = *seconds;
    }
    return fault;
}

const char *cell_size(Substring cell, unsigned *bytes) {
    CellNumber number;
    if (!take_decimal(&cell, &number)) {
        return "is not a size in bytes";
    }
    double size = (double)number.whole + number.fraction;
    /* Bytes are whole, so 1,514 and 1.514 are thousands; so is 1 514, with any kind of space. */
    if (number.decimals == 3 && number.whole < 1000) {
        if (number.fraction == 0 && number.whole >= 10) {
            return "could be bytes or thousands of bytes; write sizes as plain whole numbers";
        }
        size *= 1000;
    } else if (number.mark == 0 && slice_length(cell) > 3 && slice_length(cell) <= 6) {
        int64_t units;
        Substring group = {cell.end - 3, cell.end};
        bool spaced = *cell.start == ' ' || *cell.start == '\'' || (*cell.start & 0x80) != 0;
        if (spaced && take_whole(&group, &units)) {
            size = 1000 * size + (double)units;
            cell.start = group.start;
        }
    }
    if (cell.start != cell.end || fabs(size - round(size)) > 1e-6) {
        return "is not a whole number of bytes";
    }
    if (!(size > 0.5 && size <= MAX_PACKET_BYTES)) {
        return "is not a size from 1 byte to 16 MiB";
    }
    *bytes = (unsigned)round(size);
    return NULL;
}

const char *cell_dscp(Substring cell, bool whole_byte, unsigned *dscp) {
    /* tshark lists a tunnel's headers, the outermost first. */
    const char *comma = memchr(cell.start, ',', slice_length(cell));
    Substring rest = cell = (Substring){cell.start, comma != NULL ? comma : cell.end};
    CellNumber number;
    long value = 0;
    if (take_decimal(&rest, &number) && rest.start == rest.end) {
        value = number.fraction == 0 ? number.whole : -1;
    } else if (cell.start < cell.end) {
        value = dscp_parse(cell.start, slice_length(cell));
    }
    value = whole_byte && value > 0 ? value >> 2 : value;
    if (value < 0 || value >= DSCP_COUNT) {
        return "is not a DSCP, which is 0 to 63 or a name such as EF; a column of whole ToS bytes "
               "needs the heading tos";
    }
    *dscp = (unsigned)value;
    return NULL;
}
