/* routes/service.json is the frame, with the routes that name no model. routes/fit.json joins it,
 * routes/model.json is added once for each model, and every other file in api/schemas/ holds named
 * schemas. */
#include "api/openapi.h"

#include "api/bundle.h"
#include "api/json_job.h"
#include "api/listing.h"
#include "api/request/field.h"
#include "api/response/problem.h"
#include "api/text.h"

#include <string.h>

/* Schemas that follow from the written ones, so that no model describes its request twice. */

static const char REFERENCE_PREFIX[] = "#/components/schemas/";

typedef struct {
    const char *suffix;
    const char *const *optional; /* what is no longer required; NULL for everything */
} Variant;

static const Variant VARIANTS[] = {
    {".partial", NULL},
    {".narrowed", NAMES("delay", "queue_length", "queue_length_after_departure",
                        "queue_length_at_low_arrivals", "interdeparture_time", "virtual_delay",
                        "unfinished_work", "covariance", "covariance_after_departure")},
};

typedef struct {
    Job *job;
    json_t *schemas;
    const Variant *variant;
} Deriving;

/* Calls `visit` on a schema and on each one within it, the inner ones first. */
static void walk(json_t *schema, void (*visit)(json_t *schema, void *context), void *context) {
    const char *keyword = NULL;
    json_t *value = NULL;
    json_object_foreach(schema, keyword, value) {
        const char *name = NULL;
        json_t *inner = NULL;
        if (strcmp(keyword, "properties") == 0) {
            json_object_foreach(value, name, inner) {
                walk(inner, visit, context);
            }
        } else if (strcmp(keyword, "items") == 0 || strcmp(keyword, "additionalProperties") == 0) {
            walk(value, visit, context);
        } else if (strlen(keyword) == strlen("allOf") && strcmp(keyword + 3, "Of") == 0) {
            for (size_t i = 0; i < json_array_size(value); i++) {
                walk(json_array_get(value, i), visit, context);
            }
        }
    }
    if (json_is_object(schema)) {
        visit(schema, context);
    }
}

static bool is_optional(const Variant *variant, const json_t *name) {
    const char *const *optional = variant->optional;
    while (optional != NULL && *optional != NULL &&
           strcmp(*optional, json_string_value(name)) != 0) {
        optional++;
    }
    return optional == NULL || *optional != NULL;
}

/* Without their required members, alternatives overlap, and some say nothing. */
static void relax_alternatives(json_t *schema) {
    json_t *alternatives = json_object_get(schema, "oneOf");
    if (alternatives != NULL) {
        json_object_set(schema, "anyOf", alternatives);
        json_object_del(schema, "oneOf");
    }
    alternatives = json_object_get(schema, "anyOf");
    for (size_t i = 0; i < json_array_size(alternatives); i++) {
        if (json_object_size(json_array_get(alternatives, i)) == 0) {
            json_object_del(schema, "anyOf");
            break;
        }
    }
}

static const char *derive(const Deriving *deriving, const char *name);

static void relax(json_t *schema, void *context) {
    const Deriving *deriving = context;
    json_t *required = json_object_get(schema, "required");
    for (size_t i = json_array_size(required); i-- > 0;) {
        if (is_optional(deriving->variant, json_array_get(required, i))) {
            json_array_remove(required, i);
        }
    }
    if (json_array_size(required) == 0) {
        json_object_del(schema, "required");
    }
    if (deriving->variant->optional == NULL) {
        json_object_del(schema, "minProperties");
        json_object_del(schema, "dependentRequired");
        relax_alternatives(schema);
    }
    const char *reference = json_string_value(json_object_get(schema, "$ref"));
    if (reference != NULL) {
        const char *name = derive(deriving, reference + strlen(REFERENCE_PREFIX));
        json_object_set_new(
            schema, "$ref",
            json_string(text_format(deriving->job, "%s%s", REFERENCE_PREFIX, name)));
    }
}

/* The name of a schema's variant, which is its own when nothing changes. */
static const char *derive(const Deriving *deriving, const char *name) {
    const char *derived = text_format(deriving->job, "%s%s", name, deriving->variant->suffix);
    if (json_object_get(deriving->schemas, derived) == NULL) {
        const json_t *original = json_object_get(deriving->schemas, name);
        json_t *copy = json_deep_copy(original);
        walk(copy, relax, (void *)deriving);
        if (copy == NULL || json_equal(copy, original)) {
            return name;
        }
        json_object_set_new(deriving->schemas, derived, copy);
    }
    return derived;
}

static void add_if_variant(json_t *schema, void *context) {
    Deriving *deriving = context;
    const char *reference = json_string_value(json_object_get(schema, "$ref"));
    const char *suffix = reference == NULL ? NULL : strrchr(reference, '.');
    for (size_t i = 0; i < COUNT_OF(VARIANTS) && suffix != NULL; i++) {
        if (strcmp(suffix, VARIANTS[i].suffix) == 0) {
            const char *name = reference + strlen(REFERENCE_PREFIX);
            deriving->variant = &VARIANTS[i];
            name = derive(deriving, text_format(deriving->job, "%.*s", (int)(suffix - name), name));
            json_object_set_new(
                schema, "$ref",
                json_string(text_format(deriving->job, "%s%s", REFERENCE_PREFIX, name)));
        }
    }
}

