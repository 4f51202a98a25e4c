// SPDX-License-Identifier: GPL-2.0
/* Making the recorder's ring, and taking events out of it. */
#include <sched.h>
#include <sys/mman.h>
#include <sys/shm.h>

#include "../../record/launch.h"
#include "receiver.h"

/* How long a sender gets to finish its slot. Giving up only costs it another ticket. */
#define PATIENCE_NS	20000

static void empty_slot(struct ring_slot *slot, uint64_t ticket)
{
	size_t i;

	for (i = 0; i < EVENT_VALUES; i++)
		atomic_store_explicit(&slot->values[i], RING_EMPTY | ticket, memory_order_relaxed);
	atomic_store_explicit(&slot->first, RING_EMPTY | ticket, memory_order_relaxed);
}

struct ring *ring_create(int *id)
{
	pthread_mutexattr_t robust;
	struct ring *ring;
	uint64_t ticket;

	*id = shmget(IPC_PRIVATE, sizeof(*ring), 0600);
	ring = *id < 0 ? MAP_FAILED : shmat(*id, NULL, 0);
	if (ring == MAP_FAILED)
		err(EXIT_FAILED, "recording needs System V shared memory");
	shmctl(*id, IPC_RMID, NULL);
	for (ticket = 0; ticket < RING_SLOTS; ticket++)
		empty_slot(&ring->slots[ticket], ticket);

	ring->filters = count_seccomp_filters();
	pthread_mutexattr_init(&robust);
	pthread_mutexattr_setpshared(&robust, PTHREAD_PROCESS_SHARED);
	pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
	pthread_mutex_init(&ring->reader, &robust);
	pthread_mutex_lock(&ring->reader);
	return ring;
}

/* The first word of the slot for @ticket; or one that is empty, if it has been given up. */
static uint64_t await_slot(struct ring_slot *slot, uint64_t ticket)
{
	uint64_t first = slot->first, deadline;

	if (!(first & RING_EMPTY))
		return first;
	for (deadline = now_ns() + PATIENCE_NS; first & RING_EMPTY && now_ns() < deadline;)
		first = slot->first;
	if (first & RING_EMPTY)
		atomic_compare_exchange_strong(&slot->first, &first,
					       RING_EMPTY | (ticket + RING_SLOTS));
	return first;
}

size_t ring_receive(struct ring *ring, struct ring_event *events)
{
	const uint64_t tail = ring->tail, head = ring->head, end = MIN(head, tail + RING_SLOTS);
	size_t count = 0, i;
	uint64_t ticket;

	for (ticket = tail; ticket < end; ticket++) {
		struct ring_slot *slot = &ring->slots[ticket % RING_SLOTS];
		const uint64_t first = await_slot(slot, ticket);

		events[count] = (struct ring_event) { first >> 32, (uint32_t)first };
		for (i = 0; i < EVENT_VALUES; i++) {
			const uint64_t value = slot->values[i];

			events[count].values[i] = value & RING_EMPTY ? 0 : value;
		}
		count += !(first & RING_EMPTY);
		empty_slot(slot, ticket + RING_SLOTS);
	}
	ring->tail = ticket;
	return count;
}

bool token_is_gone(int token)
{
	struct shmid_ds status;

	return shmctl(token, IPC_STAT, &status) ? errno != EACCES : !status.shm_nattch;
}
