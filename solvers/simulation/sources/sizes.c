#include "solvers/simulation/sources/sizes.h"

enum { STEPS_PER_CHECKPOINT = 64 }; /* the clock then costs about a twentieth of the steps */

static double leaving_rate(const Service *law, size_t phase) {
    return -matrix_row(law->generator, phase)[phase];
}

Sizes sizes_start(Job *job, const Service *law, Rng rng) {
    Sizes sizes = {law, .rng = rng};
    if (law->count > 0) {
        sizes.first = choice_of(job, law->count, law->weights);
    }
    if (law->form == SERVICE_PHASE_TYPE) {
        sizes.moves = job_alloc(job, law->count, sizeof *sizes.moves);
        for (size_t i = 0; i < law->count; i++) {
            double *rates = vector_copy(job, law->count, matrix_row(law->generator, i));
            rates[i] = law->exits[i];
            sizes.moves[i] = choice_of(job, law->count, rates);
        }
    }
    return sizes;
}

static double draw_phase_type(Job *job, const Sizes *sizes, Rng *rng) {
    double bytes = 0;
    size_t phase = choice_draw(sizes->first, rng);
    for (size_t steps = 1;; steps++) {
        bytes += rng_exponential(rng) / leaving_rate(sizes->law, phase);
        size_t next = choice_draw(sizes->moves[phase], rng);
        if (next == phase) {
            return bytes;
        }
        phase = next;
        if (steps % STEPS_PER_CHECKPOINT == 0) {
            job_checkpoint(job);
        }
    }
}

static double draw_continuous(Job *job, const Sizes *sizes, const Service *law, Rng *rng) {
    switch (law->form) {
    case SERVICE_ERLANGS: {
        double rate = law->values[choice_draw(sizes->first, rng)];
        return rng_gamma(rng, (double)law->stages) / rate;
    }
    case SERVICE_GAMMA:
        return rng_gamma(rng, law->shape) / law->rate;
    case SERVICE_UNIFORM:
        return law->min + (law->max - law->min) * rng_uniform(rng);
    default:
        return draw_phase_type(job, sizes, rng);
    }
}

void sizes_draw(Job *job, Sizes *sizes, size_t count, Packet *packets) {
    const Service *law = sizes->law;
    if (law->form != SERVICE_ATOMS) {
        for (size_t i = 0; i < count; i++) {
            packets[i].bytes = draw_continuous(job, sizes, law, &sizes->rng);
        }
        return;
    }
    /* The usual case has a loop with no calls, which keeps all in registers. */
    Rng rng = sizes->rng;
    AliasTable choice = sizes->first;
    const double *values = law->values;
    for (size_t i = 0; i < count; i++) {
        packets[i].bytes = values[choice.count == 1 ? 0 : choice_draw(choice, &rng)];
    }
    sizes->rng = rng;
}

double sizes_steps(const Service *law) {
    double fastest = 0;
    for (size_t i = 0; law->form == SERVICE_PHASE_TYPE && i < law->count; i++) {
        fastest = fmax(fastest, leaving_rate(law, i));
    }
    return fastest * law->moments.raw[0];
}
