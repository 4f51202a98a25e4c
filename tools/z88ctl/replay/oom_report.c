// SPDX-License-Identifier: GPL-2.0
/*
 * The heap at the moment of a failure. Only an allocator knows what it can still use, so
 * it is asked: for all its holes in one run, and in another for the failed request again,
 * once the blocks that seem to be in its way have been freed.
 */
#include "passes.h"
#include "oom_report.h"

#define BLOCKERS_NAMED	5
/* Each hole is taken by a request that is within this share of its size. */
#define PROBE_STEPS	128

struct held_block {
	uint64_t op;		/* that gave it its size */
	uint32_t id, size, addr;
};

struct scene {
	struct pass *pass;
	struct runner runner;
	struct op request;
	struct held_block *blocks;
	size_t count;
	uint32_t start, end;	/* of the part of the heap that blocks may lie in */
};

static uint32_t addr_of(const struct runner *runner, uint32_t slot)
{
	const union block *block = &runner->blocks[slot];

	if (block->pool == IN_PARTS)
		block = &runner->parts[slot].at->block;
	return z88_offset(block->ptr);
}

static int by_addr(const void *a, const void *b)
{
	const struct held_block *first = a, *second = b;

	return (first->addr > second->addr) - (first->addr < second->addr);
}

/* By slot, as the ops up to the failure leave them. */
static void read_live_blocks(struct scene *scene)
{
	const uint64_t end = scene->pass->stats.first_failure;
	struct op ops[1024];
	uint64_t n;

	for (n = 0; n < end; n++) {
		const struct op *op = &ops[n % ARRAY_SIZE(ops)];

		if (op == ops)
			op_log_read(scene->pass->log, n, ops, MIN(ARRAY_SIZE(ops), end - n));
		scene->blocks[op->id] = (struct held_block) { n, op->id, op_bytes(*op) };
	}
}

/* Play up to the failure, and list the live blocks by address. */
static void set_scene(struct scene *scene, struct pass *pass)
{
	struct shortage *shortage = &pass->shortage;
	struct runner *runner = &scene->runner;
	size_t slot;

	*scene = (struct scene) { pass };
	scene->blocks = xcalloc(pass->log->nr_ids, sizeof(*scene->blocks));
	op_log_read(pass->log, pass->stats.first_failure, &scene->request, 1);
	runner_open(runner, pass->allocator, &pass->setup);
	scene->end = memory_start(&pass->setup.memory) + shortage->heap;
	/* An allocator's own state lies below its first block. */
	play_until(pass, runner, MIN(1, pass->stats.first_failure), false);
	scene->start = holds_block(runner, 0) ? addr_of(runner, 0) : scene->end;
	play_until(pass, runner, pass->stats.first_failure, false);

	read_live_blocks(scene);
	shortage->more = op_bytes(scene->request);
	if (pass->allocator->can_resize)
		shortage->more -= MIN(shortage->more, scene->blocks[scene->request.id].size);
	for (slot = 0, shortage->live = 0; slot < pass->log->nr_ids; slot++) {
		if (!scene->blocks[slot].size || !holds_block(runner, slot))
			continue;
		shortage->live += scene->blocks[slot].size;
		scene->blocks[slot].addr = addr_of(runner, slot);
		scene->start = MIN(scene->start, scene->blocks[slot].addr);
		scene->blocks[scene->count++] = scene->blocks[slot];
	}
	qsort(scene->blocks, scene->count, sizeof(*scene->blocks), by_addr);
}

/* Whatever an allocator does when it is probed is no fault of its in this trace. */
static void close_scene(struct scene *scene)
{
	runner_close(&scene->runner, &(struct run_error) {});
	free(scene->blocks);
}

static void count_holes(void *context)
{
	struct pass *pass = context;
	struct shortage *shortage = &pass->shortage;
	struct z88_stats stats;
	struct z88_ptr ptr;
	struct scene scene;
	uint32_t size;

	set_scene(&scene, pass);
	stats = runner_stats(&scene.runner);
	if (pass->allocator->kind != ALLOCATOR_LOADED)
		shortage->holes = stats.spare + (pass->setup.pool_size ? 0 : stats.free);
	for (size = shortage->heap - shortage->live; pass->allocator->kind == ALLOCATOR_LOADED && size;
	     ++*scene.runner.current_call) {
		if (z88_mal(scene.runner.z, scene.runner.pool, size, 0, &ptr) > 0)
			shortage->holes += size;
		else
			size -= size / PROBE_STEPS ?: 1;
	}
	close_scene(&scene);
}

/* The longest hole that freeing the blocks from @first up to @end would make. */
static uint32_t room_without(const struct scene *scene, size_t first, size_t end)
{
	const uint32_t wall = scene->pass->allocator->boundary ?: 2 * Z88_ARENA_SIZE;
	const struct held_block *before = first ? &scene->blocks[first - 1] : NULL;
	uint32_t from = before ? before->addr + before->size : scene->start, longest = 0;
	const uint32_t to = end < scene->count ? scene->blocks[end].addr : scene->end;

	for (; from < to; from = roundup(from + 1, wall))
		longest = MAX(longest, MIN(to, roundup(from + 1, wall)) - from);
	return longest;
}