static void walk_all(json_t *schemas, void (*visit)(json_t *schema, void *context), void *context) {
    json_t *written = json_copy(schemas); /* a visit may add to `schemas` */
    const char *name = NULL;
    json_t *schema = NULL;
    json_object_foreach(written, name, schema) {
        walk(schema, visit, context);
    }
}

/* Makes each schema that one of `schemas` refers to as NAME.partial or NAME.narrowed. The first
 * requires nothing, as in the base of a sweep. The second lacks the figures that sizing may leave
 * out. */
static void schema_add_variants(Job *job, json_t *schemas) {
    walk_all(schemas, add_if_variant, &(Deriving){job, schemas, NULL});
}

static void describe_default(json_t *schema, void *job) {
    const json_t *value = json_object_get(schema, "default");
    if (value == NULL) {
        return;
    }
    const char *description = json_string_value(json_object_get(schema, "description"));
    const char *text =
        text_format(job, "%s%sDefault: `%s`.", description == NULL ? "" : description,
                    description == NULL ? "" : " ",
                    json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)));
    json_object_set_new(schema, "description", json_string(text));
    json_object_del(schema, "default");
}

/* Moves each `default` into its description: client generators read one as "always present". */
static void schema_describe_defaults(Job *job, json_t *schemas) {
    walk_all(schemas, describe_default, job);
}

static const char SCHEMA_FOLDER[] = "api/schemas/";
static const char SERVICE_ROUTES[] = "api/schemas/routes/service.json";
static const char FIT_ROUTE[] = "api/schemas/routes/fit.json";
static const char MODEL_ROUTES[] = "api/schemas/routes/model.json";
static const char MODEL_PLACEHOLDER[] = "{model}";

/* Follows keys, which end with NULL, and makes the objects that are missing. */
static json_t *descend(json_t *json, const char *const *keys) {
    for (; *keys != NULL; keys++) {
        if (json_object_get(json, *keys) == NULL) {
            json_object_set_new(json, *keys, json_object());
        }
        json = json_object_get(json, *keys);
    }
    return json;
}

#define AT(json, ...) descend(json, (const char *const[]){__VA_ARGS__, NULL})

static void add_schemas(Job *job, json_t *document) {
    for (const BundledFile *file = api_files; file->name != NULL; file++) {
        if (document_stem(job, file, SCHEMA_FOLDER) != NULL) {
            json_object_update(AT(document, "components", "schemas"),
                               document_parse(job, file->name, file->bytes));
        }
    }
}

/* Each status has a schema, Problem404 and so on, that allows only its own codes. */
static void add_problem_schemas(Job *job, json_t *document) {
    for (Problem problem = 0; problem < PROBLEM_COUNT; problem++) {
        const ProblemKind *kind = problem_kind(problem);
        json_t *schema =
            AT(document, "components", "schemas", text_format(job, "Problem%u", kind->status));
        if (json_object_size(schema) == 0) {
            json_object_update(schema,
                               json_pack("{s[{ss}] s{s{si} s{s[]}}}", "allOf", "$ref",
                                         "#/components/schemas/Problem", "properties", "status",
                                         "const", (int)kind->status, "code", "enum"));
        }
        json_array_append_new(AT(schema, "properties", "code", "enum"), json_string(kind->code));
    }
}

static const char *with_model_name(Job *job, const char *text, const Model *model) {
    const char *done = "";
    for (const char *next; (next = strstr(text, MODEL_PLACEHOLDER)) != NULL;
         text = next + strlen(MODEL_PLACEHOLDER)) {
        done = text_format(job, "%s%.*s%s", done, (int)(next - text), text, model->name);
    }
    return text_format(job, "%s%s", done, text);
}

static void add_examples(Job *job, json_t *document, const Model *model) {
    json_t *examples = listing_examples(job, model);
    for (size_t i = 0; i < json_array_size(examples); i++) {
        json_t *example = json_array_get(examples, i);
        const char *path =
            text_format(job, "/v1/%s/%s", json_string_value(AT(example, "operation")), model->name);
        json_object_set(AT(document, "paths", path, "post", "requestBody", "content",
                           "application/json", "examples", json_string_value(AT(example, "name"))),
                        "value", AT(example, "request"));
    }
}

static void add_model(Job *job, json_t *document, const Model *model) {
    const char *routes = with_model_name(job, bundle_find(api_files, MODEL_ROUTES)->bytes, model);
    json_object_update_recursive(document, document_parse(job, MODEL_ROUTES, routes));
    json_array_append_new(AT(document, "tags"),
                          json_pack("{ssss}", "name", model->name, "description", model->summary));
    add_examples(job, document, model);
}

static json_t *build_document(Job *job) {
    json_t *document =
        document_parse(job, SERVICE_ROUTES, bundle_find(api_files, SERVICE_ROUTES)->bytes);
    json_object_set_new(AT(document, "info"), "version", json_string(PRIOQ_VERSION));
    json_object_update_recursive(
        document, document_parse(job, FIT_ROUTE, bundle_find(api_files, FIT_ROUTE)->bytes));
    add_schemas(job, document);
    add_problem_schemas(job, document);
    for (size_t i = 0; i < model_count(); i++) {
        add_model(job, document, model_at(i));
    }
    schema_describe_defaults(job, AT(document, "components", "schemas"));
    schema_add_variants(job, AT(document, "components", "schemas"));
    return document;
}

Reply api_openapi(void) {
    return document_reply(build_document);
}
