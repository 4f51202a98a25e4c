// SPDX-License-Identifier: GPL-2.0
/*
 * Calling a loaded allocator directly, and inspecting it for memory corruption.
 *
 * During an inspection, every live block is filled with a pattern that depends on its address,
 * and so is a margin on each side of the allocator's region. A block is checked when it is freed
 * or resized, which may be long after it was overwritten. To find the call at fault, a second run
 * sets a watchpoint on the byte that was found wrong, and checks that byte after every call.
 */
#include "direct.h"

#define MARGIN		Z88_MAX_ALIGNMENT
/* The pattern's length. It is prime, so that data moved by a likely distance does not match. */
#define PERIOD		4093

/*
 * The allocator's region of @region_size bytes, with a margin on each side to catch stray writes.
 */
static _Alignas(MARGIN) uint8_t space[MARGIN + Z88_ARENA_SIZE + MARGIN];
static uint8_t pattern[2 * PERIOD];
static uint32_t region_size;

/* The byte that an earlier inspection found corrupted, and which this run checks at each call. */
static struct {
	uint32_t offset;	/* into space[] */
	bool was_intact;	/* it held the pattern when it was last checked */
	uint64_t corrupted_by;	/* the number of the call that last overwrote it, or 0 */
} watchpoint;

static void fill(uint32_t at, uint32_t size)
{
	uint32_t done;

	for (done = 0; done < size; done += PERIOD)
		memcpy(space + at + done, pattern + at % PERIOD, MIN(size - done, PERIOD));
}

/*
 * Live blocks are filled with a pattern that depends on their address, so that corruption shows.
 * Check the @size bytes at offset @at of space[], and return how many match before the first that
 * does not. @from is the offset at which they were filled. That is @at too, unless a realloc has
 * moved them.
 */
static uint32_t count_intact(uint32_t at, uint32_t from, uint32_t size)
{
	const uint8_t *expected = pattern + from % PERIOD;
	uint32_t done = 0;

	while (done < size && !memcmp(space + at + done, expected, MIN(size - done, PERIOD)))
		done += PERIOD;
	while (done < size && space[at + done] == expected[done % PERIOD])
		done++;
	return MIN(done, size);
}

/* If the watched byte has just been overwritten, blame the call that is in progress. */
static void poll_watchpoint(const struct runner *runner)
{
	const bool intact = count_intact(watchpoint.offset, watchpoint.offset, 1);

	if (watchpoint.was_intact && !intact)
		watchpoint.corrupted_by = *runner->current_call;
	watchpoint.was_intact = intact;
}

int direct_open(struct runner *runner, const struct setup *setup)
{
	uint64_t random = 1;
	size_t i;

	region_size = setup->pool_size;
	memset(space + MARGIN, 0, region_size);
	/* The pattern avoids 0 and 255, which are the values that stray writes most often have. */
	for (i = 0; i < PERIOD; i++)
		pattern[i] = random_between(&random, 1, 254);
	memcpy(pattern + PERIOD, pattern, PERIOD);
	fill(0, MARGIN);
	fill(MARGIN + region_size, MARGIN);
	watchpoint.offset = setup->watch_offset;
	watchpoint.was_intact = count_intact(watchpoint.offset, watchpoint.offset, 1);

	runner->functions = *runner->allocator->functions;
	runner->heap = runner->functions.init(space + MARGIN, region_size);
	runner->largest = region_size;
	poll_watchpoint(runner);
	return runner->heap ? 0 : -ENOSPC;
}

void direct_bypass_pool(struct runner *runner, uint32_t size)
{
	if (posix_memalign(&runner->region, Z88_MAX_ALIGNMENT, size))
		errx(EXIT_FAILED, "out of memory");
	runner->functions = *runner->allocator->functions;
	runner->heap = runner->functions.init(memset(runner->region, 0, size), size);
	if (runner->heap)
		runner->largest = size;
	else
		runner->mode = RUN_IN_POOL;
}

/*
 * Check that the allocator has not written to @block, which was filled with a known pattern. If a
 * byte has changed, record an error of @kind, unless the runner already has one. Return -EFAULT if
 * the runner now has an error, and otherwise 0.
 */
static int check(struct runner *runner, const union block *block, enum run_error_kind kind)
{
	const uint32_t intact = count_intact(block->offset, block->offset, block->size);

	if (intact < block->size && !runner->error.kind)
		runner->error = (struct run_error) {
			.kind = kind,
			.code = (int)intact,
			.call = watchpoint.corrupted_by,
			.block_size = block->size,
			.offset = block->offset + intact,
		};
	return runner->error.kind ? -EFAULT : 0;
}

/*
 * Check @memory, which the allocator has just returned for a request of @size bytes, and record it
 * in @block. Then fill it with a known pattern, so that a later write by the allocator can be
 * detected. After a realloc, @old is the previous block, whose contents must have been preserved;
 * otherwise it is all zeros.
 *
 * Return 0, -ENOSPC if @memory is NULL, -EADDRNOTAVAIL if it is outside the region, or -EFAULT if
 * the old contents were lost.
 */
static int accept_block(struct runner *runner, const uint8_t *memory, uint32_t size,
			union block old, union block *block)
{
	const uintptr_t offset = (uintptr_t)memory - (uintptr_t)space;
	const uint32_t kept = MIN(size, old.size);
	uint32_t intact;

	poll_watchpoint(runner);
	if (!memory)
		return -ENOSPC;
	if (offset - MARGIN > region_size - size)
		return -EADDRNOTAVAIL;
	intact = count_intact(offset, old.offset, kept);
	if (intact < kept) {
		runner->error = (struct run_error) {
			.kind = ERROR_LOST, .code = (int)intact, .call = *runner->current_call
		};
		return -EFAULT;
	}
	block->offset = offset;
	block->size = size;
	fill(offset, size);
	poll_watchpoint(runner);
	return 0;
}

int inspected_alloc(struct runner *runner, uint32_t alignment, uint32_t size, union block *block)
{
	const struct z88_allocator *functions = &runner->functions;
	void *memory;

	if (alignment > 1)
		memory = functions->memalign(runner->heap, alignment, size);
	else
		memory = functions->alloc(runner->heap, size);
	return accept_block(runner, memory, size, (union block) {}, block);
}

int inspected_resize(struct runner *runner, uint32_t size, union block *block)
{
	const int error = check(runner, block, ERROR_OVERWROTE);
	void *memory;

	if (error)
		return error;
	memory = runner->functions.realloc(runner->heap, space + block->offset, size);
	return accept_block(runner, memory, size, *block, block);
}

int inspected_release(struct runner *runner, const union block *block)
{
	const int error = check(runner, block, ERROR_OVERWROTE);

	if (!error && block->size)
		runner->functions.free(runner->heap, space + block->offset);
	poll_watchpoint(runner);
	return error;
}

void inspect_all(struct runner *runner)
{
	size_t id;

	for (id = 0; id < runner->nr_ids; id++)
		check(runner, &runner->blocks[id], ERROR_OVERWROTE);
	check(runner, &(union block) { .offset = 0, .size = MARGIN }, ERROR_STRAYED);
	check(runner, &(union block) { .offset = MARGIN + region_size, .size = MARGIN },
	      ERROR_STRAYED);
}
