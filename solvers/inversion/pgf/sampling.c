#include "solvers/inversion/pgf/sampling.h"

#include "solvers/numerics/vector.h"

#include <float.h>
#include <math.h>

enum {
    POINTS = 48, /* Chebyshev points on an arc */
    COSINES = 4 * POINTS,
    SHORTEST_ARC = 128,      /* in nodes */
    LONGEST_STRETCH = 2048,  /* of nodes evaluated one by one, before an arc is tried again */
    JUDGED_COEFFICIENTS = 4, /* the last ones, whose size is an arc's error */
};
/* In operations: below this an evaluation costs little more than an interpolation. */
static const double COSTLY = 1e4;
/* Of the largest value on an arc: about the rounding of the values themselves. */
static const double MISFIT = 1e-14;

typedef struct {
    Job *job;
    const Pgf *pgf;
    double log_radius;
    double step;           /* the angle from one node to the next */
    const double *cosines; /* of the multiples of pi / (2 POINTS) */
} SampledCircle;

/* The pgf over `width` nodes from `first` on, as a Chebyshev series. */
typedef struct {
    size_t first;
    size_t width;
    double largest;
    double complex coefficients[POINTS];
} Arc;

static const double *cosine_table(Job *job) {
    double *cosines = job_doubles(job, COSINES);
    for (size_t i = 0; i < COSINES; i++) {
        cosines[i] = cos(M_PI * (double)i / (2 * POINTS));
    }
    return cosines;
}

static Arc arc_fit(const SampledCircle *circle, size_t first, size_t width) {
    Arc arc = {.first = first, .width = width};
    for (size_t i = 0; i < POINTS; i++) {
        double place = (double)first + (double)width * (1 + circle->cosines[2 * i + 1]) / 2;
        double complex value = pgf_at(circle->job, circle->pgf,
                                      circle_offset(circle->log_radius, circle->step * place));
        arc.largest = fmax(arc.largest, cabs(value));
        for (size_t k = 0; k < POINTS; k++) {
            double cosine = circle->cosines[k * (2 * i + 1) % COSINES];
            arc.coefficients[k] += value * cosine * (k == 0 ? 1 : 2) / POINTS;
        }
    }
    return arc;
}

/* The error of the series' first `terms` terms. */
static double arc_misfit(const Arc *arc, size_t terms) {
    double squares = 0;
    for (size_t k = terms - JUDGED_COEFFICIENTS; k < terms; k++) {
        squares += creal(arc->coefficients[k] * conj(arc->coefficients[k]));
    }
    return sqrt(squares);
}

static bool arc_fits(const Arc *arc, size_t terms) {
    return arc_misfit(arc, terms) <= MISFIT * arc->largest + DBL_EPSILON / 2;
}

/* By Clenshaw's recurrence. */
static void arc_fill(Job *job, const Arc *arc, double complex *values) {
    for (size_t j = 0; j < arc->width; j++) {
        if (j % 4096 == 0) {
            job_checkpoint(job);
        }
        double x = (2 * (double)j + 1) / (double)arc->width - 1;
        double complex next = 0;
        double complex after = 0;
        for (size_t k = POINTS - 1; k > 0; k--) {
            double complex term = arc->coefficients[k] - after + 2 * x * next;
            after = next;
            next = term;
        }
        values[arc->first + j] = arc->coefficients[0] - after + x * next;
    }
}

/* The arcs err independently, each in proportion to its share of the circle. */
static void add_error(const SampledCircle *circle, const Arc *arc, SamplingError *sampling) {
    double error = arc_misfit(arc, POINTS) * (double)arc->width * circle->step / M_PI;
    double nearest = cabs(circle_offset(circle->log_radius, circle->step * (double)arc->first));
    sampling->mass = hypot(sampling->mass, error);
    sampling->tail = hypot(sampling->tail, error / nearest);
}

/* The points of an arc lie close enough to meet the peak that the longest jump may raise. */
static size_t longest_arc(const Pgf *pgf, size_t half) {
    double least_evaluations = 2 * pgf->longest_jump + 8 * POINTS;
    return pgf->operations < COSTLY ? 0 : (size_t)((double)half * POINTS / least_evaluations);
}

/* Arcs lengthen while they fit with room to spare, and shorten when they do not fit. */
SamplingError sample_circle(Job *job, Fft fft, const Pgf *pgf, double log_radius,
                            double complex *values) {
    size_t half = fft.size / 2;
    size_t longest = longest_arc(pgf, half);
    SampledCircle circle = {job, pgf, log_radius, M_PI / (double)half, NULL};
    circle.cosines = longest >= SHORTEST_ARC ? cosine_table(job) : NULL;
    SamplingError sampling = {0};
    size_t width = 0; /* the dominant singularity lies by the first nodes */
    size_t stretch = SHORTEST_ARC / 2;
    for (size_t j = 0; j < half;) {
        width = smaller(width, smaller(longest, half - j));
        if (width < SHORTEST_ARC) {
            for (size_t end = smaller(j + stretch, half); j < end; j++) {
                values[j] = pgf_at(job, pgf, circle_node(fft, log_radius, j));
            }
            stretch = smaller(2 * stretch, LONGEST_STRETCH);
            width = SHORTEST_ARC;
            continue;
        }
        Arc arc = arc_fit(&circle, j, width);
        if (!arc_fits(&arc, POINTS)) {
            width /= 2;
            continue;
        }
        arc_fill(job, &arc, values);
        add_error(&circle, &arc, &sampling);
        j += width;
        stretch = SHORTEST_ARC / 2;
        width *= arc_fits(&arc, POINTS * 2 / 3) ? 2 : 1;
    }
    return sampling;
}

bool interpolates_from(Job *job, const Pgf *pgf, double log_radius, size_t evaluations) {
    /* As shares of the half circle, off the simple fractions at which lattices have peaks. */
    static const double places[] = {0.118, 0.736, 0.354, 0.854, 0.545};
    if (longest_arc(pgf, evaluations) < POINTS) {
        return false;
    }
    SampledCircle circle = {job, pgf, log_radius, M_PI / (double)evaluations, cosine_table(job)};
    size_t misfits = 0;
    for (size_t i = 0; i < COUNT_OF(places) && misfits < 2; i++) {
        Arc arc = arc_fit(&circle, (size_t)(places[i] * (double)evaluations), POINTS);
        misfits += !arc_fits(&arc, POINTS);
    }
    return misfits < 2;
}
