/* Dense complex matrices, stored by rows in a job's arena. */
#pragma once

#include "solvers/numerics/matrix.h"

#include <complex.h>

typedef struct {
    size_t rows;
    size_t columns;
    double complex *entries;
} ComplexMatrix;

static inline double complex *cmatrix_row(ComplexMatrix matrix, size_t row) {
    return matrix.entries + row * matrix.columns;
}

/* |re| + |im|: within a factor 1.42 of the modulus, and much quicker. */
static inline double complex_size(double complex value) {
    return __builtin_fabs(creal(value)) + __builtin_fabs(cimag(value));
}

/* exp(z) - 1 and log(1 + z), accurate near 0. */
double complex complex_expm1(double complex z);
double complex complex_log1p(double complex z);

ComplexMatrix cmatrix_zeros(Job *job, size_t rows, size_t columns);
ComplexMatrix cmatrix_of_real(Job *job, Matrix source);
ComplexMatrix cmatrix_scaled(Job *job, double complex factor, ComplexMatrix source);
ComplexMatrix cmatrix_adjoint(Job *job, ComplexMatrix source);
ComplexMatrix cmatrix_product(Job *job, ComplexMatrix left, ComplexMatrix right);

/* As a column. */
ComplexMatrix cmatrix_row_sums(Job *job, ComplexMatrix matrix);

/* sum += weight * term, sum += value * I, and sum += left * right */
void cmatrix_add(ComplexMatrix sum, double complex weight, ComplexMatrix term);
void cmatrix_add_diagonal(ComplexMatrix sum, double complex value);
void cmatrix_add_product(ComplexMatrix sum, ComplexMatrix left, ComplexMatrix right);

/* In place, and destroying `square`: the column becomes A^-1 column; the row, row A^-1. A
 * singular matrix gives values that are not finite. */
void cmatrix_solve_column(Job *job, ComplexMatrix square, double complex *column);
void cmatrix_solve_row(Job *job, ComplexMatrix square, double complex *row);
void cmatrix_invert(Job *job, ComplexMatrix square);

/* Makes `square` upper triangular, T, and returns the unitary U with A = U T U*. */
ComplexMatrix cmatrix_schur(Job *job, ComplexMatrix square);
