#include "api/planning/metric.h"

#include "api/request/output.h"
#include "api/request/units.h"

#include <stdint.h>
#include <string.h>

static bool key_is(const Pointer *pointer, size_t index, const char *key) {
    return index < pointer->count && strcmp(pointer->keys[index], key) == 0;
}

double metric_percentile_level(const char *key) {
    double level = NAN;
    const char *rest = key[0] == 'p' ? number_parse(key + 1, &level) : NULL;
    return rest != NULL && *rest == '\0' ? level : NAN;
}

static Figures figures_of(MetricTable table, Quantity quantity, const Solved *solved,
                          const Flow *flow) {
    return table == IN_RESPONSE  ? response_figures(solved)
           : table == IN_SUMMARY ? summary_figures(&solved->request.output, flow, quantity)
           : table == IN_FLOW    ? flow_figures(flow)
                                 : fifo_figures(flow);
}

static bool take_key(const Pointer *pointer, size_t *at, const char *key) {
    return key == NULL || key_is(pointer, (*at)++, key);
}

static bool take_index(const Pointer *pointer, size_t *at, size_t *index) {
    *index = *at < pointer->count ? pointer_index(pointer->keys[(*at)++]) : SIZE_MAX;
    return *index != SIZE_MAX;
}

/* Whether the keys from `at` on name one of the figure's values. */
static bool names_figure(Metric *metric, size_t at, const Figure *figure) {
    const Pointer *pointer = &metric->pointer;
    FigureLayout layout = figure->layout;
    metric->index = metric->column = 0;
    if (!take_key(pointer, &at, figure->group) ||
        (layout == LAYOUT_BY_THRESHOLD && !take_index(pointer, &at, &metric->index)) ||
        !take_key(pointer, &at, figure->key) ||
        ((layout == LAYOUT_LIST || layout == LAYOUT_MATRIX) &&
         !take_index(pointer, &at, &metric->index)) ||
        (layout == LAYOUT_MATRIX && !take_index(pointer, &at, &metric->column))) {
        return false;
    }
    if (layout == LAYOUT_BY_LEVEL) {
        metric->level = at < pointer->count ? metric_percentile_level(pointer->keys[at++]) : NAN;
    }
    return at + metric->interval_end == pointer->count &&
           !(layout == LAYOUT_BY_LEVEL && isnan(metric->level));
}

static bool look_up(Metric *metric, MetricTable table, size_t at) {
    static const Solved nothing;
    Figures figures = figures_of(table, metric->quantity, &nothing, nothing.result.flows);
    for (size_t row = 0; figures.rows[row].key != NULL; row++) {
        if (names_figure(metric, at, &figures.rows[row])) {
            metric->table = table;
            metric->row = row;
            metric->figure = figures.rows[row];
            return true;
        }
    }
    return false;
}

static void look_up_in_flow(Metric *metric, size_t at) {
    const Pointer *pointer = &metric->pointer;
    metric->interval_end = key_is(pointer, at, "confidence");
    metric->upper_end = key_is(pointer, pointer->count - 1, "1");
    if (metric->interval_end && !metric->upper_end && !key_is(pointer, pointer->count - 1, "0")) {
        return;
    }
    at += metric->interval_end;
    for (Quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        if (key_is(pointer, at, quantity_key(quantity)) &&
            (!metric->interval_end || quantity == QUANTITY_DELAY)) {
            metric->quantity = quantity;
            look_up(metric, IN_SUMMARY, at + 1);
            return;
        }
    }
    look_up(metric, IN_FLOW, at);
}

Metric read_metric(Field field) {
    Metric metric = {.pointer = read_pointer(field)};
    const Pointer *pointer = &metric.pointer;
    if (pointer->count > 2 && key_is(pointer, 0, "classes")) {
        metric.class_name = pointer->keys[1];
        look_up_in_flow(&metric, 2);
    } else if (pointer->count > 2 && key_is(pointer, 0, "fifo")) {
        metric.class_name = pointer->keys[1];
        look_up(&metric, IN_FIFO, 2);
    } else if (!look_up(&metric, IN_RESPONSE, 0) && key_is(pointer, 0, "total")) {
        look_up_in_flow(&metric, 1);
    }
    if (metric.figure.need == NEEDS_PERCENTILE &&
        (metric.level < PERCENTILE_LEVEL.min || metric.level > PERCENTILE_LEVEL.max)) {
        field_reject(field, "Found the percentile %.15g; expected %s.", metric.level,
                     PERCENTILE_LEVEL.wording);
    }
    return metric;
}

/* SIZE_MAX when there is no such class. */
static size_t flow_of(const Metric *metric, size_t count, const Classes *classes) {
    for (size_t c = 0; c < count && metric->class_name != NULL; c++) {
        if (strcmp(metric->class_name, classes->names[c]) == 0) {
            return c;
        }
    }
    return metric->class_name == NULL ? ALL_CLASSES : SIZE_MAX;
}

static void deepen(Output *output, Quantity quantity, size_t class_index, Depth depth) {
    Depth *held = &output->depth[quantity][class_index];
    if (*held == DEPTH_NONE || depth == DEPTH_FULL) {
        *held = depth;
    }
}

