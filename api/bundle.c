#include "api/bundle.h"

#include "api/call.h"
#include "api/response/problem.h"
#include "api/text.h"

#include <string.h>

const BundledFile *bundle_find(const BundledFile *bundle, const char *name) {
    for (; bundle->name != NULL; bundle++) {
        if (strcmp(bundle->name, name) == 0) {
            return bundle;
        }
    }
    return NULL;
}

typedef struct {
    json_t *(*build)(Job *job);
    Reply reply;
} Building;

static void write_document(Job *job, void *context) {
    Building *building = context;
    building->reply = reply_json(job, 200, "application/json", building->build(job));
}

Reply document_reply(json_t *(*build)(Job *job)) {
    Building building = {.build = build};
    Job job;
    job_init(&job, (JobLimits){DEFAULT_MEMORY_BYTES, INFINITY, NULL});
    JobStatus status = json_job_run(&job, write_document, &building);
    if (status != JOB_OK) {
        building.reply = problem_reply(problem_of_status(status), job.detail, NULL);
    }
    job_free(&job);
    return building.reply;
}

const char *document_stem(Job *job, const BundledFile *file, const char *folder) {
    if (strncmp(file->name, folder, strlen(folder)) != 0) {
        return NULL;
    }
    const char *name = file->name + strlen(folder);
    if (strchr(name, '/') != NULL) {
        return NULL;
    }
    return text_format(job, "%.*s", (int)(strlen(name) - strlen(".json")), name);
}

json_t *document_parse(Job *job, const char *name, const char *text) {
    json_error_t error;
    json_t *json = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (json == NULL) {
        job_fail(job, JOB_MALFORMED, "The built-in file %s is broken at line %d: %s", name,
                 error.line, error.text);
    }
    return json;
}
