// SPDX-License-Identifier: GPL-2.0
/* Converting the calls of a trace into ops, and reading those back. */
#include <ctype.h>
#include <search.h>
#include <unistd.h>

#include "op_log.h"

/* The block ID of a block that --max-size leaves out. */
#define SKIPPED		UINT32_MAX

/* Sizes are capped at 2 TiB, which is more than any heap, but keeps their sums from overflowing. */
#define LARGEST_SIZE	(1ULL << 41)

#define TEMPORARY_ERROR	"cannot use a temporary file; set TMPDIR"

/* Compare two structs by their first member, a uint64_t. */
static int by_first_member(const void *a, const void *b)
{
	const uint64_t *first = a, *second = b;

	return (*first > *second) - (*first < *second);
}

static FILE *temporary_file(void)
{
	char *path = xasprintf("%s/z88ctl-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	const int fd = mkstemp(path);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "w+");

	if (!file)
		err(EXIT_FAILED, "cannot create %s; set TMPDIR", path);
	unlink(path);
	free(path);
	return file;
}

void op_log_init(struct op_log *log, const struct options *options)
{
	*log = (struct op_log) {
		options, temporary_file(), temporary_file(),
		.lowest_address = UINT64_MAX, .has_addresses = true,
	};
}

static void free_process(void *node)
{
	struct process *process = node;

	while (process->live.root)
		free(live_blocks_take_lowest(&process->live));
	free(process->command);
	free(process);
}

void op_log_free(struct op_log *log)
{
	fclose(log->ops);
	fclose(log->sources);
	if (log->callers)
		fclose(log->callers);
	tdestroy(log->processes, free_process);
	free(log->spare_ids);
}

/*
 * Return the record of the traced process @pid, and create it if this is its first mention. Return
 * NULL if the option --pid selects a different process.
 */
static struct process *process_of(struct op_log *log, uint64_t pid)
{
	struct process **found, *process;

	if (log->options->pid && pid != log->options->pid)
		return NULL;
	found = tfind(&pid, &log->processes, by_first_member);
	if (found)
		return *found;
	process = xcalloc(1, sizeof(*process));
	process->pid = pid;
	if (!tsearch(process, &log->processes, by_first_member))
		errx(EXIT_FAILED, "out of memory");
	return process;
}

static void count_occurrence(const struct op_log *log, struct occurrences *occurrences)
{
	if (!occurrences->count++)
		occurrences->first_line = log->line;
}

static size_t significant_bits(uint64_t value)
{
	return value ? 64 - __builtin_clzll(value) : 0;
}

/*
 * Save @log->caller, the name of the function that made the call being logged, so that reports can
 * say who allocated a block. The names are kept in the temporary file @log->callers. Return this
 * one's offset there plus 1, or 0 if the trace names no caller for the call.
 */
static uint64_t save_caller(struct op_log *log)
{
	const uint64_t offset = log->callers_size;
	size_t i;

	if (!log->caller_length)
		return 0;
	if (!log->callers)
		log->callers = temporary_file();
	/* The name will be printed, and a trace must not be able to control the terminal. */
	for (i = 0; i < log->caller_length; i++)
		putc_unlocked(iscntrl((uint8_t)log->caller[i]) ? '?' : log->caller[i],
			      log->callers);
	putc_unlocked(0, log->callers);
	log->callers_size += log->caller_length + 1;
	return offset + 1;
}

static void emit(struct op_log *log, struct op op, struct op_source source)
{
	if (fwrite_unlocked(&op, sizeof(op), 1, log->ops) != 1 ||
	    fwrite_unlocked(&source, sizeof(source), 1, log->sources) != 1)
		err(EXIT_FAILED, TEMPORARY_ERROR);
	log->nr_ops++;
}

/*
 * Append an op that allocates or resizes the block @id as @request asks, with the OP_* @flags, and
 * update the statistics on the largest requests. The size that is stored in the op is clamped. It
 * is at least 1, since 0 would mean a free, and at most one byte more than the arena, which is
 * enough to make it fail.
 *
 * @log->live_bytes must not include the block yet, because its size is added to that here to find
 * the peak demand.
 */
static void emit_request(struct op_log *log, uint32_t id, uint32_t flags,
			 const struct request *request)
{
	const uint64_t size = MIN(request->size, LARGEST_SIZE);
	const uint32_t capped = MIN(size, Z88_ARENA_SIZE + 1);
	const uint32_t alignment = MIN(request->alignment ?: 1, Z88_ARENA_SIZE);
	const struct op_source source = { log->line, size, save_caller(log) };

	flags |= significant_bits(alignment - 1) << OP_ALIGN_SHIFT;
	emit(log, (struct op) { id, flags | (capped ?: 1) }, source);
	if (size > log->largest.size)
		log->largest = source;
	log->max_size = MAX(log->max_size, MIN(capped + alignment - 1, Z88_ARENA_SIZE + 1));
	log->capped_bytes += size - capped;
	log->peak_demand = MAX(log->peak_demand, log->live_bytes + size);
}

static uint32_t take_id(struct op_log *log)
{
	if (log->nr_spare_ids)
		return log->spare_ids[--log->nr_spare_ids];
	log->spare_ids = grow_array(log->spare_ids, log->nr_ids, sizeof(uint32_t));
	return log->nr_ids++;
}

/* Add an op that frees the block @id, and make that ID available for another block. */
static void emit_free(struct op_log *log, uint32_t id)
{
	emit(log, (struct op) { id }, (struct op_source) { log->line });
	log->spare_ids[log->nr_spare_ids++] = id;
}

/*
 * Return true if @block is not NULL and will be replayed. A block that is larger than the option
 * --max-size gets no ops. It is tracked only so that its free is recognized.
 */
static bool is_replayed(const struct live_block *block)
{
	return block && block->id != SKIPPED;
}

/*
 * Take @block, which may be NULL, out of the counts of live memory, and free the struct. This adds
 * no op, so it serves for the old block of a realloc as well as for a free. @was_freed is false if
 * the program did not free the block but simply exited. It then still counts as never freed.
 */
static void retire_block(struct op_log *log, struct process *process, struct live_block *block,
			 bool was_freed)
{
	if (is_replayed(block)) {
		log->live_bytes -= block->size;
		process->live_bytes -= block->size;
	}
	if (is_replayed(block) && was_freed) {
		log->lifetimes[significant_bits(log->nr_ops - block->born)]++;
		log->never_freed--;
		log->never_freed_bytes -= block->size;
	}
	if (block)
		log->nr_live--;
	free(block);
}

/*
 * Append the op that frees @block, take it out of the counts of live memory, and free the struct.
 * There is no op if @block is NULL, or if --max-size left it out of the replay. @was_freed is false
 * if the program did not free the block but simply exited.
 */
static void free_block(struct op_log *log, struct process *process, struct live_block *block,
		       bool was_freed)
{
	const uint32_t id = block ? block->id : SKIPPED;

	retire_block(log, process, block, was_freed);
	if (id != SKIPPED)
		emit_free(log, id);
}

/*
 * Append the op that allocates @block, give the block an ID, and add it to the statistics. For a
 * realloc, @replaced is the old block, and otherwise NULL. The op is then a resize, @block takes
 * over the old block's ID, and @replaced is freed.
 */
static void allocate_block(struct op_log *log, struct process *process,
			   const struct request *request, struct live_block *block,
			   struct live_block *replaced)
{
	uint32_t flags = 0;

	block->born = log->nr_ops;
	if (is_replayed(replaced)) {
		flags = OP_RESIZE | (block->size <= replaced->size ? OP_SHRINK : 0);
		block->id = replaced->id;
		log->resizes++;
	} else {
		block->id = take_id(log);
	}
	retire_block(log, process, replaced, true);
	emit_request(log, block->id, flags, request);

	log->sizes[significant_bits(block->size)]++;
	log->never_freed++;
	log->never_freed_bytes += block->size;
	process->live_bytes += block->size;
	process->peak_live_bytes = MAX(process->peak_live_bytes, process->live_bytes);
	log->live_bytes += block->size;
	if (log->live_bytes > log->peak_live_bytes) {
		log->peak_live_bytes = log->live_bytes;
		log->peak_op = log->nr_ops;
	}
}

/*
 * Remove the block at @address from @process's live blocks, for a free or a realloc, and return
 * it. Return NULL if there is none. That suggests that the trace missed an allocation, so it is
 * counted for a warning, unless @log->allows_unknown_blocks is set.
 */
static struct live_block *take_known(struct op_log *log, struct process *process, uint64_t address)
{
	struct live_block *block = live_blocks_take(&process->live, address);

	if (!block && !log->allows_unknown_blocks)
		count_occurrence(log, &log->strays);
	return block;
}

/*
 * Check that @process has a live block at @address, and leave it live. If there is none, count
 * that for a warning, as take_known() does.
 */
static void check_known(struct op_log *log, struct process *process, uint64_t address)
{
	struct live_block *block = take_known(log, process, address);

	if (block)
		live_blocks_add(&process->live, block);
}

/*
 * Count an overlap if the new @block lies on top of a live one, which suggests that the trace has
 * missed a free. Also widen the range of addresses that the trace has used to include @block.
 */
static void check_address(struct op_log *log, const struct process *process,
			  const struct live_block *block)
{
	if (live_blocks_overlap(&process->live, block->address, block->size ?: 1))
		count_occurrence(log, &log->overlaps);
	log->lowest_address = MIN(log->lowest_address, block->address);
	log->highest_end = MAX(log->highest_end, end_address(block->address, block->size));
}

static bool is_over_max_size(const struct op_log *log, const struct request *request)
{
	return log->options->max_size && request->size > log->options->max_size;
}

void op_log_alloc(struct op_log *log, const struct request *request, uint64_t address)
{
	struct process *process = process_of(log, request->old.process);
	struct live_block *block, *replaced;

	if (request->reallocates && !request->size) {
		op_log_release(log, request->old);
		return;
	}
	if (!process)
		return;
	replaced = request->reallocates ? take_known(log, process, request->old.address) : NULL;
	block = xcalloc(1, sizeof(*block));
	*block = (struct live_block) { address, MIN(request->size, LARGEST_SIZE), .id = SKIPPED };
	if (log->has_addresses)
		check_address(log, process, block);
	/* If a live block has this very address, the trace has missed its free. Supply one. */
	free_block(log, process, live_blocks_take(&process->live, address), true);

	live_blocks_add(&process->live, block);
	process->allocs++;
	log->nr_live++;
	log->allocs++;
	if (request->alignment)
		log->aligned++;
	if (is_over_max_size(log, request)) {
		log->skipped++;
		free_block(log, process, replaced, true);
	} else {
		allocate_block(log, process, request, block, replaced);
	}
}

/*
 * Log a @request for which the traced program got NULL. The heap that replay finds should be large
 * enough to serve it, so it becomes an allocation that is freed at once. It is only counted if it
 * is over 4 MiB, or if --skip-failed or --max-size leaves it out. A failed realloc leaves its old
 * block live.
 */
static void log_failure(struct op_log *log, const struct request *request)
{
	struct process *process = process_of(log, request->old.process);
	uint32_t id;

	if (!process)
		return;
	if (request->reallocates)
		check_known(log, process, request->old.address);
	log->failed++;
	if (request->size > log->largest_failed.size)
		log->largest_failed = (struct op_source) { log->line, request->size };
	if (log->options->skip_failed || is_over_max_size(log, request))
		return;
	if (request->size > Z88_ARENA_SIZE) {
		count_occurrence(log, &log->failed_too_large);
		return;
	}
	log->failed_and_replayed++;
	id = take_id(log);
	emit_request(log, id, 0, request);
	emit_free(log, id);
}

void op_log_result(struct op_log *log, const struct request *request, uint64_t address)
{
	/* A request for 0 bytes may return NULL without having failed. As a realloc, it frees. */
	if (address || (request->reallocates && !request->size))
		op_log_alloc(log, request, address);
	else if (request->size)
		log_failure(log, request);
}

void op_log_release(struct op_log *log, struct block_name name)
{
	struct process *process = process_of(log, name.process);
	struct live_block *block;

	if (!process)
		return;
	block = take_known(log, process, name.address);
	log->frees++;
	if (!block)
		log->unknown_frees++;
	free_block(log, process, block, true);
}

void op_log_disown(struct op_log *log, struct block_name name)
{
	struct process *process = process_of(log, name.process);

	if (process)
		free(live_blocks_take(&process->live, name.address));
}

void op_log_end_process(struct op_log *log, uint64_t pid)
{
	struct process *process = process_of(log, pid);

	if (!process)
		return;
	process->running = false;
	while (process->live.root)
		free_block(log, process, live_blocks_take_lowest(&process->live), false);
}

void op_log_start_process(struct op_log *log, uint64_t pid, const char *command)
{
	struct process *process = process_of(log, pid);

	if (!process)
		return;
	op_log_end_process(log, pid);
	free(process->command);
	process->command = xstrdup(command);
	process->running = true;
}

void op_log_flush(const struct op_log *log)
{
	if (fflush(log->ops) || fflush(log->sources) ||
	    (log->callers && (fflush(log->callers) || ferror(log->callers))))
		err(EXIT_FAILED, TEMPORARY_ERROR);
}

struct listing {
	struct process *at;
	size_t count;
};

static void list_process(const void *node, VISIT which, void *context)
{
	struct listing *listing = context;

	if (which == postorder || which == leaf)
		*APPEND(listing->at, listing->count) = **(struct process *const *)node;
}

static int highest_peak_first(const void *a, const void *b)
{
	const struct process *first = a, *second = b;

	return by_first_member(&second->peak_live_bytes, &first->peak_live_bytes) ?:
	       by_first_member(a, b);
}

struct process *op_log_processes(const struct op_log *log, size_t *count)
{
	struct listing listing = {};

	twalk_r(log->processes, list_process, &listing);
	if (listing.count)
		qsort(listing.at, listing.count, sizeof(*listing.at), highest_peak_first);
	*count = listing.count;
	return listing.at;
}

/*
 * Read @size bytes at @offset of the temporary @file, or exit. This uses pread(), because forked
 * children read the same file and would disturb each other's file position.
 */
static void read_at(FILE *file, void *to, size_t size, uint64_t offset)
{
	if (pread(fileno(file), to, size, (off_t)offset) != (ssize_t)size)
		err(EXIT_FAILED, TEMPORARY_ERROR);
}

void op_log_read(const struct op_log *log, uint64_t first, struct op *ops, size_t count)
{
	read_at(log->ops, ops, count * sizeof(*ops), first * sizeof(*ops));
}

struct op_source op_log_source(const struct op_log *log, uint64_t number)
{
	struct op_source source;

	read_at(log->sources, &source, sizeof(source), number * sizeof(source));
	return source;
}

char *op_log_caller(const struct op_log *log, const struct op_source *source)
{
	uint64_t offset = source->caller - 1;
	char part[128], *name = NULL;
	size_t size;

	if (!source->caller)
		return NULL;
	do {
		size = MIN(sizeof(part), log->callers_size - offset);
		read_at(log->callers, part, size, offset);
		append_text(&name, "%.*s", (int)size, part);
		offset += size;
	} while (!memchr(part, 0, size));
	return name;
}

struct live_op *op_log_live_after(const struct op_log *log, uint64_t count)
{
	struct live_op *live = xcalloc(log->nr_ids, sizeof(*live));
	struct op ops[1024];
	uint64_t number;

	for (number = 0; number < count; number++) {
		const struct op *op = &ops[number % ARRAY_SIZE(ops)];

		if (op == ops)
			op_log_read(log, number, ops, MIN(ARRAY_SIZE(ops), count - number));
		live[op->id] = (struct live_op) { number, op_bytes(*op) };
	}
	return live;
}
