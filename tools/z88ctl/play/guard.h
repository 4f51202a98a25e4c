/* SPDX-License-Identifier: GPL-2.0 */
/* Runs that go wrong, and keeping a user's allocator from taking z88ctl down with it. */
#ifndef Z88_GUARD_H
#define Z88_GUARD_H

#include "subject.h"

#define MAX_CLIENTS	64
#define HANG_SECONDS	5

enum fault_kind {
	FAULT_NONE,
	FAULT_CALL,	/* a call gave the negative errno @code */
	FAULT_SIGNAL,	/* signal @code ended the process */
	FAULT_EXIT,	/* the process exited */
	FAULT_HANG,
};

struct fault {
	enum fault_kind kind;
	int code;
	uint64_t call;	/* from 1; 0 for the opening of the pool */
};

/* Where a client writes the number of each call before it makes it. */
uint64_t *current_call_of(uint32_t client);

/*
 * Call @job, in a child process if @subject is foreign. So @fault, and whatever else the job
 * writes, must come from shared_alloc(). Does nothing if there has been a fault already.
 */
void run_guarded(const struct subject *subject, void (*job)(void *context), void *context,
		 struct fault *fault);

/* @call says more of the call, or is NULL. The caller frees the result. */
char *describe_fault(const struct fault *fault, const char *call);

#endif
