// SPDX-License-Identifier: GPL-2.0
/*
 * z88ctl's end of the ring buffer in shared memory, through which recorded processes send their
 * calls and other events. tools/record/ring.h describes the protocol.
 */
#include <sched.h>
#include <sys/mman.h>
#include <sys/shm.h>

#include "../../record/launch.h"
#include "receiver.h"

/*
 * How long to wait for a recorded process to finish writing an event to its slot in the ring
 * buffer. Giving up loses nothing: the process notices, and writes the event to a later slot.
 */
#define SLOT_TIMEOUT_NS	20000

/*
 * Empty the ring buffer's @slot, and reserve it for the event whose sequence number is @ticket, by
 * storing that number in it. A recorded process writes its event with a compare-and-swap that
 * expects its own sequence number. So a process that is late with an older event fails, and cannot
 * overwrite the slot.
 */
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

/*
 * Wait briefly for a recorded process to finish writing the event with the sequence number @ticket
 * to @slot. Return the slot's first word, which the process writes last.
 *
 * The process may have been stopped or killed, so on a timeout give up, and return a word with
 * RING_EMPTY set. The slot is then reserved for the next lap of the ring buffer, so that a late
 * write to it fails.
 */
static uint64_t await_slot(struct ring_slot *slot, uint64_t ticket)
{
	uint64_t first = slot->first, deadline;

	if (!(first & RING_EMPTY))
		return first;
	for (deadline = now_ns() + SLOT_TIMEOUT_NS; first & RING_EMPTY && now_ns() < deadline;)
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
		if (!(first & RING_EMPTY))
			count++;
		empty_slot(slot, ticket + RING_SLOTS);
	}
	ring->tail = ticket;
	return count;
}

bool token_is_gone(int token)
{
	struct shmid_ds status;

	/* EACCES means that the segment still exists, though we may not look at it. */
	if (shmctl(token, IPC_STAT, &status))
		return errno != EACCES;
	return !status.shm_nattch;
}
