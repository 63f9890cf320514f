#include "solvers/models/continuous/tagged.h"

#include "solvers/markov/stationary.h"
#include "solvers/models/continuous/ladder.h"

/* Each class's equations apply every service's series some hundreds of times. */
static void require_moment_budget(Job *job, const PriorityQueue *queue, size_t count) {
    double phases = 1;
    double fastest = 0;
    double operations = 0;
    for (size_t k = 0; k < count; k++) {
        if (k < queue->source_count) {
            phases *= (double)queue->sources[k].phases;
            fastest += queue->sources[k].fastest;
        }
        for (size_t c = 0; c <= k; c++) {
            operations += 25 * service_products(&queue->services[c], fastest) * pow(phases, 3);
        }
    }
    job_require_budget(job, operations, 0,
                       "Use fewer phases or classes, or service times that span fewer arrivals.");
}

const Ladder *tagged_ladders(Job *job, const PriorityQueue *queue, size_t count) {
    require_moment_budget(job, queue, count);
    Arrivals *levels = job_alloc(job, count + 1, sizeof *levels);
    Ladder *ladders = job_alloc(job, count + 1, sizeof *ladders);
    for (size_t k = 0; k <= count; k++) {
        if (k == 0) {
            levels[k] = arrivals_none(job);
        } else if (k == 1 || queue->source_count == 1) {
            levels[k] = queue->sources[0];
        } else {
            levels[k] = arrivals_superpose(job, &levels[k - 1], &queue->sources[k - 1]);
        }
        ladders[k] = passage_solve(job, (Feed){&levels[k], k, queue->services});
    }
    return ladders;
}

Matrix tagged_empty_chance(Job *job, const Ladder *ladder) {
    Matrix row = stationary_phases(job, ladder->passage);
    matrix_scale(row, 1 - feed_load(ladder->feed));
    /* With every number of ladder heights added, it is the phases' own steady state. */
    const Arrivals *arrivals = ladder->feed.arrivals;
    const double *phases = matrix_row_times(job, row.entries, ladder->renewal);
    for (size_t c = 0; c < arrivals->class_count; c++) {
        job_check_identity(
            job, "each class keeps its rate",
            vector_dot(row.columns, phases, matrix_row_sums(job, arrivals->marks[c])),
            arrivals->rates[c]);
    }
    return row;
}

/* With Q and its empty chance those of the classes above,
 * idle + sum of starts_j R_j(Q), over this class and the lower ones, = empty chance. */
static Matrix service_starts(Job *job, const Tagged *tagged) {
    const Ladder *above = tagged->above;
    size_t phases = above->passage.rows;
    Matrix starts = matrix_zeros(job, 1, phases);
    if (phases == 1 || tagged->rate == 0) {
        starts.entries[0] = tagged->rate;
        return starts;
    }
    Matrix empty = tagged_empty_chance(job, above);
    matrix_add(starts, 1, empty);
    matrix_add(starts, -1, arrivals_marginal(job, tagged->idle, phases));
    for (size_t c = tagged->index + 1; c < tagged->involved; c++) {
        matrix_add_product(starts, -1, arrivals_marginal(job, tagged->starts[c], phases),
                           service_tail_integral(job, &tagged->services[c], above->passage));
    }
    Matrix own = service_tail_integral(job, &tagged->services[tagged->index], above->passage);
    factored_solve_rows(matrix_factor(job, own), starts);
    /* The total is known, and the subtractions above blur it when the class is slight. */
    double missing = tagged->rate - vector_sum(phases, starts.entries);
    matrix_add(starts, missing / vector_sum(phases, empty.entries), empty);
    return starts;
}

Matrix tagged_saturated_starts(Job *job, const PriorityQueue *queue, size_t index) {
    const Ladder *above = &tagged_ladders(job, queue, index)[index];
    Matrix starts = tagged_empty_chance(job, above);
    factored_solve_rows(
        matrix_factor(job, service_tail_integral(job, &queue->services[index], above->passage)),
        starts);
    return starts;
}

