/* Reads vectors, matrices and probabilities. */
#pragma once

#include "api/request/field.h"
#include "solvers/numerics/matrix.h"

/* A square matrix whose order lies in the given bounds. */
Matrix read_square_matrix(Field rows, size_t min_order, size_t max_order, Range range);

/* Whether probabilities with this sum are near enough to 1 to be rescaled. */
bool probability_sum_is_usable(double sum);

/* The factor that brings probabilities summing to `sum` to 1. Warns when that is more than
 * rounding, and rejects `field` beyond 0.5%. */
double probability_rescaling(Field field, double sum);

/* `count` probabilities that sum to 1. */
double *read_probability_vector(Field array, size_t count);

/* The same from an object's `probabilities`, or from its `weights`. */
double *read_probabilities_or_weights(Field object, size_t count);

/* Of a Markov chain in continuous time: rejects a negative entry off the diagonal. */
void require_rates_off_diagonal(Field rows, Matrix matrix);

/* What a row sums to, with `added` joining it; 0 when that is only rounding. */
double row_imbalance(Matrix matrix, size_t row, double added);
