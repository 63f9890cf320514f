/* Plain arrays of doubles. */
#pragma once

#include "solvers/core/job.h"

#include <math.h>

static inline size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

/* Unlike fmax, this keeps a NaN, so that a largest error cannot hide one. */
static inline double larger_or_nan(double so_far, double next) {
    return next > so_far || isnan(next) ? next : so_far;
}

double vector_dot(size_t count, const double *left, const double *right);
double vector_sum(size_t count, const double *values);
double *vector_copy(Job *job, size_t count, const double *values);
/* sum += weight * term */
void vector_add(size_t count, double *sum, double weight, const double *term);
void vector_scale(size_t count, double *values, double factor);

/* Sorts ascending and drops repeats; returns how many are left. */
size_t vector_sort_distinct(size_t count, double *values);

/* The inner loops run over the phases, which are usually few. Compiling a copy of each for the
 * small counts lets those loops unroll.
 * A kernel returns nothing, and takes the number of phases first. */
#define KERNEL static inline __attribute__((always_inline))

#define RUN_KERNEL(kernel, phases, ...)                                                            \
    ((phases) == 1   ? kernel(1, __VA_ARGS__)                                                      \
     : (phases) == 2 ? kernel(2, __VA_ARGS__)                                                      \
     : (phases) == 3 ? kernel(3, __VA_ARGS__)                                                      \
     : (phases) == 4 ? kernel(4, __VA_ARGS__)                                                      \
                     : kernel(phases, __VA_ARGS__))
