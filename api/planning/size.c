/* Sizing: the value on one axis at which a set of targets is just met. */
#include "api/planning/catalogue.h"
#include "api/planning/search.h"
#include "api/planning/study.h"
#include "api/request/units.h"
#include "api/response/decimal.h"
#include "api/response/problem.h"
#include "api/response/result.h"
#include "api/text.h"
#include "solvers/models/continuous/exact.h"

#include <float.h>
#include <string.h>

/* The bounds that sizing must meet, and by how much a point misses them. */

/* One side of a target. */
typedef struct {
    Field field;
    size_t metric; /* its index in the study, which is also the target's */
    bool upper;
    Amount limit;
} Bound;

typedef struct {
    size_t count;
    Bound bounds[MAX_BOUNDS];
} Targets;

static Amount read_limit(const Metric *metric, Field field) {
    FigureUnit unit = metric->figure.unit;
    if (unit == FIGURE_RATIO) {
        Amount limit =
            read_measure(field, IN_UNITS(UNIT_PERCENT), "a ratio such as 0.001 or \"0.1%\"");
        return (Amount){
            UNIT_NONE,
            limit.dimension == UNIT_PERCENT ? as_printed(limit.value / 100) : limit.value, ""};
    }
    Dimension dimension = unit == FIGURE_TIME   ? UNIT_TIME
                          : unit == FIGURE_RATE ? UNIT_PACKET_RATE
                                                : UNIT_NONE;
    return read_measure(field, IN_UNITS(dimension),
                        dimension == UNIT_TIME          ? "a time such as \"20 ms\""
                        : dimension == UNIT_PACKET_RATE ? "a rate such as \"500 pps\""
                                                        : "a bare number");
}

static Bound read_bound(const Study *study, Field field, size_t metric, bool upper) {
    Bound bound = {field, metric, upper, read_limit(&study->metrics[metric], field)};
    if (!(fabs(bound.limit.value) <= ANY_NUMBER.max)) {
        field_expected(field, "a bound no larger than 1e30");
    }
    if (bound.limit.dimension != UNIT_NONE && !field_present(field_member(study->base, "link"))) {
        field_flag(field, "The unit %s needs a link in the base; or write a bare number.",
                   text_quote(field_job(field), bound.limit.unit));
    }
    return bound;
}

static void read_bounds(const Study *study, Field target, size_t metric, Targets *targets) {
    Field min = field_member(target, "min");
    Field max = field_member(target, "max");
    if (!field_present(min) && !field_present(max)) {
        field_flag(target, "A target needs max, min or both.");
        return;
    }
    Bound *first = &targets->bounds[targets->count];
    if (field_present(min)) {
        targets->bounds[targets->count++] = read_bound(study, min, metric, false);
    }
    if (field_present(max)) {
        targets->bounds[targets->count++] = read_bound(study, max, metric, true);
    }
    Amount last = targets->bounds[targets->count - 1].limit;
    if (last.dimension == first->limit.dimension && last.value < first->limit.value &&
        !field_follows_fault(target)) {
        field_reject(max, "Found %s; expected no less than min, which is %s.", field_describe(max),
                     field_describe(min));
    }
}

/* Sets the study's metrics, one for each target. */
static void read_target_metrics(Study *study, Field array) {
    for (size_t t = 0, count = field_length(array, 1, MAX_BOUNDS / 2); t < count; t++) {
        Field target = field_item(array, t);
        field_check_keys(target, NAMES("metric", "min", "max"));
        study_add_metric(study, field_member(target, "metric"));
    }
}

/* Comes once the metrics are checked, since they decide which units fit. */
static Targets *read_targets(const Study *study, Field array) {
    Targets *targets = job_alloc(field_job(array), 1, sizeof *targets);
    for (size_t m = 0; m < study->metric_count; m++) {
        read_bounds(study, field_item(array, m), m, targets);
    }
    return targets;
}

/* The limit in the response's unit. A time in slots depends on the point's link. */
static double bound_limit(const Bound *bound, const Link *link) {
    switch (bound->limit.dimension) {
    case UNIT_TIME:
        return as_printed(bound->limit.value / link->unit_seconds);
    case UNIT_PACKET_RATE:
        return as_printed(bound->limit.value * link->unit_seconds);
    default:
        return bound->limit.value;
    }
}

