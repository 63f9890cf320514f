#include "solvers/result/table.h"

#include <math.h>

Table table_from_pmf(Job *job, size_t count, double *mass, double beyond) {
    Table table = {.count = count, .mass = mass, .decay = INFINITY};
    table.tail = job_doubles(job, count);
    for (size_t k = count; k-- > 0;) {
        table.tail[k] = beyond;
        beyond += mass[k];
    }
    if (count > 1 && table.tail[count - 1] > 0 && mass[count - 1] > 0) {
        table.decay = log1p(mass[count - 1] / table.tail[count - 1]);
    }
    return table;
}

double table_tail(const Table *table, double k) {
    double last = (double)(table->count - 1);
    if (k <= last) {
        return table->tail[(size_t)k];
    }
    if (table->far_tail != NULL) {
        return fmin(table->tail[table->count - 1], table->far_tail(table->source, k));
    }
    return table->tail[table->count - 1] * exp(-table->decay * (k - last));
}

static double table_mass(const Table *table, size_t k) {
    if (k < table->count) {
        return table->mass[k];
    }
    if (table->far_tail != NULL) {
        return fmax(0, table_tail(table, (double)(k - 1)) - table_tail(table, (double)k));
    }
    return table_tail(table, (double)(k - 1)) * -expm1(-table->decay);
}

bool table_suffices(const Output *output, size_t count, double tail) {
    bool pmf =
        !output_wants_pmf(output) || tail <= output->tail_mass || count >= output->max_points;
    bool thresholds = output_largest_threshold(output) < (double)count || tail <= NEGLIGIBLE_TAIL;
    return pmf && thresholds && tail <= output_deepest_tail(output);
}

void far_tail_warn(Job *job, const char *owner, const char *name) {
    job_warn_about(job, "reduced-accuracy", owner,
                   "Far percentiles and exceedance probabilities of %s may be off by up to %g%%.",
                   name, 100 * WORST_FAR_TAIL);
}

double far_tail_checked(Job *job, Estimate tail, const char *owner, const char *name) {
    double error = tail.error / fmax(tail.value, SMALLEST_PROMISED);
    if (!(error < WORST_FAR_TAIL)) {
        job_fail(job, JOB_NOT_CONVERGED,
                 "The tail of %s is too long to tabulate and too uneven to estimate. Ask for "
                 "moments alone, or for lower percentiles and thresholds.",
                 name);
    }
    if (error > PROMISED_TAIL) {
        far_tail_warn(job, owner, name);
    }
    return tail.value > tail.error ? tail.value : 0;
}

static Estimate read_table(Job *job, void *source, Query query) {
    (void)job;
    return (Estimate){query.kind == READ_MASS ? table_mass(source, (size_t)query.x)
                                              : table_tail(source, query.x),
                      0};
}

Distribution table_distribution(Job *job, Table table) {
    Table *kept = job_alloc(job, 1, sizeof *kept);
    *kept = table;
    return (Distribution){read_table, .source = kept, .whole_numbers = true, .owner = ""};
}

Summary summary_of_table(Job *job, const Output *output, Moments moments, const Table *table) {
    Distribution law = table_distribution(job, *table);
    law.owner = output->owner == NULL ? "" : output->owner;
    return summary_of(job, output, moments, &law);
}

Summary summary_of_two_tables(Job *job, const Output *output, Moments moments,
                              const double weights[2], const Table tables[2]) {
    Distribution parts[] = {table_distribution(job, tables[0]), table_distribution(job, tables[1])};
    Distribution law = distribution_mixture(job, 2, weights, parts, "total");
    return summary_of(job, output, moments, &law);
}
