// SPDX-License-Identifier: GPL-2.0
/*
 * Under inspection each byte of a live block holds a pattern that depends on where it lies,
 * and so does a page on each side of the region. A block is checked when it is freed or
 * resized, which may be long after the harm was done. So a second run watches the one byte
 * that was found wrong, and sees which call changes it.
 */
#include "direct.h"

#define MARGIN		Z88_MAX_ALIGNMENT
/* A prime, so that no likely shift of a block's bytes goes unseen. */
#define PERIOD		4093

static _Alignas(MARGIN) uint8_t space[MARGIN + Z88_ARENA_SIZE + MARGIN];
static uint8_t pattern[2 * PERIOD];
static uint32_t region_size;

static struct {
	uint32_t byte;
	bool was_right;
	uint64_t spoilt_by;
} suspect;

static void fill(uint32_t at, uint32_t size)
{
	uint32_t done;

	for (done = 0; done < size; done += PERIOD)
		memcpy(space + at + done, pattern + at % PERIOD, MIN(size - done, PERIOD));
}

/* How many of the @size bytes at @at are what was filled in at @from. */
static uint32_t count_right(uint32_t at, uint32_t from, uint32_t size)
{
	const uint8_t *expected = pattern + from % PERIOD;
	uint32_t done = 0;

	while (done < size && !memcmp(space + at + done, expected, MIN(size - done, PERIOD)))
		done += PERIOD;
	while (done < size && space[at + done] == expected[done % PERIOD])
		done++;
	return MIN(done, size);
}

static void look_at_suspect(const struct runner *runner)
{
	const bool right = count_right(suspect.byte, suspect.byte, 1);

	if (suspect.was_right && !right)
		suspect.spoilt_by = *runner->current_call;
	suspect.was_right = right;
}

int direct_open(struct runner *runner, const struct setup *setup)
{
	uint64_t random = 1;
	size_t i;

	region_size = setup->pool_size;
	memset(space + MARGIN, 0, region_size);
	/* It has neither 0 nor 255, which are what is most often written. */
	for (i = 0; i < PERIOD; i++)
		pattern[i] = random_between(&random, 1, 254);
	memcpy(pattern + PERIOD, pattern, PERIOD);
	fill(0, MARGIN);
	fill(MARGIN + region_size, MARGIN);
	suspect.byte = setup->watch_offset;
	suspect.was_right = count_right(suspect.byte, suspect.byte, 1);

	z88_allocator_copy(&runner->functions, runner->allocator->functions);
	runner->heap = runner->functions.init(space + MARGIN, region_size);
	runner->largest = region_size;
	look_at_suspect(runner);
	return runner->heap ? 0 : -ENOSPC;
}

static int check(struct runner *runner, const union block *block, enum run_error_kind kind)
{
	const uint32_t right = count_right(block->offset, block->offset, block->size);

	if (right < block->size && !runner->error.kind)
		runner->error = (struct run_error) {
			kind, (int)right, suspect.spoilt_by, block->size, block->offset + right
		};
	return runner->error.kind ? -EFAULT : 0;
}

/* Make @block the @size bytes at @memory, which must start with what @old had. */
static int adopt(struct runner *runner, const uint8_t *memory, uint32_t size, union block old,
		 union block *block)
{
	const uintptr_t offset = (uintptr_t)memory - (uintptr_t)space;
	const uint32_t kept = MIN(size, old.size);
	uint32_t right;

	look_at_suspect(runner);
	if (!memory)
		return -ENOSPC;
	if (offset - MARGIN > region_size - size)
		return -EADDRNOTAVAIL;
	right = count_right(offset, old.offset, kept);
	if (right < kept) {
		runner->error = (struct run_error) { ERROR_LOST, (int)right, *runner->current_call };
		return -EFAULT;
	}
	block->offset = offset;
	block->size = size;
	fill(offset, size);
	look_at_suspect(runner);
	return 0;
}

int inspected_alloc(struct runner *runner, uint32_t alignment, uint32_t size, union block *block)
{
	const struct z88_allocator *allocator = &runner->functions;

	return adopt(runner, alignment > 1 ? allocator->memalign(runner->heap, alignment, size) :
					     allocator->alloc(runner->heap, size),
		     size, (union block) {}, block);
}

int inspected_resize(struct runner *runner, uint32_t size, union block *block)
{
	return check(runner, block, ERROR_OVERWROTE) ?:
	       adopt(runner, runner->functions.realloc(runner->heap, space + block->offset, size),
		     size, *block, block);
}

int inspected_release(struct runner *runner, const union block *block)
{
	const int error = check(runner, block, ERROR_OVERWROTE);

	if (!error && block->size)
		runner->functions.free(runner->heap, space + block->offset);
	look_at_suspect(runner);
	return error;
}

void inspect_all(struct runner *runner)
{
	size_t slot;

	for (slot = 0; slot < runner->nr_ids; slot++)
		check(runner, &runner->blocks[slot], ERROR_OVERWROTE);
	check(runner, &(union block) { .offset = 0, .size = MARGIN }, ERROR_STRAYED);
	check(runner, &(union block) { .offset = MARGIN + region_size, .size = MARGIN },
	      ERROR_STRAYED);
}
