#include "api/response/result.h"

#include "api/response/figures.h"
#include "api/text.h"

#include <string.h>

/* Solvers know no field's or model's name, so their warnings get those here. */
static const struct {
    const char *code;
    const char *advice;
} ADVICE[] = {
    {"short-run", " The number of packets is simulation.packets."},
    {"approximate-limit", " The model simulated-port counts the bytes."},
};

json_t *write_warning(Job *job, const Warning *warning) {
    const char *advice = "";
    for (size_t i = 0; i < COUNT_OF(ADVICE); i++) {
        advice = strcmp(ADVICE[i].code, warning->code) == 0 ? ADVICE[i].advice : advice;
    }
    const char *class_name = warning->class_name[0] == '\0' ? NULL : warning->class_name;
    return json_pack("{ssss*ss}", "code", warning->code, "class", class_name, "detail",
                     text_valid_utf8(job, text_format(job, "%s%s", warning->detail, advice)));
}

json_t *write_warnings(Job *job, size_t count, const Warning *warnings) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(array, write_warning(job, &warnings[i]));
    }
    return array;
}

typedef struct {
    Job *job;
    const Output *output;
    bool intervals; /* the figures' intervals are written in place of their values */
} Writer;

static json_t *put(json_t *object, const char *key, json_t *value) {
    json_object_set_new_nocheck(object, key, value);
    return value;
}

/* Made at its first use. Without a key, the parent itself. */
static json_t *object_at(json_t *parent, const char *key) {
    json_t *object = key == NULL ? parent : json_object_get(parent, key);
    return object != NULL ? object : put(parent, key, json_object());
}

static json_t *write_value(Writer writer, const Figure *figure, size_t index) {
    Job *job = writer.job;
    if (writer.intervals && figure->intervals != NULL) {
        Interval interval = figure->intervals[index];
        return json_pack("[ff]", finite_figure(job, interval.low),
                         finite_figure(job, interval.high));
    }
    double value = figure_value(job, figure, index);
    return figure->whole ? json_integer((json_int_t)value) : json_real(value);
}

static json_t *write_list(Writer writer, const Figure *figure, size_t first, size_t count) {
    json_t *array = json_array();
    for (size_t i = first; i < first + count; i++) {
        json_array_append_new(array, write_value(writer, figure, i));
    }
    return array;
}

static void put_by_threshold(Writer writer, json_t *parent, const Figure *figure) {
    json_t *entries = json_object_get(parent, figure->group);
    entries = entries != NULL ? entries : put(parent, figure->group, json_array());
    for (size_t i = 0; i < figure->values.count; i++) {
        if (i == json_array_size(entries)) {
            json_array_append_new(entries, json_object());
        }
        put(json_array_get(entries, i), figure->key, write_value(writer, figure, i));
    }
}

static void put_figure(Writer writer, json_t *parent, const Figure *figure) {
    Values values = figure->values;
    json_t *json = NULL;
    switch (figure->layout) {
    case LAYOUT_SINGLE:
        json = write_value(writer, figure, 0);
        break;
    case LAYOUT_LIST:
        json = write_list(writer, figure, 0, values.count);
        break;
    case LAYOUT_MATRIX:
        json = json_array();
        for (size_t first = 0; first < values.count; first += values.columns) {
            json_array_append_new(json, write_list(writer, figure, first, values.columns));
        }
        break;
    case LAYOUT_BY_LEVEL:
        json = json_object();
        for (size_t i = 0; i < values.count; i++) {
            put(json, percentile_key(writer.job, writer.output->percentiles[i].level),
                write_value(writer, figure, i));
        }
        break;
    case LAYOUT_BY_THRESHOLD:
        put_by_threshold(writer, parent, figure);
        return;
    }
    put(object_at(parent, figure->group), figure->key, json);
}

/* Among intervals, a threshold stands as it is, to say which each belongs to. */
static json_t *put_figures(Writer writer, json_t *parent, Figures figures) {
    for (const Figure *figure = figures.rows; figure->key != NULL; figure++) {
        if (figure->values.count > 0 && (!writer.intervals || figure->intervals != NULL ||
                                         figure->layout == LAYOUT_BY_THRESHOLD)) {
            put_figure(writer, parent, figure);
        }
    }
    return parent;
}

static void put_summary(Writer writer, json_t *parent, const Flow *flow, Quantity quantity) {
    SummaryKind kind = flow->summaries[quantity].kind;
    if (kind != SUMMARY_ABSENT) {
        put(parent, quantity_key(quantity),
            kind == SUMMARY_NO_PACKETS
                ? json_null()
                : put_figures(writer, json_object(),
                              summary_figures(writer.output, flow, quantity)));
    }
}

static void put_summaries(Writer writer, json_t *parent, const Flow *flow) {
    for (Quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        put_summary(writer, parent, flow, quantity);
    }
    if (flow->confidence != NULL) {
        writer.intervals = true;
        json_t *confidence =
            put_figures(writer, object_at(parent, "confidence"), flow_figures(flow));
        put_summary(writer, confidence, flow, QUANTITY_DELAY);
    }
}

/* A class without packets has no delay to compare. */
static void put_fifo(Writer writer, json_t *parent, const Flow *flow) {
    Figure delay = fifo_figures(flow).rows[0];
    put(parent, delay.key, delay.values.count > 0 ? write_value(writer, &delay, 0) : json_null());
}

static void put_reductions(json_t *diagnostics, const Classes *classes, const Result *result) {
    for (size_t c = 0; c <= ALL_CLASSES; c++) {
        Reduction reduction = result->flows[c].reduction;
        if (reduction.phases > 0) {
            json_t *entry = object_at(object_at(diagnostics, "reduction"),
                                      c == ALL_CLASSES ? "total" : classes->names[c]);
            put(entry, "sources", json_integer((json_int_t)reduction.sources));
            put(entry, "phases", json_integer((json_int_t)reduction.phases));
        }
    }
}

json_t *write_result(Job *job, const Solved *solved) {
    const Result *result = &solved->result;
    const Classes *classes = &solved->request.classes;
    Writer writer = {job, &solved->request.output, false};
    json_t *response = json_object();
    put(response, "model", json_string_nocheck(solved->request.model->name));
    for (size_t c = 0; c < result->class_count; c++) {
        json_t *object = object_at(object_at(response, "classes"), classes->names[c]);
        put_figures(writer, object, flow_figures(&result->flows[c]));
        put_summaries(writer, object, &result->flows[c]);
    }
    json_t *total = object_at(response, "total");
    put_figures(writer, total, flow_figures(&result->flows[ALL_CLASSES]));
    for (size_t c = 0; c < result->class_count && result_has_fifo(result); c++) {
        put_fifo(writer, object_at(object_at(response, "fifo"), classes->names[c]),
                 &result->flows[c]);
    }
    put_figures(writer, response, response_figures(solved));
    if (result->class_count == 1 && result->flows[0].confidence == NULL) {
        /* An exact lone class is the total. */
        json_object_update_missing(total,
                                   object_at(object_at(response, "classes"), classes->names[0]));
    } else {
        put_summaries(writer, total, &result->flows[ALL_CLASSES]);
    }
    json_t *diagnostics = object_at(response, "diagnostics");
    put(diagnostics, "method", json_string(result->method));
    put_reductions(diagnostics, classes, result);
    put(response, "warnings", write_warnings(job, job->warning_count, job->warnings));
    return response;
}
