#include "tests/support/examples.h"

#include "api/listing.h"
#include "api/text.h"

#include <string.h>

/* Tests answer each example hundreds of times, in as many variants. */
static json_t *shortened(const Model *model, json_t *request) {
    json_t *base = json_object_get(request, "base");
    if (strcmp(model->name, "simulated-port") == 0) {
        json_object_set_new(base == NULL ? request : base, "simulation",
                            json_pack("{sisi}", "packets", 20000, "seed", 1));
    }
    return request;
}

Examples examples_all(Job *job) {
    size_t capacity = 0;
    for (size_t m = 0; m < model_count(); m++) {
        capacity += json_array_size(listing_examples(job, model_at(m)));
    }
    Examples examples = {0, job_alloc(job, capacity, sizeof(Example))};
    for (size_t m = 0; m < model_count(); m++) {
        json_t *listed = listing_examples(job, model_at(m));
        for (size_t i = 0; i < json_array_size(listed); i++) {
            json_t *entry = json_array_get(listed, i);
            examples.items[examples.count++] = (Example){
                model_at(m),
                operation_find(json_string_value(json_object_get(entry, "operation"))),
                json_string_value(json_object_get(entry, "name")),
                shortened(model_at(m), json_object_get(entry, "request")),
            };
        }
    }
    return examples;
}

json_t *place_get(Place place) {
    return place.key == NULL ? json_array_get(place.parent, place.index)
                             : json_object_get(place.parent, place.key);
}

void place_set(Place place, json_t *value) {
    if (place.key == NULL) {
        json_array_set(place.parent, place.index, value);
    } else {
        json_object_set(place.parent, place.key, value);
    }
}

static size_t count_inside(json_t *json) {
    size_t count = 0;
    const char *key = NULL;
    json_t *child = NULL;
    json_object_foreach(json, key, child) {
        count += 1 + count_inside(child);
    }
    for (size_t i = 0; i < json_array_size(json); i++) {
        count += 1 + count_inside(json_array_get(json, i));
    }
    return count;
}

static void collect(Job *job, json_t *json, const char *pointer, Places *places) {
    const char *key = NULL;
    json_t *child = NULL;
    json_object_foreach(json, key, child) {
        const char *inner = text_format(job, "%s/%s", pointer, key);
        places->items[places->count++] = (Place){json, key, 0, inner};
        collect(job, child, inner, places);
    }
    for (size_t i = 0; i < json_array_size(json); i++) {
        const char *inner = text_format(job, "%s/%zu", pointer, i);
        places->items[places->count++] = (Place){json, NULL, i, inner};
        collect(job, json_array_get(json, i), inner, places);
    }
}

Places places_in(Job *job, json_t *json) {
    Places places = {0, job_alloc(job, count_inside(json), sizeof(Place))};
    collect(job, json, "", &places);
    return places;
}
