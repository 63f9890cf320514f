#include "solvers/models/continuous/marked_passage.h"

#include "solvers/models/continuous/cost.h"
#include "solvers/numerics/fixed_point.h"

#include <math.h>
#include <string.h>

enum { BY_NEWTON = 0, STEPS_BEFORE_NEWTON = 60, PATIENT_STEPS = 5000 };
/* Along the path from 0, patient iteration takes over from Newton's method after so many tries. */
enum { NEWTON_FOLLOWING_STEPS = 60, MOST_FOLLOWING_STEPS = 200 };
/* Iteration slows as the workload's ladder heights grow in number. From about this many, Newton's
 * dearer steps pay, wherever the mark is under NEAR_ZERO of the fastest rate. */
enum { STIFF_RENEWALS = 200 };
static const double NEAR_ZERO = 0.03;
/* Interpolation and inversion magnify the error of a value by up to a million. */
static const double TOLERANCE_PER_ACCURACY = 2e-9;
enum { MOST_SECANTS = 12, DIAGONAL_STEPS = 40 };
static const double DIAGONAL_SETTLED = 1e-3; /* no closer than the diagonal is to Q */
static const double ASIDE = 1e-4;
static const double LARGEST_GAIN = 30; /* past it, the entries off the diagonal matter */
static const double SCALAR_CONVERGED = 6e-16;
static const double SHORTEST_SECANT = 1e-12; /* the slope of a shorter one is mostly rounding */

MarkedPassage marked_passage(Job *job, const Tagged *tagged, Counted counted, Decay decay,
                             double accuracy) {
    const Ladder *higher = counted == COUNT_TIME ? tagged->above : &tagged->counting;
    const Arrivals *arrivals = higher->feed.arrivals;
    MarkedPassage passage = {.higher = higher,
                             .counted = counted,
                             .decay = decay,
                             .tolerance = TOLERANCE_PER_ACCURACY * accuracy,
                             .generator = cmatrix_of_real(job, arrivals->generator)};
    if (counted == COUNT_PACKETS) {
        passage.own_marks = cmatrix_of_real(job, arrivals->marks[tagged->index]);
    }
    for (size_t c = 0; c < tagged_overtakers(tagged); c++) {
        passage.tails[c] = cmatrix_zeros(job, arrivals->phases, arrivals->phases);
    }
    for (size_t k = 0; k < EXTRAPOLATED_POINTS; k++) {
        passage.differences[k] = cmatrix_zeros(job, arrivals->phases, arrivals->phases);
    }
    passage.stiff = matrix_norm(higher->renewal) > STIFF_RENEWALS;
    return passage;
}

/* A bound on the real parts of Q(s)'s eigenvalues. The dominant one at the real part of s is convex
 * in s, so it lies under the chord from 0 to the decay rate. */
static double growth_at(const MarkedPassage *passage, double complex s) {
    return passage->decay.growth * fmax(0, -creal(s)) / passage->decay.rate;
}

/* Q(s) + centre I is bounded, entry by entry, by its value at the real part of s. */
static Disc disc_at(const MarkedPassage *passage, double complex s) {
    double fastest = passage->higher->feed.arrivals->fastest;
    double left = fmax(0, -creal(s));
    double growth = growth_at(passage, s);
    if (passage->counted == COUNT_TIME) {
        return (Disc){fastest + s, fastest + growth - left};
    }
    return (Disc){fastest, fastest + growth};
}

typedef struct {
    MarkedPassage *passage;
    ComplexMatrix free;
    double growth;
    ServiceTail tails[MAX_CLASSES];
} Equation;

/* The sum of D_k R_k(Q), at the Q of the last call below. */
static ComplexMatrix last_heights(Job *job, const MarkedPassage *passage) {
    Feed feed = passage->higher->feed;
    ComplexMatrix heights = cmatrix_zeros(job, feed.arrivals->phases, feed.arrivals->phases);
    for (size_t c = 0; c < feed.class_count; c++) {
        cmatrix_add_sparse_product(heights, feed.arrivals->marks[c], passage->tails[c]);
    }
    return heights;
}

static void apply_equation(Job *job, void *context, ComplexMatrix in, ComplexMatrix out) {
    const Equation *equation = context;
    MarkedPassage *passage = equation->passage;
    Feed feed = passage->higher->feed;
    for (size_t c = 0; c < feed.class_count; c++) {
        if (feed.arrivals->rates[c] > 0) {
            cmatrix_assign(passage->tails[c], service_tail_at(job, &equation->tails[c], in));
        }
    }
    cmatrix_assign(out, equation->free);
    cmatrix_add_product(out, last_heights(job, passage), in);
}

