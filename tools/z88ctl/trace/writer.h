/* SPDX-License-Identifier: GPL-2.0 */
/* The recorder's events into the text of a trace. */
#ifndef WRITER_H
#define WRITER_H

#include "receiver.h"
#include "unseen.h"

struct writer {
	struct ring *ring;
	FILE *out;
	struct unseen unseen;
	uint64_t allocs;
	uint64_t nr_started;	/* processes that loaded the recorder */

	/* Private */
	struct sender *senders;		/* that have not been written off as ended */
	size_t nr_senders;
	struct ring_event *queue;	/* received, and not yet written */
	size_t nr_queued;
};

void writer_begin(struct writer *writer, const char *program);

/* Write some of what has been sent; return how many events have come since the last call. */
size_t writer_step(struct writer *writer);

/* Close the ring, write all that is left, and end every process. */
void writer_finish(struct writer *writer);

#endif
