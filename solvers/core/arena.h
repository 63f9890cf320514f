/* Memory that is handed out by bumping a pointer, freed all at once, and capped. */
#pragma once

#include <stddef.h>

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ArenaBlock *newest; /* the block being filled; each links to the one before */
    size_t held;        /* bytes taken from the system */
    size_t cap;         /* the most that may be held */
} Arena;

/* A point to which an arena can be wound back. */
typedef struct {
    ArenaBlock *block;
    size_t used;
} ArenaMark;

/* Tunes malloc for arenas; call once, before any thread starts. */
void arena_library_init(void);

/* Zeroed and aligned for any type. NULL past the cap, or when the system has no memory. */
void *arena_take(Arena *arena, size_t bytes);

ArenaMark arena_mark(const Arena *arena);

/* Frees all that was taken since the mark. */
void arena_rewind(Arena *arena, ArenaMark mark);

void arena_free(Arena *arena);
