/* Fixed points of small matrix maps that are nearly singular, by Newton's method. */
#pragma once

#include "solvers/numerics/fixed_point.h"

/* The Jacobian has order^4 entries. */
enum { MAX_NEWTON_ORDER = 20 };

typedef struct {
    ComplexMatrix inverse; /* of I - the Jacobian; kept from call to call for as long as it works */
    bool known;
} Newton;

Newton newton_start(Job *job, size_t order);

/* As fixed_point_solve, but it goes to the nearest fixed point of any kind. */
bool newton_solve(Job *job, Newton *newton, MatrixMap map, ComplexMatrix guess);
