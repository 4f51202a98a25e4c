// SPDX-License-Identifier: GPL-2.0
/* Converting the calls of a trace into ops, and reading those back. */
#include "base/input.h"
#include "op_log.h"

/* The block ID of a block that gets no ops, such as one that --max-size leaves out. */
#define SKIPPED		UINT32_MAX

/* Sizes are capped at 2 TiB, which is more than any heap, but keeps their sums from overflowing. */
#define LARGEST_SIZE	(1ULL << 41)

void op_log_init(struct op_log *log, const struct trace_options *options)
{
	*log = (struct op_log) {
		*options, .lowest_address = UINT64_MAX, .processes.store = &log->store
	};
	op_store_init(&log->store);
}

void op_log_free(struct op_log *log)
{
	processes_free(&log->processes);
	op_store_free(&log->store);
}

/*
 * Return true if the calls of @process belong in the trace's counts. Those that --pid leaves out
 * still become ops, since the process that it selects may inherit from them.
 */
static bool is_counted(const struct op_log *log, const struct process *process)
{
	return !log->options.pid || process->pid == log->options.pid;
}

static size_t significant_bits(uint64_t value)
{
	return value ? 64 - __builtin_clzll(value) : 0;
}

/*
 * Save @log->caller, the name of the function that made the call being logged, so that reports can
 * say who allocated a block. Return its number in the store, or 0 if the trace names no caller.
 */
static uint32_t save_caller(struct op_log *log)
{
	char name[MAX_LINE + 1];

	if (!log->caller_length)
		return 0;
	*(char *)mempcpy(name, log->caller, log->caller_length) = 0;
	log->has_callers = true;
	return op_store_add_name(&log->store, make_printable(name));
}

static void emit(struct op_log *log, struct process *process, struct op op, struct op_source source)
{
	op_stream_append(&log->store, &process->own_ops, op, source);
	process->nr_ops++;
}

/*
 * Append an op that allocates or resizes the block @id as @request asks, with the OP_* @flags, and
 * update the statistics on the largest requests. The size that is stored in the op is clamped. It
 * is at least 1, since 0 would mean a free, and at most one byte more than the arena, which is
 * enough to make it fail.
 *
 * @process->live_bytes must not include the block yet, because its size is added to that here to
 * find the peak demand.
 */
static void emit_request(struct op_log *log, struct process *process, uint32_t id, uint32_t flags,
			 const struct request *request)
{
	const uint64_t size = MIN(request->size, LARGEST_SIZE);
	const uint32_t capped = MIN(size, Z88_ARENA_SIZE + 1);
	const uint32_t alignment = MIN(request->alignment ?: 1, Z88_ARENA_SIZE);
	const struct op_source source = { size, log->line, save_caller(log) };

	flags |= significant_bits(alignment - 1) << OP_ALIGN_SHIFT;
	emit(log, process, (struct op) { id, flags | (capped ?: 1) }, source);
	if (size > process->largest.size)
		process->largest = source;
	process->max_size = MAX(process->max_size, MIN(capped + alignment - 1, Z88_ARENA_SIZE + 1));
	process->peak_demand = MAX(process->peak_demand, process->live_bytes + size);
	if (is_counted(log, process))
		log->capped_bytes += size - capped;
}

static uint32_t take_id(struct process *process)
{
	return process->nr_spare_ids ? process->spare_ids[--process->nr_spare_ids] :
				       process->nr_ids++;
}

/* Add an op that frees the block @id, and make that ID available for another block. */
static void emit_free(struct op_log *log, struct process *process, uint32_t id)
{
	emit(log, process, (struct op) { id }, (struct op_source) { .line = log->line });
	if (process->nr_spare_ids == process->most_spare_ids)
		process->spare_ids = grow_array(process->spare_ids, process->most_spare_ids++,
						sizeof(id));
	process->spare_ids[process->nr_spare_ids++] = id;
}

/*
 * Take @block out of the counts of live memory. This adds no op, so it serves for the old block of
 * a realloc as well as for a free.
 */
