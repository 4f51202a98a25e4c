/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Moving a lock's data to another CPU takes longer than a call does. So threads that pass a
 * lock to and fro very often get more done by taking turns: one of them keeps away for a
 * while, and the other makes many calls while it has the cache lines.
 */
#ifndef SHIM_TURNS_H
#define SHIM_TURNS_H

#include <linux/kernel.h>

/* Its address stands for the thread. */
extern __thread char shim_thread __attribute__((__tls_model__("initial-exec")));

/* Covered by the lock that it is about. */
struct shim_turns {
	const char *last;
	u16 handovers, waits;
	u64 counted_since;
};

/* The lock has come to this thread from another. Says whether to drop it and keep away. */
bool shim_count_handover(struct shim_turns *turns, bool waited);
void shim_keep_away(void);
void shim_sleep(long microseconds);

/* One step of waiting for a thread that may have been descheduled. @tries counts from 0. */
void shim_relax(unsigned int tries);

#endif