/* The logarithm of the ratio of value and limit: above 0 when the value, as printed, misses. */
static double bound_miss(const Bound *bound, const Link *link, double value) {
    double limit = bound_limit(bound, link);
    value = as_printed(value);
    bool met = bound->upper ? value <= limit : value >= limit;
    double distance = limit > 0 ? log(fmax(value, DBL_MIN)) - log(limit) : value - limit;
    return met ? -fabs(distance) : fmax(fabs(distance), DBL_MIN);
}

enum { INWARD_STEPS = 6 };

/* The share of output.accuracy to which a real value is sized: a metric must be 20 times as steep
 * as the value before the search's error rivals the solver's. */
static const double SHARE_OF_ACCURACY = 0.05;

/* What a trial leaves for the messages. */
typedef struct Record {
    Outcome outcome;
    MetricValue values[MAX_BOUNDS / 2];
    uint64_t places_key;
    const struct Record *earlier;
} Record;

typedef struct {
    Job *job;
    Study *study;
    const Axis *axis;
    const Targets *targets;
    bool largest;
    double unit; /* the axis's value for each 1 of the search's */
    const Record *latest;
    bool answered; /* some trial was, so the metrics are known to exist */
    size_t warning_count;
    Warning warnings[MAX_WARNINGS]; /* of the search; the job's are those of the last solve */
} Sizing;

static CandidateKind kind_of_failure(JobStatus status) {
    if (status == JOB_UNSTABLE) {
        return CANDIDATE_UNSTABLE;
    }
    return status == JOB_INVALID ? CANDIDATE_INVALID : CANDIDATE_UNSOLVED;
}

static double on_axis(const Sizing *sizing, double searched) {
    return sizing->unit == 1 ? searched : as_printed(searched * sizing->unit);
}

/* Mixes the classes' places into one number; odd, and with no pattern in its bits. */
static const uint64_t KEY_FACTOR = 0x9E3779B97F4A7C15;

/* Many sizes in bytes come to the same places, and so share an exact solve. 0 where none do. */
static uint64_t places_key(const Sizing *sizing, const Setting *setting) {
    if (!axis_is_queue_limit(sizing->axis) || sizing->study->model->simulated) {
        return 0;
    }
    Point point = {.study = sizing->study, .settings = setting};
    ArenaMark mark = arena_mark(&sizing->job->arena);
    bool read = point_attempt(sizing->job, &point, EXTENT_READ) == JOB_OK;
    uint64_t key = 0;
    for (size_t c = 0; read && point.port != NULL && c < point.port->leaf_count; c++) {
        double places = exact_places(point.port, c);
        key = key * KEY_FACTOR + (isfinite(places) ? (uint64_t)places + 1 : 0);
    }
    arena_rewind(&sizing->job->arena, mark);
    sizing->job->pointer = NULL;
    return key;
}

static const Record *record_at(Sizing *sizing, double value) {
    Setting setting = {NULL, value};
    uint64_t key = places_key(sizing, &setting);
    for (const Record *held = sizing->latest; held != NULL && key != 0; held = held->earlier) {
        if (held->places_key == key) {
            return held;
        }
    }
    Record *record = job_alloc(sizing->job, 1, sizeof *record);
    point_measure(sizing->study, &setting, &record->outcome, record->values);
    record->places_key = key;
    record->earlier = sizing->latest;
    sizing->latest = record;
    return record;
}

static void evaluate(void *context, Candidate *trial) {
    Sizing *sizing = context;
    const Record *record = record_at(sizing, on_axis(sizing, trial->value));
    const Outcome *outcome = &record->outcome;
    trial->record = record;
    if (job_status_is_fatal(outcome->status)) {
        job_fail(sizing->job, outcome->status, "%s", outcome->detail);
    }
    if (outcome->status != JOB_OK) {
        trial->kind = kind_of_failure(outcome->status);
        return;
    }
    if (!sizing->answered) {
        catalogue_check_values(sizing->study, record->values);
        sizing->answered = true;
    }
    trial->hoped = trial->feared = -INFINITY;
    for (size_t b = 0; b < sizing->targets->count; b++) {
        const Bound *bound = &sizing->targets->bounds[b];
        MetricValue value = record->values[bound->metric];
        if (value.state == METRIC_FOUND) {
            trial->misses[b] = bound_miss(bound, &outcome->link, value.number);
            Interval ends =
                value.has_interval ? value.interval : (Interval){value.number, value.number};
            double low = bound_miss(bound, &outcome->link, ends.low);
            double high = bound_miss(bound, &outcome->link, ends.high);
            trial->hoped = fmax(trial->hoped, fmin(low, high));
            trial->feared = fmax(trial->feared, fmax(low, high));
        } else {
            trial->kind = CANDIDATE_EMPTY;
        }
    }
}

