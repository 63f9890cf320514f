#include "api/planning/study.h"

#include "api/response/result.h"
#include "api/text.h"

#include <stdio.h>
#include <string.h>

Study *study_begin(const Call *call, Field request) {
    Study *study = job_alloc(field_job(request), 1, sizeof *study);
    study->model = call->model;
    study->limits = call->limits;
    study->base = field_member(request, "base");
    if (!json_is_object(study->base.json)) {
        field_expected(study->base, "an object: the solve request to start from");
    }
    model_check_keys(call->model, study->base);
    return study;
}

size_t study_point_count(const Study *study) {
    size_t count = 1;
    for (size_t a = 0; a < study->axis_count; a++) {
        count *= study->axes[a].count;
    }
    return count;
}

void study_settings(const Study *study, size_t row, Setting *settings) {
    for (size_t a = study->axis_count; a-- > 0;) {
        settings[a] = axis_setting(&study->axes[a], row % study->axes[a].count);
        row /= study->axes[a].count;
    }
}

size_t study_sample_count(const Study *study) {
    size_t points = study_point_count(study);
    return points < STUDY_SAMPLES ? points : STUDY_SAMPLES;
}

void study_sample_settings(const Study *study, size_t sample, Setting *settings) {
    size_t last = study_point_count(study) - 1;
    study_settings(study, last < STUDY_SAMPLES ? sample : sample * last / (STUDY_SAMPLES - 1),
                   settings);
}

/* The base with the point's values, as a field of `reading`. */
static Field point_request(Point *point, Reading *reading) {
    const Study *study = point->study;
    json_t *request = study->base.json;
    for (size_t a = 0; a < study->axis_count && point->settings != NULL; a++) {
        const Axis *axis = &study->axes[a];
        for (const Pointer *path = axis->paths; path < axis->paths + axis->path_count; path++) {
            json_t *value = axis_request_value(reading->job, axis, point->settings[a]);
            if (path == point->watched) {
                reading->watched = value;
            }
            request = pointer_replace(path, request, value);
        }
    }
    return (Field){reading, request, study->base.path};
}

static void check_paths_are_apart(const Study *study) {
    const Pointer *paths[MAX_AXES * MAX_AXIS_PATHS];
    size_t count = 0;
    for (const Axis *axis = study->axes; axis < study->axes + study->axis_count; axis++) {
        for (const Pointer *path = axis->paths; path < axis->paths + axis->path_count; path++) {
            for (size_t i = 0; i < count; i++) {
                if (pointer_contains(paths[i]->text, path->text) ||
                    pointer_contains(path->text, paths[i]->text)) {
                    field_reject(path->field, "This field is already varied by %s.",
                                 field_pointer(paths[i]->field));
                }
            }
            paths[count++] = path;
        }
    }
}

static bool is_readable(JobStatus status) {
    return status != JOB_INVALID && status != JOB_TOO_LARGE;
}

/* Reads one sample once for each path, watching it. Returns whether every read went through. */
static bool learn_from_sample(Study *study, size_t sample) {
    Job *job = field_job(study->base);
    bool readable = true;
    for (Axis *axis = study->axes; axis < study->axes + study->axis_count; axis++) {
        for (size_t i = 0; i < axis->path_count; i++) {
            Setting settings[MAX_AXES];
            study_sample_settings(study, sample, settings);
            Point point = {.study = study, .settings = settings, .watched = &axis->paths[i]};
            ArenaMark mark = arena_mark(&job->arena);
            readable &= is_readable(point_attempt(job, &point, EXTENT_READ));
            arena_rewind(&job->arena, mark);
            job->pointer = NULL;
            axis->whole |= point.reading.watched_is_whole;
        }
    }
    return readable;
}

/* Blames a path that the base lacks, when the first point fails to read on the way to it. */
static void check_added_paths(const Study *study) {
    Job *job = field_job(study->base);
    Setting settings[MAX_AXES];
    study_settings(study, 0, settings);
    Point point = {.study = study, .settings = settings};
    if (point_attempt(job, &point, EXTENT_READ) != JOB_INVALID || job->pointer == NULL) {
        return;
    }
    for (const Axis *axis = study->axes; axis < study->axes + study->axis_count; axis++) {
        for (const Pointer *path = axis->paths; path < axis->paths + axis->path_count; path++) {
            if (pointer_follow(path, path->count, study->base.json) == NULL &&
                pointer_contains(job->pointer, text_format(job, "/base%s", path->text))) {
                axis_reject_path(path, study->base.json, text_format(job, "%s", job->detail));
            }
        }
    }
}

/* The base need not be valid by itself, since the axes replace parts of it. */
static void check_axes(Field base_field, void *context) {
    Study *study = context;
    Job *job = field_job(base_field);
    check_paths_are_apart(study);
    size_t sample = 0;
    do {
        if (learn_from_sample(study, sample)) {
            return;
        }
    } while (++sample < study_sample_count(study));
    check_added_paths(study);
    Point base = {.study = study};
    if (is_readable(point_attempt(job, &base, EXTENT_READ))) {
        return;
    }
    Setting settings[MAX_AXES];
    study_settings(study, 0, settings);
    Point first = {.study = study, .settings = settings};
    solve_read(study->model, point_request(&first, base_field.reading));
}

void study_check_axes(Study *study, bool read) {
    if (!read || !field_attempt(study->base, check_axes, study)) {
        study->axis_count = 0;
    }
}

static void add_metric(Field field, void *context) {
    Study *study = context;
    study->metrics[study->metric_count] = read_metric(field);
    study->metric_count++;
}

