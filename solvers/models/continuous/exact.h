/* The exact method. It chooses the phases that stand for each of a port's sources, and hands the
 * queue that results to the solver of priority.h. */
#pragma once

#include "solvers/models/continuous/priority.h"
#include "solvers/port/port.h"

/* The part of a class that an obstacle lies in. */
typedef enum {
    OBSTACLE_NONE,
    OBSTACLE_SHARE,
    OBSTACLE_POLICER,
    OBSTACLE_PERIODIC,
    OBSTACLE_SPACING,
    OBSTACLE_PARETO,
    OBSTACLE_SIZES,
    OBSTACLE_SHARED_LIMIT,
    OBSTACLE_PLACES,
    OBSTACLE_PHASES,
} ObstacleKind;

typedef struct {
    ObstacleKind kind;
    size_t leaf;
    JobStatus status; /* JOB_TOO_LARGE if a smaller port of its kind is solved; else JOB_INVALID */
    char reason[DETAIL_BYTES / 2];
} Obstacle;

/* What stops the exact method, as far as that shows without any work. */
Obstacle exact_obstacle(const Port *port);

/* The packets that a leaf's limit is taken to hold; INFINITY without one. */
double exact_places(const Port *port, size_t leaf);

/* Fails at an obstacle. */
void exact_solve(Job *job, const Port *port, const Output *output, Result *result);
