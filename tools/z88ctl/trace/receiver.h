/* SPDX-License-Identifier: GPL-2.0 */
/* z88ctl's end of the shared-memory ring through which recorded processes send their events. */
#ifndef RECEIVER_H
#define RECEIVER_H

#include "../../record/ring.h"
#include "base/util.h"

/*
 * A message from a recorded process, such as one call of malloc(). @kind says what the @values
 * mean. @sender identifies the process, by a serial number that unlike a PID is never reused.
 */
struct ring_event {
	uint32_t sender;
	enum event_kind kind;
	uint64_t values[EVENT_VALUES];
};

/*
 * Create and return the ring buffer through which recorded processes will send their events. It is
 * a System V shared memory segment, whose ID is stored in *@id. The kernel removes the segment
 * once every process has detached from it. Exit on failure.
 */
struct ring *ring_create(int *id);

/*
 * Move the events that recorded processes have sent from the ring buffer @ring to the array
 * @events, which must have room for RING_SLOTS. Return how many were moved.
 */
size_t ring_receive(struct ring *ring, struct ring_event *events);

/*
 * Return true if the recorded process that owns @token has exited or called exec. A token is the
 * ID of a small shared memory segment that only its owner has attached. The kernel removes the
 * segment when the owner's address space goes, so this works even if the process was killed.
 */
bool token_is_gone(int token);

#endif
