/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The ring through which all recorded processes send their events to z88ctl.
 *
 * It is System V shared memory, which needs neither a descriptor nor a path. A sender (a recorded
 * process) takes a "ticket", the next sequence number, from ring.head, and writes its event to
 * slot number ticket % RING_SLOTS. z88ctl empties the slots in the order of their tickets, which
 * is therefore the order of the trace.
 *
 * A sender can be stopped or killed at any moment, so there is no lock. Each word of an empty
 * slot holds RING_EMPTY plus the ticket that it is waiting for, and a sender replaces that by
 * compare-and-swap, the first word last. z88ctl can thus give up on a slot by making it wait
 * for the next lap. A late sender then writes nothing, and draws another ticket.
 */
#ifndef RECORD_RING_H
#define RECORD_RING_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/*
 * The environment variable that tells the recorder where to send events. Its value is
 * "RING:LAUNCH" in decimal: the ring's shared memory ID, and the number under which the parent
 * reported starting this program. The recorder removes it from the environment when it loads.
 */
#define RECORD_VARIABLE	"Z88_RECORD"

#define RING_SLOTS	65536
#define RING_EMPTY	(1ULL << 63)
#define EVENT_VALUES	3
#define TEXT_PER_VALUE	7
#define MAX_TEXT	252

/*
 * The kinds of event. The comment on each lists its values in order. An event that needs a string
 * ("text") is preceded by EVENT_TEXT events that carry it. A "launch" is the unique number of one
 * attempt to start a program, a "fork" that of one fork(), and struct ring explains a "token".
 */
enum event_kind {
	EVENT_MALLOC,		/* address, size */
	EVENT_MEMALIGN,		/* address, size, alignment */
	EVENT_REALLOC,		/* address, size, old address */
	EVENT_FREE,		/* address */
	EVENT_TEXT,		/* seven characters in each value, the first in the lowest byte */
	EVENT_START,		/* pid, 1 + token or 0, launch; text: the program's name */
	EVENT_EXIT,		/* no values; the process is about to exit */
	EVENT_FORK,		/* fork; the process is about to fork */
	EVENT_CHILD,		/* fork or 0, the parent's sender number; follows EVENT_START */
	EVENT_IDLE_CHILD,	/* fork; its child is exiting without having sent anything */
	EVENT_LAUNCH,		/* launch, enum obstacle; text: the program */
	EVENT_LAUNCH_FAILED,	/* launch */
	EVENT_OBSTACLE,		/* enum obstacle; text: a library, or an environment setting */
};

/* What keeps the recorder from seeing a program's allocations, or some of them. */
enum obstacle {
	OBSTACLE_NONE,
	OBSTACLE_STATIC,
	OBSTACLE_SET_ID,
	OBSTACLE_FOREIGN,
	OBSTACLE_WORD_SIZE,
	OBSTACLE_UNREACHABLE,
	OBSTACLE_SANDBOXED,
	OBSTACLE_WORDEXP,
	OBSTACLE_OWN_MALLOC,
	OBSTACLE_OWN_NEW,
	OBSTACLE_OWN_HEAP,
	OBSTACLE_RAW_FORK,
	NR_OBSTACLES
};

/* One event in the ring. The sender writes @first last, which marks the event as complete. */
struct ring_slot {
	_Atomic uint64_t first;	/* the sender's number << 32 | enum event_kind */
	_Atomic uint64_t values[EVENT_VALUES];
};

/**
 * struct ring - the memory that z88ctl shares with all recorded processes
 * @head: the next ticket (sequence number) for a sender to take
 * @tail: the first ticket whose slot z88ctl has not emptied
 * @closed: z88ctl has stopped reading, so nothing more should be sent
 * @last_number: the counter that gives each sender, launch and fork a unique number
 * @filters: the number of seccomp filters on z88ctl. They must allow System V IPC, since z88ctl
 *	made this ring, but any further filter on a recorded process might not.
 * @reader: a robust mutex that z88ctl holds, so that a sender can tell if it has died
 * @slots: the events, indexed by ticket % RING_SLOTS
 *
 * z88ctl learns that a process has ended from its "token": a shared memory segment of one byte
 * that only that process has attached, and that is marked for removal. The kernel removes it
 * when the process calls exec or ends, even if it is killed, and before its parent can know.
 */
struct ring {
	_Alignas(64) _Atomic uint64_t head;
	_Alignas(64) _Atomic uint64_t tail;
	_Atomic bool closed;
	_Atomic uint32_t last_number;
	uint32_t filters;
	pthread_mutex_t reader;
	struct ring_slot slots[RING_SLOTS] __attribute__((__aligned__(64)));
};

#endif
