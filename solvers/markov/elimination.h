/* Grassmann, Taksar and Heyman's elimination on a dense matrix. A row's diagonal entry is not read:
 * its pivot is the row's slack plus the entries that remain, so nothing is subtracted, and a slack
 * keeps its digits when it is tiny beside the entries. Both functions destroy the matrix and the
 * slack. */
#pragma once

#include "solvers/numerics/matrix.h"

/* Sets a zeroed `inverse` to (I - moves)^-1, where row i of the moves sums to 1 - slack[i]. Unless
 * `trapped` is NULL, a state that cannot leave is marked there and given a slack of 1, so that the
 * elimination goes on. */
void elimination_invert(Matrix moves, double *slack, Matrix inverse, bool *trapped);

/* Whether the dominant eigenvalue is below 0, of a matrix with no negative entry off the diagonal
 * whose row i sums to -slack[i]. */
bool perron_is_negative(Matrix off_diagonal, double *slack);
