/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The processes of a trace. Each has a heap of its own: a fork copies the parent's, and an exec
 * begins an empty one, and so a new struct process with the same PID.
 */
#ifndef Z88_PROCESS_H
#define Z88_PROCESS_H

#include "live_blocks.h"
#include "op_store.h"

/*
 * One heap, and the list of ops that builds it: the first @inherited_ops of the parent's list, and
 * then the process's own. Block IDs agree across the fork. The figures from @nr_ops to
 * @peak_demand are for that whole list, so a child's peak is at least the parent's before the fork.
 */
struct process {
	uint64_t pid;
	char *command;		/* NULL if the trace does not say */
	uint64_t allocs;	/* its own */
	/* NULL unless it was forked. An ancestor with no ops of its own is passed over. */
	const struct process *parent;
	uint64_t inherited_ops;

	uint64_t nr_ops;
	uint32_t nr_ids;	/* every block ID is below this */
	uint32_t max_size;	/* the largest size of any op, with room to align it */
	struct op_source largest;
	uint64_t live_bytes;	/* after the last op */
	uint64_t peak_live_bytes;
	uint64_t peak_op;	/* the number of ops that have run at @peak_live_bytes */
	uint64_t peak_demand;	/* @peak_live_bytes, had the failed requests been served */

	/* Private to the reading of a trace */
	uint64_t key;		/* in processes.current: the PID, or a number for a fork */
	size_t index;		/* in processes.all */
	bool running;		/* the trace has shown its start, and not yet its end */
	bool may_be_forked;	/* the trace does not say; its first call will decide */
	bool is_forked;
	uint64_t first_address;
	struct op_stream own_ops;
	struct live_blocks live;
	uint32_t *spare_ids;	/* the IDs of freed blocks, to be used again */
	size_t nr_spare_ids, most_spare_ids;
};

/* How many of the latest processes are considered as the parent of a fork that was not logged. */
#define POSSIBLE_PARENTS	8

/* The processes of a trace that is being read. */
struct processes {
	struct op_store *store;
	struct process **all;	/* in the order of their first mention */
	size_t count;
	void *current;		/* a tsearch() tree of those that have not ended */
	size_t nr_live_blocks;	/* in all of them; a block that a fork shares counts once */

	bool forks_are_logged;
	/* Otherwise, the latest processes that were not forked. They keep their live blocks. */
	struct process *possible_parents[POSSIBLE_PARENTS];
	size_t nr_possible_parents;
};

/*
 * Return the process that now has @pid, and create it if this is its first mention. It is making a
 * call that returns @address or, if @frees, that frees or reallocates the block there.
 */
struct process *process_of(struct processes *processes, uint64_t pid, uint64_t address, bool frees);

/* Log that @pid has started to run @command. If it was already running, it has called exec. */
void process_start(struct processes *processes, uint64_t pid, const char *command);
void process_end(struct processes *processes, uint64_t pid);

/*
 * Log that @pid is about to fork, and keep its heap as it is now under @number, until
 * process_adopt() names the child. The parent may make many calls before the child makes any.
 */
void process_fork(struct processes *processes, uint64_t pid, uint32_t number);

/* Log that @pid is the child of the fork @number. Return false if there was no such fork. */
bool process_adopt(struct processes *processes, uint64_t pid, uint32_t number);

/* Return true if the trace has shown the start of some process, and not its end. */
bool a_process_is_running(const struct processes *processes);

/*
 * End all @processes, and return them as an array, which the caller frees. The first *@count are
 * those that made calls, the highest peak first; if @pid is not 0, only those with that PID. If
 * there are none, it is one empty process. Any other ancestors of theirs come later in the array.
 */
struct process *processes_finish(struct processes *processes, uint64_t pid, size_t *count);

/* Free @processes, and all that the array from processes_finish() points to. */
void processes_free(struct processes *processes);

#endif
