#include "solvers/numerics/complex_matrix.h"

#include "solvers/numerics/complex_kernels.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* Up to this many multiply-adds our own loops beat the call into OpenBLAS, which takes a lock and
 * packs its input. */
enum { SMALL_PRODUCT = 1500 };
/* And up to this length a plain loop beats the call into those. */
enum { SHORT_VECTOR = 4 };

ComplexMatrix cmatrix_zeros(Job *job, size_t rows, size_t columns) {
    return (ComplexMatrix){rows, columns, job_alloc(job, rows, columns * sizeof(double complex))};
}

ComplexMatrix cmatrix_of_real(Job *job, Matrix source) {
    ComplexMatrix copy = cmatrix_zeros(job, source.rows, source.columns);
    for (size_t i = 0; i < source.rows * source.columns; i++) {
        copy.entries[i] = source.entries[i];
    }
    return copy;
}

ComplexMatrix cmatrix_scaled(Job *job, double complex factor, ComplexMatrix source) {
    ComplexMatrix copy = cmatrix_zeros(job, source.rows, source.columns);
    cmatrix_add(copy, factor, source);
    return copy;
}

ComplexMatrix cmatrix_adjoint(Job *job, ComplexMatrix source) {
    ComplexMatrix adjoint = cmatrix_zeros(job, source.columns, source.rows);
    for (size_t i = 0; i < source.rows; i++) {
        for (size_t j = 0; j < source.columns; j++) {
            cmatrix_row(adjoint, j)[i] = conj(cmatrix_row(source, i)[j]);
        }
    }
    return adjoint;
}

ComplexMatrix cmatrix_product(Job *job, ComplexMatrix left, ComplexMatrix right) {
    ComplexMatrix product = cmatrix_zeros(job, left.rows, right.columns);
    cmatrix_add_product(product, left, right);
    return product;
}

ComplexMatrix cmatrix_row_sums(Job *job, ComplexMatrix matrix) {
    ComplexMatrix sums = cmatrix_zeros(job, matrix.rows, 1);
    for (size_t i = 0; i < matrix.rows; i++) {
        for (size_t j = 0; j < matrix.columns; j++) {
            sums.entries[i] += cmatrix_row(matrix, i)[j];
        }
    }
    return sums;
}

void cmatrix_assign(ComplexMatrix target, ComplexMatrix source) {
    memcpy(target.entries, source.entries, source.rows * source.columns * sizeof *source.entries);
}

void cmatrix_add(ComplexMatrix sum, double complex weight, ComplexMatrix term) {
    size_t count = sum.rows * sum.columns;
    if (count > SHORT_VECTOR) {
        kernel_add_multiple(count, sum.entries, weight, term.entries);
    } else {
        complex_add_multiple(count, sum.entries, weight, term.entries);
    }
}

void cmatrix_add_diagonal(ComplexMatrix sum, double complex value) {
    for (size_t i = 0; i < sum.rows; i++) {
        cmatrix_row(sum, i)[i] += value;
    }
}

/* Arrival matrices are mostly diagonal or banded, and their zeros are worth skipping. */
static bool cmatrix_is_sparse(ComplexMatrix matrix) {
    size_t allowed = matrix.rows * matrix.columns / 8;
    for (size_t i = 0; i < matrix.rows * matrix.columns; i++) {
        if (matrix.entries[i] != 0 && allowed-- == 0) {
            return false;
        }
    }
    return true;
}

void cmatrix_add_product(ComplexMatrix sum, ComplexMatrix left, ComplexMatrix right) {
    const double complex one = 1;
    if (left.rows * left.columns * right.columns <= SMALL_PRODUCT) {
        kernel_add_product(left.rows, left.columns, right.columns, sum.entries, left.entries,
                           right.entries);
    } else if (right.columns == 1) {
        cblas_zgemv(CblasRowMajor, CblasNoTrans, (int)left.rows, (int)left.columns, &one,
                    left.entries, (int)left.columns, right.entries, 1, &one, sum.entries, 1);
    } else {
        cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)left.rows, (int)right.columns,
                    (int)left.columns, &one, left.entries, (int)left.columns, right.entries,
                    (int)right.columns, &one, sum.entries, (int)sum.columns);
    }
}

