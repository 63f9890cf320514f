#include "solvers/continuous/delay_mixture.h"

#include "solvers/continuous/transforms.h"

#include <math.h>

enum { LISTED_SUMS = 512 };
static const double SMOOTH_ACCURACY = 1e-6;
static const double CORNERED_ACCURACY = 1e-4;

static double promised_accuracy(const Tagged *tagged) {
    for (size_t c = 0; c < tagged->involved; c++) {
        if (tagged_meets(tagged, c) && isfinite(tagged->services[c].max)) {
            return CORNERED_ACCURACY;
        }
    }
    return SMOOTH_ACCURACY;
}

/* The fixed service times that can interrupt the class. */
static size_t interruptions(Job *job, const Tagged *tagged, double **lengths) {
    size_t count = 0;
    for (size_t c = 0; c < tagged->index; c++) {
        count += tagged->services[c].count;
    }
    *lengths = job_doubles(job, count);
    count = 0;
    for (size_t c = 0; c < tagged->index && tagged->interrupted; c++) {
        const Service *service = &tagged->services[c];
        if (service->form == SERVICE_ATOMS && tagged_meets(tagged, c)) {
            vector_add(service->count, *lengths + count, 1, service->values);
            count += service->count;
        }
    }
    return count;
}

/* A packet that never waits leaves after its own fixed time and any fixed interruptions. The
 * smallest such sums come in order, since each length need only extend one earlier sum at a time.
 */
static void list_atoms(Job *job, const Tagged *tagged, CurveMixture *mixture) {
    const Service *own = &tagged->services[tagged->index];
    double *starts = vector_copy(job, own->count, own->values);
    size_t start_count = vector_sort_distinct(own->count, starts);
    double *lengths = NULL;
    size_t length_count = interruptions(job, tagged, &lengths);
    size_t *extended = job_alloc(job, length_count, sizeof *extended);
    double *atoms = job_doubles(job, start_count + LISTED_SUMS);
    size_t count = 0;
    size_t started = 0;
    for (; count < LISTED_SUMS && length_count > 0; count++) {
        double next = started < start_count ? starts[started] : INFINITY;
        for (size_t i = 0; i < length_count && count > 0; i++) {
            next = fmin(next, atoms[extended[i]] + lengths[i]);
        }
        atoms[count] = next;
        next *= 1 + 1e-13;
        started += started < start_count && starts[started] <= next;
        for (size_t i = 0; i < length_count && count > 0; i++) {
            extended[i] += atoms[extended[i]] + lengths[i] <= next;
        }
    }
    vector_add(start_count - started, atoms + count, 1, starts + started);
    mixture->atoms = atoms;
    mixture->atom_count = count + start_count - started;
}

CurveMixture delay_mixture(Job *job, const Tagged *tagged, TailCurve *curve) {
    const Service *own = &tagged->services[tagged->index];
    bool shifted = delay_is_shifted_waiting(tagged);
    size_t count = shifted ? own->count : 1;
    MixturePart *parts = job_alloc(job, count, sizeof *parts);
    for (size_t i = 0; i < count; i++) {
        parts[i] = shifted ? (MixturePart){own->weights[i], own->values[i], own->values[i], curve}
                           : (MixturePart){1, 0, own->min, curve};
    }
    CurveMixture mixture = {count, parts, .promised = promised_accuracy(tagged),
                            .owner = tagged->name};
    if (own->form == SERVICE_ATOMS) {
        list_atoms(job, tagged, &mixture);
    }
    return mixture;
}

CurveMixture delay_mixture_of_all(Job *job, size_t class_count, const Tagged *classes,
                                  const CurveMixture *mixtures) {
    CurveMixture room = {0};
    double rate = 0;
    for (size_t c = 0; c < class_count; c++) {
        room.part_count += mixtures[c].part_count;
        room.atom_count += mixtures[c].atom_count;
        rate += classes[c].rate;
    }
    MixturePart *parts = job_alloc(job, room.part_count, sizeof *parts);
    double *atoms = job_doubles(job, room.atom_count);
    CurveMixture all = {.parts = parts, .atoms = atoms, .owner = "total"};
    for (size_t c = 0; c < class_count; c++) {
        for (size_t i = 0; i < mixtures[c].part_count; i++) {
            parts[all.part_count] = mixtures[c].parts[i];
            parts[all.part_count++].weight *= classes[c].rate / rate;
        }
        for (size_t i = 0; i < mixtures[c].atom_count; i++) {
            atoms[all.atom_count++] = mixtures[c].atoms[i];
        }
        all.promised = fmax(all.promised, mixtures[c].promised);
    }
    all.atom_count = vector_sort_distinct(all.atom_count, atoms);
    return all;
}
