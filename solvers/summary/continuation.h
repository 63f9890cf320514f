/* Two ways to continue a table past its end. Each is used only once the table bears it out. */
#pragma once

#include "solvers/summary/contour.h"

/* Whether the tail shrinks by exp(-radius->inside) a step from entry count / 2 on. */
bool tail_is_geometric(Job *job, const Pgf *pgf, Radius *radius, const Contour *contour,
                       size_t count);

/* Whether pgf_smooth_tail gives the entries just before `count`. */
bool tail_is_smooth(Job *job, const Pgf *pgf, Radius *radius, size_t period, const Contour *contour,
                    size_t count);

/* The source and the function for a Table's far_tail, when the tail is smooth. */
void *smooth_tail_source(Job *job, const Pgf *pgf, Radius radius, size_t period);
double smooth_tail(void *source, double k);
