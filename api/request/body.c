#include "api/request/body.h"

#include "api/text.h"

#include <ctype.h>
#include <iconv.h>
#include <jansson.h>
#include <stdint.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

enum { FIRST_CAPACITY = 16 * 1024, GZIP_WINDOW_BITS = 16 + MAX_WBITS };

bool gzip_is_packed(const char *bytes, size_t size) {
    return size >= 2 && memcmp(bytes, "\x1F\x8B", 2) == 0;
}

/* zlib's state lives in the arena, so a failure has nothing to release. */
static void *allocate(void *job, unsigned count, unsigned size) {
    return job_alloc(job, count, size);
}

static void release(void *job, void *block) {
    (void)job;
    (void)block;
}

static char *grow(Job *job, z_stream *stream, const char *unpacked, size_t size, size_t most) {
    size_t wanted = FIRST_CAPACITY + 2 * size;
    size_t capacity = wanted < most ? wanted : most;
    char *grown = memcpy(job_alloc(job, capacity, 1), unpacked, size);
    stream->next_out = (Bytef *)grown + size;
    stream->avail_out = (unsigned)(capacity - size);
    return grown;
}

const char *gzip_unpack(Job *job, const char *bytes, size_t *size, size_t limit) {
    z_stream stream = {.next_in = (const Bytef *)bytes,
                       .avail_in = (unsigned)*size,
                       .zalloc = allocate,
                       .zfree = release,
                       .opaque = job};
    const char *unpacked = "";
    *size = 0;
    int outcome = inflateInit2(&stream, GZIP_WINDOW_BITS);
    while (outcome == Z_OK) {
        job_checkpoint(job);
        if (stream.avail_out == 0) {
            unpacked = grow(job, &stream, unpacked, *size, limit + 1);
        }
        outcome = inflate(&stream, Z_NO_FLUSH);
        *size = (size_t)((const char *)stream.next_out - unpacked);
        if (*size > limit) {
            return NULL;
        }
        if (outcome == Z_STREAM_END && stream.avail_in > 0) {
            outcome = inflateReset(&stream);
        }
    }
    if (outcome != Z_STREAM_END) {
        job_fail(job, JOB_MALFORMED,
                 "The body starts as gzip but is damaged (%s). Send it unchanged; with curl, use "
                 "--data-binary and not -d.",
                 stream.msg == NULL ? "it ends too soon" : stream.msg);
    }
    return unpacked;
}

/* The usual ways in which a hand-written or pasted body fails to be JSON. */

/* By how the token starts that the parser quotes. */
static const struct {
    const char *quoted;
    const char *advice;
} TOKENS[] = {
    {"near '@", " To send a file, use curl -d @FILE."},
    {"near '/", " JSON has no comments."},
    {"near '#", " JSON has no comments."},
    {"near '`", " Send the JSON without the Markdown around it."},
    {"near ''", " JSON takes double quotes, not single ones."},
    {"near '\u201C", " JSON takes straight quotes, not curly ones."},
    {"near '\u201D", " JSON takes straight quotes, not curly ones."},
    {"near '\u00A0", " That is a no-break space; use an ordinary one."},
    {"near '.", " Write a digit before the point, as in 0.5."},
};

/* `end` is just past the token at fault. */
static bool closes_after_comma(const char *text, size_t end) {
    if (end == 0 || (text[end - 1] != '}' && text[end - 1] != ']')) {
        return false;
    }
    size_t before = end - 1;
    while (before > 0 && isspace((unsigned char)text[before - 1])) {
        before--;
    }
    return before > 0 && text[before - 1] == ',';
}

/* The parser's words for the fault, or ours where it would name one of its own flags. */
static const char *syntax_fault(const json_error_t *error) {
    enum json_error_code code = json_error_code(error);
    bool null_character = code == json_error_null_character || code == json_error_null_byte_in_key;
    return null_character ? "a string holds \\u0000, which no field takes" : error->text;
}

