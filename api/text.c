#include "api/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { QUOTED_BYTES = 80, COMPARED_BYTES = 127 };

char *text_format(Job *job, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = job_alloc(job, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

/* The length of the character at `bytes`, or 0 when it is not valid UTF-8. */
static size_t character_length(const unsigned char *bytes) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) {
        return 1;
    }
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) {
        return 0;
    }
    size_t length = 2 + (size_t)(bytes[0] >= 0xE0) + (size_t)(bytes[0] >= 0xF0);
    uint32_t point = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        point = point << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = point >= 0xD800 && point <= 0xDFFF;
    return point < smallest[length] || point > 0x10FFFF || surrogate ? 0 : length;
}

char *text_valid_utf8(Job *job, const char *text) {
    char *copy = text_format(job, "%s", text);
    for (char *at = copy; *at != '\0';) {
        size_t length = character_length((const unsigned char *)at);
        if (length == 0) {
            *at++ = '?';
        }
        at += length;
    }
    return copy;
}

char *text_quote(Job *job, const char *text) {
    bool cut = strnlen(text, QUOTED_BYTES + 1) > QUOTED_BYTES;
    return text_valid_utf8(job,
                           text_format(job, "\"%.*s%s\"", QUOTED_BYTES, text, cut ? "..." : ""));
}

char *text_choices(Job *job, const char *const *words) {
    char *text = text_format(job, "%s", words[0]);
    for (size_t i = 1; words[i] != NULL; i++) {
        text = text_format(job, "%s%s%s", text, words[i + 1] == NULL ? " or " : ", ", words[i]);
    }
    return text;
}

static size_t smaller(size_t left, size_t right) {
    return left < right ? left : right;
}

/* Levenshtein's distance, blind to letter case. */
static size_t edit_distance(const char *left, const char *right) {
    size_t left_length = strnlen(left, COMPARED_BYTES);
    size_t right_length = strnlen(right, COMPARED_BYTES);
    size_t row[COMPARED_BYTES + 1] = {0};
    for (size_t j = 0; j <= right_length; j++) {
        row[j] = j;
    }
    for (size_t i = 1; i <= left_length; i++) {
        size_t diagonal = row[0];
        row[0] = i;
        for (size_t j = 1; j <= right_length; j++) {
            bool same = tolower((unsigned char)left[i - 1]) == tolower((unsigned char)right[j - 1]);
            size_t replaced = diagonal + !same;
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    return row[right_length];
}

/* "preemptive" means "preemptive-resume", although "non-preemptive" takes fewer edits. */
static bool is_abbreviation(const char *text, const char *word) {
    size_t length = strlen(text);
    return length > 0 && strncasecmp(text, word, length) == 0 &&
           (word[length] == '-' || word[length] == '_');
}

const char *text_nearest(const char *text, const char *const *words) {
    const char *nearest = words[0];
    size_t best = SIZE_MAX;
    for (; *words != NULL; words++) {
        size_t distance = is_abbreviation(text, *words) ? 0 : edit_distance(text, *words);
        if (distance < best) {
            best = distance;
            nearest = *words;
        }
    }
    return nearest;
}
