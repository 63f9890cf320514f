/* What the tails of a queue will cost, known from its size before any of its equations is solved.
 */
#pragma once

#include "solvers/models/continuous/queue.h"
#include "solvers/traffic/continuous/service.h"

typedef struct {
    const Service *services;
    size_t overtakers; /* the classes below this index are in the passage's equation */
    size_t involved;   /* and those below this one need their R(Q) */
    double phases;
    double fastest; /* the highest rate of moves and packets out of any phase */
} PassageSize;

/* The operations of one point of a marked passage. */
double point_cost(PassageSize size);

/* The operations that they take at least; the solver charges the rest once it knows how far they
 * reach. It is 0 with limits or in overload, where the solver foresees its own work. */
double least_cost_of_tails(const PriorityQueue *queue, const Output *output);
