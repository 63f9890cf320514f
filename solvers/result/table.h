/* The distribution of a whole number, entry by entry. */
#pragma once

#include "solvers/result/report.h"

typedef struct {
    size_t count; /* at least 1 */
    double *mass; /* P(X = k) */
    double *tail; /* P(X > k), accurate in its own right: never 1 minus a sum */
    double decay; /* past the table the tail shrinks by exp(-decay) a step; INFINITY ends it */
    double (*far_tail)(void *source, double k); /* if set, gives P(X > k) past the table instead */
    void *source;
} Table;

/* Adds up the tails from the far end. `beyond` is P(X >= count). Keeps `mass`. */
Table table_from_pmf(Job *job, size_t count, double *mass, double beyond);

/* P(X > k) and P(X = k) for any whole k >= 0, inside the table or past it. */
double table_tail(const Table *table, double k);

/* Whether `count` entries, past which `tail` is left, answer all of `output` by themselves. */
bool table_suffices(const Output *output, size_t count, double tail);

/* For a `far_tail` that is only estimated: its value, with a warning when its error passes the
 * promise, and a refusal past WORST_FAR_TAIL. `name` is such as "the low delay". */
#define WORST_FAR_TAIL 1e-3
double far_tail_checked(Job *job, Estimate tail, const char *owner, const char *name);
void far_tail_warn(Job *job, const char *owner, const char *name);

/* The table's entries count as exact. */
Distribution table_distribution(Job *job, Table table);

/* summary_of for one table, and for the distribution_mixture of two. */
Summary summary_of_table(Job *job, const Output *output, Moments moments, const Table *table);
Summary summary_of_two_tables(Job *job, const Output *output, Moments moments,
                              const double weights[2], const Table tables[2]);
