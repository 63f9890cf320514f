/* A fixed set of worker threads behind a bounded queue.
 *
 * A worker takes a queued task if there is one, and otherwise a point of a running sweep. A worker
 * that runs a sweep serves queued single tasks between points, so sweeps cannot shut them out. */
#pragma once

#include "api/api.h"

#include <sys/queue.h>

typedef struct Task Task;
struct Task {
    void (*run)(Task *task);
    bool single; /* never uses the executor, so it may run between a sweep's points */
    bool queued; /* this and `link` are the pool's */
    TAILQ_ENTRY(Task) link;
};

typedef struct {
    size_t queued; /* tasks that wait */
    size_t busy;   /* workers on a task or a point */
} PoolLoad;

typedef struct Pool Pool;

/* NULL, with errno set, on failure. */
Pool *pool_start(size_t workers, size_t queue);

/* Waits for queued and running tasks. Takes NULL too. */
void pool_free(Pool *pool);

/* False when there are as many unfinished tasks as workers and places in the queue. */
bool pool_submit(Pool *pool, Task *task);

/* Takes back a task that has not started. */
bool pool_withdraw(Pool *pool, Task *task);

/* An eventfd that becomes readable when a task finishes. Read it, then collect until NULL. */
int pool_finished_fd(const Pool *pool);
Task *pool_collect(Pool *pool);

const Executor *pool_executor(const Pool *pool);
PoolLoad pool_load(Pool *pool);
