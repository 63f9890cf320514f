#include "solvers/numerics/perron.h"

#include <math.h>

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

double largest_that_holds(double cap, bool (*holds)(void *context, double x), void *context) {
    if (holds(context, cap)) {
        return cap;
    }
    double low = 1e-30 * cap;
    double high = cap;
    while (high > 1.001 * low) {
        double middle = sqrt(low) * sqrt(high);
        if (holds(context, middle)) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}
