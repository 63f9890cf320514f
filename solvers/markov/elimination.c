#include "solvers/markov/elimination.h"

/* A state that is left more rarely than this counts as never left, which keeps visits in range. */
static const double LEAST_LEAVING = 1e-170;

void elimination_invert(Matrix moves, double *slack, Matrix inverse, bool *trapped) {
    size_t order = moves.rows;
    for (size_t k = 0; k < order; k++) {
        matrix_row(inverse, k)[k] = 1;
    }
    for (size_t k = order; k-- > 0;) {
        double *row = matrix_row(moves, k);
        double to_lower = vector_sum(k, row);
        if (trapped != NULL && slack[k] + to_lower < LEAST_LEAVING) {
            trapped[k] = true;
            slack[k] = 1;
        }
        double reciprocal = 1 / (slack[k] + to_lower);
        vector_scale(k, row, reciprocal);
        vector_scale(order - k, matrix_row(inverse, k) + k, reciprocal);
        for (size_t i = 0; i < k; i++) {
            double entering = matrix_row(moves, i)[k];
            vector_add(k, matrix_row(moves, i), entering, row);
            vector_add(order - k, matrix_row(inverse, i) + k, entering, matrix_row(inverse, k) + k);
            slack[i] += entering * reciprocal * slack[k];
        }
    }
    for (size_t k = 1; k < order; k++) {
        for (size_t j = 0; j < k; j++) {
            vector_add(order, matrix_row(inverse, k), matrix_row(moves, k)[j],
                       matrix_row(inverse, j));
        }
    }
}

/* Minus the matrix is an M-matrix exactly when elimination meets only positive pivots. */
bool perron_is_negative(Matrix off_diagonal, double *slack) {
    size_t order = off_diagonal.rows;
    for (size_t k = 0; k < order; k++) {
        const double *ahead = matrix_row(off_diagonal, k) + k + 1;
        double pivot = slack[k] + vector_sum(order - k - 1, ahead);
        if (!(pivot > 0)) {
            return false;
        }
        for (size_t i = k + 1; i < order; i++) {
            double factor = matrix_row(off_diagonal, i)[k] / pivot;
            if (factor > 0) {
                vector_add(order - k - 1, matrix_row(off_diagonal, i) + k + 1, factor, ahead);
                slack[i] += factor * slack[k];
            }
        }
    }
    return true;
}
