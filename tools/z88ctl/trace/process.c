// SPDX-License-Identifier: GPL-2.0
/* Following the processes of a trace through their forks, execs and exits. */
#include <search.h>

#include "process.h"

/* A child whose PID is not yet known has the number of its fork as its key, with this bit set. */
#define FORK_KEY	(1ULL << 63)

static int compare(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}

static int by_key(const void *a, const void *b)
{
	const struct process *first = a, *second = b;

	return compare(first->key, second->key);
}

static struct process *find_current(const struct processes *processes, uint64_t key)
{
	struct process wanted, **found;

	wanted.key = key;
	found = tfind(&wanted, &processes->current, by_key);
	return found ? *found : NULL;
}

static bool is_possible_parent(const struct processes *processes, const struct process *process)
{
	size_t i;

	for (i = 0; i < processes->nr_possible_parents; i++)
		if (processes->possible_parents[i] == process)
			return true;
	return false;
}

/* End the process that has @key, if there is one, and free all that only its calls needed. */
static void end_current(struct processes *processes, uint64_t key)
{
	struct process *process = find_current(processes, key);

	if (!process)
		return;
	tdelete(process, &processes->current, by_key);
	process->running = false;
	op_stream_close(processes->store, &process->own_ops);
	free(process->spare_ids);
	if (!is_possible_parent(processes, process))
		live_blocks_clear(&process->live);
}

/* Enter @process under @key, and end any process that had that key. */
static void make_current(struct processes *processes, struct process *process, uint64_t key)
{
	end_current(processes, key);
	process->key = key;
	if (!tsearch(process, &processes->current, by_key))
		errx(EXIT_FAILED, "out of memory");
}

static struct process *new_process(struct processes *processes, uint64_t key)
{
	struct process *process = xcalloc(1, sizeof(*process));

	process->pid = key;
	process->index = processes->count;
	process->live.nr_nodes = &processes->nr_live_blocks;
	process->may_be_forked = !processes->forks_are_logged;
	*APPEND(processes->all, processes->count) = process;
	make_current(processes, process, key);
	return process;
}

/* Give the new process @child a copy of the heap that @parent has now. */
static void inherit(struct process *child, const struct process *parent)
{
	child->is_forked = true;
	child->may_be_forked = false;
	child->parent = parent->own_ops.length ? parent : parent->parent;
	child->inherited_ops = parent->nr_ops;
	child->nr_ops = parent->nr_ops;
	child->nr_ids = parent->nr_ids;
	child->max_size = parent->max_size;
	child->largest = parent->largest;
	child->live_bytes = parent->live_bytes;
	child->peak_live_bytes = parent->peak_live_bytes;
	child->peak_op = parent->peak_op;
	child->peak_demand = parent->peak_demand;
	child->live = live_blocks_copy(&parent->live);
	if (!child->command && parent->command)
		child->command = xstrdup(parent->command);
}

/*
 * Return true if @child, whose first call is for the block at @address, seems to be a fork of
 * @parent. It must run the same program, and @address must be near the parent's live blocks. But
 * a heap that starts just where the parent's did was empty, unless that is the block being freed.
 */
static bool seems_forked_from(const struct process *child, const struct process *parent,
			      uint64_t address, bool frees)
{
	if (child->pid == parent->pid ||
	    (child->command && (!parent->command || strcmp(child->command, parent->command) != 0)))
		return false;
	if (address == parent->first_address && !frees)
		return false;
	return live_blocks_overlap(&parent->live, address - MIN(address, Z88_ARENA_SIZE),
				   2 * Z88_ARENA_SIZE);
}

/* Drop one of the possible parents: the oldest that has ended, or failing that the oldest. */
static void forget_a_parent(struct processes *processes)
{
	struct process **parents = processes->possible_parents;
	size_t i = 0;

	while (i < POSSIBLE_PARENTS && find_current(processes, parents[i]->key) == parents[i])
		i++;
	if (i < POSSIBLE_PARENTS)
		live_blocks_clear(&parents[i]->live);
	for (i %= POSSIBLE_PARENTS; i + 1 < POSSIBLE_PARENTS; i++)
		parents[i] = parents[i + 1];
	processes->nr_possible_parents--;
}

