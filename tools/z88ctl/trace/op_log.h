/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A trace, converted to a list of ops for each process, which every allocator can then run, and
 * the statistics of the program that made it. The ops are kept in temporary files, so that only
 * the blocks that are live at one time take memory.
 */
#ifndef OP_LOG_H
#define OP_LOG_H

#include "process.h"

/* Bin n of a histogram counts the values that have n significant bits. */
#define HISTOGRAM_BINS	65

/* How a trace identifies a block: by its address, or its ID in a .rep file, within a process. */
struct block_name {
	uint64_t process;
	uint64_t address;
};

/* One call of malloc(), realloc() or the like, without its result. */
struct request {
	uint64_t size;
	uint64_t alignment;	/* 0 for none */
	bool reallocates;	/* it is a realloc of the block @old */
	/* @old.process is the calling process, even if this is no realloc */
	struct block_name old;
};

/* What the user has asked to leave out of a trace, or to refuse. */
struct trace_options {
	uint32_t pid;		/* keep only this process and what it inherited; 0 for all */
	uint32_t max_size;	/* leave out larger requests; 0 for no limit */
	bool skip_failed;	/* leave out the requests that failed in the program */
	bool strict;		/* refuse a trace that has unreadable lines, or is cut short */
};

/* How often something happened in a trace, and the line on which it first did. */
struct occurrences {
	uint64_t count;
	uint64_t first_line;
};

static inline void count_occurrence(struct occurrences *occurrences, uint64_t line)
{
	if (!occurrences->count++)
		occurrences->first_line = line;
}

/* A trace's ops (allocator calls), and the statistics gathered while reading it. */
struct op_log {
	struct trace_options options;

	/* Counts for all the processes together, or for those that @options.pid selects */
	uint64_t allocs;
	uint64_t skipped;		/* requests that @options.max_size left out */
	uint64_t aligned;
	uint64_t resizes;
	uint64_t frees;
	uint64_t unknown_frees;
	uint64_t capped_bytes;		/* the bytes cut off requests that exceed the arena */
	uint64_t never_freed, never_freed_bytes;	/* by the process that allocated them */
	uint64_t sizes[HISTOGRAM_BINS];
	uint64_t lifetimes[HISTOGRAM_BINS];	/* in calls, of the blocks that were freed */

	/* Requests that failed in the program itself */
	uint64_t failed;
	uint64_t failed_and_replayed;
	struct op_source largest_failed;

	/* Signs that the trace has missed some calls */
	struct occurrences strays;	/* frees and reallocs of unknown blocks */
	struct occurrences overlaps;	/* blocks placed on top of a live block */

	uint64_t lowest_address, highest_end;
	bool has_loose_alignment;	/* some block of over 16 bytes is not aligned to 16 */
	bool has_callers;

	/* Set by the reader, for the calls that it logs next */
	uint64_t line;
	const char *caller;	/* not terminated by NUL */
	size_t caller_length;	/* 0 for none */
	/* Blocks are named by IDs, not addresses. They never overlap, and an unused ID is NULL. */
	bool has_ids;

	/* Private to the reading of a trace */
	uint64_t nr_calls;
	struct op_store store;
	struct processes processes;
};

/* Initialise @log, which must not move until processes_finish() has been called. */
void op_log_init(struct op_log *log, const struct trace_options *options);
void op_log_free(struct op_log *log);

/*
 * Log that @request succeeded, and returned the block at @address. Here 0 does not mean NULL,
 * because a .rep file names its blocks by numbers from 0.
 */
void op_log_alloc(struct op_log *log, const struct request *request, uint64_t address);

/*
 * Log that @request returned the pointer @address, whether it succeeded or not. An @address of 0
 * is NULL, which counts as a failure unless the request was for 0 bytes. A realloc to 0 bytes is
 * a free if it returns NULL.
 */
void op_log_result(struct op_log *log, const struct request *request, uint64_t address);

/* Log a free of the block @name. */
void op_log_release(struct op_log *log, struct block_name name);

/* Return true if the address in @name lies within a live block. */
bool op_log_is_live(struct op_log *log, struct block_name name);

/*
 * Treat the block @name, if there is one, as leaked: it stays allocated for the rest of the trace,
 * and its name becomes available. This is for a .rep file that allocates an ID again without
 * having freed it.
 */
void op_log_disown(struct op_log *log, struct block_name name);

/* Copy @count ops from the list of @process into @ops, starting with number @first. */
void op_log_read(const struct op_log *log, const struct process *process, uint64_t first,
		 struct op *ops, size_t count);

/* Return the trace's line, requested size and caller for op @number in the list of @process. */
struct op_source op_log_source(const struct op_log *log, const struct process *process,
			       uint64_t number);

/*
 * Return the name of the function that made the call @source, or NULL if the trace does not say.
 * The caller frees it.
 */
char *op_log_caller(const struct op_log *log, const struct op_source *source);

/* The state of one block ID at some point of a trace: the block's size, and which op set it. */
struct live_op {
	uint64_t number;	/* the index of the latest op on this block ID */
	uint32_t size;		/* 0 if no live block has this ID */
};

/*
 * Return an array, indexed by block ID, of the blocks that are live after the first @count ops of
 * @process. The caller frees it.
 */
struct live_op *op_log_live_after(const struct op_log *log, const struct process *process,
				  uint64_t count);

#endif