static double accuracy_asked(Field base) {
    Field accuracy = field_member(field_member(base, "output"), "accuracy");
    return field_present(accuracy) ? field_number(accuracy, NON_NEGATIVE) : 0;
}

/* A queue limit in bytes or time is searched in whole bytes, from the small and cheap end. */
static Search plan_search(Sizing *sizing) {
    const Axis *axis = sizing->axis;
    const Study *study = sizing->study;
    bool of_limit = axis_is_queue_limit(axis);
    sizing->unit = 1;
    if (of_limit && axis->dimension == UNIT_TIME) {
        Link link = read_link(study->base, study->model->slotted);
        sizing->unit = link.present ? 8 / link.bits_per_second : 1;
    }
    Search search = {.min = as_printed(axis->from / sizing->unit),
                     .max = as_printed(axis->to / sizing->unit),
                     .whole = axis->whole || of_limit,
                     .largest = sizing->largest,
                     .evaluate = evaluate,
                     .context = sizing,
                     .simulated = study->model->simulated,
                     .tolerance = SHARE_OF_ACCURACY * accuracy_asked(study->base),
                     .of_bytes = of_limit &&
                                 (axis->dimension == UNIT_BYTES || axis->dimension == UNIT_TIME),
                     .levels_off = of_limit};
    if (search.whole) {
        search.min = ceil(search.min);
        search.max = floor(search.max);
    }
    if (search.min > search.max) {
        field_reject(axis->field, "This field takes whole numbers, and none lies from min to max.");
    }
    return search;
}

/* {"value"}, with its "unit" when it has one. */
static json_t *write_value(const Sizing *sizing, double value) {
    return json_pack("{soss*}", "value", axis_answer_value(sizing->axis, (Setting){NULL, value}),
                     "unit", axis_unit(sizing->axis));
}

/* Why a trial has no answer. */
static const char *describe_failure(const Sizing *sizing, const Candidate *trial) {
    const Record *record = trial->record;
    return text_format(sizing->job, "At %s: %s",
                       axis_describe(sizing->job, sizing->axis, on_axis(sizing, trial->value)),
                       trial->kind == CANDIDATE_EMPTY
                           ? "A metric has no value, as for a class without packets."
                           : record->outcome.detail);
}

static Reply reply_problem(Job *job, Problem problem, const json_t *json) {
    return reply_json(job, problem_kind(problem)->status, PROBLEM_CONTENT_TYPE, json);
}

static Reply reply_unanswered(const Sizing *sizing, const Candidate *trial) {
    Job *job = sizing->job;
    const Record *record = trial->record;
    bool missed = trial->kind == CANDIDATE_UNSTABLE || trial->kind == CANDIDATE_EMPTY;
    Problem problem = missed ? PROBLEM_INFEASIBLE : problem_of_status(record->outcome.status);
    const char *detail = text_format(job, "No value in the range has an answer. %s",
                                     describe_failure(sizing, trial));
    return reply_problem(job, problem, problem_json(job, problem, detail, "/vary"));
}

static json_t *write_missed(const Sizing *sizing, const Candidate *trial) {
    const Record *record = trial->record;
    json_t *missed = json_array();
    for (size_t b = 0; b < sizing->targets->count; b++) {
        const Bound *bound = &sizing->targets->bounds[b];
        if (trial->misses[b] > 0) {
            json_array_append_new(
                missed,
                json_pack("{sssosf}", "metric", sizing->study->metrics[bound->metric].pointer.text,
                          "value", metric_value_json(record->values[bound->metric]),
                          bound->upper ? "max" : "min", bound_limit(bound, &record->outcome.link)));
        }
    }
    return missed;
}

