#include "api/planning/csv.h"

#include "api/text.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Job *job;
    char *bytes;
    size_t size;
    size_t capacity;
} Sheet;

static void put_bytes(Sheet *sheet, const char *bytes, size_t size) {
    if (size > sheet->capacity - sheet->size) {
        sheet->capacity = 2 * (sheet->size + size);
        sheet->bytes = memcpy(job_alloc(sheet->job, sheet->capacity, 1), sheet->bytes, sheet->size);
    }
    memcpy(sheet->bytes + sheet->size, bytes, size);
    sheet->size += size;
}

static void put(Sheet *sheet, const char *text) {
    put_bytes(sheet, text, strlen(text));
}

/* A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. */
static void put_text(Sheet *sheet, const char *text) {
    bool formula = strspn(text + strspn(text, " "), "=+-@\t\r\n") > 0;
    const char *quote = strpbrk(text, "\",;\t\r\n") != NULL ? "\"" : "";
    put(sheet, quote);
    put(sheet, formula ? "'" : "");
    for (; *text != '\0'; text++) {
        put_bytes(sheet, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    }
    put(sheet, quote);
}

static void put_cell(Sheet *sheet, const json_t *cell) {
    if (json_is_number(cell)) {
        char number[32];
        snprintf(number, sizeof number, "%.15g", json_number_value(cell));
        put(sheet, number);
    } else if (json_is_string(cell)) {
        put_text(sheet, json_string_value(cell));
    } else if (!json_is_null(cell)) {
        put_text(sheet, json_dumps(cell, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)));
    }
}

static void put_header(Sheet *sheet, const json_t *columns, const json_t *units) {
    for (size_t i = 0; i < json_array_size(columns); i++) {
        const char *name = json_string_value(json_array_get(columns, i));
        const char *unit = json_string_value(json_array_get(units, i));
        put(sheet, i > 0 ? "," : "");
        put_text(sheet, unit == NULL ? name : text_format(sheet->job, "%s (%s)", name, unit));
    }
}

/* Writes the warnings of one row, which start at `next`, and returns where they end. */
static size_t put_warnings(Sheet *sheet, const json_t *warnings, size_t next, size_t row) {
    const char *text = "";
    for (; next < json_array_size(warnings); next++) {
        const json_t *warning = json_array_get(warnings, next);
        if ((size_t)json_integer_value(json_object_get(warning, "row")) != row) {
            break;
        }
        text = text_format(sheet->job, "%s%s%s", text, text[0] == '\0' ? "" : " ",
                           json_string_value(json_object_get(warning, "detail")));
    }
    put(sheet, ",");
    put_text(sheet, text);
    return next;
}

Reply csv_reply(Job *job, const json_t *answer) {
    const json_t *rows = json_object_get(answer, "rows");
    const json_t *warnings = json_object_get(answer, "warnings");
    bool warned = json_array_size(warnings) > 0;
    Sheet sheet = {job, job_alloc(job, 1, 1), 0, 1};
    put_header(&sheet, json_object_get(answer, "columns"), json_object_get(answer, "units"));
    put(&sheet, warned ? ",warnings\r\n" : "\r\n");
    for (size_t row = 0, next_warning = 0; row < json_array_size(rows); row++) {
        job_checkpoint(job);
        const json_t *cells = json_array_get(rows, row);
        for (size_t i = 0; i < json_array_size(cells); i++) {
            put(&sheet, i > 0 ? "," : "");
            put_cell(&sheet, json_array_get(cells, i));
        }
        if (warned) {
            next_warning = put_warnings(&sheet, warnings, next_warning, row);
        }
        put(&sheet, "\r\n");
    }
    return reply_bytes(job, 200, "text/csv; charset=utf-8", sheet.bytes, sheet.size);
}