void cmatrix_add_sparse_product(ComplexMatrix sum, Matrix left, ComplexMatrix right) {
    for (size_t i = 0; i < left.rows; i++) {
        for (size_t k = 0; k < left.columns; k++) {
            if (matrix_row(left, i)[k] != 0) {
                kernel_add_multiple(right.columns, cmatrix_row(sum, i), matrix_row(left, i)[k],
                                    cmatrix_row(right, k));
            }
        }
    }
}

double cmatrix_size(ComplexMatrix matrix) {
    double size = 0;
    for (size_t i = 0; i < matrix.rows * matrix.columns; i++) {
        size += complex_size(matrix.entries[i]);
    }
    return size;
}

/* Up to these orders, loops beat an OpenBLAS update and a LAPACK solve, and updates beat LAPACK's
 * blocked inverse. */
enum { LOOPED_ORDER = 5, SMALL_ORDER = 32, UPDATED_ORDER = 40 };
enum { WORKSPACE_PER_ROW = 64 };

static void swap(double complex *first, double complex *second) {
    double complex kept = *first;
    *first = *second;
    *second = kept;
}

static void transpose_in_place(ComplexMatrix square) {
    for (size_t i = 0; i < square.rows; i++) {
        for (size_t j = 0; j < i; j++) {
            swap(&cmatrix_row(square, i)[j], &cmatrix_row(square, j)[i]);
        }
    }
}

static void swap_rows(ComplexMatrix matrix, size_t first, size_t second) {
    for (size_t j = 0; j < matrix.columns && first != second; j++) {
        swap(&cmatrix_row(matrix, first)[j], &cmatrix_row(matrix, second)[j]);
    }
}

/* The row, from k down, with the largest entry in column k. */
static size_t pivot_for(ComplexMatrix square, size_t k) {
    size_t best = k;
    double largest = complex_size(cmatrix_row(square, k)[k]);
    for (size_t i = k + 1; i < square.rows; i++) {
        double size = complex_size(cmatrix_row(square, i)[k]);
        best = size > largest ? i : best;
        largest = size > largest ? size : largest;
    }
    return best;
}

/* Gaussian elimination with row pivoting, which skips zeros below the diagonal. */
static void eliminate(ComplexMatrix square, ComplexMatrix right) {
    size_t order = square.rows;
    for (size_t k = 0; k < order; k++) {
        size_t best = pivot_for(square, k);
        swap_rows(square, k, best);
        swap_rows(right, k, best);
        double complex *pivot_row = cmatrix_row(square, k);
        pivot_row[k] = 1 / pivot_row[k];
        for (size_t i = k + 1; i < order; i++) {
            if (cmatrix_row(square, i)[k] != 0) {
                double complex factor = -cmatrix_row(square, i)[k] * pivot_row[k];
                kernel_add_multiple(order - k - 1, cmatrix_row(square, i) + k + 1, factor,
                                    pivot_row + k + 1);
                kernel_add_multiple(right.columns, cmatrix_row(right, i), factor,
                                    cmatrix_row(right, k));
            }
        }
    }
    /* Rows are solved with their signs changed, so that substitution is one product. */
    for (size_t k = order; k-- > 0;) {
        double complex *row = cmatrix_row(right, k);
        kernel_add_product(1, order - k - 1, right.columns, row, cmatrix_row(square, k) + k + 1,
                           row + right.columns);
        for (size_t j = 0; j < right.columns; j++) {
            row[j] *= -cmatrix_row(square, k)[k];
        }
    }
    for (size_t i = 0; i < order * right.columns; i++) {
        right.entries[i] = -right.entries[i];
    }
}

void cmatrix_solve(ComplexMatrix square, ComplexMatrix right) {
    if (square.rows > 1) {
        eliminate(square, right);
        return;
    }
    double complex reciprocal = 1 / square.entries[0];
    for (size_t j = 0; j < right.columns; j++) {
        right.entries[j] *= reciprocal;
    }
}

