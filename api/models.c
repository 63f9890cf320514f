#include "api/models.h"

#include <strings.h>

/* Each is defined in its file in api/models/. */
extern const Model mmpp_fifo_model;
extern const Model mmpp_priority_model;
extern const Model simulated_port_model;
extern const Model slotted_priority_model;
extern const Model expedited_forwarding_model;
extern const Model ibp_priority_model;
extern const Model shared_buffer_model;

static const Model *const MODELS[] = {
    &mmpp_fifo_model,        &mmpp_priority_model,        &simulated_port_model,
    &slotted_priority_model, &expedited_forwarding_model, &ibp_priority_model,
    &shared_buffer_model,
};

size_t model_count(void) {
    return COUNT_OF(MODELS);
}

const Model *model_at(size_t index) {
    return index < COUNT_OF(MODELS) ? MODELS[index] : NULL;
}

const Model *model_find(const char *name) {
    for (size_t i = 0; i < model_count(); i++) {
        if (strcasecmp(model_at(i)->name, name) == 0) {
            return model_at(i);
        }
    }
    return NULL;
}

static const char *models_that_take(Job *job, const char *key) {
    const char *names[COUNT_OF(MODELS) + 1] = {0};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(MODELS); i++) {
        if (text_is_among(key, MODELS[i]->fields)) {
            names[count++] = MODELS[i]->name;
        }
    }
    return count == 0 ? NULL
                      : text_format(job, " It needs the model %s.", text_choices(job, names));
}

void model_check_keys(const Model *model, Field request) {
    field_check_keys_with(request, model->fields, models_that_take);
}