static void ask_depth(const Metric *metric, const Classes *classes, Output *output) {
    size_t flow = flow_of(metric, classes->count, classes);
    if (metric->table == IN_SUMMARY && flow != SIZE_MAX) {
        deepen(output, metric->quantity, flow,
               metric->figure.need == NEEDS_MOMENTS ? DEPTH_MOMENTS : DEPTH_FULL);
    }
    for (Quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        for (size_t c = 0; c <= ALL_CLASSES && (metric->figure.comes_with >> quantity & 1); c++) {
            deepen(output, quantity, c, DEPTH_MOMENTS);
        }
    }
}

/* A whole number has a ccdf only where the request asks for that, and then no pmf. */
static Distributions table_kind(const Metric *metric, Distributions held, Distributions asked) {
    bool ccdf = metric->figure.group != NULL && strcmp(metric->figure.group, "ccdf") == 0;
    return ccdf && asked == DISTRIBUTIONS_CCDF && held != DISTRIBUTIONS_USUAL ? DISTRIBUTIONS_CCDF
                                                                              : DISTRIBUTIONS_USUAL;
}

static void widen(Job *job, size_t count, const Metric *metrics, Distributions asked,
                  SolveRequest *request) {
    Output *output = &request->output;
    Percentile *levels = job_alloc(job, output->percentile_count + count, sizeof *levels);
    for (size_t i = 0; i < output->percentile_count; i++) {
        levels[i] = output->percentiles[i];
    }
    output->percentiles = levels;
    for (const Metric *metric = metrics; metric < metrics + count; metric++) {
        ask_depth(metric, &request->classes, output);
        if (metric->figure.need == NEEDS_TABLE) {
            output->distributions = table_kind(metric, output->distributions, asked);
        }
        output->joint |= metric->figure.need == NEEDS_JOINT && request->model->slotted;
        bool wanted = metric->figure.need == NEEDS_PERCENTILE;
        for (size_t i = 0; i < output->percentile_count && wanted; i++) {
            wanted = levels[i].level != metric->level;
        }
        if (wanted) {
            levels[output->percentile_count++] = percentile_at(metric->level);
        }
    }
}

void metrics_widen_output(Job *job, size_t count, const Metric *metrics, SolveRequest *request) {
    widen(job, count, metrics, request->output.distributions, request);
}

void metrics_narrow_output(Job *job, size_t count, const Metric *metrics, SolveRequest *request) {
    Output *output = &request->output;
    size_t thresholds = 0;
    for (const Metric *metric = metrics; metric < metrics + count; metric++) {
        if (metric->figure.need == NEEDS_THRESHOLD && metric->index >= thresholds &&
            metric->index < output->threshold_count) {
            thresholds = metric->index + 1;
        }
    }
    output->threshold_count = thresholds;
    output->percentile_count = 0;
    Distributions asked = output->distributions;
    output->distributions = DISTRIBUTIONS_NONE;
    output->joint = false;
    for (Quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        for (size_t c = 0; c <= ALL_CLASSES; c++) {
            output->depth[quantity][c] = DEPTH_NONE;
        }
    }
    widen(job, count, metrics, asked, request);
}

const Flow *metric_flow(const Metric *metric, const Solved *solved) {
    size_t flow = flow_of(metric, solved->result.class_count, &solved->request.classes);
    return flow == SIZE_MAX ? NULL : &solved->result.flows[flow];
}

/* Among the figure's values; past them all when it is not there. */
static size_t place_of(const Metric *metric, const Figure *figure, const Output *output) {
    size_t place = metric->index;
    size_t columns = figure->values.columns;
    if (figure->layout == LAYOUT_MATRIX) {
        return metric->column < columns ? place * columns + metric->column : SIZE_MAX;
    }
    while (figure->layout == LAYOUT_BY_LEVEL && place < figure->values.count &&
           output->percentiles[place].level != metric->level) {
        place++;
    }
    return place;
}

MetricValue metric_value(Job *job, const Metric *metric, const Solved *solved) {
    const Flow *flow = metric_flow(metric, solved);
    if (metric->table == IN_NONE || flow == NULL ||
        (metric->interval_end && flow->confidence == NULL)) {
        return (MetricValue){.state = METRIC_UNKNOWN};
    }
    Figure figure = figures_of(metric->table, metric->quantity, solved, flow).rows[metric->row];
    size_t place = place_of(metric, &figure, &solved->request.output);
    if (place >= figure.values.count || (metric->interval_end && figure.intervals == NULL)) {
        bool open_ended = figure.need == NEEDS_TABLE || figure.need == NEEDS_JOINT;
        bool empty = (open_ended && figure.values.count > 0 && !metric->interval_end) ||
                     (metric->table == IN_FIFO && result_has_fifo(&solved->result)) ||
                     (metric->table == IN_SUMMARY &&
                      flow->summaries[metric->quantity].kind == SUMMARY_NO_PACKETS);
        return (MetricValue){.state = empty ? METRIC_EMPTY : METRIC_UNKNOWN};
    }
    Interval interval = figure.intervals == NULL ? (Interval){0, 0} : figure.intervals[place];
    interval = (Interval){finite_figure(job, interval.low), finite_figure(job, interval.high)};
    if (metric->interval_end) {
        return (MetricValue){METRIC_FOUND,
                             .number = metric->upper_end ? interval.high : interval.low};
    }
    return (MetricValue){METRIC_FOUND, figure.whole, figure_value(job, &figure, place),
                         figure.intervals != NULL, interval};
}

json_t *metric_value_json(MetricValue value) {
    if (value.state != METRIC_FOUND) {
        return json_null();
    }
    return value.integer ? json_integer((json_int_t)value.number) : json_real(value.number);
}
