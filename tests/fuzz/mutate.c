#include "tests/fuzz/mutate.h"

#include "api/request/body.h"
#include "tests/support/examples.h"
#include "tests/support/testing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double EDGES[] = {0,      1,    -1,  2,    0.5,    1e-3,   1 - 1e-9, 1e-9, 1e-30,
                               1e-300, 1000, 1e4, 1e30, 0x1p31, 0x1p53, 0x1p64,   1e300};

/* Grafts come from the examples, and from the forms and fields that they may lack. */
static const char FORMS_FILE[] = "tests/fuzz/forms.json";

static Job donor_job;
static Places donors;

static void collect_donors(Job *job, void *context) {
    (void)context;
    json_t *all = json_load_file(FORMS_FILE, 0, NULL);
    if (all == NULL) {
        job_fail(job, JOB_MALFORMED, "%s cannot be read; run from the repository's root",
                 FORMS_FILE);
    }
    Examples examples = examples_all(job);
    for (size_t i = 0; i < examples.count; i++) {
        json_array_append(all, examples.items[i].request);
    }
    donors = places_in(job, all);
}

void mutate_init(void) {
    job_init(&donor_job, (JobLimits){DEFAULT_MEMORY_BYTES, INFINITY, NULL});
    if (json_job_run(&donor_job, collect_donors, NULL) != JOB_OK) {
        fprintf(stderr, "%s\n", donor_job.detail);
        exit(EXIT_FAILURE);
    }
}

static double changed_number(Random *random, double value) {
    switch (random_whole(random, 0, 3)) {
    case 0:
        return EDGES[random_whole(random, 0, COUNT_OF(EDGES) - 1)];
    case 1:
        return (double)random_whole(random, 0, 12);
    case 2:
        return value * random_between(random, 0.5, 1.5);
    default:
        return value * pow(10, (double)random_whole(random, 0, 12) - 8);
    }
}

/* A donor under the same key, or any donor when `key` is NULL or rare. */
static Place choose_donor(Random *random, const char *key) {
    Place donor = donors.items[random_whole(random, 0, donors.count - 1)];
    for (size_t tries = 0; key != NULL && tries < donors.count; tries++) {
        if (donor.key != NULL && strcmp(donor.key, key) == 0) {
            break;
        }
        donor = donors.items[random_whole(random, 0, donors.count - 1)];
    }
    return donor;
}

static void change(Random *random, Place place) {
    json_t *value = place_get(place);
    size_t choice = random_whole(random, 0, 9);
    if (choice == 0) {
        Place donor = choose_donor(random, random_whole(random, 0, 1) ? "output" : NULL);
        json_object_set(place.parent, donor.key, json_deep_copy(place_get(donor)));
        json_array_append(place.parent, json_deep_copy(value));
    } else if (choice == 1) {
        json_object_del(place.parent, place.key);
        json_array_remove(place.parent, place.index);
    } else if (choice > 2 && json_is_number(value)) {
        place_set(place, json_real(changed_number(random, json_number_value(value))));
    } else {
        place_set(place, json_deep_copy(place_get(choose_donor(random, place.key))));
    }
}

typedef struct {
    const char *text;
    size_t size;
    Random random;
} Mutation;

static void mutate(Job *job, void *context) {
    Mutation *mutation = context;
    json_t *json = body_parse(job, mutation->text, mutation->size);
    Places places = places_in(job, json);
    if (places.count > 0) {
        change(&mutation->random,
               places.items[random_whole(&mutation->random, 0, places.count - 1)]);
    }
    mutation->text = json_dumps(json, JSON_COMPACT | JSON_ENCODE_ANY);
    mutation->size = strlen(mutation->text);
}

size_t mutate_json(char *text, size_t size, size_t capacity, unsigned seed) {
    Mutation mutation = {text, size, random_seeded(seed)};
    Job job;
    job_init(&job, (JobLimits){DEFAULT_MEMORY_BYTES, INFINITY, NULL});
    bool done = json_job_run(&job, mutate, &mutation) == JOB_OK && mutation.size <= capacity;
    if (done) {
        memcpy(text, mutation.text, mutation.size);
    }
    job_free(&job);
    return done ? mutation.size : 0;
}
