#include "api/fit/request.h"

const Model *fitted_model(const FitSettings *settings) {
    return model_find(settings->classes.count == 1 ? "mmpp-fifo" : "mmpp-priority");
}

static json_t *write_numbers(size_t count, const double *numbers) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(array, numbers[i] != 0 ? json_real(numbers[i]) : json_integer(0));
    }
    return array;
}

static json_t *write_arrivals(Job *job, const ClassFit *fit) {
    FittedChain chain = class_fit_chain(job, fit);
    size_t phases = chain.generator.rows;
    if (phases == 1) {
        return json_pack("{sssfsi}", "type", "poisson", "rate", chain.rates[0], "scale", 1);
    }
    json_t *generator = json_array();
    for (size_t i = 0; i < phases; i++) {
        json_array_append_new(generator, write_numbers(phases, matrix_row(chain.generator, i)));
    }
    return json_pack("{sssososi}", "type", "mmpp", "rates", write_numbers(phases, chain.rates),
                     "generator", generator, "scale", 1);
}

static json_t *write_sizes(Job *job, const ClassFit *fit) {
    (void)job;
    SizeMix sizes = class_fit_sizes(fit);
    return json_pack("{sssoso}", "type", "discrete", "values",
                     write_numbers(sizes.count, sizes.bytes), "weights",
                     write_numbers(sizes.count, sizes.shares));
}

static json_t *by_class(Job *job, const Classes *classes, const TrafficFit *traffic,
                        json_t *(*write)(Job *job, const ClassFit *fit)) {
    if (classes->count == 1) {
        return write(job, &traffic->classes[0]);
    }
    json_t *object = json_object();
    for (size_t c = 0; c < classes->count; c++) {
        json_object_set_new(object, classes->names[c], write(job, &traffic->classes[c]));
    }
    return object;
}

json_t *fitted_request(Job *job, const FitSettings *settings, const TrafficFit *traffic,
                       double link_rate) {
    const Classes *classes = &settings->classes;
    json_t *names = classes->count > 1 ? json_array() : NULL;
    for (size_t c = 0; names != NULL && c < classes->count; c++) {
        json_array_append_new(names, json_string(classes->names[c]));
    }
    return json_pack("{s{sf} so* so so sO* s{sfss}}", "link", "rate", link_rate, "classes", names,
                     "arrivals", by_class(job, classes, traffic, write_arrivals), "packet_size",
                     by_class(job, classes, traffic, write_sizes), "queue_limit",
                     settings->queue_limit, "output", "accuracy", FITTED_ACCURACY, "distributions",
                     "ccdf");
}