/* A sentence, with a space before it, on how to mend the text that the parser refused; or "". */
static const char *syntax_advice(const char *text, size_t size, const json_error_t *error) {
    enum json_error_code code = json_error_code(error);
    if (code == json_error_invalid_utf8) {
        return " The body is neither UTF-8 nor UTF-16; save it as UTF-8.";
    }
    if (code == json_error_duplicate_key) {
        return " Give each key once.";
    }
    const char *quoted = strstr(error->text, "near '");
    for (size_t i = 0; quoted != NULL && i < COUNT_OF(TOKENS); i++) {
        if (strncmp(quoted, TOKENS[i].quoted, strlen(TOKENS[i].quoted)) == 0) {
            return TOKENS[i].advice;
        }
    }
    size_t end = (size_t)error->position;
    return end <= size && closes_after_comma(text, end) ? " Remove the comma before it." : "";
}

typedef struct {
    const char *bytes;
    size_t size;
} Text;

static bool starts_with(Text text, const char *prefix, size_t length) {
    return text.size >= length && memcmp(text.bytes, prefix, length) == 0;
}

/* JSON starts with an ASCII character, so UTF-16 without a mark shows in its zero byte. */
static const char *utf16_encoding(Text text) {
    if (text.size < 2) {
        return NULL;
    }
    if (starts_with(text, "\xFF\xFE", 2) || (text.bytes[0] != 0 && text.bytes[1] == 0)) {
        return "UTF-16LE";
    }
    if (starts_with(text, "\xFE\xFF", 2) || (text.bytes[0] == 0 && text.bytes[1] != 0)) {
        return "UTF-16BE";
    }
    return NULL;
}

static _Noreturn void reject_at(Job *job, Text text, size_t offset, const char *reason) {
    size_t line = 1;
    size_t column = 1;
    for (size_t i = 0; i < offset; i++) {
        line += text.bytes[i] == '\n';
        column = text.bytes[i] == '\n' ? 1 : column + ((text.bytes[i] & 0xC0) != 0x80);
    }
    job_fail(job, JOB_MALFORMED, "At line %zu, column %zu: %s.", line, column, reason);
}

static Text to_utf8(Job *job, Text text, const char *encoding) {
    size_t capacity = text.size / 2 * 3;
    char *converted = job_alloc(job, capacity + 1, 1);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        job_fail(job, JOB_NO_MEMORY, "UTF-16 cannot be converted now. Send UTF-8, or try again.");
    }
    char *from = (char *)text.bytes;
    char *to = converted;
    size_t outcome = iconv(converter, &from, &text.size, &to, &capacity);
    iconv_close(converter);
    Text result = {converted, (size_t)(to - converted)};
    if (outcome == (size_t)-1) {
        reject_at(job, result, result.size, "the body starts as UTF-16 but does not go on so");
    }
    return result;
}

static void check_nesting(Job *job, Text text) {
    long depth = 0;
    bool in_string = false;
    for (size_t i = 0; i < text.size; i++) {
        char character = text.bytes[i];
        if (in_string) {
            in_string = character != '"';
            i += character == '\\';
            continue;
        }
        in_string = character == '"';
        depth += (character == '[' || character == '{') - (character == ']' || character == '}');
        if (depth > MAX_NESTING) {
            reject_at(job, text, i, text_format(job, "nested deeper than %d levels", MAX_NESTING));
        }
    }
}

json_t *body_parse(Job *job, const char *bytes, size_t size) {
    Text text = {bytes, size};
    const char *encoding = utf16_encoding(text);
    if (encoding != NULL) {
        text = to_utf8(job, text, encoding);
    }
    if (starts_with(text, "\xEF\xBB\xBF", 3)) {
        text = (Text){text.bytes + 3, text.size - 3};
    }
    if (text.size == 0) {
        reject_at(job, text, 0, "the body is empty; send a JSON object");
    }
    check_nesting(job, text);

    json_error_t error;
    size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL | JSON_DECODE_ANY;
    json_t *json = json_loadb(text.bytes, text.size, flags, &error);
    if (json == NULL) {
        job_fail(job, JOB_MALFORMED, "At line %d, column %d: %s.%s", error.line, error.column,
                 syntax_fault(&error), syntax_advice(text.bytes, text.size, &error));
    }
    return json;
}
