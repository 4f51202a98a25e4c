// SPDX-License-Identifier: GPL-2.0
/* Joining the ring, and putting events into it. */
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

/* In a page that is all zero again in a forked child, however it was forked. */
struct identity {
	_Atomic uint32_t number;
	pthread_once_t introduced;
	pid_t pid;
	pthread_mutex_t lock;
};

static struct ring *ring;
static struct identity *self;
static int shared_memory_id;
static uint32_t launch;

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

uint32_t draw_number(void)
{
	return ++ring->last_number;
}

/* Returns false if there will never be room. The sleep is no cancellation point. */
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

static bool fill(_Atomic uint64_t *word, uint64_t ticket, uint64_t value)
{
	uint64_t empty = RING_EMPTY | ticket;

	return atomic_compare_exchange_strong(word, &empty, value & ~RING_EMPTY);
}

/* A value that is left empty reads as 0, which saves most events a swap or two. */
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

/* Of a long text, the end says most. */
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

/* Returns 1 + its ID, or 0. It would mean nothing to z88ctl from another IPC namespace. */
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

static void introduce(void)
{
	const uint32_t number = draw_number();
	const int saved_errno = errno;

	self->lock = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
	self->pid = getpid();
	put_text(number, program_invocation_name ?: "");
	put(number, EVENT_START, (uint64_t[]) { self->pid, make_token(), launch });
	self->number = number;
	errno = saved_errno;
}

/* A forked child can start threads without allocating, so several may come here first. */
static uint32_t own_number(void)
{
	if (__builtin_expect(!self->number, 0))
		pthread_once(&self->introduced, introduce);
	return self->number;
}

bool hold_events(void)
{
	own_number();
	return !__libc_single_threaded && !pthread_mutex_lock(&self->lock);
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

/* The child of a vfork is in its parent's memory, but must not speak for it. */
void send_exit(void)
{
	if (self->number && self->pid == getpid())
		send_event(EVENT_EXIT, 0, 0, 0);
}