bool study_add_metric(Study *study, Field field) {
    return field_attempt(field, add_metric, study);
}

static bool can_lose(const SolveRequest *request, const char *class_name) {
    const char *const *finite = request->model->finite_classes;
    if (request->port == NULL) {
        return finite != NULL && (class_name == NULL || text_is_among(class_name, finite));
    }
    size_t leaf = class_name == NULL ? ALL_CLASSES : 0;
    while (class_name != NULL && strcmp(request->classes.names[leaf], class_name) != 0) {
        leaf++;
    }
    return port_can_lose(request->port, leaf);
}

/* Warns of each such metric. `values` holds the metrics of the point that `request` describes. */
static void lossless_warn(Job *job, const Study *study, const SolveRequest *request,
                          const MetricValue *values) {
    for (size_t m = 0; m < study->metric_count; m++) {
        const Pointer *pointer = &study->metrics[m].pointer;
        /* A saturated class has no limit either, but does have a loss. */
        if (values[m].state != METRIC_FOUND || values[m].number != 0 ||
            strcmp(pointer->keys[pointer->count - 1], "loss_ratio") != 0) {
            continue;
        }
        const char *class_name = strcmp(pointer->keys[0], "classes") == 0 ? pointer->keys[1] : NULL;
        if (can_lose(request, class_name)) {
            continue;
        }
        const char *remedy = study->model->slotted
                                 ? "For loss, use mmpp-priority and give it a queue_limit."
                                 : "For loss, give it a queue_limit.";
        if (class_name == NULL) {
            job_warn_about(job, UNBOUNDED_CLASS, "total",
                           "No queue has a limit, so the \"total\" cannot lose packets: its "
                           "loss_ratio is 0 however long the delay. %s",
                           remedy);
        } else {
            job_warn_about(job, UNBOUNDED_CLASS, class_name,
                           "The queue of \"%s\" has no limit, so it cannot lose packets: its "
                           "loss_ratio is 0 however long its delay. %s",
                           class_name, remedy);
        }
    }
}

typedef struct {
    Point *point;
    Extent extent;
    MetricValue *values; /* gets one for each metric; NULL to write the whole response instead */
} PointAttempt;

static void read_and_solve(Job *job, void *context) {
    const PointAttempt *attempt = context;
    Point *point = attempt->point;
    const Study *study = point->study;
    job_checkpoint(job);
    point->reading = (Reading){.job = job};
    SolveRequest request = solve_read(study->model, point_request(point, &point->reading));
    point->link = request.link;
    point->port = request.port;
    double accuracy = request.output.accuracy;
    switch (attempt->extent) {
    case EXTENT_READ:
        return;
    case EXTENT_METRICS:
        metrics_narrow_output(job, study->metric_count, study->metrics, &request);
        break;
    case EXTENT_MOMENTS:
        request.output = output_moments_only();
        request.output.accuracy = accuracy;
        break;
    case EXTENT_FULL:
        metrics_widen_output(job, study->metric_count, study->metrics, &request);
        break;
    }
    point->solved = solve_run(job, &request);
    if (attempt->values == NULL) {
        point->response = write_result(job, point->solved);
        return;
    }
    for (size_t m = 0; m < study->metric_count; m++) {
        attempt->values[m] = metric_value(job, &study->metrics[m], point->solved);
    }
}

JobStatus point_attempt(Job *job, Point *point, Extent extent) {
    job->warning_count = 0;
    job->residual = job->operations = 0;
    JobStatus status = json_job_run(job, read_and_solve, &(PointAttempt){point, extent, NULL});
    if (job_status_is_fatal(status)) {
        job_fail(job, status, "%s", job->detail);
    }
    return status;
}

/* Where not all fit, each code keeps a place. */
static void keep_warnings(const Job *job, Outcome *outcome) {
    bool all_fit = job->warning_count <= COUNT_OF(outcome->warnings);
    for (size_t i = 0;
         i < job->warning_count && outcome->warning_count < COUNT_OF(outcome->warnings); i++) {
        bool first_of_code =
            i == 0 || strcmp(job->warnings[i].code, job->warnings[i - 1].code) != 0;
        Warning *next = &outcome->warnings[outcome->warning_count];
        if (all_fit || first_of_code) {
            *next = job->warnings[i];
            outcome->warning_count++;
        } else if (next[-1].class_name[0] != '\0') {
            size_t length = strlen(next[-1].detail);
            next[-1].class_name[0] = '\0';
            snprintf(next[-1].detail + length, DETAIL_BYTES - length,
                     " The like holds for other classes.");
        }
    }
}

void point_measure(const Study *study, const Setting *settings, Outcome *outcome,
                   MetricValue *values) {
    Point point = {.study = study, .settings = settings};
    Job job;
    job_init(&job, study->limits);
    outcome->status =
        json_job_run(&job, read_and_solve, &(PointAttempt){&point, EXTENT_METRICS, values});
    outcome->link = point.link;
    outcome->warning_count = 0;
    for (size_t m = 0; m < study->metric_count && outcome->status != JOB_OK; m++) {
        values[m] = (MetricValue){.state = METRIC_EMPTY};
    }
    if (outcome->status == JOB_OK) {
        lossless_warn(&job, study, &point.solved->request, values);
        keep_warnings(&job, outcome);
    } else if (job.pointer == NULL) {
        memcpy(outcome->detail, job.detail, sizeof job.detail);
    } else {
        snprintf(outcome->detail, sizeof outcome->detail, "%.100s: %.370s", job.pointer,
                 job.detail);
    }
    job_free(&job);
}
