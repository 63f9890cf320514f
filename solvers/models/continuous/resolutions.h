/* The chains that may stand for one source, from the coarsest to the finest.
 *
 * They depend on where the link's capacity falls among a class's on-off sources. Queues grow only
 * past that point and drain only short of it, so a reduced chain needs its phases close together
 * there. */
#pragma once

#include "solvers/models/continuous/queue.h"
#include "solvers/port/port.h"
#include "solvers/traffic/continuous/reduction.h"

typedef struct {
    double distance;  /* of the furthest such point from the mean, in standard deviations */
    Cuts at_capacity; /* one for the class itself and for each lower one that can be overloaded */
    Cuts around;      /* those, and others on both sides of them */
} Overloads;

enum { MAX_RESOLUTIONS = 20 };

/* Gauss's rule for the whole law comes first, up to this many phases. */
enum { UNCUT_PHASES = 3 };

typedef struct {
    size_t phases;
    const Cuts *cuts; /* NULL for the source's own chain */
    size_t segment_phases;
    bool faultless;          /* it lacks no phase but those too rare to matter */
    bool slight;             /* it adds one phase to a source that hardly sways the load */
    double error_per_change; /* its error, over the change in an answer from the one before */
} Resolution;

typedef struct {
    const Traffic *source;
    OnCount on_count;
    Overloads overloads;
    size_t count;
    Resolution steps[MAX_RESOLUTIONS];
    size_t first; /* the coarsest that sees the source's overloads; a search starts here */
} Resolutions;

/* Of the source at `index`. Phases rarer than `rarest` are taken to change no figure. */
const Resolutions *resolutions_of(Job *job, const Port *port, size_t index, double rarest);

/* The error left at a resolution, where answers moved by `change` from the one before. */
double resolution_error(const Resolution *resolution, double change);

Arrivals resolution_arrivals(Job *job, const Resolutions *resolutions, size_t step);
