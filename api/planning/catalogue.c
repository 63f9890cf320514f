#include "api/planning/catalogue.h"

#include "api/planning/pointer.h"
#include "api/planning/study.h"
#include "api/response/result.h"
#include "api/text.h"

#include <string.h>

/* With every moment that any model gives. */
static const Solved *blank_solution(const Study *study) {
    Job *job = field_job(study->base);
    Solved *blank = job_alloc(job, 1, sizeof *blank);
    blank->request =
        (SolveRequest){.model = study->model,
                       .link = {.slot_bytes = 1},
                       .classes = study->model->slotted ? HIGH_AND_LOW : read_classes(study->base)};
    Optional given = optional_of(0);
    Result *result = &blank->result;
    result->method = "";
    result->class_count = blank->request.classes.count;
    result->covariance = result->covariance_after_departure = given;
    result->simulated_packets = result->simulated_seconds = given;
    for (Flow *flow = result->flows; flow <= &result->flows[ALL_CLASSES]; flow++) {
        for (Quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
            flow->summaries[quantity].kind = SUMMARY_WHOLE;
        }
        flow->virtual_delay = flow->fifo_mean_delay = given;
        flow->work_mean = flow->work_variance = flow->policed_ratio = flow->queue_limit = given;
        flow->confidence = job_alloc(job, 1, sizeof *flow->confidence);
    }
    return blank;
}

/* The model's own moments, from the base or from any sample that can be solved. */
static json_t *typical_response(const Study *study) {
    Job *job = field_job(study->base);
    Setting settings[MAX_AXES];
    Point point = {.study = study};
    ArenaMark mark = arena_mark(&job->arena);
    for (size_t sample = 0; point_attempt(job, &point, EXTENT_MOMENTS) != JOB_OK; sample++) {
        arena_rewind(&job->arena, mark);
        if (sample == study_sample_count(study)) {
            return write_result(job, blank_solution(study));
        }
        study_sample_settings(study, sample, settings);
        point.settings = settings;
    }
    return point.response;
}

/* Adds to each summary the parts that moments leave out, `percentile` among them. */
static void add_tails(json_t *json, const char *percentile, bool thresholds) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(json, key, value) {
        add_tails(value, percentile, thresholds);
    }
    if (json_is_array(json_object_get(json, "moments"))) {
        json_object_set_new(json, "percentiles", json_pack("{si}", percentile, 0));
    }
    json_t *delay = json_object_get(json, "delay");
    if (thresholds && json_object_get(delay, "percentiles") != NULL) {
        json_object_set_new(delay, "exceedance", json_pack("[{si}]", "probability", 0));
    }
}

/* The percentile that a pointer's last key hints at, with or without its "p". */
static const char *hinted_percentile(Job *job, const Pointer *pointer) {
    const char *key = pointer->count == 0 ? "" : pointer->keys[pointer->count - 1];
    bool lettered = key[0] == 'p' || key[0] == 'P';
    double level = metric_percentile_level(text_format(job, "p%s", key + lettered));
    return percentile_key(job, level >= 1 && level < 100 ? level : 99);
}

/* `typical` is found at the first need, since that takes a solve. */
static void flag_metric(const Study *study, const Metric *metric, json_t **typical) {
    Job *job = field_job(study->base);
    const Pointer *pointer = &metric->pointer;
    json_t *output = json_object_get(study->base.json, "output");
    size_t thresholds = json_array_size(json_object_get(output, "delay_thresholds"));
    *typical = *typical == NULL ? typical_response(study) : *typical;
    json_t *response = json_deep_copy(*typical);
    add_tails(response, hinted_percentile(job, pointer), thresholds > 0);
    bool unlisted = metric->figure.need == NEEDS_THRESHOLD && metric->index >= thresholds;
    field_flag(pointer->field, "The response has no number at %s%s%s",
               field_describe(pointer->field), pointer_advice(pointer, response, true),
               unlisted ? " An exceedance needs its entry in the base's output.delay_thresholds."
                        : "");
}

bool catalogue_check_names(const Study *study) {
    const Solved *blank = blank_solution(study);
    json_t *typical = NULL;
    for (size_t m = 0; m < study->metric_count; m++) {
        const Metric *metric = &study->metrics[m];
        bool known = metric->figure.need == NEEDS_MOMENTS
                         ? metric_value(field_job(study->base), metric, blank).state == METRIC_FOUND
                         : metric_flow(metric, blank) != NULL;
        if (!known) {
            flag_metric(study, metric, &typical);
        }
    }
    return typical == NULL;
}

void catalogue_check_values(const Study *study, const MetricValue *values) {
    json_t *typical = NULL;
    for (size_t m = 0; m < study->metric_count; m++) {
        if (values[m].state == METRIC_UNKNOWN) {
            flag_metric(study, &study->metrics[m], &typical);
        }
    }
}
