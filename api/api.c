#include "api/api.h"

#include "api/fit/fit.h"
#include "api/planning/study.h"
#include "api/request/body.h"
#include "api/request/field.h"
#include "api/response/problem.h"
#include "api/response/result.h"
#include "api/solve.h"
#include "api/text.h"

#include <string.h>

/* Reads a refused request again, to name all its bad fields at once. */

typedef struct {
    const Call *call;
    json_t *request;
    void (*read)(const Call *call, Field request);
    const char *first_pointer;
    char first_detail[DETAIL_BYTES];
    Reply reply;
} Review;

static void read_again(Field request, void *context) {
    const Review *review = context;
    review->read(review->call, request);
}

static void add_error(Job *job, json_t *problem, const Fault *fault) {
    const char *pointer = text_valid_utf8(job, fault->pointer);
    const char *detail = text_valid_utf8(job, fault->detail);
    json_array_append_new(json_object_get(problem, "errors"),
                          json_pack("{ssss}", "pointer", pointer, "detail", detail));
    const char *so_far = json_string_value(json_object_get(problem, "detail"));
    json_object_set_new(problem, "detail",
                        json_string(text_format(job, "%s %s: %s", so_far, pointer, detail)));
}

static void write_review(Job *job, void *context) {
    Review *review = context;
    Reading reading = {.job = job, .faults = job_alloc(job, 1, sizeof(Faults))};
    field_attempt(field_root(&reading, review->request), read_again, review);
    json_t *problem =
        problem_json(job, PROBLEM_INVALID_MODEL, review->first_detail, review->first_pointer);
    size_t listed = 1;
    for (size_t i = 0; i < reading.faults->count && listed < MAX_FAULTS; i++) {
        const Fault *fault = &reading.faults->kept[i];
        if (fault->detail[0] != '\0' && !pointer_contains(review->first_pointer, fault->pointer)) {
            add_error(job, problem, fault);
            listed++;
        }
    }
    review->reply =
        reply_json(job, problem_kind(PROBLEM_INVALID_MODEL)->status, PROBLEM_CONTENT_TYPE, problem);
}

/* The invalid-model reply for a job that has just failed at a field of `request`. `read` reads and
 * checks a request, and solves nothing. */
static Reply review_reply(Job *job, const Call *call, json_t *request,
                          void (*read)(const Call *call, Field request)) {
    Review review = {call, request, read, job->pointer, "", {0}};
    memcpy(review.first_detail, job->detail, sizeof review.first_detail);
    JobStatus status = json_job_run(job, write_review, &review);
    if (status == JOB_TOO_LARGE) {
        return problem_reply(PROBLEM_INVALID_MODEL, review.first_detail, review.first_pointer);
    }
    return status == JOB_OK ? review.reply
                            : problem_reply(problem_of_status(status), job->detail, NULL);
}

static void solve_check(const Call *call, Field request) {
    solve_read(call->model, request);
}

static Reply solve_answer(Job *job, const Call *call, Field request) {
    SolveRequest read = solve_read(call->model, request);
    return reply_json(job, 200, "application/json", write_result(job, solve_run(job, &read)));
}

static const OperationKind OPERATIONS[OPERATION_COUNT] = {
    [OPERATION_SOLVE] = {"solve", "/v1/solve/{model}", "MODEL FILE", "print one model's results",
                         "body", MAX_BODY_BYTES, solve_answer, solve_check, .names_model = true},
    [OPERATION_SWEEP] = {"sweep", "/v1/sweep/{model}", "MODEL FILE [--csv]",
                         "print a table over a range of parameters", "body", MAX_BODY_BYTES,
                         sweep_answer, sweep_check, .names_model = true, .parallel = true},
    [OPERATION_SIZE] = {"size", "/v1/size/{model}", "MODEL FILE",
                        "print the parameter value that meets targets", "body", MAX_BODY_BYTES,
                        size_answer, size_check, .names_model = true},
    [OPERATION_FIT] = {"fit", "/v1/fit", "CAPTURE [FLAGS]",
                       "print a request that models captured traffic", "capture", 0, fit_answer,
                       .repeated = "class"},
};

const char *api_init(void) {
    arena_library_init();
    json_job_install();
    return matrix_library_init() ? NULL
                                 : "this OpenBLAS is the serial variant, which is not thread-safe; "
                                   "install libopenblas0-pthread";
}

const OperationKind *operation_kind(Operation operation) {
    return &OPERATIONS[operation];
}

Operation operation_find(const char *name) {
    Operation operation = 0;
    while (operation < OPERATION_COUNT && strcmp(OPERATIONS[operation].name, name) != 0) {
        operation++;
    }
    return operation;
}

typedef struct {
    const Call *call;
    json_t *request;
    Reply reply;
} Answering;

static Reply refuse_unpacked(Job *job) {
    const char *detail = text_format(job,
                                     "Unpacked, the body is longer than the limit of %d MiB. Leave "
                                     "out white space, or reduce the model.",
                                     MAX_BODY_BYTES >> 20);
    return problem_reply(PROBLEM_BODY_TOO_LARGE, detail, NULL);
}

/* As an object, the parameters get the readers and the messages of a request's fields. */
static json_t *gather_parameters(Reading *reading, const Call *call) {
    const char *repeated = OPERATIONS[call->operation].repeated;
    const Parameter *parameters = call->parameters;
    json_t *object = repeated == NULL ? json_object() : json_pack("{s[]}", repeated);
    for (size_t i = 0; i < call->parameter_count; i++) {
        char *name = text_valid_utf8(reading->job, parameters[i].name);
        for (char *hyphen = name; (hyphen = strchr(hyphen, '-')) != NULL;) {
            *hyphen = '_';
        }
        json_t *value = json_string(text_valid_utf8(reading->job, parameters[i].value));
        if (repeated != NULL && strcmp(name, repeated) == 0) {
            json_array_append_new(json_object_get(object, name), value);
        } else if (json_object_get(object, name) != NULL) {
            field_reject(field_member(field_root(reading, object), name), "This is given twice.");
        } else {
            json_object_set_new(object, name, value);
        }
    }
    return object;
}

static void answer(Job *job, void *context) {
    Answering *answering = context;
    const Call *call = answering->call;
    const OperationKind *kind = &OPERATIONS[call->operation];
    job_checkpoint(job);
    const char *body = call->body;
    size_t size = call->size;
    if (kind->names_model && gzip_is_packed(body, size) &&
        (body = gzip_unpack(job, body, &size, kind->max_body_bytes)) == NULL) {
        answering->reply = refuse_unpacked(job);
        return;
    }
    Reading reading = {.job = job};
    answering->request =
        kind->names_model ? body_parse(job, body, size) : gather_parameters(&reading, call);
    answering->reply = kind->answer(job, call, field_root(&reading, answering->request));
}

Reply api_answer(const Call *call) {
    Answering answering = {.call = call};
    Job job;
    job_init(&job, call->limits);
    JobStatus status = json_job_run(&job, answer, &answering);
    if (status == JOB_INVALID && job.pointer != NULL && OPERATIONS[call->operation].check != NULL) {
        answering.reply =
            review_reply(&job, call, answering.request, OPERATIONS[call->operation].check);
    } else if (status != JOB_OK) {
        answering.reply = problem_reply(problem_of_status(status), job.detail, job.pointer);
    }
    job_free(&job);
    return answering.reply;
}