/* Exact when ladder heights are exponential, and nearly so for the slow modes of any others. Near a
 * branch point "nearly" could turn contraction into growth, so Q's own growth is taken out. */
static void linearize(Job *job, void *context, ComplexMatrix at, ComplexMatrix *left,
                      ComplexMatrix *right) {
    const Equation *equation = context;
    double height = feed_mean_height(equation->passage->higher->feed);
    *left = last_heights(job, equation->passage);
    *right = cmatrix_scaled(job, -height, at);
    cmatrix_add_diagonal(*right, 1 + height * equation->growth);
    cmatrix_invert(job, *right);
}

/* E[exp(q B)] - 1 */
static double complex change_at(Job *job, const Service *service, double complex q) {
    return q * service_tail_transform(job, service, -q);
}

/* Phases mostly outlast many packets, and then Q is nearly diagonal. At a diagonal Q, entry (i, j)
 * of E[exp(Q B)] moves with that of Q by the divided difference between Q_ii and Q_jj. */
static void find_gains(Job *job, void *context, ComplexMatrix at, ComplexMatrix gains) {
    const Equation *equation = context;
    Feed feed = equation->passage->higher->feed;
    size_t order = at.rows;
    ComplexMatrix changes = cmatrix_zeros(job, order, feed.class_count);
    double complex *diagonal = cmatrix_zeros(job, 1, order).entries;
    for (size_t j = 0; j < order; j++) {
        diagonal[j] = cmatrix_row(at, j)[j];
        for (size_t c = 0; c < feed.class_count; c++) {
            cmatrix_row(changes, j)[c] = change_at(job, &feed.services[c], diagonal[j]);
        }
    }
    for (size_t i = 0; i < order; i++) {
        /* A little aside, so that equal entries give the derivative. */
        double complex q = diagonal[i] - ASIDE * complex_size(diagonal[i]);
        double complex *row = cmatrix_row(gains, i);
        memset(row, 0, order * sizeof *row);
        for (size_t c = 0; c < feed.class_count; c++) {
            double rate = matrix_row(feed.arrivals->marks[c], i)[i];
            double complex change = rate > 0 ? change_at(job, &feed.services[c], q) : 0;
            for (size_t j = 0; j < order; j++) {
                row[j] += rate * (change - cmatrix_row(changes, j)[c]);
            }
        }
        for (size_t j = 0; j < order; j++) {
            double complex gain = (q - diagonal[j]) * complex_reciprocal(q - diagonal[j] - row[j]);
            row[j] = complex_size(gain) < LARGEST_GAIN ? gain : 1;
        }
    }
}

/* The same iteration on each diagonal entry alone, where a step costs next to nothing. */
static ComplexMatrix diagonal_guess(Job *job, const MarkedPassage *passage, ComplexMatrix free) {
    Feed feed = passage->higher->feed;
    ComplexMatrix guess = cmatrix_scaled(job, 1, free);
    for (size_t i = 0; i < free.rows; i++) {
        double complex *q = cmatrix_row(guess, i) + i;
        double rate = 0;
        for (size_t c = 0; c < feed.class_count; c++) {
            rate += vector_sum(free.rows, matrix_row(feed.arrivals->marks[c], i));
        }
        *q -= rate;
        for (size_t step = 0; step < DIAGONAL_STEPS; step++) {
            double complex next = cmatrix_row(free, i)[i];
            for (size_t c = 0; c < feed.class_count; c++) {
                next += matrix_row(feed.arrivals->marks[c], i)[i] *
                        change_at(job, &feed.services[c], *q);
            }
            bool settled = complex_size(next - *q) < DIAGONAL_SETTLED * complex_size(next);
            *q = next;
            if (settled) {
                break;
            }
        }
    }
    return guess;
}