Tagged tagged_open(Job *job, const Ladder *own, const Ladder *above, const char *name) {
    Feed feed = own->feed;
    size_t phases = feed.arrivals->phases;
    return (Tagged){.index = feed.class_count - 1,
                    .name = name,
                    .rate = feed.arrivals->rates[feed.class_count - 1],
                    .services = feed.services,
                    .own = own,
                    .above = above,
                    .involved = feed.class_count,
                    .counting = {{feed.arrivals, above->feed.class_count, feed.services},
                                 matrix_zeros(job, phases, phases),
                                 matrix_zeros(job, phases, phases),
                                 matrix_zeros(job, phases, phases)}};
}

static void see_boundary(Job *job, const LinkBoundary *boundary, size_t class_count,
                         Tagged *tagged) {
    size_t phases = tagged->own->passage.rows;
    tagged->involved = class_count;
    tagged->idle = arrivals_marginal(job, boundary->idle, phases);
    for (size_t c = tagged->index + 1; c < class_count; c++) {
        tagged->starts[c] = boundary->starts[c].entries != NULL
                                ? arrivals_marginal(job, boundary->starts[c], phases)
                                : matrix_zeros(job, 1, phases);
    }
}

Tagged *tagged_classes(Job *job, const PriorityQueue *queue, size_t count, LinkBoundary boundary) {
    const Ladder *ladders = tagged_ladders(job, queue, count);
    Tagged *classes = job_alloc(job, count, sizeof *classes);
    for (size_t k = count; k-- > 0;) {
        Tagged *tagged = &classes[k];
        *tagged = tagged_open(job, &ladders[k + 1], &ladders[k], queue->names[k]);
        tagged->interrupted = queue->preemptive && feed_load(ladders[k].feed) > 0;
        if (queue->source_count == queue->class_count) {
            tagged->source = &queue->sources[k];
            tagged->birth_death = birth_death_of(job, tagged->source);
        }
        if (queue->preemptive || boundary.idle.entries == NULL) {
            boundary.idle = tagged->idle = tagged_empty_chance(job, tagged->own);
        } else {
            see_boundary(job, &boundary, queue->class_count, tagged);
        }
        if (!queue->preemptive && k > 0) {
            boundary.starts[k] = service_starts(job, tagged);
        }
    }
    return classes;
}

LinkBoundary tagged_boundary(const Tagged *tagged) {
    LinkBoundary boundary = {.idle = tagged->idle};
    for (size_t c = tagged->index + 1; c < tagged->involved; c++) {
        boundary.starts[c] = tagged_meets(tagged, c) ? tagged->starts[c] : (Matrix){0};
    }
    return boundary;
}

const Ladder *tagged_counting(Job *job, Tagged *tagged) {
    Ladder *counting = &tagged->counting;
    if (!tagged->counting_is_solved) {
        ArenaMark scratch = arena_mark(&job->arena);
        Ladder solved = tagged->above->passage.rows == counting->passage.rows
                            ? *tagged->above
                            : passage_solve(job, counting->feed);
        matrix_place(counting->passage, 0, 0, solved.passage);
        matrix_place(counting->heights, 0, 0, solved.heights);
        matrix_place(counting->renewal, 0, 0, solved.renewal);
        arena_rewind(&job->arena, scratch);
        tagged->counting_is_solved = true;
    }
    return counting;
}

bool tagged_meets(const Tagged *tagged, size_t class_index) {
    if (class_index <= tagged->index) {
        return tagged->own->feed.arrivals->rates[class_index] > 0;
    }
    return matrix_norm(tagged->starts[class_index]) > 0;
}

double tagged_waiting_chance(Job *job, const Tagged *tagged) {
    const Arrivals *arrivals = tagged->own->feed.arrivals;
    size_t phases = arrivals->phases;
    const double *rates = matrix_row_sums(job, arrivals->marks[tagged->index]);
    /* The busy chance as a sum of positive terms, since 1 - idle cancels at light load. */
    double *busy = matrix_row_times(job, arrivals->stationary, tagged->own->heights);
    for (size_t c = tagged->index + 1; c < tagged->involved; c++) {
        Matrix in_service = service_tail_integral(job, &tagged->services[c], tagged->own->passage);
        vector_add(phases, busy, 1, matrix_row_times(job, tagged->starts[c].entries, in_service));
    }
    return vector_dot(phases, busy, rates) / tagged->rate;
}
