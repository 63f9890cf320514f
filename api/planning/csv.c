#include "api/planning/csv.h"

#include "api/response/dump.h"
#include "api/text.h"

#include <string.h>

/* A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. */
static void put_text(Buffer *sheet, const char *text) {
    bool formula = strspn(text + strspn(text, " "), "=+-@\t\r\n") > 0;
    const char *quote = strpbrk(text, "\",;\t\r\n") != NULL ? "\"" : "";
    buffer_add_text(sheet, quote);
    buffer_add_text(sheet, formula ? "'" : "");
    for (; *text != '\0'; text++) {
        buffer_add(sheet, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    }
    buffer_add_text(sheet, quote);
}

static void put_cell(Buffer *sheet, const json_t *cell) {
    if (json_is_number(cell)) {
        dump_json(sheet, cell);
    } else if (json_is_string(cell)) {
        put_text(sheet, json_string_value(cell));
    } else if (!json_is_null(cell)) {
        put_text(sheet, json_dumps(cell, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)));
    }
}

static void put_header(Buffer *sheet, const json_t *columns, const json_t *units) {
    for (size_t i = 0; i < json_array_size(columns); i++) {
        const char *name = json_string_value(json_array_get(columns, i));
        const char *unit = json_string_value(json_array_get(units, i));
        buffer_add_text(sheet, i > 0 ? "," : "");
        put_text(sheet, unit == NULL ? name : text_format(sheet->job, "%s (%s)", name, unit));
    }
}

/* Writes the warnings of one row, which start at `next`, and returns where they end. */
static size_t put_warnings(Buffer *sheet, const json_t *warnings, size_t next, size_t row) {
    const char *text = "";
    for (; next < json_array_size(warnings); next++) {
        const json_t *warning = json_array_get(warnings, next);
        if ((size_t)json_integer_value(json_object_get(warning, "row")) != row) {
            break;
        }
        text = text_format(sheet->job, "%s%s%s", text, text[0] == '\0' ? "" : " ",
                           json_string_value(json_object_get(warning, "detail")));
    }
    buffer_add_text(sheet, ",");
    put_text(sheet, text);
    return next;
}

Reply csv_reply(Job *job, const json_t *answer) {
    const json_t *rows = json_object_get(answer, "rows");
    const json_t *warnings = json_object_get(answer, "warnings");
    bool warned = json_array_size(warnings) > 0;
    Buffer sheet = buffer_start(job);
    put_header(&sheet, json_object_get(answer, "columns"), json_object_get(answer, "units"));
    buffer_add_text(&sheet, warned ? ",warnings\r\n" : "\r\n");
    for (size_t row = 0, next_warning = 0; row < json_array_size(rows); row++) {
        job_checkpoint(job);
        const json_t *cells = json_array_get(rows, row);
        for (size_t i = 0; i < json_array_size(cells); i++) {
            buffer_add_text(&sheet, i > 0 ? "," : "");
            put_cell(&sheet, json_array_get(cells, i));
        }
        if (warned) {
            next_warning = put_warnings(&sheet, warnings, next_warning, row);
        }
        buffer_add_text(&sheet, "\r\n");
    }
    return reply_bytes(job, 200, "text/csv; charset=utf-8", sheet.bytes, sheet.size);
}
