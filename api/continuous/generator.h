/* Checks the matrices of Markov chains in continuous time. */
#pragma once

#include "api/request/arrays.h"

/* Rejects a negative entry off the diagonal. */
void require_rates_off_diagonal(Field rows, Matrix matrix);

/* What a row sums to, with `added` joining it; 0 when that is only rounding. */
double row_imbalance(Matrix matrix, size_t row, double added);
