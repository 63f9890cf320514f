/* Seeded random traffic for the slotted priority models, in every arrival and service form. */
#pragma once

#include "tests/support/slot_chain.h"
#include "tests/support/testing.h"

typedef struct {
    const char *fields; /* the request's `arrivals` and `service`, without braces */
    ChainModel chain;   /* the same traffic; the capacity is left to the caller */
    double rates[2];
} SlotModel;

/* Seeds take the arrival forms in turn. `load` is what is offered, and at most 1. */
SlotModel *random_slot_model(uint64_t seed, double load);