static void retire_block(struct op_log *log, struct process *process,
			 const struct live_block *block)
{
	process->live_bytes -= block->size;
	if (!is_counted(log, process) || block->born < process->inherited_ops)
		return;
	log->lifetimes[significant_bits(process->nr_ops - block->born)]++;
	log->never_freed--;
	log->never_freed_bytes -= block->size;
}

/* Append the op that frees @block, unless its ID is SKIPPED. */
static void free_block(struct op_log *log, struct process *process, struct live_block block)
{
	if (block.id == SKIPPED)
		return;
	retire_block(log, process, &block);
	emit_free(log, process, block.id);
}

/*
 * Append the op that allocates @block, give the block an ID, and add it to the statistics. For a
 * realloc, @replaced is the old block: the op is a resize, and @block takes over the old block's
 * ID. Otherwise the ID of @replaced is SKIPPED.
 */
static void allocate_block(struct op_log *log, struct process *process,
			   const struct request *request, struct live_block *block,
			   const struct live_block *replaced)
{
	uint32_t flags = 0;

	block->born = process->nr_ops;
	if (replaced->id != SKIPPED) {
		flags = OP_RESIZE | (block->size <= replaced->size ? OP_SHRINK : 0);
		block->id = replaced->id;
		retire_block(log, process, replaced);
	} else {
		block->id = take_id(process);
	}
	emit_request(log, process, block->id, flags, request);
	process->live_bytes += block->size;
	if (process->live_bytes > process->peak_live_bytes) {
		process->peak_live_bytes = process->live_bytes;
		process->peak_op = process->nr_ops;
	}
	if (!is_counted(log, process))
		return;
	log->resizes += !!flags;
	log->sizes[significant_bits(block->size)]++;
	log->never_freed++;
	log->never_freed_bytes += block->size;
}

/*
 * Return true if we know which blocks @process has, so that a free of another block, or a block on
 * top of one of them, shows that the trace has missed a call. After a fork we do not quite know:
 * the parent may have made calls between the fork and the line that we take for it.
 */
static bool has_exact_addresses(const struct op_log *log, const struct process *process)
{
	return !log->has_ids && !process->is_forked;
}

/* Return true if @process has a live block at @address. If not, count that for a warning. */
static bool check_known(struct op_log *log, const struct process *process, uint64_t address)
{
	if (live_blocks_find(&process->live, address))
		return true;
	if (has_exact_addresses(log, process))
		count_occurrence(&log->strays, log->line);
	return false;
}

/* Remove and return @process's live block at @address. If there is none, the ID is SKIPPED. */
static struct live_block take_block(struct process *process, uint64_t address)
{
	struct live_block block = { .id = SKIPPED };

	live_blocks_take(&process->live, address, &block);
	return block;
}

/*
 * Count an overlap if the new @block lies on top of a live one, which suggests that the trace has
 * missed a free. Also add @block to what is known of the addresses that the trace uses.
 */
static void check_address(struct op_log *log, const struct process *process,
			  const struct live_block *block)
{
	if (has_exact_addresses(log, process) &&
	    live_blocks_overlap(&process->live, block->address, block->size ?: 1))
		count_occurrence(&log->overlaps, log->line);
	log->lowest_address = MIN(log->lowest_address, block->address);
	log->highest_end = MAX(log->highest_end, end_address(block->address, block->size));
	if (block->size > 16 && block->address % 16)
		log->has_loose_alignment = true;
}

static bool is_over_max_size(const struct op_log *log, const struct request *request)
{
	return log->options.max_size && request->size > log->options.max_size;
}

/* Count a call, and return the process that made it. It was a @request that returned @address. */
static struct process *requester(struct op_log *log, const struct request *request,
				 uint64_t address)
{
	log->nr_calls++;
	return process_of(&log->processes, request->old.process,
			  request->reallocates ? request->old.address : address,
			  request->reallocates);
}

