// SPDX-License-Identifier: GPL-2.0
/*
 * A process's end has no event, since it may be killed, but it must stand in the trace before
 * anything that happened after it. So events wait in a queue for one step. Each step first asks
 * which processes are gone, then receives all that those can have sent, and only then writes the
 * events of the step before. A process that is gone ends with its last event.
 */
#include <ctype.h>
#include <unistd.h>

#include "../../record/format.h"
#include "writer.h"

/* No process ID reaches this. */
#define PID_LIMIT	10000000

struct sender {
	uint32_t number;
	uint32_t pid;		/* as the trace calls it */
	int token;		/* negative if it has none */
	bool gone;
	bool named;		/* its Command line has been written */
	bool has_own_malloc;
	uint64_t allocs;
	size_t nr_queued;
	size_t text_length;
	char text[MAX_TEXT + 1];
	char program[MAX_TEXT + 1];
};

static struct sender *sender_of(struct writer *writer, uint32_t number)
{
	size_t i = writer->nr_senders;
	struct sender *sender;

	while (i--)
		if (writer->senders[i].number == number)
			return &writer->senders[i];
	sender = APPEND(writer->senders, writer->nr_senders);
	*sender = (struct sender) { .number = number, .token = -1 };
	return sender;
}

static void write_remark(const struct writer *writer, uint32_t pid, const char *label,
			 const char *text)
{
	fprintf(writer->out, "==%u== %s%s", pid, label, *text ? " " : "");
	for (; *text; text++)
		putc(iscntrl((uint8_t)*text) ? '?' : *text, writer->out);
	putc('\n', writer->out);
}

void writer_begin(struct writer *writer, const char *program)
{
	writer->queue = xcalloc(2 * RING_SLOTS, sizeof(*writer->queue));
	fprintf(writer->out, "==%d== %s %d\n", getpid(), RECORD_HEADER, RECORD_FORMAT);
	write_remark(writer, getpid(), RECORD_OPENING, program);
}

/* printf would take longer than all the rest of recording. */
static __always_inline char *put_number(char *to, const char *before, uint64_t number,
					unsigned int base)
{
	char digits[20], *at = digits + sizeof(digits);

	do {
		*--at = "0123456789ABCDEF"[number % base];
		number /= base;
	} while (number);
	return mempcpy(mempcpy(to, before, strlen(before)), at, digits + sizeof(digits) - at);
}

static void write_call(struct writer *writer, struct sender *sender, const struct ring_event *event)
{
	const uint64_t *values = event->values;
	char line[128], *at = put_number(line, "--", sender->pid, 10);

	if (!sender->named)
		write_remark(writer, sender->pid, "Command:", sender->program);
	sender->named = true;
	if (event->kind == EVENT_FREE)
		at = stpcpy(put_number(at, "-- free(0x", values[0], 16), ")");
	else if (event->kind == EVENT_MALLOC)
		at = put_number(at, "-- malloc(", values[1], 10);
	else if (event->kind == EVENT_REALLOC)
		at = put_number(put_number(at, "-- realloc(0x", values[2], 16), ",", values[1], 10);
	else
		at = put_number(put_number(at, "-- memalign(al ", values[2], 10), ", size ",
				values[1], 10);
	if (event->kind != EVENT_FREE) {
		at = put_number(at, ") = 0x", values[0], 16);
		sender->allocs++;
	}
	*at++ = '\n';
	fwrite_unlocked(line, 1, at - line, writer->out);
}

static void add_text(struct sender *sender, const uint64_t *values)
{
	size_t i;

	for (i = 0; i < EVENT_VALUES * TEXT_PER_VALUE && sender->text_length < MAX_TEXT; i++)
		sender->text[sender->text_length++] =
			(char)(values[i / TEXT_PER_VALUE] >> i % TEXT_PER_VALUE * 8);
}

/* The text that has been spelt, which the next event starts afresh. */
static const char *take_text(struct sender *sender)
{
	sender->text[sender->text_length] = 0;
	sender->text_length = 0;
	return sender->text;
}

/* For replay to say, beside its verdict. What was seen is a good trace, so record is silent. */
static void write_own_heap(const struct writer *writer, struct sender *sender)
{
	char *text = xasprintf("%s keeps a heap of its own, unless it is run with %s",
			       sender->program, take_text(sender));

	write_remark(writer, sender->pid, RECORD_UNSEEN, text);
	free(text);
}

