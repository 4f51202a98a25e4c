/* SPDX-License-Identifier: GPL-2.0 */
/* Turning the events that recorded processes send into the text of a trace. */
#ifndef WRITER_H
#define WRITER_H

#include "receiver.h"
#include "unseen.h"

struct writer {
	struct ring *ring;
	FILE *out;
	struct unseen unseen;
	uint64_t allocs;	/* the allocations of the processes that have ended */

	/* Private */
	struct sender *senders;		/* the processes whose end is not yet written */
	size_t nr_senders;
	struct ring_event *queue;	/* received, and not yet written */
	size_t nr_queued;
};

/* Write the header of the trace of @program. The caller has set @writer->ring and @writer->out. */
void writer_begin(struct writer *writer, const char *program);

/*
 * Do one round of recording. Queue the events that recorded processes have newly sent, and write
 * the previous round's events to the trace. That delay leaves time to notice that a process was
 * killed, so that its exit can be written before any event that came after it. Return the number of
 * events newly queued.
 */
size_t writer_step(struct writer *writer);

/*
 * Finish the trace. Tell the recorded processes to stop sending, write their remaining events and
 * an end for each, and list the programs that could not be recorded.
 */
void writer_finish(struct writer *writer);

#endif
