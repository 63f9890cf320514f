/* The command of an operation: its body from a file, its progress on a terminal, and its reply. */
#include "api/api.h"
#include "server/commands/commands.h"
#include "server/refusals.h"
#include "server/runtime/blas.h"
#include "server/runtime/pool.h"
#include "solvers/core/progress.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Progress, on one line of a terminal. */

static const double REDRAW_SECONDS = 0.1;
static const char ERASE_LINE[] = "\r\033[K";

typedef struct {
    void (*task)(void *context, size_t index);
    void *context;
    size_t count;
    pthread_mutex_t lock; /* guards what follows, and the terminal */
    size_t done;
    double drawn_at;
} Progress;

static void draw(Progress *progress) {
    progress->drawn_at = monotonic_seconds();
    fprintf(stderr, "\r%zu points to go\033[K", progress->count - progress->done);
}

static void run_and_count(void *context, size_t index) {
    Progress *progress = context;
    progress->task(progress->context, index);
    pthread_mutex_lock(&progress->lock);
    progress->done++;
    if (monotonic_seconds() > progress->drawn_at + REDRAW_SECONDS) {
        draw(progress);
    }
    pthread_mutex_unlock(&progress->lock);
}

static void for_each(void *self, size_t count, void (*task)(void *context, size_t index),
                     void *context) {
    const Executor *inner = self;
    Progress progress = {task, context, count, PTHREAD_MUTEX_INITIALIZER, 0, 0};
    draw(&progress);
    inner->for_each(inner->self, count, run_and_count, &progress);
    fputs(ERASE_LINE, stderr);
}

/* Runs the points on `inner`, and counts them on standard error. */
static Executor progress_executor(const Executor *inner) {
    return (Executor){for_each, (void *)inner};
}

static double share_drawn_at; /* 0 while the line is empty */

static void draw_share(const char *task, double share) {
    double now = monotonic_seconds();
    if (now > share_drawn_at + REDRAW_SECONDS) {
        share_drawn_at = now;
        fprintf(stderr, isnan(share) ? "\r%s\033[K" : "\r%s: %.0f%%\033[K", task,
                floor(100 * share));
    }
}

/* Between these two, what this thread passes to progress_report is shown, if standard error is a
 * terminal. */
static void progress_show(void) {
    progress_listen(isatty(STDERR_FILENO) ? draw_share : NULL);
}

static void progress_hide(void) {
    progress_listen(NULL);
    if (share_drawn_at > 0) {
        fputs(ERASE_LINE, stderr);
        share_drawn_at = 0;
    }
}

static FILE *open_input(const char *path) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (file == NULL) {
        complain("cannot read %s: %s", path, strerror(errno));
    }
    return file;
}

/* Reads one byte past the limit, to tell a body at the limit from a longer one. */
static char *read_body(FILE *file, const char *path, size_t limit, size_t *size) {
    char *body = malloc(limit + 1);
    *size = body == NULL ? 0 : fread(body, 1, limit + 1, file);
    if (body == NULL || ferror(file)) {
        complain("cannot read %s: %s", path, strerror(errno));
        free(body);
        return NULL;
    }
    return body;
}

static int print_reply(Reply reply) {
    bool written = fwrite(reply.body, 1, reply.size, stdout) == reply.size && fflush(stdout) == 0;
    if (!written) {
        complain("cannot write the answer: %s", strerror(errno));
    }
    int status = written && reply.status == 200 ? EXIT_SUCCESS : EXIT_FAILURE;
    reply_free(&reply);
    return status;
}

static int answer(const Options *options, Call call) {
    if (!blas_reserve_buffers(call.executor == NULL ? 1 : options->workers)) {
        return print_reply(refuse_without_memory());
    }
    call.limits =
        (JobLimits){options->memory_mib * MEBIBYTE, monotonic_seconds() + options->deadline, NULL};
    if (call.executor == NULL) { /* an executor counts its tasks instead */
        progress_show();
    }
    Reply reply = api_answer(&call);
    progress_hide();
    return print_reply(reply);
}

static int answer_on_workers(const Options *options, Call call) {
    if (!operation_kind(call.operation)->parallel) {
        return answer(options, call);
    }
    /* This thread is one of the workers. */
    Pool *pool = pool_start(options->workers - 1, 0);
    if (pool == NULL) {
        complain("cannot start %zu workers: %s", options->workers, strerror(errno));
        return EXIT_FAILURE;
    }
    Executor shown = progress_executor(pool_executor(pool));
    call.executor = isatty(STDERR_FILENO) ? &shown : pool_executor(pool);
    int status = answer(options, call);
    pool_free(pool);
    return status;
}

static int answer_from_file(const Options *options, Call call, FILE *file, const char *path) {
    size_t limit = operation_kind(call.operation)->max_body_bytes;
    if (limit == 0) {
        struct stat facts;
        call.file = file;
        call.size =
            fstat(fileno(file), &facts) == 0 && S_ISREG(facts.st_mode) ? (size_t)facts.st_size : 0;
        return answer_on_workers(options, call);
    }
    char *body = read_body(file, path, limit, &call.size);
    call.body = body;
    int status = body == NULL        ? EXIT_USAGE
                 : call.size > limit ? print_reply(refuse_large_body(limit))
                                     : answer_on_workers(options, call);
    free(body);
    return status;
}

int command_answer(const Options *options, Operation operation) {
    Call call = {operation, .csv = options->csv, .parameter_count = options->parameter_count,
                 .parameters = options->parameters};
    if (operation_kind(operation)->names_model &&
        (call.model = model_find(options->operands[0])) == NULL) {
        return print_reply(refuse_unknown_model(options->operands[0]));
    }
    const char *path = options->operands[options->operand_count - 1];
    FILE *file = open_input(path);
    if (file == NULL) {
        return EXIT_USAGE;
    }
    int status = answer_from_file(options, call, file, path);
    fclose(file);
    return status;
}
