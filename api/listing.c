#include "api/listing.h"

#include "api/api.h"
#include "api/bundle.h"
#include "api/text.h"

#include <math.h>
#include <string.h>

static json_t *list_limits(Job *job, const Model *model) {
    json_t *limits = json_object();
    for (const ModelLimit *limit = model->limits; limit != NULL && limit->name != NULL; limit++) {
        bool whole = limit->value == floor(limit->value) && fabs(limit->value) < 0x1p53;
        json_t *value = whole ? json_integer((json_int_t)limit->value) : json_real(limit->value);
        json_object_set_new(limits, text_format(job, "max_%s", limit->name), value);
        if (model->slotted) { /* released clients read these without the prefix */
            json_object_set(limits, limit->name, value);
        }
    }
    return limits;
}

/* "sweep-load" is a sweep and "size-buffer" a sizing; any other name is a solve. */
static Operation operation_of_example(const char *name) {
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        size_t length = strlen(operation_kind(operation)->name);
        if (strncmp(name, operation_kind(operation)->name, length) == 0 && name[length] == '-') {
            return operation;
        }
    }
    return OPERATION_SOLVE;
}

json_t *listing_examples(Job *job, const Model *model) {
    const char *folder = text_format(job, "examples/%s/", model->name);
    json_t *examples = json_array();
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        for (const BundledFile *file = api_files; file->name != NULL; file++) {
            const char *name = document_stem(job, file, folder);
            if (name != NULL && operation_of_example(name) == operation) {
                json_array_append_new(examples,
                                      json_pack("{ssssso}", "name", name, "operation",
                                                operation_kind(operation)->name, "request",
                                                document_parse(job, file->name, file->bytes)));
            }
        }
    }
    return examples;
}

static json_t *list_models(Job *job) {
    json_t *models = json_array();
    for (size_t i = 0; i < model_count(); i++) {
        const Model *model = model_at(i);
        json_array_append_new(models, json_pack("{sssssbsoso}", "name", model->name, "summary",
                                                model->summary, "slotted", model->slotted, "limits",
                                                list_limits(job, model), "examples",
                                                listing_examples(job, model)));
    }
    return json_pack("{so}", "models", models);
}

Reply api_models_listing(void) {
    return document_reply(list_models);
}
