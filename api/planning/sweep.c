/* A sweep: metrics over a grid of values, as JSON or as CSV. */
#include "api/planning/catalogue.h"
#include "api/planning/study.h"
#include "api/response/dump.h"
#include "api/response/problem.h"
#include "api/response/reply.h"
#include "api/response/result.h"
#include "api/text.h"

#include <string.h>

/* A sweep's answer as CSV (RFC 4180). */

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

/* A null is an empty cell. Warnings, when there are any, fill one more column. */
static Reply csv_reply(Job *job, const json_t *answer) {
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

/* Each point writes its own row and nothing else, so the threads cannot change the answer. */
typedef struct {
    const Study *study;
    size_t row_count;
    Outcome *outcomes;
    MetricValue *values;  /* by row, then by metric */
    size_t first_shared;  /* the rows from here on go to the executor */
    atomic_size_t done;   /* rows that ran to their end */
    atomic_int abandoned; /* the JobStatus that ends the whole sweep, or JOB_OK */
} SweepTable;

static void read_axis(Field field, void *context) {
    Study *study = context;
    study->axes[study->axis_count] = read_sweep_axis(field, study->base.json);
    study->axis_count++;
}

static void read_axes(Field vary, void *context) {
    Study *study = context;
    for (size_t a = 0, count = field_length(vary, 1, MAX_AXES); a < count; a++) {
        field_attempt(field_item(vary, a), read_axis, study);
    }
    double points = 1;
    for (size_t a = 0; a < study->axis_count; a++) {
        points *= (double)study->axes[a].count;
    }
    if (points > MAX_SWEEP_POINTS) {
        field_too_large(vary, "The axes make %.15g points; the limit is %d. Use fewer points.",
                        points, MAX_SWEEP_POINTS);
    }
}

static void read_metrics(Field metrics, void *study) {
    for (size_t m = 0, count = field_length(metrics, 1, MAX_METRICS); m < count; m++) {
        study_add_metric(study, field_item(metrics, m));
    }
}

static Study *read_study(const Call *call, Field request) {
    field_check_keys(request, NAMES("base", "vary", "metrics"));
    Study *study = study_begin(call, request);
    bool axes_read = field_attempt(field_member(request, "vary"), read_axes, study);
    field_attempt(field_member(request, "metrics"), read_metrics, study);
    study_check_axes(study, axes_read);
    catalogue_check_names(study);
    return study;
}

/* The bytes of an axis's cells, once each. CSV doubles the quotes in a cell, and adds two. */
static double cell_bytes(Job *job, const Axis *axis, bool csv) {
    ArenaMark mark = arena_mark(&job->arena);
    Buffer text = buffer_start(job);
    double bytes = 0;
    for (size_t i = 0; i < axis->count; i++) {
        text.size = 0;
        dump_json(&text, axis_answer_value(axis, axis_setting(axis, i)));
        bytes += (double)text.size + (csv ? 3 : 1);
        for (size_t at = 0; csv && at < text.size; at++) {
            bytes += text.bytes[at] == '"';
        }
    }
    arena_rewind(&job->arena, mark);
    return bytes;
}

/* Each row repeats its axes' values, which may be whole descriptions. */
static void require_table_fits(const Study *study, Field vary, bool csv) {
    double rows = (double)study_point_count(study);
    double bytes = rows * (double)(study->metric_count * sizeof "-1.23456789012345e-100");
    for (const Axis *axis = study->axes; axis < study->axes + study->axis_count; axis++) {
        bytes += cell_bytes(field_job(vary), axis, csv) * rows / (double)axis->count;
    }
    if (bytes > MAX_REPLY_BYTES) {
        field_too_large(
            vary,
            "The reply would take %.0f MiB, and the limit is %d MiB. Each row repeats the values "
            "of its axes: move a large value into the base, or use fewer points.",
            ceil(bytes / (1 << 20)), MAX_REPLY_BYTES >> 20);
    }
}

static MetricValue *row_values(const SweepTable *sweep, size_t row) {
    return sweep->values + row * sweep->study->metric_count;
}

static void measure_row(SweepTable *sweep, size_t row) {
    if (atomic_load(&sweep->abandoned) != JOB_OK) {
        return;
    }
    Setting settings[MAX_AXES];
    study_settings(sweep->study, row, settings);
    point_measure(sweep->study, settings, &sweep->outcomes[row], row_values(sweep, row));
    if (job_status_is_fatal(sweep->outcomes[row].status)) {
        atomic_store(&sweep->abandoned, (int)sweep->outcomes[row].status);
    } else {
        atomic_fetch_add(&sweep->done, 1);
    }
}

static void measure_shared_row(void *context, size_t index) {
    SweepTable *sweep = context;
    measure_row(sweep, sweep->first_shared + index);
}

static void fail_if_abandoned(Job *job, SweepTable *sweep) {
    JobStatus status = (JobStatus)atomic_load(&sweep->abandoned);
    if (status != JOB_OK) {
        job->pointer = NULL;
        job_fail(job, status,
                 "%s after %zu of %zu points. Ask for fewer points or cheaper metrics, or try "
                 "again when the service is less busy.",
                 status == JOB_DEADLINE ? "The deadline passed" : "The machine ran out of memory",
                 atomic_load(&sweep->done), sweep->row_count);
    }
}

/* The first answer comes alone, so that a metric which the model lacks is refused at once. */
static void measure_rows(Job *job, SweepTable *sweep, const Executor *executor) {
    for (bool answered = false; !answered && sweep->first_shared < sweep->row_count;) {
        size_t row = sweep->first_shared++;
        measure_row(sweep, row);
        fail_if_abandoned(job, sweep);
        catalogue_check_values(sweep->study, row_values(sweep, row));
        answered = sweep->outcomes[row].status == JOB_OK;
    }
    size_t left = sweep->row_count - sweep->first_shared;
    if (executor != NULL && left > 0) {
        executor->for_each(executor->self, left, measure_shared_row, sweep);
    } else {
        for (size_t i = 0; i < left; i++) {
            measure_shared_row(sweep, i);
        }
    }
    fail_if_abandoned(job, sweep);
}

static void add_note(Job *job, json_t *notes, size_t row, const char *code, const char *detail) {
    json_array_append_new(notes, json_pack("{sIssss}", "row", (json_int_t)row, "code", code,
                                           "detail", text_valid_utf8(job, detail)));
}

/* That a class cannot lose packets is a fact of the request, so only its first row says so. */
static bool is_repeat(json_t *said, const Warning *warning) {
    if (strcmp(warning->code, UNBOUNDED_CLASS) != 0) {
        return false;
    }
    bool repeat = json_object_get(said, warning->class_name) != NULL;
    json_object_set_new(said, warning->class_name, json_true());
    return repeat;
}

static void write_notes(Job *job, const SweepTable *sweep, size_t row, json_t *answer,
                        json_t *said) {
    const Outcome *outcome = &sweep->outcomes[row];
    if (outcome->status != JOB_OK) {
        add_note(job, json_object_get(answer, "errors"), row,
                 problem_kind(problem_of_status(outcome->status))->code, outcome->detail);
        return;
    }
    json_t *warnings = json_object_get(answer, "warnings");
    for (size_t i = 0; i < outcome->warning_count; i++) {
        if (!is_repeat(said, &outcome->warnings[i])) {
            json_t *note = json_pack("{sI}", "row", (json_int_t)row);
            json_object_update(note, write_warning(job, &outcome->warnings[i]));
            json_array_append_new(warnings, note);
        }
    }
    for (size_t m = 0; m < sweep->study->metric_count; m++) {
        if (row_values(sweep, row)[m].state != METRIC_FOUND) {
            add_note(job, warnings, row, "no-value",
                     text_format(job,
                                 "%s has no value here, as for the delay of a class without "
                                 "packets or an entry past the end of a pmf.",
                                 sweep->study->metrics[m].pointer.text));
            break;
        }
    }
}

static json_t *write_row(const SweepTable *sweep, size_t row) {
    const Study *study = sweep->study;
    Setting settings[MAX_AXES];
    study_settings(study, row, settings);
    json_t *cells = json_array();
    for (size_t a = 0; a < study->axis_count; a++) {
        json_array_append_new(cells, axis_answer_value(&study->axes[a], settings[a]));
    }
    for (size_t m = 0; m < study->metric_count; m++) {
        json_array_append_new(cells, metric_value_json(row_values(sweep, row)[m]));
    }
    return cells;
}

static json_t *write_columns(const Study *study) {
    json_t *columns = json_array();
    json_t *units = json_array();
    bool any_unit = false;
    for (const Axis *axis = study->axes; axis < study->axes + study->axis_count; axis++) {
        json_array_append_new(columns, json_string(axis->paths[0].text));
        json_array_append_new(units, json_pack("s?", axis_unit(axis)));
        any_unit |= axis_unit(axis) != NULL;
    }
    for (size_t m = 0; m < study->metric_count; m++) {
        json_array_append_new(columns, json_string(study->metrics[m].pointer.text));
    }
    return json_pack("{soso*}", "columns", columns, "units", any_unit ? units : NULL);
}

static json_t *write_answer(Job *job, const SweepTable *sweep) {
    json_t *answer = write_columns(sweep->study);
    json_t *rows = json_array();
    json_object_set_new(answer, "rows", rows);
    json_object_set_new(answer, "errors", json_array());
    json_object_set_new(answer, "warnings", json_array());
    json_t *said = json_object();
    for (size_t row = 0; row < sweep->row_count; row++) {
        json_array_append_new(rows, write_row(sweep, row));
        write_notes(job, sweep, row, answer, said);
    }
    return answer;
}

void sweep_check(const Call *call, Field request) {
    require_table_fits(read_study(call, request), field_member(request, "vary"), call->csv);
}

Reply sweep_answer(Job *job, const Call *call, Field request) {
    Study *study = read_study(call, request);
    require_table_fits(study, field_member(request, "vary"), call->csv);

    SweepTable sweep = {.study = study, .row_count = study_point_count(study)};
    sweep.outcomes = job_alloc(job, sweep.row_count, sizeof *sweep.outcomes);
    sweep.values = job_alloc(job, sweep.row_count * study->metric_count, sizeof *sweep.values);
    measure_rows(job, &sweep, call->executor);

    json_t *answer = write_answer(job, &sweep);
    return call->csv ? csv_reply(job, answer) : reply_json(job, 200, "application/json", answer);
}
