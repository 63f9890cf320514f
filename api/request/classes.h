/* The names of a request's classes, and fields that may be given for each. */
#pragma once

#include "api/request/field.h"
#include "solvers/result/output.h"

typedef struct {
    size_t count;
    const char *names[MAX_CLASSES + 1]; /* highest priority first, then NULL */
} Classes;

#define HIGH_AND_LOW ((Classes){2, {"high", "low", NULL}})
#define ONE_CLASS ((Classes){1, {"default", NULL}})

/* The request's `classes`. Without them: the one class that the arrivals describe, or high and low.
 */
Classes read_classes(Field request);

/* Whether `field` holds descriptions under names. */
bool is_given_by_class(Field field);

/* Whether `field` is one description, rather than one for each class. Checks the classes' keys. */
bool is_single_description(Field field, const Classes *classes);

/* The same for `service` and `packet_size`, where a description need not be an object. */
bool is_single_size(Field field, const Classes *classes);
Field size_for_class(Field field, const Classes *classes, size_t class_index);

/* The description that applies to a class: `field` itself, or its member of that name. */
Field description_for_class(Field field, const Classes *classes, size_t class_index);
