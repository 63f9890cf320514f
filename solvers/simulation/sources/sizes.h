/* Draws packet sizes from a law in bytes. */
#pragma once

#include "solvers/simulation/packet.h"
#include "solvers/simulation/sources/rng.h"
#include "solvers/traffic/continuous/service.h"

typedef struct {
    const Service *law;
    Rng rng;
    AliasTable first;  /* the atom, the Erlang branch or the first phase */
    AliasTable *moves; /* phase-type: from each phase, to the next; its own index is the end */
} Sizes;

Sizes sizes_start(Job *job, const Service *law, Rng rng);

/* Sets the bytes of each packet. */
void sizes_draw(Job *job, Sizes *sizes, size_t count, Packet *packets);

/* At most how many phases one size passes through, on average; 0 unless it is phase-type. */
double sizes_steps(const Service *law);
