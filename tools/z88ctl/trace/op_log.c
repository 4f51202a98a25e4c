// SPDX-License-Identifier: GPL-2.0
/* Only live blocks stay in memory, so a longer trace takes no more of it. */
#include <search.h>
#include <unistd.h>

#include "op_log.h"

#define SKIPPED		UINT32_MAX

/* More than any machine has, and little enough that no sum overflows. */
#define LARGEST_SIZE	(1ULL << 41)

struct live_block {
	struct block_name name;
	struct process *process;
	uint64_t size;
	uint64_t born;		/* the number of its op */
	uint32_t id;		/* or SKIPPED */
};

/* Of anything that starts with a process's ID. */
static int by_process(const void *a, const void *b)
{
	const uint64_t *first = a, *second = b;

	return (*first > *second) - (*first < *second);
}

static int by_name(const void *a, const void *b)
{
	const struct block_name *first = a, *second = b;

	return by_process(a, b) ?: (first->id > second->id) - (first->id < second->id);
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

void op_log_init(struct op_log *log, uint64_t only_pid, uint64_t size_limit)
{
	*log = (struct op_log) { only_pid, size_limit, temporary_file(), temporary_file() };
}

static void free_process(void *process)
{
	free(((struct process *)process)->command);
	free(process);
}

void op_log_free(struct op_log *log)
{
	fclose(log->ops);
	fclose(log->sources);
	tdestroy(log->live, free);
	tdestroy(log->processes, free_process);
	free(log->spare_ids);
}

static void *insert(void *node, void **tree, int (*order)(const void *, const void *))
{
	if (!tsearch(node, tree, order))
		errx(EXIT_FAILED, "out of memory");
	return node;
}

static struct process *process_of(struct op_log *log, uint64_t pid)
{
	struct process **found = tfind(&pid, &log->processes, by_process), *process;

	if (found)
		return *found;
	process = xcalloc(1, sizeof(*process));
	process->pid = pid;
	return insert(process, &log->processes, by_process);
}

static bool is_wanted(const struct op_log *log, uint64_t pid)
{
	return !log->only_pid || pid == log->only_pid;
}

static size_t bin_of(uint64_t value)
{
	return value ? 64 - __builtin_clzll(value) : 0;
}

static void emit(struct op_log *log, uint32_t slot, uint32_t kind, uint64_t size)
{
	const struct op op = { slot, kind | MIN(size, Z88_ARENA_SIZE + 1) };
	const struct op_source source = { log->line, size };

	if (fwrite_unlocked(&op, sizeof(op), 1, log->ops) != 1 ||
	    fwrite_unlocked(&source, sizeof(source), 1, log->sources) != 1)
		err(EXIT_FAILED, "cannot write a temporary file; set TMPDIR");
	log->nr_ops++;
}

/* Take the block of that name out of the tree, if it is there. */
static struct live_block *unname(struct op_log *log, struct block_name name)
{
	struct live_block **found = tfind(&name, &log->live, by_name);
	struct live_block *block = found ? *found : NULL;

	if (block)
		tdelete(&name, &log->live, by_name);
	return block;
}

static bool is_replayed(const struct live_block *block)
{
	return block && block->id != SKIPPED;
}

/* Count a block's end. Its op, if it has one, is the caller's to emit. */
static void forget(struct op_log *log, struct live_block *block, bool was_freed)
{
	if (is_replayed(block)) {
		log->live_bytes -= block->size;
		block->process->live_bytes -= block->size;
		log->lifetimes[bin_of(log->nr_ops - block->born)] += was_freed;
		log->never_freed -= was_freed;
	}
	log->nr_live -= !!block;
	free(block);
}

static void drop(struct op_log *log, struct live_block *block, bool was_freed)
{
	const uint32_t slot = block ? block->id : SKIPPED;

	forget(log, block, was_freed);
	if (slot == SKIPPED)
		return;
	emit(log, slot, 0, 0);
	log->spare_ids[log->nr_spare_slots++] = slot;
}

static uint32_t take_slot(struct op_log *log)
{
	if (log->nr_spare_slots)
		return log->spare_ids[--log->nr_spare_slots];
	log->spare_ids = grow_array(log->spare_ids, log->nr_ids, sizeof(uint32_t));
	return log->nr_ids++;
}

/* A block that is resized keeps its slot. */
static void place(struct op_log *log, struct live_block *block, struct live_block *replaced,
		  uint64_t alignment)
{
	uint32_t kind = bin_of(MIN(alignment ?: 1, Z88_ARENA_SIZE) - 1) << OP_ALIGN_SHIFT;

	block->born = log->nr_ops;
	if (is_replayed(replaced)) {
		kind = OP_RESIZE | (block->size <= replaced->size ? OP_SHRINK : 0);
		block->id = replaced->id;
		log->resizes++;
	} else {
		block->id = take_slot(log);
	}
	forget(log, replaced, true);
	emit(log, block->id, kind, block->size ?: 1);

	if (block->size > log->largest.size)
		log->largest = (struct op_source) { log->line, block->size };
	log->max_size = MAX(log->max_size,
			    MIN(block->size + (alignment ? alignment - 1 : 0), Z88_ARENA_SIZE + 1));
	log->sizes[bin_of(block->size)]++;
	log->never_freed++;
	block->process->live_bytes += block->size;
	block->process->peak_live_bytes = MAX(block->process->peak_live_bytes,
					      block->process->live_bytes);
	log->live_bytes += block->size;
	if (log->live_bytes > log->peak_live_bytes) {
		log->peak_live_bytes = log->live_bytes;
		log->peak_op = log->nr_ops;
	}
}

void op_log_alloc(struct op_log *log, struct block_name name, uint64_t size,
		  const struct block_name *old, uint64_t alignment)
{
	struct live_block *block, *replaced;

	if (old && !size) {
		op_log_release(log, *old);
		return;
	}
	if (!is_wanted(log, name.process))
		return;
	replaced = old ? unname(log, *old) : NULL;
	/* An address cannot be handed out twice, so the trace has missed a free. */
	drop(log, unname(log, name), true);

	block = xcalloc(1, sizeof(*block));
	*block = (struct live_block) {
		name, process_of(log, name.process), MIN(size, LARGEST_SIZE), .id = SKIPPED
	};
	insert(block, &log->live, by_name);
	block->process->allocs++;
	log->nr_live++;
	log->allocs++;
	log->aligned += !!alignment;
	if (log->size_limit && size > log->size_limit) {
		log->skipped++;
		drop(log, replaced, true);
	} else {
		place(log, block, replaced, MIN(alignment, LARGEST_SIZE));
	}
}

/* A request for nothing may be answered with NULL, which is no failure. */
void op_log_failed(struct op_log *log, uint64_t pid, uint64_t size)
{
	if (!size || !is_wanted(log, pid))
		return;
	log->failed++;
	if (size > log->largest_failed.size)
		log->largest_failed = (struct op_source) { log->line, MIN(size, LARGEST_SIZE) };
}

void op_log_release(struct op_log *log, struct block_name name)
{
	struct live_block *block;

	if (!is_wanted(log, name.process))
		return;
	block = unname(log, name);
	log->frees++;
	log->unknown_frees += !block;
	drop(log, block, true);
}

/* Its name is wanted for another, so the block can never be freed. */
void op_log_disown(struct op_log *log, struct block_name name)
{
	free(unname(log, name));
}

void op_log_end_process(struct op_log *log, uint64_t pid)
{
	struct process **process = tfind(&pid, &log->processes, by_process);
	struct live_block **found;

	if (process)
		(*process)->running = false;
	while ((found = tfind(&pid, &log->live, by_process)))
		drop(log, unname(log, (*found)->name), false);
}

/* If the process was already running, it has become another program. */
void op_log_start_process(struct op_log *log, uint64_t pid, const char *command)
{
	struct process *process;

	if (!is_wanted(log, pid))
		return;
	op_log_end_process(log, pid);
	process = process_of(log, pid);
	free(process->command);
	process->command = xstrdup(command);
	process->running = true;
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

static int by_peak(const void *a, const void *b)
{
	const struct process *first = a, *second = b;

	return by_process(&second->peak_live_bytes, &first->peak_live_bytes) ?: by_process(a, b);
}

struct process *op_log_processes(const struct op_log *log, size_t *count)
{
	struct listing listing = {};

	twalk_r(log->processes, list_process, &listing);
	if (listing.count)
		qsort(listing.at, listing.count, sizeof(*listing.at), by_peak);
	*count = listing.count;
	return listing.at;
}

/* By position, since forked children share the file's offset. */
static void read_at(FILE *file, void *to, size_t size, uint64_t offset)
{
	if (fflush(file) || pread(fileno(file), to, size, (off_t)offset) != (ssize_t)size)
		err(EXIT_FAILED, "cannot use a temporary file; set TMPDIR");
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