/* Newton's backward formula, for as long as its terms shrink. */
static ComplexMatrix guess_from_line(Job *job, const MarkedPassage *passage, ComplexMatrix free) {
    ComplexMatrix guess = cmatrix_scaled(job, 1, free);
    if (passage->known == 0 && passage->counted == COUNT_TIME && free.rows > 1 &&
        complex_size(free.entries[0] - passage->generator.entries[0]) >
            matrix_norm(passage->higher->feed.arrivals->generator)) {
        return diagonal_guess(job, passage, free);
    }
    if (passage->known == 0) {
        cmatrix_add(guess, 1, cmatrix_of_real(job, passage->higher->passage));
        cmatrix_add(guess, -1, passage->generator);
    }
    double last_size = INFINITY;
    for (size_t k = 0; k < passage->known; k++) {
        double size = cmatrix_size(passage->differences[k]);
        if (size > 0.7 * last_size) {
            break;
        }
        cmatrix_add(guess, 1, passage->differences[k]);
        last_size = size;
    }
    return guess;
}

static void extend_line(MarkedPassage *passage, PassagePoint point) {
    passage->known += passage->known < EXTRAPOLATED_POINTS;
    for (size_t i = 0; i < point.free.rows * point.free.columns; i++) {
        double complex difference = point.passage.entries[i] - point.free.entries[i];
        for (size_t k = 0; k < passage->known; k++) {
            double complex before = passage->differences[k].entries[i];
            passage->differences[k].entries[i] = difference;
            difference -= before;
        }
    }
}

static PassagePoint unsolved_point(Job *job, const MarkedPassage *passage, double complex s) {
    PassagePoint point = {
        .s = s, .free = cmatrix_scaled(job, 1, passage->generator), .disc = disc_at(passage, s)};
    if (passage->counted == COUNT_TIME) {
        cmatrix_add_diagonal(point.free, -s);
    } else {
        cmatrix_add(point.free, complex_expm1(-s), passage->own_marks);
    }
    point.passage = point.free;
    return point;
}

/* From the guess in point.passage, by at most `steps` of iteration. */
static bool solve_point(Job *job, MarkedPassage *passage, PassagePoint point, size_t steps,
                        double tolerance) {
    Feed feed = passage->higher->feed;
    Equation equation;
    equation.passage = passage;
    equation.free = point.free;
    equation.growth = growth_at(passage, point.s);
    for (size_t c = 0; c < feed.class_count; c++) {
        if (feed.arrivals->rates[c] > 0) {
            equation.tails[c] =
                service_tail_prepare(job, &feed.services[c], point.free.rows, point.disc);
        }
    }
    MatrixMap map = {apply_equation, find_gains, linearize, &equation};
    return steps == BY_NEWTON ? fixed_point_newton(job, map, point.passage)
                              : fixed_point_iterate(job, map, point.passage, steps, tolerance);
}

/* Long overloads make the equation nearly singular, so that only a very close guess converges. This
 * follows the root from Q(0) to Q(s), in steps that grow as long as they succeed. */
static ComplexMatrix follow_from_zero(Job *job, MarkedPassage *passage, double complex s) {
    ComplexMatrix reached = cmatrix_of_real(job, passage->higher->passage);
    ComplexMatrix slope = cmatrix_zeros(job, reached.rows, reached.rows);
    double done = 0;
    double step = 1;
    for (size_t tries = 0; done < 1; tries++) {
        if (tries == MOST_FOLLOWING_STEPS) {
            job_fail(job, JOB_NOT_CONVERGED,
                     "The transform of the higher classes' busy period did not converge. Ask for "
                     "moments alone, with no percentiles and no distributions.");
        }
        step = tries == NEWTON_FOLLOWING_STEPS ? 1 : step;
        ArenaMark scratch = arena_mark(&job->arena);
        double next = fmin(1, done + step);
        PassagePoint point = unsolved_point(job, passage, next * s);
        point.passage = cmatrix_scaled(job, next - done, slope);
        cmatrix_add(point.passage, 1, reached);
        if (solve_point(job, passage, point,
                        tries < NEWTON_FOLLOWING_STEPS ? BY_NEWTON : PATIENT_STEPS, 0)) {
            cmatrix_add(reached, -1, point.passage);
            cmatrix_assign(slope, cmatrix_scaled(job, 1 / (done - next), reached));
            cmatrix_assign(reached, point.passage);
            done = next;
            step *= 4;
        } else {
            step = (next - done) / 8;
        }
        arena_rewind(&job->arena, scratch);
    }
    return reached;
}

/* Further out, the mark itself speeds up the iteration. */
static bool is_near_zero(Job *job, const MarkedPassage *passage, PassagePoint point) {
    ComplexMatrix mark = cmatrix_scaled(job, 1, point.free);
    cmatrix_add(mark, -1, passage->generator);
    return cmatrix_size(mark) <
           NEAR_ZERO * passage->higher->feed.arrivals->fastest * (double)mark.rows;
}

