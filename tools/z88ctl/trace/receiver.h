/* SPDX-License-Identifier: GPL-2.0 */
/* z88ctl's end of the recorder's ring. */
#ifndef RECEIVER_H
#define RECEIVER_H

#include "../../record/ring.h"
#include "base/util.h"

struct ring_event {
	uint32_t sender;
	enum event_kind kind;
	uint64_t values[EVENT_VALUES];
};

/* The ring goes by itself once every process has let go of it. */
struct ring *ring_create(int *id);

/* Move every event that has been sent so far, up to RING_SLOTS, to @events; return how many. */
size_t ring_receive(struct ring *ring, struct ring_event *events);

/* Whether the process with this token has ended. */
bool token_is_gone(int token);

#endif
