/* Dense complex matrices, stored by rows in a job's arena: products, solves and the Schur form. */
#pragma once

#include "solvers/numerics/complex_number.h"
#include "solvers/numerics/matrix.h"

typedef struct {
    size_t rows;
    size_t columns;
    double complex *entries;
} ComplexMatrix;

static inline double complex *cmatrix_row(ComplexMatrix matrix, size_t row) {
    return matrix.entries + row * matrix.columns;
}

ComplexMatrix cmatrix_zeros(Job *job, size_t rows, size_t columns);
ComplexMatrix cmatrix_of_real(Job *job, Matrix source);
ComplexMatrix cmatrix_scaled(Job *job, double complex factor, ComplexMatrix source);
ComplexMatrix cmatrix_adjoint(Job *job, ComplexMatrix source);
ComplexMatrix cmatrix_product(Job *job, ComplexMatrix left, ComplexMatrix right);

/* As a column. */
ComplexMatrix cmatrix_row_sums(Job *job, ComplexMatrix matrix);

/* sum += weight * term, sum += value * I, and sum += left * right */
void cmatrix_assign(ComplexMatrix target, ComplexMatrix source);
void cmatrix_add(ComplexMatrix sum, double complex weight, ComplexMatrix term);
void cmatrix_add_diagonal(ComplexMatrix sum, double complex value);
void cmatrix_add_product(ComplexMatrix sum, ComplexMatrix left, ComplexMatrix right);

/* The same for a real matrix on the left, whose zeros are skipped. */
void cmatrix_add_sparse_product(ComplexMatrix sum, Matrix left, ComplexMatrix right);

/* The sum of the products of their entries. */
static inline double complex cmatrix_dot(ComplexMatrix left, ComplexMatrix right) {
    return complex_dot(left.rows * left.columns, left.entries, right.entries);
}

/* The sum of complex_size over the entries. */
double cmatrix_size(ComplexMatrix matrix);

/* In place, and destroying `square`: the column becomes A^-1 column; the row, row A^-1. A
 * singular matrix gives values that are not finite. */
void cmatrix_solve_column(Job *job, ComplexMatrix square, double complex *column);
void cmatrix_solve_row(Job *job, ComplexMatrix square, double complex *row);
void cmatrix_invert(Job *job, ComplexMatrix square);

/* The same for several columns at once. */
void cmatrix_solve(ComplexMatrix square, ComplexMatrix right);

/* Makes `square` upper triangular, T, and returns the unitary U with A = U T U*. */
ComplexMatrix cmatrix_schur(Job *job, ComplexMatrix square);
