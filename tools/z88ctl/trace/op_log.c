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

void tape_init(struct tape *tape)
{
	char *path = xasprintf("%s/z88ctl-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	const int fd = mkstemp(path);

	*tape = (struct tape) { .ops = fd < 0 ? NULL : fdopen(fd, "w+") };
	if (!tape->ops)
		err(EXIT_FAILED, "cannot create %s; set TMPDIR", path);
	unlink(path);
	free(path);
}

void tape_free(struct tape *tape)
{
	fclose(tape->ops);
	tdestroy(tape->live, free);
	free(tape->spare_slots);
}

static void emit(struct tape *tape, uint32_t slot, uint32_t size)
{
	const struct op op = { slot, size };

	if (fwrite_unlocked(&op, sizeof(op), 1, tape->ops) != 1)
		err(EXIT_FAILED, "cannot write a temporary file; set TMPDIR");
	tape->nr_ops++;
}

/* Take the block of that name out of the tree, if it is there. */
static struct live_block *unname(struct tape *tape, struct block_name name)
{
	struct live_block **found = tfind(&name, &tape->live, by_name);
	struct live_block *block = found ? *found : NULL;

	if (block)
		tdelete(&name, &tape->live, by_name);
	return block;
}

static void drop(struct tape *tape, struct live_block *block)
{
	if (!block)
		return;
	if (block->slot != SKIPPED) {
		emit(tape, block->slot, 0);
		tape->spare_slots[tape->nr_spare_slots++] = block->slot;
		tape->live_bytes -= block->size;
	}
	tape->nr_live--;
	free(block);
}

static uint32_t take_slot(struct tape *tape)
{
	if (tape->nr_spare_slots)
		return tape->spare_slots[--tape->nr_spare_slots];
	tape->spare_slots = grow_array(tape->spare_slots, tape->nr_slots, sizeof(uint32_t));
	return tape->nr_slots++;
}

void tape_alloc(struct tape *tape, struct block_name name, uint64_t size,
		const struct block_name *old)
{
	struct live_block *block, *replaced;

	if (old && !size) {
		tape_release(tape, *old);
		return;
	}
	replaced = old ? unname(tape, *old) : NULL;
	/* An address cannot be handed out twice, so the trace has missed a free. */
	drop(tape, unname(tape, name));

	block = xcalloc(1, sizeof(*block));
	*block = (struct live_block) { .name = name, .slot = SKIPPED };
	if (!tsearch(block, &tape->live, by_name))
		errx(EXIT_FAILED, "out of memory");
	tape->nr_live++;
	tape->allocs++;
	if (size > Z88_BANK_SIZE) {
		tape->skipped++;
	} else {
		block->slot = take_slot(tape);
		block->size = size;
		emit(tape, block->slot, size ?: 1);
		tape->max_size = MAX(tape->max_size, size);
		tape->live_bytes += size;
	}
	if (tape->live_bytes > tape->peak_live_bytes) {
		tape->peak_live_bytes = tape->live_bytes;
		tape->peak_op = tape->nr_ops;
	}
	drop(tape, replaced);
}

void tape_release(struct tape *tape, struct block_name name)
{
	struct live_block *block = unname(tape, name);

	tape->frees++;
	tape->unknown_frees += !block;
	drop(tape, block);
}

/* Its name is wanted for another, so the block can never be freed. */
void tape_disown(struct tape *tape, struct block_name name)
{
	free(unname(tape, name));
}

void tape_end_process(struct tape *tape, uint64_t process)
{
	struct live_block **found;

	while ((found = tfind(&(struct block_name) { process }, &tape->live, by_process)))
		drop(tape, unname(tape, (*found)->name));
}