/* f(q) - q, where there is one phase. */
static double complex scalar_residual(Job *job, MarkedPassage *passage, double complex free,
                                      double complex q) {
    Feed feed = passage->higher->feed;
    double complex heights = 0;
    for (size_t c = 0; c < feed.class_count; c++) {
        if (feed.arrivals->rates[c] > 0) {
            passage->tails[c].entries[0] = service_tail_transform(job, &feed.services[c], -q);
            heights += feed.arrivals->rates[c] * passage->tails[c].entries[0];
        }
    }
    return free + heights * q - q;
}

/* By secants, from the guess in point.passage. Left of the dominant root at the decay rate the map
 * is a contraction, so a root there is the right one. */
static bool solve_scalar(Job *job, MarkedPassage *passage, PassagePoint point) {
    double complex free = point.free.entries[0];
    double complex q = point.passage.entries[0];
    double complex slope = passage->known > 0 ? passage->slope : -1;
    double complex residual = scalar_residual(job, passage, free, q);
    for (size_t step = 0; step < MOST_SECANTS; step++) {
        if (complex_size(residual) <= SCALAR_CONVERGED * complex_size(q)) {
            point.passage.entries[0] = q;
            passage->slope = slope;
            return creal(q) < passage->decay.growth;
        }
        double complex change = -residual / slope;
        double complex before = residual;
        q += change;
        residual = scalar_residual(job, passage, free, q);
        if (complex_size(before) > SHORTEST_SECANT * complex_size(q)) {
            slope = (residual - before) / change;
        }
    }
    return false;
}

PassagePoint marked_passage_at(Job *job, MarkedPassage *passage, double complex s,
                               PointPlace place) {
    PassagePoint point = unsolved_point(job, passage, s);
    if (feed_load(passage->higher->feed) == 0) {
        return point;
    }
    if (place != POINT_IN_LINE) {
        passage->known = place == POINT_NEARBY && passage->known > 0;
    }
    point.passage = guess_from_line(job, passage, point.free);
    if (point.free.rows == 1) {
        if (solve_scalar(job, passage, point)) {
            extend_line(passage, point);
            return point;
        }
        passage->slope = -1;
        point.passage = guess_from_line(job, passage, point.free);
    }
    size_t steps = !is_near_zero(job, passage, point) ? PATIENT_STEPS
                   : passage->stiff                   ? BY_NEWTON
                                                      : STEPS_BEFORE_NEWTON;
    if (!solve_point(job, passage, point, steps, steps == PATIENT_STEPS ? passage->tolerance : 0)) {
        passage->stiff = true;
        point.passage = follow_from_zero(job, passage, s);
    }
    extend_line(passage, point);
    return point;
}

/* When the sums are tiny beside Q, they come from (I - heights) Q e = mark e. */
ComplexMatrix marked_passage_row_sums(Job *job, const MarkedPassage *passage, PassagePoint point) {
    ComplexMatrix sums = cmatrix_row_sums(job, point.passage);
    for (size_t i = 0; i < sums.rows; i++) {
        if (complex_size(sums.entries[i]) > 0.01 * complex_size(cmatrix_row(point.passage, i)[i])) {
            return sums;
        }
    }
    ComplexMatrix system = last_heights(job, passage);
    cmatrix_add_diagonal(system, -1);
    if (passage->counted == COUNT_PACKETS) {
        sums = cmatrix_scaled(job, -complex_expm1(-point.s),
                              cmatrix_row_sums(job, passage->own_marks));
    }
    for (size_t i = 0; passage->counted == COUNT_TIME && i < sums.rows; i++) {
        sums.entries[i] = point.s;
    }
    cmatrix_solve_column(job, system, sums.entries);
    return sums;
}

ComplexMatrix marked_passage_tail(Job *job, const MarkedPassage *passage, PassagePoint point,
                                  size_t class_index) {
    Feed feed = passage->higher->feed;
    if (class_index < feed.class_count) {
        return passage->tails[class_index];
    }
    ServiceTail tail =
        service_tail_prepare(job, &feed.services[class_index], point.passage.rows, point.disc);
    return service_tail_at(job, &tail, point.passage);
}

double marked_passage_cost(const MarkedPassage *passage, const Tagged *tagged) {
    return point_cost((PassageSize){tagged->services, tagged_overtakers(tagged), tagged->involved,
                                    (double)passage->generator.rows,
                                    passage->higher->feed.arrivals->fastest});
}
