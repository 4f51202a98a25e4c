// SPDX-License-Identifier: GPL-2.0
/*
 * The osmem policy's operations: allocating from the lists of free blocks, packing small requests
 * into shared blocks, and reclaiming idle blocks. osmem.h has the overview.
 */
#include <asm/byteorder.h>

#include "osmem.h"

/* The size of a memory descriptor (MD), and the offset of the first one in a shared block. */
#define MD_SIZE		16
#define FIRST_MD	4

/* The size of the blocks that "extend" adds. TOS keeps its records of folders in them. */
#define FOLDER_SIZE	(4 * Z88_PARAGRAPH)

static_assert(Z88_BANK_SIZE <= 0xffff, "z88_osmem_block.size and .requested have 16 bits");
static_assert(MD_SIZE <= 0xff, "z88_osmem_block.md_requested has 8 bits");

/**
 * struct z88_osmem_mode - how the pool behaves in one version of TOS
 * @block_size: the size of every block, or 0 if requests are rounded up to 16-byte paragraphs
 * @mds: how many memory descriptors (small requests) share a block, or 0 if none do
 * @md_stride: the bytes from the start of one descriptor in a block to the start of the next
 * @reclaims: whether blocks that are marked idle are freed when the pool runs out
 */
struct z88_osmem_mode {
	u32 block_size;
	u32 mds;
	u32 md_stride;
	bool reclaims;
};

static const struct z88_osmem_mode modes[] = {
	[Z88_OSMEM_QUICK]	= {},
	[Z88_OSMEM_EMUTOS]	= { .block_size = 64, .mds = 3, .md_stride = 18, .reclaims = true },
	[Z88_OSMEM_TOS104]	= { .block_size = 68, .mds = 4, .md_stride = 16 },
};

static u32 nr_chains(const struct z88_osmem_pool *os)
{
	return os->max_size / Z88_PARAGRAPH + 1;
}

/*
 * Whether a request of @size bytes is small enough to share a block with others. Some versions
 * of TOS pack their 16-byte memory descriptors (MDs) several to a block, and in those modes any
 * request of up to 16 bytes is treated as one.
 */
static bool is_md(const struct z88_osmem_pool *os, u32 size)
{
	return os->mode->mds && size <= MD_SIZE;
}

static u32 granted_size(const struct z88_osmem_pool *os, u32 size)
{
	if (is_md(os, size))
		return MD_SIZE;
	return os->mode->block_size ?: round_up(size, Z88_PARAGRAPH);
}

static int osmem_open(struct z88_pool *pool, const struct z88_mop *req)
{
	struct z88_osmem_pool *os = z88_to_osmem(pool);
	struct list_head *chains;
	u32 i;

	os->mode = &modes[req->params[Z88_OSMEM_MODE]];
	os->max_size = os->mode->block_size ?:
		       (req->params[Z88_OSMEM_MAXQUICK] - 1) * Z88_PARAGRAPH;
	os->min_stride = Z88_SIZE_WORD + (os->mode->block_size ?: Z88_PARAGRAPH);
	INIT_LIST_HEAD(&os->shared);
	INIT_LIST_HEAD(&os->idle);

	chains = z88_meta_alloc(pool, nr_chains(os) * sizeof(*chains));
	if (IS_ERR(chains))
		return (int)PTR_ERR(chains);
	for (i = 0; i < nr_chains(os); i++)
		INIT_LIST_HEAD(&chains[i]);
	os->chains = chains;
	return z88_osmem_add_first_stores(os, req->params[Z88_OSMEM_SIZE]);
}

static void osmem_close(struct z88_pool *pool)
{
	struct z88_osmem_pool *os = z88_to_osmem(pool);

	z88_osmem_release(os);
	z88_meta_free(pool, os->chains, nr_chains(os) * sizeof(*os->chains));
}

/*
 * Take a block of @size from the free list for that size, or else cut a new one from the pool's
 * unused memory. Return the block, which is then on no list, or an ERR_PTR().
 */
static struct z88_osmem_block *find_block(struct z88_osmem_pool *os, u32 size)
{
	struct list_head *chain = z88_osmem_chain(os, size);
	struct z88_osmem_block *block;

	if (list_empty(chain))
		return z88_osmem_cut(os, size);
	block = list_first_entry(chain, struct z88_osmem_block, node);
	list_del_init(&block->node);
	z88_osmem_count_free(os, size, -1);
	return block;
}

