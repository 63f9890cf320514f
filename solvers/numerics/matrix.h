/* Dense real matrices, stored by rows in a job's arena. */
#pragma once

#include "solvers/numerics/vector.h"

typedef struct {
    size_t rows;
    size_t columns;
    double *entries; /* entry (i, j) is entries[i * columns + j] */
} Matrix;

/* LU factors of a square matrix, for repeated solves. */
typedef struct {
    Matrix factors;
    int *pivots;
} Factored;

static inline double *matrix_row(Matrix matrix, size_t row) {
    return matrix.entries + row * matrix.columns;
}

/* Makes OpenBLAS safe and fast under many callers; call once, before any thread starts. False
 * when the installed OpenBLAS is the serial variant, which is not thread-safe. */
bool matrix_library_init(void);

Matrix matrix_zeros(Job *job, size_t rows, size_t columns);
Matrix matrix_identity(Job *job, size_t order);
Matrix matrix_copy(Job *job, Matrix source);
Matrix matrix_transpose(Job *job, Matrix source);
Matrix matrix_product(Job *job, Matrix left, Matrix right);
Matrix matrix_kronecker(Job *job, Matrix left, Matrix right);

/* sum += weight * term */
void matrix_add(Matrix sum, double weight, Matrix term);
/* sum += weight * left * right */
void matrix_add_product(Matrix sum, double weight, Matrix left, Matrix right);
void matrix_scale(Matrix matrix, double factor);

/* row * matrix, and matrix * (1, ..., 1) */
double *matrix_row_times(Job *job, const double *row, Matrix matrix);
double *matrix_row_sums(Job *job, Matrix matrix);

/* The largest sum of absolute values in a row. */
double matrix_norm(Matrix matrix);

/* `count` columns, from `first` on. */
Matrix matrix_columns(Job *job, Matrix source, size_t first, size_t count);

/* The rows and columns that are marked. */
Matrix matrix_restrict(Job *job, Matrix square, const bool *kept);

/* Writes `block` into `target`, with its corner at (row, column). */
void matrix_place(Matrix target, size_t row, size_t column, Matrix block);

/* Sets the diagonal so that each row sums to 0. */
void matrix_balance_rows(Matrix generator);

/* (I - weight * part)^-1, for an M-matrix. Without pivoting only the diagonal is ever reduced, so
 * small entries keep their digits. */
Matrix matrix_resolvent(Job *job, double weight, Matrix part);

/* Fails the job when the matrix is singular. */
Factored matrix_factor(Job *job, Matrix square);
/* In place: each row r of `rows` becomes r A^-1. */
void factored_solve_rows(Factored factored, Matrix rows);
