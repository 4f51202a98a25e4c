/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A trace, converted to a list of ops that every allocator can then run, and the statistics
 * of the program that made it. The ops are kept in temporary files, so that only the blocks
 * that are live at one time take memory.
 */
#ifndef OP_LOG_H
#define OP_LOG_H

#include "base/options.h"
#include "live_blocks.h"
#include "op.h"

#define MAX_LIVE_BLOCKS	(4U << 20)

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

struct process {
	uint64_t pid;
	char *command;	/* NULL if the trace does not say */
	uint64_t allocs;
	uint64_t live_bytes;
	uint64_t peak_live_bytes;
	bool running;	/* the trace has shown its start, and not yet its end */
	struct live_blocks live;
};

/* What the trace said about the call that became an op. Messages use it to point to that call. */
struct op_source {
	uint64_t line;
	uint64_t size;		/* as requested; the op's own size is at least 1 and is capped */
	uint64_t caller;	/* 1 + the offset of its name in op_log.callers; 0 for none */
};

/* How often something happened in a trace, and the line on which it first did. */
struct occurrences {
	uint64_t count;
	uint64_t first_line;
};

/* A trace's list of ops (allocator calls), and the statistics gathered while reading it. */
struct op_log {
	const struct options *options;	/* --pid, --max-size and --skip-failed apply */

	FILE *ops;		/* a struct op for each call */
	FILE *sources;		/* a struct op_source for each op */
	FILE *callers;		/* strings that end in NUL; NULL if the trace names no caller */
	uint64_t callers_size;
	uint64_t nr_ops;
	uint32_t nr_ids;	/* every block ID is below this */
	uint32_t max_size;	/* the largest size of any op, with room to align it */
	struct op_source largest;
	uint64_t capped_bytes;	/* the bytes cut off requests that exceed the arena */

	uint64_t allocs;
	uint64_t skipped;			/* requests that --max-size left out */
	uint64_t aligned;
	uint64_t resizes;
	uint64_t frees;
	uint64_t unknown_frees;
	uint64_t live_bytes;
	uint64_t peak_live_bytes;
	uint64_t peak_op;		/* the number of ops that have run at @peak_live_bytes */
	uint64_t peak_demand;		/* @peak_live_bytes, had the failed requests been served */
	uint64_t never_freed, never_freed_bytes;
	uint64_t lowest_address, highest_end;
	uint64_t sizes[HISTOGRAM_BINS];
	uint64_t lifetimes[HISTOGRAM_BINS];	/* in calls, of the blocks that were freed */

	/* Requests that failed in the program itself */
	uint64_t failed;
	uint64_t failed_and_replayed;
	struct op_source largest_failed;
	struct occurrences failed_too_large;	/* over 4 MiB, and so left out */

	/* Signs that the trace has missed some calls */
	struct occurrences strays;	/* frees and reallocs of unknown blocks */
	struct occurrences overlaps;	/* blocks placed on top of a live block */

	/* Set by the reader, for the calls that it logs next */
	uint64_t line;
	const char *caller;	/* not terminated by NUL */
	size_t caller_length;	/* 0 for none */
	bool has_addresses;	/* blocks are named by address, so they must not overlap */
	/* Freeing a block that was never allocated is normal here, as in a forked child. */
	bool allows_unknown_blocks;

	/* Private */
	void *processes;	/* a tsearch() tree */
	uint32_t nr_live;
	uint32_t *spare_ids;	/* the IDs of freed blocks, to be used again */
	size_t nr_spare_ids;
};

void op_log_init(struct op_log *log, const struct options *options);
void op_log_free(struct op_log *log);

/*
 * Log that @request succeeded, and returned the block at @address. Here 0 does not mean NULL,
 * because a .rep file names its blocks by numbers from 0. A realloc to size 0 is logged as a free.
 */
void op_log_alloc(struct op_log *log, const struct request *request, uint64_t address);

/*
 * Log that @request returned the pointer @address, whether it succeeded or not. An @address of 0
 * is NULL, which counts as a failure unless the request was for 0 bytes.
 */
void op_log_result(struct op_log *log, const struct request *request, uint64_t address);

/* Log a free of the block @name. */
void op_log_release(struct op_log *log, struct block_name name);

/*
 * Treat the block @name, if there is one, as leaked: it stays allocated for the rest of the trace,
 * and its name becomes available. This is for a .rep file that allocates an ID again without
 * having freed it.
 */
void op_log_disown(struct op_log *log, struct block_name name);

/*
 * Log that process @pid has started to run @command. If it was already running, it has called
 * exec, so all its blocks are freed.
 */
void op_log_start_process(struct op_log *log, uint64_t pid, const char *command);

/* Free every block of process @pid, as its exit does. */
void op_log_end_process(struct op_log *log, uint64_t pid);

/*
 * Flush @log's temporary files, or exit. Call this after the trace's last line, since ops are read
 * back without stdio, and before any fork(), so that no child inherits buffered data.
 */
void op_log_flush(const struct op_log *log);

/*
 * Return an array of the trace's processes, and set *@count to their number. They are sorted by
 * their peak of live bytes, the highest first. The caller frees the array.
 */
struct process *op_log_processes(const struct op_log *log, size_t *count);

/* Copy @count ops into @ops, starting with number @first. */
void op_log_read(const struct op_log *log, uint64_t first, struct op *ops, size_t count);

/* Return the trace's line, requested size and caller for the op with the index @number. */
struct op_source op_log_source(const struct op_log *log, uint64_t number);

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
 * @log. The caller frees it.
 */
struct live_op *op_log_live_after(const struct op_log *log, uint64_t count);

#endif