/*
 * Get a free or new block of @size, and write TOS's header before it in the arena: two bytes
 * with its size in units of 16. That is done on every allocation, because an earlier user may
 * have overwritten the header. Return the block, or an ERR_PTR().
 */
static struct z88_osmem_block *get_block(struct z88_osmem_pool *os, u32 size)
{
	struct z88_osmem_block *block = find_block(os, size);
	const __be16 size_word = cpu_to_be16(size / Z88_PARAGRAPH);

	if (!IS_ERR(block))
		z88_pool_write(&os->pool, block->addr - Z88_SIZE_WORD, &size_word, Z88_SIZE_WORD);
	return block;
}

static void put_block(struct z88_osmem_pool *os, struct z88_osmem_block *block)
{
	block->state = Z88_BLOCK_FREE;
	list_move(&block->node, z88_osmem_chain(os, block->size));
	z88_osmem_count_free(os, block->size, 1);
}

static void free_block(struct z88_osmem_pool *os, struct z88_osmem_block *block)
{
	z88_count_free(&os->pool, block->requested, block->size);
	put_block(os, block);
}

/*
 * Allocate a block that is not shared with other requests. If there is no room and the pool
 * imitates EmuTOS, free all the blocks that the user has marked as idle, and try again. Return the
 * block's offset in the arena, or a negative errno.
 */
static int alloc_block(struct z88_osmem_pool *os, u32 requested)
{
	const u32 size = granted_size(os, requested);
	struct z88_osmem_block *block = get_block(os, size), *idle, *next;

	if (block == ERR_PTR(-ENOSPC) && os->mode->reclaims) {
		list_for_each_entry_safe(idle, next, &os->idle, node) {
			free_block(os, idle);
			os->pool.reclaimed++;
		}
		block = get_block(os, size);
	}
	if (IS_ERR(block))
		return (int)PTR_ERR(block);
	block->state = Z88_BLOCK_BUSY;
	block->requested = requested;
	return (int)block->addr;
}

static u32 count_mds(const struct z88_osmem_block *block)
{
	u32 index, count = 0;

	for (index = 0; index < Z88_MAX_MDS; index++)
		count += !!block->md_requested[index];
	return count;
}

static u32 md_addr(const struct z88_osmem_pool *os, const struct z88_osmem_block *block, u32 index)
{
	return block->addr + FIRST_MD + index * os->mode->md_stride;
}

/*
 * Return the overhead of a block that is shared by several 16-byte memory descriptors: the bytes
 * of it that none of them can use.
 */
static u32 shared_overhead(const struct z88_osmem_pool *os)
{
	return os->mode->block_size - os->mode->mds * MD_SIZE;
}

/*
 * Serve a request of up to 16 bytes as a memory descriptor (MD), several of which share a block.
 * Use the lowest free place in the first shared block that has one, or else start a new shared
 * block. Return the descriptor's offset in the arena, or a negative errno.
 */
static int alloc_md(struct z88_osmem_pool *os, u32 requested)
{
	struct z88_osmem_block *block;
	u32 index = 0;

	if (list_empty(&os->shared)) {
		block = get_block(os, os->mode->block_size);
		if (IS_ERR(block))
			return (int)PTR_ERR(block);
		block->state = Z88_BLOCK_SHARED;
		list_add(&block->node, &os->shared);
		z88_add(os->pool.overhead, shared_overhead(os));
	}
	block = list_first_entry(&os->shared, struct z88_osmem_block, node);
	while (block->md_requested[index])
		index++;
	block->md_requested[index] = requested;
	if (count_mds(block) == os->mode->mds)
		list_del_init(&block->node);
	return (int)md_addr(os, block, index);
}

static int osmem_alloc(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr)
{
	struct z88_osmem_pool *os = z88_to_osmem(pool);
	int addr;

	if (size > os->max_size)
		return -ERANGE;
	pool->reclaimed = 0;
	addr = is_md(os, size) ? alloc_md(os, size) : alloc_block(os, size);
	if (addr < 0)
		return addr;
	z88_pool_zero(pool, addr, granted_size(os, size));
	return z88_grant(pool, addr, size, granted_size(os, size), ptr);
}

/*
 * Free the memory descriptor at @addr, one of the 16-byte allocations that share @block. Free
 * the block too if it is then empty. Return 0, or -EINVAL if no live descriptor starts at @addr.
 */
