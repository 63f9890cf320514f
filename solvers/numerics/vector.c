#include "solvers/numerics/vector.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

double vector_dot(size_t count, const double *left, const double *right) {
    /* OpenBLAS's vector code wins from about here. */
    if (count >= 32) {
        return cblas_ddot((int)count, left, 1, right, 1);
    }
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += left[i] * right[i];
    }
    return sum;
}

/* Four sums run side by side, since each addition must wait for the one before. */
double vector_sum(size_t count, const double *values) {
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        for (size_t j = 0; j < 4; j++) {
            sums[j] += values[i + j];
        }
    }
    for (; i < count; i++) {
        sums[0] += values[i];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double *vector_copy(Job *job, size_t count, const double *values) {
    return memcpy(job_doubles(job, count), values, count * sizeof(double));
}

void vector_add(size_t count, double *sum, double weight, const double *term) {
    for (size_t i = 0; i < count; i++) {
        sum[i] += weight * term[i];
    }
}

void vector_scale(size_t count, double *values, double factor) {
    for (size_t i = 0; i < count; i++) {
        values[i] *= factor;
    }
}

static int compare_doubles(const void *left, const void *right) {
    double first = *(const double *)left;
    double second = *(const double *)right;
    return (first > second) - (first < second);
}

size_t vector_sort_distinct(size_t count, double *values) {
    qsort(values, count, sizeof *values, compare_doubles);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || values[i] != values[kept - 1]) {
            values[kept++] = values[i];
        }
    }
    return kept;
}
