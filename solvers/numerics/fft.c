#include "solvers/numerics/fft.h"

#include <math.h>

enum { CHECKPOINT_SIZE = 1 << 14 };

size_t fft_size_for(double count) {
    size_t size = 2;
    while ((double)size < count && size < (size_t)1 << 60) {
        size *= 2;
    }
    return size;
}

static void checkpoint_now_and_then(Job *job, size_t index) {
    if (index % CHECKPOINT_SIZE == CHECKPOINT_SIZE - 1) {
        job_checkpoint(job);
    }
}

Fft fft_plan(Job *job, size_t size) {
    Fft fft = {size, job_alloc(job, size, sizeof *fft.roots)};
    for (size_t k = 0; k <= size / 4; k++) {
        checkpoint_now_and_then(job, k);
        double angle = M_PI * (double)k / (double)size;
        double cosine = cos(angle);
        double sine = sin(angle);
        fft.roots[size / 2 - k] = sine - I * cosine;
        fft.roots[size / 2 + k] = -sine - I * cosine;
        fft.roots[(size - k) % size] = -cosine - I * sine;
        fft.roots[k] = cosine - I * sine;
    }
    return fft;
}

static void reverse_bits(Job *job, size_t size, double complex *values) {
    for (size_t i = 1, reversed = 0; i < size; i++) {
        checkpoint_now_and_then(job, i);
        size_t bit = size / 2;
        for (; reversed & bit; bit /= 2) {
            reversed ^= bit;
        }
        reversed ^= bit;
        if (i < reversed) {
            double complex held = values[i];
            values[i] = values[reversed];
            values[reversed] = held;
        }
    }
}

/* Depth first, so that each half is finished while it is in the cache. */
static void combine(Job *job, Fft fft, size_t size, double complex *values) {
    size_t half = size / 2;
    if (half > 1) {
        combine(job, fft, half, values);
        combine(job, fft, half, values + half);
    }
    size_t stride = fft.size / half;
    for (size_t k = 0; k < half; k++) {
        checkpoint_now_and_then(job, k);
        double complex odd = values[half + k] * fft.roots[k * stride];
        values[half + k] = values[k] - odd;
        values[k] += odd;
    }
}

void fft_forward(Job *job, Fft fft, double complex *values) {
    reverse_bits(job, fft.size, values);
    combine(job, fft, fft.size, values);
}

double complex circle_offset(double log_radius, double angle) {
    double growth = expm1(log_radius);
    double sine = sin(angle / 2);
    double cosine = cos(angle / 2);
    return growth + 2 * (1 + growth) * sine * (I * cosine - sine);
}

double complex circle_node(Fft fft, double log_radius, size_t j) {
    double steps = (double)j + 0.5 - (2 * j < fft.size ? 0 : (double)fft.size);
    return circle_offset(log_radius, 2 * M_PI * steps / (double)fft.size);
}

void circle_coefficients(Job *job, Fft fft, double complex *values) {
    fft_forward(job, fft, values);
    double share = 1 / (double)fft.size;
    for (size_t k = 0; k < fft.size; k++) {
        values[k] *= share * fft.roots[k];
    }
}
