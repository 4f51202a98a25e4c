// SPDX-License-Identifier: GPL-2.0
/*
 * Turning the events that recorded processes send, such as their calls of malloc(), into the text
 * of a trace.
 *
 * The hard part is where in the trace to write that a process has ended. That must follow its last
 * event, and precede those of the next process with its PID, as after an exec. But a process that
 * is killed sends no last event, so we can only poll for its end.
 *
 * Events are therefore written one call of writer_step() late. Each call first checks which
 * processes are gone, then receives the waiting events, which include the last ones of those
 * processes, and only then writes the events that the previous call received. By then we know of
 * every process that had ended before those were sent, and write its end straight after its last
 * event.
 */
#include <unistd.h>

#include "../../record/format.h"
#include "writer.h"

/* A number above every real process ID. Adding it to a PID gives one that no process has. */
#define PID_LIMIT	10000000

/* What is known about one recorded process. */
struct sender {
	uint32_t number;		/* identifies the process in events; never reused */
	uint32_t pid;			/* its PID in the trace, made unique if need be */
	int token;			/* for token_is_gone(); negative if the process has none */
	bool gone;			/* it has exited or called exec */
	bool named;			/* its "Command:" or z88_child() has been written */
	bool has_own_malloc;
	uint64_t allocs;
	size_t nr_queued;		/* its events in writer.queue */
	size_t text_length;
	char text[MAX_TEXT + 1];	/* a string that it is sending in pieces */
	char program[MAX_TEXT + 1];
};

/*
 * Return the record of a recorded process, and create it if this is the process's first event.
 * @number is the serial number with which the process marks its events; it is not a PID.
 */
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

/* Write the line "==PID== LABEL TEXT", with @text made printable. */
static void write_remark(const struct writer *writer, uint32_t pid, const char *label,
			 const char *text)
{
	char *printable = make_printable(xstrdup(text));

	fprintf(writer->out, "==%u== %s%s%s\n", pid, label, *text ? " " : "", printable);
	free(printable);
}

void writer_begin(struct writer *writer, const char *program)
{
	writer->queue = xcalloc(2 * RING_SLOTS, sizeof(*writer->queue));
	fprintf(writer->out, "==%d== %s %d\n", getpid(), RECORD_HEADER, RECORD_FORMAT);
	write_remark(writer, getpid(), RECORD_OPENING, program);
	write_remark(writer, getpid(), RECORD_POINTER, sizeof(void *) == 8 ? "8" : "4");
}

/*
 * Store the string @before and then @number, in @base, at @to. Return the end of what was stored,
 * which has no NUL. printf() is avoided, as it would take longer than all the rest of recording.
 */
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

/* Write the line that starts the process @sender, unless that has been done. */
static void name_sender(const struct writer *writer, struct sender *sender)
{
	if (!sender->named)
		write_remark(writer, sender->pid, "Command:", sender->program);
	sender->named = true;
}

static void write_pseudo_call(const struct writer *writer, const struct sender *sender,
			      const char *name, uint32_t number)
{
	fprintf(writer->out, "--%u-- %s(%u)\n", sender->pid, name, number);
}

static void write_fork(const struct writer *writer, struct sender *parent, uint32_t fork)
{
	name_sender(writer, parent);
	write_pseudo_call(writer, parent, RECORD_FORK, fork);
}

/*
 * Write that @child comes from the fork() numbered @fork. That is 0 after a bare clone(), of which
 * the parent could not tell us. The child then gets the heap that the sender numbered @parent has
 * now, or a warning if that process has ended.
 */
static void write_child(struct writer *writer, struct sender *child, uint32_t fork, uint32_t parent)
{
	size_t i;

	for (i = 0; !fork && i < writer->nr_senders; i++) {
		if (writer->senders[i].number == parent) {
			fork = child->number;
			write_fork(writer, &writer->senders[i], fork);
		}
	}
	if (!fork) {
		unseen_add(&writer->unseen, OBSTACLE_RAW_FORK, child->program, "");
		return;
	}
	write_pseudo_call(writer, child, RECORD_CHILD, fork);
	child->named = true;
}