static Reply reply_infeasible(const Sizing *sizing, Finding finding) {
    Job *job = sizing->job;
    const Candidate *trial = finding.best;
    const Record *record = trial->record;
    size_t worst = 0;
    for (size_t b = 1; b < sizing->targets->count; b++) {
        worst = trial->misses[b] > trial->misses[worst] ? b : worst;
    }
    const Bound *bound = &sizing->targets->bounds[worst];
    const char *detail = text_format(
        job, "No value meets every target. The closest is %s, where %s is %.6g, %s of %.6g.",
        axis_describe(job, sizing->axis, on_axis(sizing, trial->value)),
        sizing->study->metrics[bound->metric].pointer.text, record->values[bound->metric].number,
        bound->upper ? "above its max" : "below its min",
        bound_limit(bound, &record->outcome.link));
    if (finding.unsolved != NULL) {
        detail = text_format(job, "%s Values beyond it could not be solved. %s", detail,
                             describe_failure(sizing, finding.unsolved));
    }
    json_t *problem = problem_json(job, PROBLEM_INFEASIBLE, detail, field_pointer(bound->field));
    json_t *closest = write_value(sizing, on_axis(sizing, trial->value));
    json_object_set_new(closest, "missed", write_missed(sizing, trial));
    json_object_set_new(problem, "closest", closest);
    return reply_problem(job, PROBLEM_INFEASIBLE, problem);
}

/* The response at `value`; NULL when there is none, or when it misses a target. */
static json_t *confirmed_response(const Sizing *sizing, double value, Extent extent) {
    Job *job = sizing->job;
    Point point = {.study = sizing->study, .settings = &(Setting){NULL, value}};
    ArenaMark mark = arena_mark(&job->arena);
    bool met = point_attempt(job, &point, extent) == JOB_OK;
    for (size_t b = 0; b < sizing->targets->count && met; b++) {
        const Bound *bound = &sizing->targets->bounds[b];
        MetricValue found = metric_value(job, &sizing->study->metrics[bound->metric], point.solved);
        met = found.state == METRIC_FOUND && bound_miss(bound, &point.link, found.number) <= 0;
    }
    job->pointer = NULL;
    if (!met) {
        arena_rewind(&job->arena, mark);
    }
    return met ? point.response : NULL;
}

static void warn(Sizing *sizing, const char *code, const char *detail) {
    warning_add(sizing->warnings, &sizing->warning_count, code, NULL, detail);
}

/* A fuller solve differs from the search's within the metric's accuracy, which is 1e-4 at worst.
 * A real value that then misses takes growing steps into the window, up to about that size. */
static json_t *final_response(Sizing *sizing, const Search *search, double *value) {
    Job *job = sizing->job;
    json_t *response = confirmed_response(sizing, *value, EXTENT_FULL);
    double step = fmax(SEARCH_TOLERANCE, search->tolerance) * fabs(*value);
    size_t steps = search->whole ? 0 : INWARD_STEPS;
    for (size_t i = 0; i < steps && response == NULL && job->status == JOB_OK; i++) {
        double inner = round_to_digits(*value + (sizing->largest ? -step : step), TIDY_DIGITS);
        if (inner < sizing->axis->from || inner > sizing->axis->to) {
            break;
        }
        step *= 4;
        response = confirmed_response(sizing, inner, EXTENT_FULL);
        *value = response == NULL ? *value : inner;
    }
    if (response != NULL) {
        return response;
    }
    warn(sizing, "partial-result",
         text_format(job, "The result holds only what the targets need. %s",
                     job->status == JOB_OK ? "With the base's output, rounding misses a target."
                                           : job->detail));
    response = confirmed_response(sizing, *value, EXTENT_METRICS);
    if (response == NULL) {
        job_fail(job, JOB_TOO_LARGE, "The result does not fit in memory beside the search.");
    }
    return response;
}

