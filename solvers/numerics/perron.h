/* The sign of the dominant eigenvalue of a matrix with no negative entry off the diagonal. */
#pragma once

#include "solvers/numerics/matrix.h"

/* Whether that eigenvalue is below 0. The diagonal is not read: row i sums to -slack[i], which
 * keeps its digits when it is tiny beside the entries. Destroys both arguments. */
bool perron_is_negative(Matrix off_diagonal, double *slack);

/* The largest x up to `cap` for which `holds` is true, from below and within 0.1%; `holds` is true
 * up to some point and false past it. Looks down to 1e-30 * cap. */
double largest_that_holds(double cap, bool (*holds)(void *context, double x), void *context);