static void write_call(struct writer *writer, struct sender *sender, const struct ring_event *event)
{
	const uint64_t *values = event->values;
	char line[128], *at = put_number(line, "--", sender->pid, 10);

	name_sender(writer, sender);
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

/*
 * Append a piece of a string to @sender->text. Events have a fixed size, so a recorded process
 * sends a string, such as its name, as a series of EVENT_TEXT events. Each of the @values of such
 * an event holds TEXT_PER_VALUE characters, the first in the lowest byte.
 */
static void add_text(struct sender *sender, const uint64_t *values)
{
	size_t i;

	for (i = 0; i < EVENT_VALUES * TEXT_PER_VALUE && sender->text_length < MAX_TEXT; i++)
		sender->text[sender->text_length++] =
			(char)(values[i / TEXT_PER_VALUE] >> i % TEXT_PER_VALUE * 8);
}

/*
 * Return the string, such as a program's name, that the process @sender has sent in pieces ahead
 * of its current event. It is valid until the process's next piece, which starts a new string.
 */
static const char *take_text(struct sender *sender)
{
	sender->text[sender->text_length] = 0;
	sender->text_length = 0;
	return sender->text;
}

/*
 * Note in the trace that the recorded process @sender has a heap that does not come from malloc(),
 * so that replay can warn that those allocations are missing. If the process has named an
 * environment setting that would make it use malloc(), such as PYTHONMALLOC=malloc, mention that
 * too.
 */
static void write_own_heap(const struct writer *writer, struct sender *sender)
{
	const char *setting = take_text(sender);
	char *text = xasprintf("%s keeps a heap of its own%s%s", sender->program,
			       *setting ? ", unless it is run with " : "", setting);

	write_remark(writer, sender->pid, RECORD_UNSEEN, text);
	free(text);
}

/*
 * Return the PID by which the trace should call a new process: @pid, plus a multiple of PID_LIMIT
 * if that is in use. Processes in different PID namespaces can have the same PID at the same
 * time.
 */
static uint32_t unused_pid(const struct writer *writer, uint32_t pid)
{
	size_t i;

	for (i = 0; i < writer->nr_senders; i++)
		if (writer->senders[i].pid == pid)
			return unused_pid(writer, pid + PID_LIMIT);
	return pid;
}

/*
 * Handle one @event that the recorded process @sender has sent: write an allocator call to the
 * trace, or note other news, such as that the process has started or is starting a program. Events
 * come through memory that a faulty program can overwrite, so none of their values is used as an
 * index unchecked.
 */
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
		break;
	case EVENT_EXIT:
		/* Normally token_is_gone() detects the end. Without a token, rely on this event. */
		if (sender->token < 0)
			sender->gone = true;
		break;
	case EVENT_FORK:
		write_fork(writer, sender, values[0]);
		break;
	case EVENT_CHILD:
		write_child(writer, sender, values[0], values[1]);
		break;
	case EVENT_IDLE_CHILD:
		write_child(writer, sender, values[0], 0);
		sender->gone = true;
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

/*
 * If the recorded process @sender has ended and all its events have been written, write its end to
 * the trace, and remove it from @writer->senders.
 *
 * If the program defines its own malloc() and made no allocation that we saw, also warn that it was
 * not recorded. This cannot be decided earlier, because such a malloc() may just be a wrapper
 * around libc's, whose calls we do see.
 */
static void end_if_done(struct writer *writer, struct sender *sender)
{
	if (!sender->gone || sender->nr_queued)
		return;
	if (sender->named)
		write_pseudo_call(writer, sender, RECORD_END, 0);
	if (sender->has_own_malloc && !sender->allocs)
		unseen_add(&writer->unseen, OBSTACLE_OWN_MALLOC, sender->program, "");
	writer->allocs += sender->allocs;
	*sender = writer->senders[--writer->nr_senders];
}

/*
 * Move the events that recorded processes have sent from the shared ring buffer to @writer->queue,
 * and return how many there were.
 *
 * The trace gets a line when a process exits, and that line must follow all of the process's
 * events, so count how many each process has in the queue. A process's first event brings its
 * "token", the ID of a shared memory segment that vanishes when it exits. Save that too.
 */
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
	unseen_expire_launches(&writer->unseen);
	for (i = 0; i < writer->unseen.count; i++)
		write_remark(writer, getpid(), RECORD_UNSEEN, writer->unseen.sentences[i]);
	write_remark(writer, getpid(), RECORD_CLOSING, "");
	free(writer->senders);
	free(writer->queue);
}