void op_log_alloc(struct op_log *log, const struct request *request, uint64_t address)
{
	struct live_block block = { address, MIN(request->size, LARGEST_SIZE), .id = SKIPPED };
	struct process *process = requester(log, request, address);
	struct live_block replaced = { .id = SKIPPED };

	if (request->reallocates && check_known(log, process, request->old.address))
		replaced = take_block(process, request->old.address);
	check_address(log, process, &block);
	/* If a live block has this very address, the trace has missed its free. Supply one. */
	free_block(log, process, take_block(process, address));

	if (is_over_max_size(log, request))
		free_block(log, process, replaced);
	else
		allocate_block(log, process, request, &block, &replaced);
	live_blocks_add(&process->live, block);
	process->allocs++;
	if (!is_counted(log, process))
		return;
	log->allocs++;
	log->aligned += !!request->alignment;
	log->skipped += block.id == SKIPPED;
}

/*
 * Log a @request for which the traced program got NULL. The heap that replay finds should be large
 * enough to serve it, so it becomes an allocation that is freed at once. It is only counted if it
 * is over 4 MiB, or if --skip-failed or --max-size leaves it out. A failed realloc leaves its old
 * block live.
 */
static void log_failure(struct op_log *log, const struct request *request)
{
	const bool replayed = !log->options.skip_failed && !is_over_max_size(log, request) &&
			      request->size <= Z88_ARENA_SIZE;
	struct process *process = requester(log, request, 0);

	if (request->reallocates)
		check_known(log, process, request->old.address);
	if (replayed) {
		const uint32_t id = take_id(process);

		emit_request(log, process, id, 0, request);
		emit_free(log, process, id);
	}
	if (!is_counted(log, process))
		return;
	log->failed++;
	log->failed_and_replayed += replayed;
	if (request->size > log->largest_failed.size)
		log->largest_failed = (struct op_source) { request->size, log->line };
}

void op_log_result(struct op_log *log, const struct request *request, uint64_t address)
{
	if (address)
		op_log_alloc(log, request, address);
	else if (request->size)
		log_failure(log, request);
	else if (request->reallocates)
		op_log_release(log, request->old);
}

void op_log_release(struct op_log *log, struct block_name name)
{
	struct process *process = process_of(&log->processes, name.process, name.address, true);
	const bool known = check_known(log, process, name.address);

	log->nr_calls++;
	free_block(log, process, take_block(process, name.address));
	if (!is_counted(log, process))
		return;
	log->frees++;
	log->unknown_frees += !known;
}

bool op_log_is_live(struct op_log *log, struct block_name name)
{
	const struct process *process = process_of(&log->processes, name.process, name.address,
						   false);

	return live_blocks_overlap(&process->live, name.address, 1);
}

void op_log_disown(struct op_log *log, struct block_name name)
{
	take_block(process_of(&log->processes, name.process, name.address, false), name.address);
}

void op_log_read(const struct op_log *log, const struct process *process, uint64_t first,
		 struct op *ops, size_t count)
{
	/* Fill @ops from its end: first the process's own, then its parent's, and so on. */
	for (; count; process = process->parent) {
		const uint64_t start = MAX(first, process->inherited_ops);

		if (start >= first + count)
			continue;
		op_stream_read(&log->store, &process->own_ops, start - process->inherited_ops,
			       ops + (start - first), first + count - start);
		count = start - first;
	}
}

struct op_source op_log_source(const struct op_log *log, const struct process *process,
			       uint64_t number)
{
	while (number < process->inherited_ops)
		process = process->parent;
	return op_stream_source(&log->store, &process->own_ops, number - process->inherited_ops);
}

char *op_log_caller(const struct op_log *log, const struct op_source *source)
{
	return source->caller ? op_store_name(&log->store, source->caller) : NULL;
}

struct live_op *op_log_live_after(const struct op_log *log, const struct process *process,
				  uint64_t count)
{
	struct live_op *live = xcalloc(process->nr_ids, sizeof(*live));
	struct op ops[1024];
	uint64_t number;

	for (number = 0; number < count; number++) {
		const struct op *op = &ops[number % ARRAY_SIZE(ops)];

		if (op == ops)
			op_log_read(log, process, number, ops,
				    MIN(ARRAY_SIZE(ops), count - number));
		live[op->id] = (struct live_op) { number, op_bytes(*op) };
	}
	return live;
}
