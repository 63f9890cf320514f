#include "solvers/numerics/gmres.h"

#include "solvers/numerics/vector.h"

#include <math.h>

enum { MAX_STEPS = 100 };
static const double ROUNDING = 1e-14;

typedef struct {
    double *basis[MAX_STEPS + 1]; /* orthonormal */
    double *triangle[MAX_STEPS];  /* column k of the rotated Hessenberg matrix */
    double cosine[MAX_STEPS];     /* of the Givens rotations */
    double sine[MAX_STEPS];
    double rotated[MAX_STEPS + 1]; /* the source in the rotated basis; the last is the residual */
} Krylov;

/* Returns the length that the vector had. */
static double normalize(size_t size, double *vector) {
    double length = sqrt(vector_dot(size, vector, vector));
    vector_scale(size, vector, length > 0 ? 1 / length : 0);
    return length;
}

/* False when the new direction adds nothing. */
static bool extend(Job *job, LinearMap map, Krylov *krylov, size_t step) {
    double *next = krylov->basis[step + 1] = job_doubles(job, map.size);
    double *column = krylov->triangle[step] = job_doubles(job, step + 1);
    ArenaMark scratch = arena_mark(&job->arena);
    map.apply(job, map.context, krylov->basis[step], next);
    arena_rewind(&job->arena, scratch);
    for (size_t i = 0; i <= step; i++) {
        column[i] = vector_dot(map.size, next, krylov->basis[i]);
        vector_add(map.size, next, -column[i], krylov->basis[i]);
    }
    double below = normalize(map.size, next);
    /* What is left may be rounding, which would make the basis dependent. */
    if (below < ROUNDING * sqrt(vector_dot(step + 1, column, column))) {
        below = 0;
    }
    for (size_t i = 0; i < step; i++) {
        double upper = krylov->cosine[i] * column[i] + krylov->sine[i] * column[i + 1];
        column[i + 1] = krylov->cosine[i] * column[i + 1] - krylov->sine[i] * column[i];
        column[i] = upper;
    }
    double length = sqrt(column[step] * column[step] + below * below);
    if (!(length > 0)) {
        return false;
    }
    krylov->cosine[step] = column[step] / length;
    krylov->sine[step] = below / length;
    column[step] = length;
    krylov->rotated[step + 1] = -krylov->sine[step] * krylov->rotated[step];
    krylov->rotated[step] *= krylov->cosine[step];
    return true;
}

double *gmres_solve(Job *job, LinearMap map, const double *source, double target) {
    double *solution = job_doubles(job, map.size);
    ArenaMark scratch = arena_mark(&job->arena);
    Krylov krylov;
    krylov.basis[0] = vector_copy(job, map.size, source);
    krylov.rotated[0] = normalize(map.size, krylov.basis[0]);
    target = fmax(target, ROUNDING / 10 * krylov.rotated[0]);
    size_t steps = 0;
    while (steps < MAX_STEPS && steps < map.size && fabs(krylov.rotated[steps]) > target &&
           extend(job, map, &krylov, steps)) {
        steps++;
    }
    while (steps-- > 0) {
        double weight = krylov.rotated[steps] / krylov.triangle[steps][steps];
        vector_add(steps, krylov.rotated, -weight, krylov.triangle[steps]);
        vector_add(map.size, solution, weight, krylov.basis[steps]);
    }
    arena_rewind(&job->arena, scratch);
    return solution;
}
