/* One output port, packet by packet: policers, then queues, then a scheduler and the link.
 *
 *     Tally *tallies = job_alloc(job, port->leaf_count, sizeof *tallies);
 *     Engine *engine = engine_start(job, port, tallies);
 *     engine_offer(engine, count, packets);    as often as there are packets
 *     engine_drain(engine);
 *
 * A loss is tallied when the packet arrives, and a delay when it has been sent. */
#pragma once

#include "solvers/port/port.h"
#include "solvers/simulation/packet.h"
#include "solvers/simulation/tally.h"

typedef struct Engine Engine;

/* An idle port at time 0, with a tally for each leaf. It lives in the job's arena. */
Engine *engine_start(Job *job, const Port *port, Tally *tallies);

/* Times must not fall, within a call or from one to the next. Honours the job's deadline. */
void engine_offer(Engine *engine, size_t count, const Packet *packets);

/* Runs on to `time`, and counts in other tallies from then on. */
void engine_switch_tallies(Engine *engine, double time, Tally *tallies);

/* Sends all that is left. Not for a port with a saturated class. */
void engine_drain(Engine *engine);

/* Makes a class's queue one that never empties, in fixed memory. It sends the sizes of its latest
 * arrivals, and at first those of `packets`, whose count is a power of two and which it keeps. Its
 * delays mean nothing. Call before any packet is offered. */
void engine_saturate(Engine *engine, size_t class_index, size_t count, Packet *packets);

/* The packets that wait in the queue of a class that is not saturated. */
size_t engine_waiting(const Engine *engine, size_t class_index);
