// SPDX-License-Identifier: GPL-2.0
/* A trace's events into ops. Only live blocks stay in memory; the ops go to a file. */
#include <search.h>
#include <unistd.h>

#include "reader.h"

#define SKIPPED	UINT32_MAX

struct live_block {
	struct block_name name;
	uint32_t slot;		/* or SKIPPED */
	uint32_t size;
};

static int by_process(const void *a, const void *b)
{
	const struct block_name *first = a, *second = b;

	return (first->process > second->process) - (first->process < second->process);
}

static int by_name(const void *a, const void *b)
{
	const struct block_name *first = a, *second = b;

	return by_process(a, b) ?: (first->id > second->id) - (first->id < second->id);
}

void op_log_init(struct op_log *log)
{
	char *path = xasprintf("%s/z88ctl-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	const int fd = mkstemp(path);

	*log = (struct op_log) { .ops = fd < 0 ? NULL : fdopen(fd, "w+") };
	if (!log->ops)
		err(EXIT_FAILED, "cannot create %s; set TMPDIR", path);
	unlink(path);
	free(path);
}

void op_log_free(struct op_log *log)
{
	fclose(log->ops);
	tdestroy(log->live, free);
	free(log->spare_slots);
}

static void emit(struct op_log *log, uint32_t slot, uint32_t size)
{
	const struct op op = { slot, size };

	if (fwrite_unlocked(&op, sizeof(op), 1, log->ops) != 1)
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

static void drop(struct op_log *log, struct live_block *block)
{
	if (!block)
		return;
	if (block->slot != SKIPPED) {
		emit(log, block->slot, 0);
		log->spare_slots[log->nr_spare_slots++] = block->slot;
		log->live_bytes -= block->size;
	}
	log->nr_live--;
	free(block);
}

static uint32_t take_slot(struct op_log *log)
{
	if (log->nr_spare_slots)
		return log->spare_slots[--log->nr_spare_slots];
	log->spare_slots = grow_array(log->spare_slots, log->nr_slots, sizeof(uint32_t));
	return log->nr_slots++;
}

void op_log_alloc(struct op_log *log, struct block_name name, uint64_t size,
		const struct block_name *old)
{
	struct live_block *block, *replaced;

	if (old && !size) {
		op_log_release(log, *old);
		return;
	}
	replaced = old ? unname(log, *old) : NULL;
	/* An address cannot be handed out twice, so the trace has missed a free. */
	drop(log, unname(log, name));

	block = xcalloc(1, sizeof(*block));
	*block = (struct live_block) { .name = name, .slot = SKIPPED };
	if (!tsearch(block, &log->live, by_name))
		errx(EXIT_FAILED, "out of memory");
	log->nr_live++;
	log->allocs++;
	if (size > Z88_BANK_SIZE) {
		log->skipped++;
	} else {
		block->slot = take_slot(log);
		block->size = size;
		emit(log, block->slot, size ?: 1);
		log->max_size = MAX(log->max_size, size);
		log->live_bytes += size;
	}
	if (log->live_bytes > log->peak_live_bytes) {
		log->peak_live_bytes = log->live_bytes;
		log->peak_op = log->nr_ops;
	}
	drop(log, replaced);
}

void op_log_release(struct op_log *log, struct block_name name)
{
	struct live_block *block = unname(log, name);

	log->frees++;
	log->unknown_frees += !block;
	drop(log, block);
}

/* Its name is wanted for another, so the block can never be freed. */
void op_log_disown(struct op_log *log, struct block_name name)
{
	free(unname(log, name));
}

void op_log_end_process(struct op_log *log, uint64_t process)
{
	struct live_block **found;

	while ((found = tfind(&(struct block_name) { process }, &log->live, by_process)))
		drop(log, unname(log, (*found)->name));
}
