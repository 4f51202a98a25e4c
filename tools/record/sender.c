// SPDX-License-Identifier: GPL-2.0
/* Attaching a recorded process to the ring, and putting events into it. ring.h has the protocol. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/single_threaded.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "launch.h"
#include "sender.h"

#define FULL_RING_WAIT_NS	100000

/*
 * How this process is known to z88ctl. It is kept in a page with MADV_WIPEONFORK, so a child
 * finds it zeroed, however it was forked, and registers as a new sender.
 */
struct identity {
	_Atomic uint32_t number;	/* 0 until EVENT_START has been sent */
	pthread_once_t start_sent;
	pid_t pid;
	uint32_t fork;			/* the number of the fork() that made this process, or 0 */
	pthread_mutex_t lock;		/* see hold_events() */
};

static struct ring *ring;
static struct identity *self;
static int shared_memory_id;
static uint32_t launch;

/* The sender number of this process or, until it has one, that of its parent. */
static uint32_t inherited_number;

/* The number of the fork() that this thread is making, or 0. */
static __thread uint32_t forking __attribute__((__tls_model__("initial-exec")));

/* Attach the ring that @setting, the value of Z88_RECORD, names. On failure @ring stays NULL. */
static void join_ring(const char *setting)
{
	struct identity *page = mmap(NULL, sizeof(*page), PROT_READ | PROT_WRITE,
				     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct shmid_ds status;
	void *memory;
	char *rest;

	shared_memory_id = (int)strtol(setting, &rest, 10);
	launch = *rest ? strtoul(rest + 1, NULL, 10) : 0;
	if (page == MAP_FAILED || madvise(page, sizeof(*page), MADV_WIPEONFORK) ||
	    shmctl(shared_memory_id, IPC_STAT, &status) || status.shm_segsz != sizeof(*ring))
		return;
	memory = shmat(shared_memory_id, NULL, 0);
	self = page;
	if (memory != MAP_FAILED)
		ring = memory;
}

bool is_recording(void)
{
	static bool tried;

	/* The first allocation may come before libc has an environment. */
	if (__builtin_expect(!tried, 0) && environ) {
		char *const *entry = find_variable_entry(environ, RECORD_VARIABLE "=");
		const int saved_errno = errno;

		tried = true;
		if (entry)
			join_ring(*entry + sizeof(RECORD_VARIABLE));
		errno = saved_errno;
	}
	return ring && !atomic_load_explicit(&ring->closed, memory_order_relaxed);
}

int ring_id(void)
{
	return shared_memory_id;
}

bool is_sandboxed(void)
{
	return count_seccomp_filters() > ring->filters;
}

uint32_t next_unique_number(void)
{
	return ++ring->last_number;
}

/*
 * Wait until z88ctl has emptied the ring slot for @ticket. Return false if the ring is closed or
 * z88ctl has died. The sleep is a raw system call, so that the thread cannot be cancelled in it.
 */
static bool wait_for_room(uint64_t ticket)
{
	while ((int64_t)(ticket - ring->tail) >= RING_SLOTS && !ring->closed) {
		const int saved_errno = errno;

		if (pthread_mutex_trylock(&ring->reader) != EBUSY)
			ring->closed = true;
		syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0,
			&(struct timespec) { .tv_nsec = FULL_RING_WAIT_NS }, NULL);
		errno = saved_errno;
	}
	return !ring->closed;
}

/*
 * Store @value in one @word of a ring slot, provided that the word is still waiting for @ticket.
 * Return false if it is not, because z88ctl has given up on this sender's use of the slot.
 */
static bool fill(_Atomic uint64_t *word, uint64_t ticket, uint64_t value)
{
	uint64_t empty = RING_EMPTY | ticket;

	return atomic_compare_exchange_strong(word, &empty, value & ~RING_EMPTY);
}

/*
 * Write one event to the ring, and start again with a new ticket if z88ctl gives up on the slot.
 * Values of 0 are not written: z88ctl reads an empty word as 0, which saves most events a
 * compare-and-swap or two.
 */
