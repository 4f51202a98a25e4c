/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The ring through which all recorded processes send their events to z88ctl.
 *
 * It is System V shared memory, which needs neither a descriptor nor a path. A sender draws
 * a ticket from @head, and fills in the slot that the ticket names. z88ctl empties the slots
 * in the order of their tickets, which is therefore the order of the trace.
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

/* "RING:LAUNCH", both in decimal. The recorder takes it out of the environment again. */
#define RECORD_VARIABLE	"Z88_RECORD"

#define RING_SLOTS	65536
#define RING_EMPTY	(1ULL << 63)
#define EVENT_VALUES	3
#define TEXT_PER_VALUE	7
#define MAX_TEXT	252

/* The values of each; "text" is what the EVENT_TEXT before it have spelt. */
enum event_kind {
	EVENT_MALLOC,		/* address, size */
	EVENT_MEMALIGN,		/* address, size, alignment */
	EVENT_REALLOC,		/* address, size, old address */
	EVENT_FREE,		/* address */
	EVENT_TEXT,		/* seven bytes in each, the first lowest */
	EVENT_START,		/* pid, 1 + token or 0, launch; text: the program's name */
	EVENT_EXIT,		/* none; it only shows that the process lived until now */
	EVENT_LAUNCH,		/* launch, enum obstacle; text: the program */
	EVENT_LAUNCH_FAILED,	/* launch */
	EVENT_OBSTACLE,		/* enum obstacle; text: the library */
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
	NR_OBSTACLES
};

struct ring_slot {
	_Atomic uint64_t first;		/* the kind, and 32 bits up the sender's number */
	_Atomic uint64_t values[EVENT_VALUES];
};

/**
 * struct ring - the shared memory
 * @head: the next ticket
 * @tail: the first ticket whose slot z88ctl has not emptied
 * @closed: nobody is reading any more
 * @last_number: senders and launches draw their numbers from this
 * @filters: the seccomp filters that z88ctl has, which evidently allow System V IPC
 * @reader: a robust mutex that z88ctl holds, so that a sender can tell if it has died
 * @slots: by ticket
 *
 * A process's token is a segment of one byte that only it has attached, and that is marked
 * for removal. The kernel removes it when the process ends or becomes another program,
 * however that happens and before its parent can know.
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