/* The least that lies between two blocks, which is a header if the allocator has them. */
static uint32_t least_gap(const struct scene *scene)
{
	uint32_t least = 2 * sizeof(long);
	size_t i;

	for (i = 1; i < scene->count; i++)
		least = MIN(least, room_without(scene, i, i));
	return least;
}

static bool is_being_resized(const struct scene *scene, size_t index)
{
	return scene->blocks[index].id == scene->request.id;
}

/* A block that is being resized must stay, but its own room counts if it grows in place. */
static bool choose_window(const struct scene *scene, size_t *best_first, size_t *best_end)
{
	const uint32_t wanted = op_bytes(scene->request) + 2 * least_gap(scene);
	size_t first, end = 0, own = 0, fewest = SIZE_MAX;
	uint32_t most_room = 0;

	while (own < scene->count && !is_being_resized(scene, own))
		own++;
	for (first = 0; first < scene->count; first++) {
		const bool grows = first == own && scene->pass->allocator->can_resize;
		const size_t limit = first > own || grows ? scene->count : own;
		const uint32_t below = grows ? room_without(scene, first, first) : 0;

		for (end = MAX(end, first + 1 + grows);
		     end <= limit && room_without(scene, first, end) < wanted + below;)
			end++;
		if (end > limit || end - first - grows > fewest ||
		    (end - first - grows == fewest && room_without(scene, first, end) <= most_room))
			continue;
		fewest = end - first - grows;
		most_room = room_without(scene, first, end);
		*best_first = first;
		*best_end = end;
	}
	return fewest < SIZE_MAX;
}

static void free_blocker(struct scene *scene, size_t index)
{
	struct shortage *shortage = &scene->pass->shortage;

	if (is_being_resized(scene, index))
		return;
	if (shortage->nr_blockers < MAX_BLOCKERS)
		shortage->blockers[shortage->nr_blockers] =
			op_log_source(scene->pass->log, scene->blocks[index].op);
	shortage->nr_blockers++;
	runner_run(&scene->runner, &(struct op) { scene->blocks[index].id }, 1);
}

static bool is_served(struct scene *scene)
{
	scene->runner.stats.failed_allocs = 0;
	runner_run(&scene->runner, &scene->request, 1);
	return !scene->runner.stats.failed_allocs;
}

/* If the window is not enough after all, its neighbours go too. */
static void find_blockers(void *context)
{
	struct pass *pass = context;
	size_t first = 0, end = 0, i;
	struct scene scene;
	bool served = false;

	set_scene(&scene, pass);
	if (op_bytes(scene.request) <= scene.runner.largest &&
	    choose_window(&scene, &first, &end)) {
		for (i = first; i < end; i++)
			free_blocker(&scene, i);
		while (!(served = is_served(&scene)) && (first || end < scene.count))
			free_blocker(&scene, end < scene.count ? end++ : --first);
	}
	if (!served)
		pass->shortage.nr_blockers = 0;
	close_scene(&scene);
}

void explain_failure(struct pass *pass, bool blockers)
{
	struct pass probe = { pass->allocator, pass->log, pass->setup, .stats = pass->stats };

	if (pass->stats.open_failed)
		return;
	probe.shortage.heap = pass->setup.pool_size ?: pass->setup.memory.bytes;
	probe.shortage.request = op_log_source(pass->log, pass->stats.first_failure);
	run_pass(count_holes, &probe);
	if (blockers && is_fragmented(&probe.shortage))
		run_pass(find_blockers, &probe);
	if (!probe.error.kind)
		pass->shortage = probe.shortage;
}

char *describe_oom(const struct shortage *shortage)
{
	const uint32_t named = MIN(shortage->nr_blockers, BLOCKERS_NAMED);
	char *text = xasprintf("in %s, the request for %s at line %llu fails",
			       in_bytes(shortage->heap).text,
			       counted(shortage->request.size, "byte").text,
			       (unsigned long long)shortage->request.line);
	uint32_t i;

	append_text(&text, ", with %s live, %s of overhead and %s in holes",
		    counted(shortage->live, "byte").text,
		    with_commas(shortage->heap - shortage->live - shortage->holes).text,
		    with_commas(shortage->holes).text);
	if (!named && is_fragmented(shortage))
		append_text(&text, ", none of which the allocator would use for it");
	if (!named)
		return text;
	append_text(&text, ". In its way %s %s, from line%s", named > 1 ? "are" : "is",
		    counted(shortage->nr_blockers, "live block").text, named > 1 ? "s" : "");
	for (i = 0; i < named; i++)
		append_text(&text, "%s %llu",
			    !i ? "" : i + 1 < shortage->nr_blockers ? "," : " and",
			    (unsigned long long)shortage->blockers[i].line);
	if (named < shortage->nr_blockers)
		append_text(&text, " and others");
	return text;
}