static void put(uint32_t sender, enum event_kind kind, const uint64_t *values)
{
	bool sent = false;

	while (!sent) {
		const uint64_t ticket = ring->head++;
		struct ring_slot *slot = &ring->slots[ticket % RING_SLOTS];
		size_t i;

		if (!wait_for_room(ticket))
			return;
		for (i = 0; i < EVENT_VALUES; i++)
			if (values[i] && !fill(&slot->values[i], ticket, values[i]))
				break;
		sent = i == EVENT_VALUES &&
		       fill(&slot->first, ticket, (uint64_t)sender << 32 | kind);
	}
}

/*
 * Send @text as a series of EVENT_TEXT events. If it is longer than MAX_TEXT, send only its end,
 * which is the most telling part of a path.
 */
static void put_text(uint32_t sender, const char *text)
{
	const size_t length = strlen(text);
	size_t i;

	for (text += length > MAX_TEXT ? length - MAX_TEXT : 0; *text;) {
		uint64_t values[EVENT_VALUES] = {};

		for (i = 0; i < EVENT_VALUES * TEXT_PER_VALUE && *text; i++)
			values[i / TEXT_PER_VALUE] |= (uint64_t)(uint8_t)*text++ <<
						      i % TEXT_PER_VALUE * 8;
		put(sender, EVENT_TEXT, values);
	}
}

/*
 * Create this process's token: a shared memory segment whose removal tells z88ctl that the
 * process has ended. Return its ID plus 1, or 0 if there can be none. That is so under a seccomp
 * filter, and in another IPC namespace, where the ID would mean nothing to z88ctl.
 */
static uint64_t make_token(void)
{
	struct shmid_ds status;
	void *memory;
	int id;

	if (is_sandboxed() || (shmctl(shared_memory_id, IPC_STAT, &status) && errno != EACCES))
		return 0;
	id = shmget(IPC_PRIVATE, 1, 0644);
	if (id < 0)
		return 0;
	memory = shmat(id, NULL, SHM_RDONLY);
	shmctl(id, IPC_RMID, NULL);
	return memory == MAP_FAILED || madvise(memory, 1, MADV_DONTFORK) ? 0 : id + 1ULL;
}

/* Register this process with z88ctl: give it a sender number, and send EVENT_START. */
static void send_start(void)
{
	const uint32_t number = next_unique_number();
	const int saved_errno = errno;

	self->lock = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
	self->pid = getpid();
	put_text(number, program_invocation_name ?: "");
	put(number, EVENT_START, (uint64_t[]) { self->pid, make_token(), launch });
	/* Another library's fork handler may allocate before ours has set self->fork. */
	if (inherited_number)
		put(number, EVENT_CHILD,
		    (uint64_t[]) { self->fork ?: forking, inherited_number, 0 });
	inherited_number = number;
	self->number = number;
	errno = saved_errno;
}

/*
 * Return this process's sender number, registering the process first if it has none. That needs
 * pthread_once(): a forked child can start threads without allocating, so several of them may get
 * here together.
 */
static uint32_t own_number(void)
{
	if (__builtin_expect(!self->number, 0))
		pthread_once(&self->start_sent, send_start);
	return self->number;
}

bool hold_events(void)
{
	own_number();
	if (__libc_single_threaded)
		return false;
	return !pthread_mutex_lock(&self->lock);
}

void release_events(bool held)
{
	if (held)
		pthread_mutex_unlock(&self->lock);
}

void send_event(enum event_kind kind, uint64_t a, uint64_t b, uint64_t c)
{
	put(own_number(), kind, (uint64_t[]) { a, b, c });
}

void send_with_text(enum event_kind kind, uint64_t a, uint64_t b, const char *text)
{
	const bool held = hold_events();

	put_text(own_number(), text);
	send_event(kind, a, b, 0);
	release_events(held);
}

void send_exit(void)
{
	if (self->number && self->pid == getpid())
		send_event(EVENT_EXIT, 0, 0, 0);
	else if (!self->number && self->fork)
		put(next_unique_number(), EVENT_IDLE_CHILD, (uint64_t[]) { self->fork, 0, 0 });
}

static void before_fork(void)
{
	if (!is_recording())
		return;
	forking = next_unique_number();
	send_event(EVENT_FORK, forking, 0, 0);
}

static void after_fork_in_parent(void)
{
	forking = 0;
}

static void after_fork_in_child(void)
{
	self->fork = forking;
	forking = 0;
}

void send_forks(void)
{
	pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}
