#include "tests/support/slot_models.h"

#include "api/text.h"

enum { MOST_PACKETS = 32, FORMS = 7 };

static const char *random_service(Random *random, ChainService *service, double *mean) {
    Job *job = test_job();
    size_t slots = random_whole(random, 2, CHAIN_SERVICE);
    double share = random_between(random, 0.1, 0.6);
    switch (random_whole(random, 0, 2)) {
    case 0:
        service->pmf[slots - 1] = 1;
        *mean = (double)slots - 1;
        return text_format(job, "{'type': 'deterministic', 'mean': %zu}", slots - 1);
    case 1:
        service->pmf[1] = 1;
        service->repeat = share;
        *mean = 1 / (1 - share);
        return text_format(job, "{'type': 'geometric', 'mean': %.17g}", *mean);
    default:
        service->pmf[1] = 1 - share;
        service->pmf[slots] = share;
        *mean = 1 - share + share * (double)slots;
        return text_format(job,
                           "{'type': 'discrete', 'values': [%zu, 1], 'weights': [%.17g, %.17g]}",
                           slots, share, 1 - share);
    }
}

static const char *class_arrivals(size_t form, double rate, double *pmf) {
    static const char *const names[] = {"'bernoulli'", "'poisson'", "'geometric'",
                                        "'binomial', 'sources': 3"};
    if (form == COUNT_OF(names)) {
        pmf[0] = 1 - rate / 2;
        pmf[2] = rate / 2;
        return text_format(test_job(),
                           "{'type': 'discrete', 'values': [0, 2], 'weights': [%.17g, %.17g]}",
                           pmf[0], pmf[2]);
    }
    double sources = form == 0 ? 1 : 3;
    for (size_t i = 0; i < MOST_PACKETS; i++) {
        double k = (double)i;
        if (form == 1) {
            pmf[i] = exp(-rate) * pow(rate, k) / tgamma(k + 1);
        } else if (form == 2) {
            pmf[i] = pow(rate / (1 + rate), k) / (1 + rate);
        } else if (k <= sources) {
            pmf[i] = tgamma(sources + 1) / tgamma(k + 1) / tgamma(sources - k + 1) *
                     pow(rate / sources, k) * pow(1 - rate / sources, sources - k);
        }
    }
    return text_format(test_job(), "{'type': %s, 'rate': %.17g}", names[form], rate);
}

static void add_outcome(ChainModel *chain, size_t high, size_t low, double probability) {
    if (probability > 1e-22) {
        chain->outcomes[chain->outcome_count++] = (ChainOutcome){{high, low}, probability};
    }
}

static const char *independent_arrivals(SlotModel *model, size_t high_form, size_t low_form) {
    double pmfs[2][MOST_PACKETS] = {{0}};
    const char *high = class_arrivals(high_form, model->rates[0], pmfs[0]);
    const char *low = class_arrivals(low_form, model->rates[1], pmfs[1]);
    for (size_t m = 0; m < MOST_PACKETS; m++) {
        for (size_t n = 0; n < MOST_PACKETS; n++) {
            add_outcome(&model->chain, m, n, pmfs[0][m] * pmfs[1][n]);
        }
    }
    return text_format(test_job(), "{'high': %s, 'low': %s}", high, low);
}

/* Two ports, each silent or with a batch of either class. */
static const char *switch_arrivals(SlotModel *model, size_t batch) {
    double chances[3] = {model->rates[0] / (2.0 * batch), model->rates[1] / (2.0 * batch)};
    chances[2] = 1 - chances[0] - chances[1];
    for (size_t one = 0; one < 3; one++) {
        for (size_t other = 0; other < 3; other++) {
            add_outcome(&model->chain, batch * ((one == 0) + (other == 0)),
                        batch * ((one == 1) + (other == 1)), chances[one] * chances[other]);
        }
    }
    return text_format(
        test_job(),
        "{'type': 'switch', 'ports': 2, 'batch': %zu, 'rates': {'high': %.17g, 'low': %.17g}}",
        batch, model->rates[0], model->rates[1]);
}

static const char *joint_arrivals(SlotModel *model, double share) {
    ChainModel *chain = &model->chain;
    double together = share * fmin(model->rates[0], model->rates[1] / 2);
    double high = (model->rates[0] - together) / 2;
    double low = model->rates[1] - 2 * together;
    add_outcome(chain, 1, 2, together);
    add_outcome(chain, 2, 0, high);
    add_outcome(chain, 0, 1, low);
    add_outcome(chain, 0, 0, 1 - together - high - low);
    const char *list = "";
    for (size_t i = 0; i < chain->outcome_count; i++) {
        const ChainOutcome *outcome = &chain->outcomes[i];
        list = text_format(test_job(), "%s, {'high': %zu, 'low': %zu, 'probability': %.17g}", list,
                           outcome->packets[0], outcome->packets[1], outcome->probability);
    }
    return text_format(test_job(), "{'type': 'joint', 'outcomes': [%s]}", list + 1);
}

SlotModel *random_slot_model(uint64_t seed, double load) {
    Random random = random_seeded(seed);
    SlotModel *model = job_alloc(test_job(), 1, sizeof *model);
    double high_share = random_between(&random, 0.2, 0.9);
    const char *services[2];
    for (size_t c = 0; c < 2; c++) {
        double mean = 0;
        services[c] = random_service(&random, &model->chain.services[c], &mean);
        model->rates[c] = load * (c == 0 ? high_share : 1 - high_share) / mean;
    }
    size_t form = seed % FORMS;
    const char *arrivals = NULL;
    if (form == FORMS - 1) {
        arrivals = joint_arrivals(model, random_unit(&random));
    } else if (form == FORMS - 2) {
        arrivals = switch_arrivals(model, 1 + seed / FORMS % 2);
    } else {
        arrivals = independent_arrivals(model, form, (form + 1 + seed / FORMS) % (FORMS - 2));
    }
    model->fields = text_format(test_job(), "'arrivals': %s, 'service': {'high': %s, 'low': %s}",
                                arrivals, services[0], services[1]);
    return model;
}
