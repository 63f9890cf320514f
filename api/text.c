#include "api/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { QUOTED_BYTES = 80, COMPARED_BYTES = 127 };

/* Slips of the hand stay within these, and unrelated words of the API do not. */
enum { LETTERS_PER_EDIT = 4, MOST_EDITS = 3, SHORTEST_ABBREVIATION = 3 };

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

typedef struct {
    size_t length;
    char letters[COMPARED_BYTES + 1];
} Letters;

/* In lower case, and without what joins the parts of a word. */
static Letters letters_of(const char *text) {
    Letters word = {0};
    for (; *text != '\0' && word.length < COMPARED_BYTES; text++) {
        if (strchr("-_ ", *text) == NULL) {
            word.letters[word.length++] = (char)tolower((unsigned char)*text);
        }
    }
    return word;
}

static bool text_same_word(const char *left, const char *right) {
    return strcmp(letters_of(left).letters, letters_of(right).letters) == 0;
}

bool text_is_among(const char *text, const char *const *words) {
    while (*words != NULL && !text_same_word(text, *words)) {
        words++;
    }
    return *words != NULL;
}

/* The optimal string alignment distance: a swap of two neighbours is one edit too. */
static size_t edit_distance(const Letters *left, const Letters *right) {
    size_t rows[3][COMPARED_BYTES + 1] = {0};
    for (size_t i = 0; i <= left->length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= right->length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            const char *from = &left->letters[i - 1];
            const char *to = &right->letters[j - 1];
            row[j] = smaller(above[j - 1] + (*from != *to), smaller(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && from[0] == to[-1] && from[-1] == to[0]) {
                row[j] = smaller(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[left->length % 3][right->length];
}

/* Lower is closer, and SIZE_MAX is not close. A word's start counts as one edit and its last part
 * as a little more, so "preemptive" is "preemptive-resume" rather than "non-preemptive". */
static size_t remoteness(const char *text, const char *word) {
    Letters typed = letters_of(text);
    Letters known = letters_of(word);
    size_t edits = edit_distance(&typed, &known);
    size_t allowed = smaller(MOST_EDITS, (known.length + 1) / LETTERS_PER_EDIT);
    size_t spelling = edits <= allowed ? 2 * edits : SIZE_MAX;
    if (typed.length < SHORTEST_ABBREVIATION || typed.length >= known.length) {
        return spelling;
    }
    if (strncmp(typed.letters, known.letters, typed.length) == 0) {
        return 2;
    }
    const char *last_part = strpbrk(word, "-_");
    return last_part != NULL && text_same_word(text, last_part) ? smaller(spelling, 3) : spelling;
}

const char *text_close_word(const char *text, const char *const *words) {
    const char *closest = NULL;
    size_t least = SIZE_MAX;
    for (; *words != NULL; words++) {
        size_t found = remoteness(text, *words);
        if (found < least) {
            least = found;
            closest = *words;
        }
    }
    return closest;
}