/* LAPACK reads our rows as columns, so this factors the transpose. */
static int *factor_transpose(Job *job, ComplexMatrix square) {
    int order = (int)square.rows;
    int *pivots = job_alloc(job, square.rows, sizeof *pivots);
    LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, order, order, square.entries, order, pivots);
    return pivots;
}

void cmatrix_solve_column(Job *job, ComplexMatrix square, double complex *column) {
    if (square.rows <= SMALL_ORDER || cmatrix_is_sparse(square)) {
        cmatrix_solve(square, (ComplexMatrix){square.rows, 1, column});
        return;
    }
    int order = (int)square.rows;
    transpose_in_place(square);
    const int *pivots = factor_transpose(job, square);
    LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', order, 1, square.entries, order, pivots, column,
                        order);
}

void cmatrix_solve_row(Job *job, ComplexMatrix square, double complex *row) {
    transpose_in_place(square);
    cmatrix_solve_column(job, square, row);
}

/* Gauss and Jordan's elimination, in place: step k is one update by a column times a row. */
static void invert_by_updates(Job *job, ComplexMatrix square) {
    const double complex one = 1;
    size_t order = square.rows;
    size_t pivots[UPDATED_ORDER];
    double complex *column = cmatrix_zeros(job, 2, order).entries;
    double complex *pivot_row = column + order;
    for (size_t k = 0; k < order; k++) {
        pivots[k] = pivot_for(square, k);
        swap_rows(square, k, pivots[k]);
        double complex *row = cmatrix_row(square, k);
        double complex reciprocal = 1 / row[k];
        row[k] = 1;
        for (size_t i = 0; i < order; i++) {
            pivot_row[i] = row[i] *= reciprocal;
            column[i] = 0;
            if (i != k) {
                column[i] = -cmatrix_row(square, i)[k];
                cmatrix_row(square, i)[k] = 0;
            }
        }
        if (order > LOOPED_ORDER) {
            cblas_zgeru(CblasRowMajor, (int)order, (int)order, &one, column, 1, pivot_row, 1,
                        square.entries, (int)order);
        }
        for (size_t i = 0; i < order && order <= LOOPED_ORDER; i++) {
            complex_add_multiple(order, cmatrix_row(square, i), column[i], pivot_row);
        }
    }
    for (size_t k = order; k-- > 0;) {
        for (size_t i = 0; i < order && pivots[k] != k; i++) {
            swap(&cmatrix_row(square, i)[k], &cmatrix_row(square, i)[pivots[k]]);
        }
    }
}

void cmatrix_invert(Job *job, ComplexMatrix square) {
    if (square.rows <= UPDATED_ORDER) {
        invert_by_updates(job, square);
        return;
    }
    int order = (int)square.rows;
    const int *pivots = factor_transpose(job, square);
    ComplexMatrix workspace = cmatrix_zeros(job, square.rows, WORKSPACE_PER_ROW);
    LAPACKE_zgetri_work(LAPACK_COL_MAJOR, order, square.entries, order, pivots, workspace.entries,
                        order * WORKSPACE_PER_ROW);
}

ComplexMatrix cmatrix_schur(Job *job, ComplexMatrix square) {
    int order = (int)square.rows;
    int selected = 0;
    ComplexMatrix unitary = cmatrix_zeros(job, square.rows, square.rows);
    ComplexMatrix eigenvalues = cmatrix_zeros(job, square.rows, 1);
    ComplexMatrix workspace = cmatrix_zeros(job, square.rows, WORKSPACE_PER_ROW);
    transpose_in_place(square);
    if (LAPACKE_zgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, order, square.entries, order,
                           &selected, eigenvalues.entries, unitary.entries, order,
                           workspace.entries, order * WORKSPACE_PER_ROW,
                           job_doubles(job, square.rows), NULL) != 0) {
        job_fail(job, JOB_NOT_CONVERGED, "A Schur decomposition did not converge.");
    }
    transpose_in_place(square);
    transpose_in_place(unitary);
    return unitary;
}