/* Processes in different PID namespaces may have the same ID at the same time. */
static uint32_t unused_pid(const struct writer *writer, uint32_t pid)
{
	size_t i;

	for (i = 0; i < writer->nr_senders; i++)
		if (writer->senders[i].pid == pid)
			return unused_pid(writer, pid + PID_LIMIT);
	return pid;
}

/* The program can write to the ring, so no value is trusted as an index. */
static void write_event(struct writer *writer, struct sender *sender,
			const struct ring_event *event)
{
	const uint64_t *values = event->values;

	switch (event->kind) {
	case EVENT_MALLOC:
	case EVENT_MEMALIGN:
	case EVENT_REALLOC:
	case EVENT_FREE:
		write_call(writer, sender, event);
		break;
	case EVENT_TEXT:
		add_text(sender, values);
		break;
	case EVENT_START:
		sender->pid = unused_pid(writer, values[0]);
		memcpy(sender->program, take_text(sender), sizeof(sender->program));
		unseen_launch_ended(&writer->unseen, values[2], false);
		writer->nr_started++;
		break;
	case EVENT_EXIT:
		sender->gone |= sender->token < 0;
		break;
	case EVENT_LAUNCH:
		unseen_launch(&writer->unseen, values[0], values[1] % NR_OBSTACLES,
			      take_text(sender));
		break;
	case EVENT_LAUNCH_FAILED:
		unseen_launch_ended(&writer->unseen, values[0], true);
		break;
	case EVENT_OBSTACLE:
		if (values[0] == OBSTACLE_OWN_NEW)
			unseen_add(&writer->unseen, OBSTACLE_OWN_NEW, sender->program,
				   take_text(sender));
		else if (values[0] == OBSTACLE_OWN_HEAP)
			write_own_heap(writer, sender);
		else
			sender->has_own_malloc = true;
		break;
	}
}

/* A malloc of the program's own may only be a wrapper, which shows in what was seen. */
static void end_if_done(struct writer *writer, struct sender *sender)
{
	if (!sender->gone || sender->nr_queued)
		return;
	if (sender->named)
		fprintf(writer->out, "--%u-- " RECORD_END "(0)\n", sender->pid);
	if (sender->has_own_malloc && !sender->allocs)
		unseen_add(&writer->unseen, OBSTACLE_OWN_MALLOC, sender->program, "");
	writer->allocs += sender->allocs;
	*sender = writer->senders[--writer->nr_senders];
}

static size_t receive(struct writer *writer)
{
	struct ring_event *events = writer->queue + writer->nr_queued;
	const size_t count = ring_receive(writer->ring, events);
	size_t i;

	for (i = 0; i < count; i++) {
		struct sender *sender = sender_of(writer, events[i].sender);

		sender->nr_queued++;
		if (events[i].kind == EVENT_START)
			sender->token = (int)(events[i].values[1] - 1);
	}
	writer->nr_queued += count;
	return count;
}

size_t writer_step(struct writer *writer)
{
	const size_t ready = writer->nr_queued;
	size_t count, i;

	for (i = 0; i < writer->nr_senders; i++)
		if (!writer->senders[i].gone && writer->senders[i].token >= 0)
			writer->senders[i].gone = token_is_gone(writer->senders[i].token);
	count = receive(writer);
	for (i = writer->nr_senders; i--;)
		end_if_done(writer, &writer->senders[i]);

	for (i = 0; i < ready; i++) {
		struct sender *sender = sender_of(writer, writer->queue[i].sender);

		write_event(writer, sender, &writer->queue[i]);
		sender->nr_queued--;
		end_if_done(writer, sender);
	}
	memmove(writer->queue, writer->queue + ready, count * sizeof(*writer->queue));
	writer->nr_queued = count;
	return count;
}

void writer_finish(struct writer *writer)
{
	size_t i;

	writer->ring->closed = true;
	while (writer_step(writer))
		;
	while (writer->nr_senders) {
		writer->senders->gone = true;
		end_if_done(writer, writer->senders);
	}
	unseen_settle(&writer->unseen);
	for (i = 0; i < writer->unseen.count; i++)
		write_remark(writer, getpid(), RECORD_UNSEEN, writer->unseen.sentences[i]);
	write_remark(writer, getpid(), RECORD_CLOSING, "");
	free(writer->senders);
	free(writer->queue);
}
