/* SPDX-License-Identifier: GPL-2.0 */
/* Runs that go wrong, and keeping a user's allocator from taking z88ctl down with it. */
#ifndef Z88_GUARD_H
#define Z88_GUARD_H

#include "allocator.h"
#include "trace/op.h"

#define MAX_CLIENTS	64
#define HANG_SECONDS	5

enum run_error_kind {
	ERROR_NONE,
	ERROR_CALL,	/* a call gave the negative errno @code */
	ERROR_SIGNAL,	/* signal @code ended the process */
	ERROR_EXIT,	/* the process exited */
	ERROR_HANG,
	ERROR_OVERWROTE,	/* byte @code of a live block of @block bytes */
	ERROR_LOST,		/* likewise, in resizing that block */
	ERROR_STRAYED,		/* it wrote outside its region */
};

struct run_error {
	enum run_error_kind kind;
	int code;
	uint64_t call;	/* from 1; 0 for the opening of the pool */
	uint32_t block_size;
	uint32_t offset;	/* where that byte is to the inspection */
	uint32_t heap;	/* the size that was being tried, if it is not the one asked for */
};

/* Where a client writes the number of each call before it makes it. */
uint64_t *current_call_of(uint32_t client);

/*
 * Call @job, in a child process if @subject is foreign. So @fault, and whatever else the job
 * writes, must come from shared_alloc(). Does nothing if there has been a fault already.
 */
void run_guarded(const struct allocator *subject, void (*job)(void *context), void *context,
		 struct run_error *fault);

/* Call @job with each number below @count, each in a child process, on all the CPUs. */
void run_in_parallel(void (*job)(void *context, size_t number), void *context, size_t count);

static inline bool is_crash(const struct run_error *fault)
{
	return fault->kind == ERROR_SIGNAL || fault->kind == ERROR_EXIT;
}

/* "a free", or the like; @size is what it asks for. */
struct number_text describe_op(struct op op, uint64_t size);

/* @call says more of the call, or is NULL. The caller frees the result. */
char *describe_run_error(const struct run_error *fault, const char *call);

#endif
