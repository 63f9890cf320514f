#include "server/runtime/pool.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* A sweep's own time between turns of single tasks, so that a stream of those cannot stall it. */
static const double SWEEP_SLICE_SECONDS = 0.005;

typedef TAILQ_HEAD(, Task) TaskList;

/* One call of for_each, on its caller's stack. */
typedef struct SharedLoop {
    void (*point)(void *context, size_t index);
    void *context;
    size_t count;
    size_t started;
    size_t finished;
    TAILQ_ENTRY(SharedLoop) link;
} SharedLoop;

/* Static functions here that take the pool hold its lock, and drop it only to run a task. */
struct Pool {
    pthread_mutex_t lock;
    pthread_cond_t has_work;
    pthread_cond_t sweep_finished;
    TaskList queue;
    TaskList finished;
    TAILQ_HEAD(, SharedLoop) sweeps; /* those with points yet to start */
    PoolLoad load;
    size_t unfinished; /* tasks queued or running */
    size_t capacity;   /* the most that `unfinished` may be */
    bool stopping;
    int finished_fd;
    Executor executor;
    size_t workers;
    pthread_t threads[];
};

static void dequeue(Pool *pool, Task *task) {
    TAILQ_REMOVE(&pool->queue, task, link);
    task->queued = false;
    pool->load.queued--;
}

static void run_task(Pool *pool, Task *task) {
    dequeue(pool, task);
    pthread_mutex_unlock(&pool->lock);
    task->run(task);
    pthread_mutex_lock(&pool->lock);
    pool->unfinished--;
    bool first = TAILQ_EMPTY(&pool->finished);
    TAILQ_INSERT_TAIL(&pool->finished, task, link);
    if (first) {
        pthread_mutex_unlock(&pool->lock);
        eventfd_write(pool->finished_fd, 1);
        pthread_mutex_lock(&pool->lock);
    }
}

static void run_point(Pool *pool, SharedLoop *sweep) {
    size_t index = sweep->started++;
    TAILQ_REMOVE(&pool->sweeps, sweep, link);
    if (sweep->started < sweep->count) {
        TAILQ_INSERT_TAIL(&pool->sweeps, sweep, link); /* sweeps take turns at the idle workers */
    }
    pthread_mutex_unlock(&pool->lock);
    sweep->point(sweep->context, index);
    pthread_mutex_lock(&pool->lock);
    if (++sweep->finished == sweep->count) {
        pthread_cond_broadcast(&pool->sweep_finished);
    }
}

static Task *first_single(Pool *pool) {
    Task *task = TAILQ_FIRST(&pool->queue);
    while (task != NULL && !task->single) {
        task = TAILQ_NEXT(task, link);
    }
    return task;
}

/* Serves no more than wait now, and leaves them to idle workers when there are any. */
static void serve_singles(Pool *pool) {
    for (size_t turns = pool->load.queued; turns > 0 && pool->load.busy == pool->workers; turns--) {
        Task *task = first_single(pool);
        if (task == NULL) {
            return;
        }
        run_task(pool, task);
    }
}

static void for_each(void *self, size_t count, void (*point)(void *context, size_t index),
                     void *context) {
    if (count == 0) {
        return;
    }
    Pool *pool = self;
    SharedLoop sweep = {.point = point, .context = context, .count = count};
    pthread_mutex_lock(&pool->lock);
    TAILQ_INSERT_TAIL(&pool->sweeps, &sweep, link);
    pthread_cond_broadcast(&pool->has_work);
    double slice_start = monotonic_seconds();
    while (sweep.started < count) {
        run_point(pool, &sweep);
        if (sweep.started < count && monotonic_seconds() > slice_start + SWEEP_SLICE_SECONDS) {
            serve_singles(pool);
            slice_start = monotonic_seconds();
        }
    }
    while (sweep.finished < count) {
        pthread_cond_wait(&pool->sweep_finished, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
}

static void *work(void *self) {
    Pool *pool = self;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping || !TAILQ_EMPTY(&pool->queue)) {
        Task *task = TAILQ_FIRST(&pool->queue);
        SharedLoop *sweep = TAILQ_FIRST(&pool->sweeps);
        if (task == NULL && sweep == NULL) {
            pthread_cond_wait(&pool->has_work, &pool->lock);
            continue;
        }
        pool->load.busy++;
        if (task != NULL) {
            run_task(pool, task);
        } else {
            run_point(pool, sweep);
        }
        pool->load.busy--;
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

Pool *pool_start(size_t workers, size_t queue) {
    Pool *pool = malloc(sizeof *pool + workers * sizeof(pthread_t));
    if (pool == NULL) {
        return NULL;
    }
    *pool = (Pool){.lock = PTHREAD_MUTEX_INITIALIZER,
                   .has_work = PTHREAD_COND_INITIALIZER,
                   .sweep_finished = PTHREAD_COND_INITIALIZER,
                   .queue = TAILQ_HEAD_INITIALIZER(pool->queue),
                   .finished = TAILQ_HEAD_INITIALIZER(pool->finished),
                   .sweeps = TAILQ_HEAD_INITIALIZER(pool->sweeps),
                   .capacity = workers + queue,
                   .finished_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
                   .executor = {for_each, pool}};
    int error = pool->finished_fd < 0 ? errno : 0;
    while (error == 0 && pool->workers < workers) {
        error = pthread_create(&pool->threads[pool->workers], NULL, work, pool);
        pool->workers += error == 0;
    }
    if (error != 0) {
        pool_free(pool);
        errno = error;
        return NULL;
    }
    return pool;
}

void pool_free(Pool *pool) {
    if (pool == NULL) {
        return;
    }
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->has_work);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->workers; i++) {
        pthread_join(pool->threads[i], NULL);
    }
    close(pool->finished_fd);
    free(pool);
}

bool pool_submit(Pool *pool, Task *task) {
    pthread_mutex_lock(&pool->lock);
    bool accepted = pool->unfinished < pool->capacity;
    if (accepted) {
        pool->unfinished++;
        pool->load.queued++;
        task->queued = true;
        TAILQ_INSERT_TAIL(&pool->queue, task, link);
    }
    pthread_mutex_unlock(&pool->lock);
    if (accepted) {
        pthread_cond_signal(&pool->has_work);
    }
    return accepted;
}

bool pool_withdraw(Pool *pool, Task *task) {
    pthread_mutex_lock(&pool->lock);
    bool waiting = task->queued;
    if (waiting) {
        dequeue(pool, task);
        pool->unfinished--;
    }
    pthread_mutex_unlock(&pool->lock);
    return waiting;
}

int pool_finished_fd(const Pool *pool) {
    return pool->finished_fd;
}

Task *pool_collect(Pool *pool) {
    pthread_mutex_lock(&pool->lock);
    Task *task = TAILQ_FIRST(&pool->finished);
    if (task != NULL) {
        TAILQ_REMOVE(&pool->finished, task, link);
    }
    pthread_mutex_unlock(&pool->lock);
    return task;
}

const Executor *pool_executor(const Pool *pool) {
    return &pool->executor;
}

PoolLoad pool_load(Pool *pool) {
    pthread_mutex_lock(&pool->lock);
    PoolLoad load = pool->load;
    pthread_mutex_unlock(&pool->lock);
    return load;
}
