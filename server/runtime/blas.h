/* OpenBLAS maps a work buffer the first time that each further thread calls it. When the system
 * refuses, it asks again for ever, and that thread never meets its deadline. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Has it map the buffers now, which takes address space and no memory. False, with errno set, when
 * there is too little. */
bool blas_reserve_buffers(size_t threads);
