/* SPDX-License-Identifier: GPL-2.0 */
/* A trace as a file of ops that each policy then plays, and what is known of its program. */
#ifndef OP_LOG_H
#define OP_LOG_H

#include "base/number.h"
#include "op.h"

#define MAX_LIVE_BLOCKS	(4U << 20)

/* Bin n of a histogram counts values of n bits. */
#define HISTOGRAM_BINS	65

/* What a trace calls a block: an address or an ID, within a process. */
struct block_name {
	uint64_t process;
	uint64_t id;
};

struct process {
	uint64_t pid;
	char *command;		/* NULL if the trace does not say */
	uint64_t allocs;
	uint64_t live_bytes;
	uint64_t peak_live_bytes;
	bool running;		/* the trace has told of its start, and not yet of its end */
};

/* Where an op comes from. */
struct op_source {
	uint64_t line;
	uint64_t size;
};

struct op_log {
	/* 0 for all */
	uint64_t only_pid;
	uint64_t size_limit;

	FILE *ops;
	FILE *sources;		/* one for each op */
	uint64_t nr_ops;
	uint32_t nr_ids;
	uint32_t max_size;	/* that any allocator is asked for */
	struct op_source largest;
	uint64_t peak_op;	/* ops run when the peak is reached */

	uint64_t allocs;
	uint64_t skipped;
	uint64_t aligned;
	uint64_t resizes;
	uint64_t failed;	/* in the program itself, so left out */
	struct op_source largest_failed;
	uint64_t frees;
	uint64_t unknown_frees;
	uint64_t live_bytes;
	uint64_t peak_live_bytes;
	uint64_t sizes[HISTOGRAM_BINS];
	uint64_t lifetimes[HISTOGRAM_BINS];	/* in calls, of the blocks that were freed */
	uint64_t never_freed;

	/* While reading */
	uint64_t line;
	void *live;		/* tsearch() trees */
	void *processes;
	uint32_t nr_live;
	uint32_t *spare_ids;
	size_t nr_spare_slots;
};

void op_log_init(struct op_log *log, uint64_t only_pid, uint64_t size_limit);
void op_log_free(struct op_log *log);

/* With @old it is a realloc. @alignment is 0 for none. */
void op_log_alloc(struct op_log *log, struct block_name name, uint64_t size,
		  const struct block_name *old, uint64_t alignment);
void op_log_failed(struct op_log *log, uint64_t pid, uint64_t size);
void op_log_release(struct op_log *log, struct block_name name);
void op_log_disown(struct op_log *log, struct block_name name);
void op_log_start_process(struct op_log *log, uint64_t pid, const char *command);
void op_log_end_process(struct op_log *log, uint64_t pid);

/* Once it has been read. The processes come by their peaks, the highest first. */
struct process *op_log_processes(const struct op_log *log, size_t *count);
void op_log_read(const struct op_log *log, uint64_t first, struct op *ops, size_t count);
struct op_source op_log_source(const struct op_log *log, uint64_t number);

#endif