/*
 * In a trace that does not log forks, decide from the first call of @process whether it has
 * inherited a heap. If so, take the fork to have happened just now. If not, remember the process
 * as a possible parent of later ones.
 */
static void infer_fork(struct processes *processes, struct process *process, uint64_t address,
		       bool frees)
{
	size_t i = processes->nr_possible_parents;

	process->may_be_forked = false;
	process->first_address = address;
	while (i--) {
		if (seems_forked_from(process, processes->possible_parents[i], address, frees)) {
			inherit(process, processes->possible_parents[i]);
			return;
		}
	}
	if (processes->nr_possible_parents == POSSIBLE_PARENTS)
		forget_a_parent(processes);
	processes->possible_parents[processes->nr_possible_parents++] = process;
}

struct process *process_of(struct processes *processes, uint64_t pid, uint64_t address, bool frees)
{
	struct process *process = find_current(processes, pid) ?: new_process(processes, pid);

	if (process->may_be_forked)
		infer_fork(processes, process, address, frees);
	return process;
}

void process_start(struct processes *processes, uint64_t pid, const char *command)
{
	struct process *process = new_process(processes, pid);

	process->command = make_printable(xstrdup(command));
	process->running = true;
}

void process_end(struct processes *processes, uint64_t pid)
{
	end_current(processes, pid);
}

void process_fork(struct processes *processes, uint64_t pid, uint32_t number)
{
	const struct process *parent = process_of(processes, pid, 0, false);

	inherit(new_process(processes, FORK_KEY | number), parent);
}

bool process_adopt(struct processes *processes, uint64_t pid, uint32_t number)
{
	struct process *child = find_current(processes, FORK_KEY | number);

	if (!child)
		return false;
	tdelete(child, &processes->current, by_key);
	make_current(processes, child, pid);
	child->pid = pid;
	child->running = true;
	return true;
}

bool a_process_is_running(const struct processes *processes)
{
	size_t i;

	for (i = 0; i < processes->count; i++)
		if (processes->all[i]->running)
			return true;
	return false;
}

static bool is_listed(const struct process *process, uint64_t pid)
{
	return (process->own_ops.length || process->allocs) && (!pid || process->pid == pid);
}

/*
 * Order pointers to processes for processes_finish(), given a pointer to its @pid. Of equal peaks
 * the older process comes first, so a parent precedes a child that merely inherited its peak.
 */
static int listed_and_highest_first(const void *a, const void *b, void *pid)
{
	const struct process *first = *(struct process *const *)a;
	const struct process *second = *(struct process *const *)b;

	return compare(is_listed(second, *(uint64_t *)pid), is_listed(first, *(uint64_t *)pid)) ?:
	       compare(second->peak_live_bytes, first->peak_live_bytes) ?:
	       compare(first->index, second->index);
}

static void end_all(struct processes *processes)
{
	size_t i;

	for (i = 0; i < processes->count; i++) {
		end_current(processes, processes->all[i]->key);
		live_blocks_clear(&processes->all[i]->live);
	}
}

struct process *processes_finish(struct processes *processes, uint64_t pid, size_t *count)
{
	struct process *array = xcalloc(processes->count, sizeof(*array)), **all = processes->all;
	size_t i;

	*count = 1;
	if (!all)
		return array;
	end_all(processes);
	qsort_r(all, processes->count, sizeof(*all), listed_and_highest_first, &pid);
	for (i = 0, *count = 0; i < processes->count; i++) {
		all[i]->index = i;
		*count += is_listed(all[i], pid);
	}
	for (i = 0; *count && i < processes->count; i++) {
		array[i] = *all[i];
		if (all[i]->parent)
			array[i].parent = &array[all[i]->parent->index];
	}
	*count = *count ?: 1;
	return array;
}

void processes_free(struct processes *processes)
{
	size_t i;

	end_all(processes);
	for (i = 0; i < processes->count; i++) {
		free(processes->all[i]->command);
		free(processes->all[i]->own_ops.extents);
		free(processes->all[i]);
	}
	free(processes->all);
}
