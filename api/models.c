#include "api/models.h"

#include <strings.h>

/* Each is defined in its file in api/models/; one that is not built is left out of the table. */
extern const Model mmpp_fifo_model __attribute__((weak));
extern const Model mmpp_priority_model __attribute__((weak));
extern const Model slotted_priority_model __attribute__((weak));
extern const Model expedited_forwarding_model __attribute__((weak));
extern const Model ibp_priority_model __attribute__((weak));
extern const Model shared_buffer_model __attribute__((weak));

static const Model *const MODELS[] = {
    &mmpp_fifo_model,    &mmpp_priority_model, &slotted_priority_model, &expedited_forwarding_model,
    &ibp_priority_model, &shared_buffer_model,
};

size_t model_count(void) {
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(MODELS); i++) {
        count += MODELS[i] != NULL;
    }
    return count;
}

const Model *model_at(size_t index) {
    for (size_t i = 0; i < COUNT_OF(MODELS); i++) {
        if (MODELS[i] != NULL && index-- == 0) {
            return MODELS[i];
        }
    }
    return NULL;
}

const Model *model_find(const char *name) {
    for (size_t i = 0; i < model_count(); i++) {
        if (strcasecmp(model_at(i)->name, name) == 0) {
            return model_at(i);
        }
    }
    return NULL;
}