/* The values that a simulation cannot tell from the one found, or NULL when it has no intervals. */
static json_t *write_doubt(Sizing *sizing, const Search *search, const Candidate *found) {
    if (!(found->feared > found->hoped)) {
        return NULL;
    }
    Doubt doubt = doubt_about(search, found);
    if (!doubt.settled) {
        warn(sizing, "short-run",
             "The estimates meet the targets, but the run is too short to show that this value or "
             "any near it does: a target lies within its metric's interval. Raise "
             "simulation.packets, or use an exact model for so rare an event.");
    }
    return json_pack("[oo]",
                     axis_answer_value(sizing->axis, (Setting){NULL, on_axis(sizing, doubt.low)}),
                     axis_answer_value(sizing->axis, (Setting){NULL, on_axis(sizing, doubt.high)}));
}

/* A solve's warning that changes what the targets mean, so that it belongs beside the value. */
static bool bears_on_the_value(const Warning *warning) {
    static const char *const codes[] = {UNBOUNDED_CLASS, "saturated-class", "starved-class",
                                        "approximate-limit", "reduced-model"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        found = found || strcmp(warning->code, codes[i]) == 0;
    }
    return found;
}

static Reply reply_sized(Sizing *sizing, const Search *search, Finding finding) {
    Job *job = sizing->job;
    const Outcome *outcome = &((const Record *)finding.best->record)->outcome;
    for (const Warning *warning = outcome->warnings;
         warning < outcome->warnings + outcome->warning_count; warning++) {
        if (bears_on_the_value(warning)) {
            warning_add(sizing->warnings, &sizing->warning_count, warning->code,
                        warning->class_name, warning->detail);
        }
    }
    if (finding.unsolved != NULL) {
        warn(sizing, "search-limited",
             text_format(job, "A %s value may meet the targets too, but could not be solved. %s",
                         sizing->largest ? "larger" : "smaller",
                         describe_failure(sizing, finding.unsolved)));
    }
    if (finding.saturated) {
        warn(sizing, "stability-limit",
             "Stability sets this value, not the targets: one step further, a queue grows without "
             "bound. Add a delay target for the lowest class.");
    }
    double value = on_axis(sizing, finding.best->value);
    if (finding.best->value == (sizing->largest ? search->max : search->min)) {
        warn(sizing, "range-end",
             text_format(job,
                         "This is the end of the range, so a %s value may meet the targets too.",
                         sizing->largest ? "larger" : "smaller"));
    }
    json_t *doubt = write_doubt(sizing, search, finding.best);
    json_t *response = final_response(sizing, search, &value);
    json_t *answer = write_value(sizing, value);
    if (doubt != NULL) {
        json_object_set_new(answer, "confidence", doubt);
    }
    json_object_set_new(answer, "result", response);
    json_object_set_new(answer, "warnings",
                        write_warnings(job, sizing->warning_count, sizing->warnings));
    return reply_json(job, 200, "application/json", answer);
}

static void read_axis(Field vary, void *context) {
    Study *study = context;
    study->axes[0] = read_size_axis(vary, study->base.json, STUDY_SAMPLES);
    study->axis_count = 1;
}

static void read_metrics(Field targets, void *study) {
    read_target_metrics(study, targets);
}

static void read_sizing(const Call *call, Field request, Sizing *sizing) {
    field_check_keys(request, NAMES("base", "vary", "goal", "targets"));
    Study *study = study_begin(call, request);
    *sizing = (Sizing){.job = field_job(request), .study = study, .axis = &study->axes[0]};
    bool axis_read = field_attempt(field_member(request, "vary"), read_axis, study);
    sizing->largest = field_word(field_member(request, "goal"), NAMES("smallest", "largest")) == 1;
    Field targets = field_member(request, "targets");
    bool metrics_read = field_attempt(targets, read_metrics, study);
    study_check_axes(study, axis_read);
    if (catalogue_check_names(study) && metrics_read) {
        sizing->targets = read_targets(study, targets);
    }
}

void size_check(const Call *call, Field request) {
    Sizing sizing;
    read_sizing(call, request, &sizing);
}

Reply size_answer(Job *job, const Call *call, Field request) {
    Sizing sizing;
    read_sizing(call, request, &sizing);
    Search search = plan_search(&sizing);
    Finding finding = search_run(job, &search);
    if (finding.met) {
        return reply_sized(&sizing, &search, finding);
    }
    return finding.best->kind == CANDIDATE_ANSWERED ? reply_infeasible(&sizing, finding)
                                                    : reply_unanswered(&sizing, finding.best);
}
