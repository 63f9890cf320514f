#include "api/continuous/generator.h"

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
