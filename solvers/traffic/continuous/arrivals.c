#include "solvers/traffic/continuous/arrivals.h"

#include "solvers/markov/stationary.h"

#include <math.h>

bool arrivals_from_matrices(Job *job, Matrix silent, size_t class_count, const Matrix *marks,
                            Arrivals *arrivals) {
    Matrix moves = matrix_copy(job, silent);
    for (size_t c = 0; c < class_count; c++) {
        matrix_add(moves, 1, marks[c]);
    }
    const bool *recurrent = stationary_recurrent_states(job, moves);
    if (recurrent == NULL) {
        return false;
    }
    Matrix generator = matrix_restrict(job, moves, recurrent);
    size_t phases = generator.rows;
    *arrivals = (Arrivals){.phases = phases, .class_count = class_count, .generator = generator};
    matrix_balance_rows(arrivals->generator);
    arrivals->stationary = stationary_vector(job, arrivals->generator);
    for (size_t c = 0; c < class_count; c++) {
        arrivals->marks[c] = matrix_restrict(job, marks[c], recurrent);
        arrivals->rates[c] =
            vector_dot(phases, arrivals->stationary, matrix_row_sums(job, arrivals->marks[c]));
    }
    for (size_t i = 0; i < phases; i++) {
        double leaving = -matrix_row(arrivals->generator, i)[i];
        for (size_t c = 0; c < class_count; c++) {
            leaving += matrix_row(arrivals->marks[c], i)[i];
        }
        arrivals->fastest = fmax(arrivals->fastest, leaving);
    }
    return true;
}

Arrivals arrivals_birth_death(Job *job, size_t phases, const double *up, const double *down,
                              const double *rates) {
    Matrix switches = matrix_zeros(job, phases, phases);
    Matrix marks = matrix_zeros(job, phases, phases);
    for (size_t i = 0; i < phases; i++) {
        matrix_row(marks, i)[i] = rates[i];
        if (i > 0) {
            matrix_row(switches, i)[i - 1] = down[i];
            matrix_row(switches, i - 1)[i] = up[i - 1];
        }
    }
    Arrivals arrivals;
    if (!arrivals_from_matrices(job, switches, 1, &marks, &arrivals)) {
        job_fail(job, JOB_NOT_CONVERGED, "The rates of a source's phases are too far apart.");
    }
    return arrivals;
}

Arrivals arrivals_none(Job *job) {
    return (Arrivals){.phases = 1,
                      .generator = matrix_zeros(job, 1, 1),
                      .stationary = matrix_identity(job, 1).entries};
}

Arrivals arrivals_superpose(Job *job, const Arrivals *first, const Arrivals *second) {
    Matrix first_identity = matrix_identity(job, first->phases);
    Matrix second_identity = matrix_identity(job, second->phases);
    Matrix stationary =
        matrix_kronecker(job, (Matrix){1, first->phases, (double *)first->stationary},
                         (Matrix){1, second->phases, (double *)second->stationary});
    Arrivals both = {.phases = stationary.columns,
                     .generator = matrix_kronecker(job, first->generator, second_identity),
                     .stationary = stationary.entries,
                     .fastest = first->fastest + second->fastest};
    matrix_add(both.generator, 1, matrix_kronecker(job, first_identity, second->generator));
    for (size_t c = 0; c < first->class_count; c++) {
        both.rates[both.class_count] = first->rates[c];
        both.marks[both.class_count++] = matrix_kronecker(job, first->marks[c], second_identity);
    }
    for (size_t c = 0; c < second->class_count; c++) {
        both.rates[both.class_count] = second->rates[c];
        both.marks[both.class_count++] = matrix_kronecker(job, first_identity, second->marks[c]);
    }
    return both;
}

Matrix arrivals_marginal(Job *job, Matrix rows, size_t phases) {
    size_t group = rows.columns / phases;
    Matrix marginal = matrix_zeros(job, rows.rows, phases);
    for (size_t i = 0; i < rows.rows * phases; i++) {
        marginal.entries[i] = vector_sum(group, rows.entries + i * group);
    }
    return marginal;
}

bool arrivals_are_poisson(const Arrivals *arrivals, size_t class_index) {
    Matrix marks = arrivals->marks[class_index];
    for (size_t i = 0; i < marks.rows; i++) {
        for (size_t j = 0; j < marks.rows; j++) {
            if (matrix_row(marks, i)[j] != (i == j ? marks.entries[0] : 0)) {
                return false;
            }
        }
    }
    return true;
}

double arrivals_rarity(const Arrivals *arrivals) {
    double rarity = 1;
    for (size_t c = 0; c < arrivals->class_count; c++) {
        if (arrivals->rates[c] > 0) {
            rarity = fmin(rarity, arrivals->rates[c] / matrix_norm(arrivals->marks[c]));
        }
    }
    return rarity;
}

const double *arrivals_scales(Job *job, const Arrivals *arrivals) {
    double *scales = job_doubles(job, arrivals->phases);
    for (size_t i = 0; i < arrivals->phases; i++) {
        scales[i] = sqrt(fmax(arrivals->stationary[i], 1e-200));
    }
    return scales;
}

size_t arrivals_likeliest_phase(const Arrivals *arrivals) {
    size_t likeliest = 0;
    for (size_t i = 1; i < arrivals->phases; i++) {
        likeliest = arrivals->stationary[i] > arrivals->stationary[likeliest] ? i : likeliest;
    }
    return likeliest;
}

/* An eigenvector's squares span the same range as the phases' probabilities. */
static const double RAREST_PHASE = 1e-250;

static bool has_the_form(const Arrivals *arrivals) {
    bool fits = arrivals->class_count == 1;
    for (size_t i = 0; fits && i < arrivals->phases; i++) {
        fits = arrivals->stationary[i] > RAREST_PHASE;
        for (size_t j = 0; fits && j < arrivals->phases; j++) {
            bool near = i <= j + 1 && j <= i + 1;
            fits = (near || matrix_row(arrivals->generator, i)[j] == 0) &&
                   (i == j || matrix_row(arrivals->marks[0], i)[j] == 0);
        }
    }
    return fits;
}

const BirthDeath *birth_death_of(Job *job, const Arrivals *arrivals) {
    if (!has_the_form(arrivals)) {
        return NULL;
    }
    size_t phases = arrivals->phases;
    double *up = job_doubles(job, phases);
    double *down = job_doubles(job, phases);
    for (size_t i = 1; i < phases; i++) {
        up[i - 1] = matrix_row(arrivals->generator, i - 1)[i];
        down[i] = matrix_row(arrivals->generator, i)[i - 1];
    }
    BirthDeath *chain = job_alloc(job, 1, sizeof *chain);
    *chain = (BirthDeath){.phases = phases,
                          .up = up,
                          .down = down,
                          .rates = matrix_row_sums(job, arrivals->marks[0]),
                          .stationary = arrivals->stationary,
                          .likeliest = arrivals_likeliest_phase(arrivals)};
    return chain;
}
