#include "api/request/classes.h"

#include <string.h>

static const char *read_name(Field field, const Classes *earlier) {
    const char *name = field_string(field);
    if (name[0] == '\0' || strlen(name) > MAX_CLASS_NAME_BYTES) {
        field_reject(field, "Found %s; a class name has 1 to %d bytes.", field_describe(field),
                     MAX_CLASS_NAME_BYTES);
    }
    if (strcmp(name, "type") == 0) {
        field_reject(field, "A class cannot be named \"type\", which marks a single description.");
    }
    for (size_t c = 0; c < earlier->count; c++) {
        if (strcmp(name, earlier->names[c]) == 0) {
            field_reject(field, "The class %s is named twice.", field_describe(field));
        }
    }
    return name;
}

/* A description that lacks its `type` has numbers where a class would have an object. */
static bool holds_an_object(json_t *object) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value) {
        if (json_is_object(value)) {
            return true;
        }
    }
    return false;
}

static bool describes_one_class(Field arrivals) {
    const json_t *type = json_object_get(arrivals.json, "type");
    return json_is_string(type) && !field_is_word(field_member(arrivals, "type"), "mmap");
}

bool is_given_by_class(Field field) {
    return json_object_get(field.json, "type") == NULL && holds_an_object(field.json);
}

static Classes classes_of_arrivals(Field arrivals) {
    if (describes_one_class(arrivals)) {
        return ONE_CLASS;
    }
    if (!is_given_by_class(arrivals) || field_has_either(arrivals, "high", "low")) {
        return HIGH_AND_LOW;
    }
    const char *key = json_object_iter_key(json_object_iter(arrivals.json));
    Field first = field_member(arrivals, key);
    /* The keys of an object have no order, so they cannot stand for the order of priority. */
    if (json_object_size(arrivals.json) > 1) {
        field_reject(first,
                     "The classes are \"high\" and \"low\". For names of your own, list them in "
                     "\"classes\", highest priority first.");
    }
    return (Classes){1, {read_name(field_standing_for(first, json_string(key)), &(Classes){0})}};
}

Classes read_classes(Field request) {
    Field array = field_member(request, "classes");
    if (!field_present(array)) {
        return classes_of_arrivals(field_member(request, "arrivals"));
    }
    size_t count = field_length(array, 1, MAX_CLASSES);
    Classes classes = {0};
    for (; classes.count < count; classes.count++) {
        classes.names[classes.count] = read_name(field_item(array, classes.count), &classes);
    }
    return classes;
}

static bool names_a_class(json_t *object, const Classes *classes) {
    bool named = false;
    for (size_t c = 0; c < classes->count; c++) {
        named |= json_object_get(object, classes->names[c]) != NULL;
    }
    return named;
}

bool is_single_description(Field field, const Classes *classes) {
    if (!json_is_object(field.json)) {
        field_expected(field, "an object with a type, or with one description for each class");
    }
    if (field_present(field_member(field, "type"))) {
        return true;
    }
    if (!holds_an_object(field.json) && !names_a_class(field.json, classes)) {
        return true;
    }
    field_check_keys(field, classes->names);
    return false;
}

bool is_single_size(Field field, const Classes *classes) {
    return !json_is_object(field.json) || is_single_description(field, classes);
}

Field size_for_class(Field field, const Classes *classes, size_t class_index) {
    return is_single_size(field, classes) ? field
                                          : field_member(field, classes->names[class_index]);
}

Field description_for_class(Field field, const Classes *classes, size_t class_index) {
    if (is_single_description(field, classes)) {
        return field;
    }
    Field member = field_member(field, classes->names[class_index]);
    if (!json_is_object(member.json)) {
        field_flag_expected(member, "an object with a type");
    }
    return member;
}
