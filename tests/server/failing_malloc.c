/* Preloaded into the service, so that a test can fail its n-th allocation from now.
 *
 * FAILING_MALLOC_FILE names a file of two 64-bit integers, shared with the test: the allocations
 * left until one fails (0 when none is to), and whether all those after it fail too. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct {
    _Atomic int64_t left;
    _Atomic int64_t lasting;
} Plan;

static Plan *plan;

__attribute__((constructor)) static void map_plan(void) {
    const char *path = getenv("FAILING_MALLOC_FILE");
    int fd = path == NULL ? -1 : open(path, O_RDWR);
    void *mapped = mmap(NULL, sizeof *plan, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (mapped == MAP_FAILED) {
        abort();
    }
    close(fd);
    plan = mapped;
}

static bool should_fail(void) {
    if (plan == NULL) {
        return false;
    }
    bool fails = plan->left > 0 ? --plan->left == 0 : plan->lasting != 0;
    if (fails) {
        errno = ENOMEM;
    }
    return fails;
}

void *malloc(size_t size) {
    static void *(*next)(size_t);
    next = next != NULL ? next : dlsym(RTLD_NEXT, "malloc");
    return should_fail() ? NULL : next(size);
}

void *calloc(size_t nmemb, size_t size) {
    static void *(*next)(size_t, size_t);
    next = next != NULL ? next : dlsym(RTLD_NEXT, "calloc");
    return should_fail() ? NULL : next(nmemb, size);
}

void *realloc(void *ptr, size_t size) {
    static void *(*next)(void *, size_t);
    next = next != NULL ? next : dlsym(RTLD_NEXT, "realloc");
    return should_fail() ? NULL : next(ptr, size);
}