static int free_md(struct z88_osmem_pool *os, struct z88_osmem_block *block, u32 addr)
{
	u32 index = 0;

	while (index < os->mode->mds && md_addr(os, block, index) != addr)
		index++;
	if (index == os->mode->mds || !block->md_requested[index])
		return -EINVAL;

	z88_count_free(&os->pool, block->md_requested[index], MD_SIZE);
	block->md_requested[index] = 0;
	if (!count_mds(block)) {
		z88_add(os->pool.overhead, -shared_overhead(os));
		put_block(os, block);
	} else if (list_empty(&block->node)) {
		list_add(&block->node, &os->shared);
	}
	return 0;
}

/*
 * Whether @block, which may be NULL, is one live allocation that starts at @addr. A block that
 * several small requests share is not.
 */
static bool is_whole_block(const struct z88_osmem_block *block, u32 addr)
{
	return block && block->addr == addr &&
	       (block->state == Z88_BLOCK_BUSY || block->state == Z88_BLOCK_IDLE);
}

static int osmem_free(struct z88_pool *pool, u32 addr, u32 size, u32 private)
{
	struct z88_osmem_pool *os = z88_to_osmem(pool);
	struct z88_osmem_block *block = z88_osmem_block_at(os, addr);

	if (block && block->state == Z88_BLOCK_SHARED)
		return size > MD_SIZE ? -EINVAL : free_md(os, block, addr);
	if (!is_whole_block(block, addr) || size > os->max_size ||
	    (size && granted_size(os, size) != block->size))
		return -EINVAL;
	free_block(os, block);
	return 0;
}

static int osmem_control(struct z88_pool *pool, u32 op, u32 arg, u32 *results)
{
	struct z88_osmem_pool *os = z88_to_osmem(pool);
	struct z88_osmem_block *block;

	if (op == Z88_OSMEM_EXTEND) {
		if (os->max_size < FOLDER_SIZE)
			return -ERANGE;
		return z88_osmem_extend(os, arg, granted_size(os, FOLDER_SIZE));
	}

	block = z88_osmem_block_at(os, arg);
	if (!is_whole_block(block, arg))
		return -EINVAL;
	if (op == Z88_OSMEM_BUSY) {
		block->state = Z88_BLOCK_BUSY;
		list_del_init(&block->node);
	} else if (block->state == Z88_BLOCK_BUSY) {
		block->state = Z88_BLOCK_IDLE;
		list_add_tail(&block->node, &os->idle);
	}
	return 0;
}

const struct z88_policy z88_osmem_policy = {
	.alloc		= osmem_alloc,
	.free		= osmem_free,
	.open		= osmem_open,
	.close		= osmem_close,
	.control	= osmem_control,
	.pool_size	= sizeof(struct z88_osmem_pool),
	.info = {
		.policy = Z88_POLICY_OSMEM,
		.name = "osmem",
		.summary = "the internal pool of Atari TOS and EmuTOS: fixed size, never merges",
		.sizes = "emutos 1-64, tos104 1-68, quick 1 to 16 * (maxquick - 1)",
		.max_size = Z88_BANK_SIZE - Z88_PARAGRAPH,
		.params = {
			[Z88_OSMEM_MODE] = {
				.name = "mode", .initial = Z88_OSMEM_EMUTOS,
				.max = Z88_OSMEM_TOS104, .choices = { "quick", "emutos", "tos104" },
			},
			[Z88_OSMEM_SIZE] = {
				.name = "size", .initial = 7788, .min = 1, .max = Z88_ARENA_SIZE,
			},
			[Z88_OSMEM_MAXQUICK] = {
				.name = "maxquick", .initial = 5, .min = 2,
				.max = Z88_BANK_SIZE / Z88_PARAGRAPH,
			},
		},
		.ops = {
			[Z88_OSMEM_IDLE] = {
				.name = "idle", .arg = Z88_ARG_POINTER,
				.summary = "let emutos reclaim this block when the pool runs out",
			},
			[Z88_OSMEM_BUSY] = {
				.name = "busy", .arg = Z88_ARG_POINTER,
				.summary = "keep an idle block after all",
			},
			[Z88_OSMEM_EXTEND] = {
				.name = "extend", .arg = Z88_ARG_NUMBER,
				.summary = "add blocks of 4 paragraphs, as FOLDRnnn.PRG does",
			},
		},
	},
};
