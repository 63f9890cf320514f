#include "api/request/arrays.h"

static const double RESCALED_WITHIN = 0.005;
static const double ROUNDING = 1e-9;

static double *read_numbers(Field array, size_t count, Range range) {
    field_length(array, count, count);
    double *values = job_doubles(field_job(array), count);
    for (size_t i = 0; i < count; i++) {
        values[i] = field_number(field_item(array, i), range);
    }
    return values;
}

Matrix read_square_matrix(Field rows, size_t min_order, size_t max_order, Range range) {
    Job *job = field_job(rows);
    size_t order = field_length(rows, min_order, max_order);
    Matrix matrix = matrix_zeros(job, order, order);
    for (size_t i = 0; i < order; i++) {
        ArenaMark scratch = arena_mark(&job->arena);
        vector_add(order, matrix_row(matrix, i), 1,
                   read_numbers(field_item(rows, i), order, range));
        arena_rewind(&job->arena, scratch);
    }
    return matrix;
}

bool probability_sum_is_usable(double sum) {
    return fabs(sum - 1) <= RESCALED_WITHIN + ROUNDING;
}

double probability_rescaling(Field field, double sum) {
    if (field_holds_fault(field)) {
        return 1;
    }
    if (!probability_sum_is_usable(sum)) {
        field_flag(field, "The probabilities sum to %.9g; they must sum to 1, within 0.5%%.", sum);
        return 1;
    }
    if (fabs(sum - 1) > ROUNDING) {
        job_warn(field_job(field), "rescaled-probabilities",
                 "The probabilities at %s sum to %.12g, and were rescaled to 1.",
                 field_pointer(field), sum);
    }
    return 1 / sum;
}

double *read_probability_vector(Field array, size_t count) {
    double *values = read_numbers(array, count, PROBABILITY);
    vector_scale(count, values, probability_rescaling(array, vector_sum(count, values)));
    return values;
}

double *read_probabilities_or_weights(Field object, size_t count) {
    Field probabilities = field_member(object, "probabilities");
    Field weights = field_member(object, "weights");
    if (!field_present(weights)) {
        return read_probability_vector(probabilities, count);
    }
    if (field_present(probabilities)) {
        field_reject(weights, "Give either probabilities or weights, not both.");
    }
    double *values = read_numbers(weights, count, NON_NEGATIVE);
    double sum = vector_sum(count, values);
    if (!(sum >= POSITIVE.min)) {
        field_reject(weights, "The weights sum to %g; at least one must be above 0.", sum);
    }
    for (size_t i = 0; i < count; i++) {
        values[i] /= sum;
    }
    return values;
}

/* People type a third as 0.3333333. */
static const double ROUNDED_WITHIN = 1e-6;

void require_rates_off_diagonal(Field rows, Matrix matrix) {
    for (size_t i = 0; i < matrix.rows; i++) {
        for (size_t j = 0; j < matrix.columns; j++) {
            double rate = matrix_row(matrix, i)[j];
            if (i != j && rate != 0 && rate < POSITIVE.min) {
                field_expected(field_item(field_item(rows, i), j),
                               "a rate of 0, or of at least 1e-30: only the diagonal is negative");
            }
        }
    }
}

double row_imbalance(Matrix matrix, size_t row, double added) {
    const double *entries = matrix_row(matrix, row);
    double sum = vector_sum(matrix.columns, entries) + added;
    return fabs(sum) <= ROUNDED_WITHIN * fabs(entries[row]) ? 0 : sum;
}
