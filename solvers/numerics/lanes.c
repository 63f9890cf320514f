#include "solvers/numerics/lanes.h"

#include "solvers/numerics/complex_matrix.h"
#include "solvers/numerics/vector.h"

#include <cblas.h>
#include <string.h>

/* OpenBLAS's vector code wins from about so many doubles. */
enum { LONG_ARRAY = 32 };
/* As many as RUN_KERNEL unrolls. */
enum { TERMS_PER_PASS = 4 };

void lanes_add(Lanes lanes, size_t count, double *sum, double complex weight, const double *term) {
    size_t doubles = lanes * count;
    if (weight == 0) {
        return;
    }
    if (lanes == COMPLEX_LANES && cimag(weight) != 0) {
        if (doubles < LONG_ARRAY) {
            complex_add_multiple(count, (double complex *)sum, weight,
                                 (const double complex *)term);
        } else {
            cblas_zaxpy((int)count, &weight, term, 1, sum, 1);
        }
    } else if (doubles < LONG_ARRAY) {
        for (size_t i = 0; i < doubles; i++) {
            sum[i] += creal(weight) * term[i];
        }
    } else {
        cblas_daxpy((int)doubles, creal(weight), term, 1, sum, 1);
    }
}

double complex lanes_dot(Lanes lanes, size_t count, const double *left, const double *right) {
    if (lanes == REAL_LANES) {
        return vector_dot(count, left, right);
    }
    double complex sum = 0;
    if (2 * count >= LONG_ARRAY) {
        cblas_zdotu_sub((int)count, left, 1, right, 1, &sum);
        return sum;
    }
    for (size_t i = 0; i < count; i++) {
        sum += lanes_get(lanes, left, i) * lanes_get(lanes, right, i);
    }
    return sum;
}

void lanes_add_product(Lanes lanes, size_t rows, size_t inner, size_t count, double *sums,
                       const double *weights, const double *terms) {
    if (lanes == REAL_LANES) {
        matrix_add_product((Matrix){rows, count, sums}, 1, (Matrix){rows, inner, (double *)weights},
                           (Matrix){inner, count, (double *)terms});
    } else {
        cmatrix_add_product((ComplexMatrix){rows, count, (double complex *)sums},
                            (ComplexMatrix){rows, inner, (double complex *)weights},
                            (ComplexMatrix){inner, count, (double complex *)terms});
    }
}

KERNEL void combine_few(size_t count, size_t doubles, double *restrict sum, bool keep,
                        const Weighted *restrict terms) {
    Weighted held[TERMS_PER_PASS];
    for (size_t k = 0; k < count; k++) {
        held[k] = terms[k];
    }
    for (size_t i = 0; i < doubles; i++) {
        double entry = held[0].weight * held[0].doubles[i];
        for (size_t k = 1; k < count; k++) {
            entry += held[k].weight * held[k].doubles[i];
        }
        sum[i] = keep ? sum[i] + entry : entry;
    }
}

void lanes_combine(size_t doubles, double *sum, bool keep, size_t count, const Weighted *terms) {
    if (count == 0 && !keep) {
        memset(sum, 0, doubles * sizeof *sum);
    }
    for (size_t done = 0; done < count; done += TERMS_PER_PASS) {
        size_t few = count - done < TERMS_PER_PASS ? count - done : TERMS_PER_PASS;
        if (keep || done > 0) {
            RUN_KERNEL(combine_few, few, doubles, sum, true, terms + done);
        } else {
            RUN_KERNEL(combine_few, few, doubles, sum, false, terms + done);
        }
    }
}
