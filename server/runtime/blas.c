#include "server/runtime/blas.h"

#include <sys/mman.h>

/* OpenBLAS's table has room for this many beside those of its own threads. */
enum { MOST_BUFFERS = 64 };
static const size_t BUFFER_BYTES = (size_t)129 << 20; /* on x86-64; less elsewhere */

/* Exported, but in no header. A freed buffer stays mapped, for the next caller. */
void *blas_memory_alloc(int position);
void blas_memory_free(void *buffer);

static bool has_room_for_buffer(void) {
    void *trial =
        mmap(NULL, BUFFER_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, BUFFER_BYTES) == 0;
}

bool blas_reserve_buffers(size_t threads) {
    size_t wanted = threads < MOST_BUFFERS ? threads : MOST_BUFFERS;
    void *buffers[MOST_BUFFERS];
    size_t count = 0;
    while (count < wanted && has_room_for_buffer()) {
        buffers[count++] = blas_memory_alloc(0);
    }
    for (size_t i = 0; i < count; i++) {
        blas_memory_free(buffers[i]);
    }
    return count == wanted;
}
