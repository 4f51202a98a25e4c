/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The errors that can end a run, and running a user's allocator in a child process so that its
 * crash or hang does not take z88ctl down.
 */
#ifndef Z88_GUARD_H
#define Z88_GUARD_H

#include "allocator.h"
#include "trace/op.h"

#define MAX_CLIENTS	128
#define HANG_SECONDS	5

/* Why a run was aborted. @code and @block_size are members of struct run_error. */
enum run_error_kind {
	ERROR_NONE,
	ERROR_CALL,		/* a call returned the negative errno @code */
	ERROR_SIGNAL,		/* signal @code killed the process */
	ERROR_EXIT,		/* the allocator made the process exit */
	ERROR_HANG,		/* no call returned for HANG_SECONDS */
	ERROR_NOT_LOADED,	/* the allocator's file did not load */
	ERROR_OVERWROTE,	/* it overwrote byte @code of a live block of @block_size bytes */
	ERROR_LOST,		/* its realloc did not preserve byte @code of the block */
	ERROR_STRAYED,		/* it wrote outside its region */
};

/* An error that aborted a run. A request that merely finds no room is not an error. */
struct run_error {
	enum run_error_kind kind;
	int code;		/* its meaning depends on @kind */
	uint64_t call;		/* the call at fault, from 1; 0 for the opening of the pool */
	uint32_t block_size;
	uint32_t offset;	/* where the overwritten byte is, for setup.watch_offset */
	uint32_t heap;		/* the heap size that a search was trying, or 0 */

	/* Which call that was, if it is known */
	bool has_op;
	struct op op;
	uint64_t size;		/* as the program requested it */
	uint32_t line;		/* of the trace, or 0 */
};

/*
 * Return the progress counter of runner number @client, which is in shared memory. Before each
 * allocator call, the runner stores that call's sequence number there. run_guarded() reads the
 * counters from the parent process, to detect a hang and to say which call crashed.
 */
uint64_t *current_call_of(uint32_t client);

/*
 * Call @job(@context). If it @has_plugin, a user's code, do so in a child process, and record a
 * crash, exit or hang in @error. So that the child's results are not lost, @error and everything
 * else that @job writes must be in memory from shared_alloc(). Do nothing if @error is already
 * set.
 */
void run_guarded(bool has_plugin, void (*job)(void *context), void *context,
		 struct run_error *error);

/*
 * Call @job(@context, n) for each n below @count, each in its own child process. As many run at a
 * time as there are CPUs, up to MAX_WORKERS. Return when all have finished, or exit if one fails.
 */
void run_in_parallel(void (*job)(void *context, size_t number), void *context, size_t count);

static inline bool is_crash(const struct run_error *error)
{
	return error->kind == ERROR_SIGNAL || error->kind == ERROR_EXIT;
}

/* Return @op in words: "a free", "a request for @size bytes" or "a realloc to @size bytes". */
struct number_text describe_op(struct op op, uint64_t size);

/*
 * Return a message for @error, such as "call 12 (a free): it crashed (Aborted)". @call is the
 * text for the parentheses, or NULL. The caller frees the result.
 */
char *describe_run_error(const struct run_error *error, const char *call);

#endif
