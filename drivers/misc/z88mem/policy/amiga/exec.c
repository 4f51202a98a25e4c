// SPDX-License-Identifier: GPL-2.0
/* The exec policy: AmigaOS's AllocMem, AllocVec and AvailMem. */
#include <asm/byteorder.h>

#include "heap.h"

/*
 * AllocVec stores a block's size in a header of this many bytes, just before the pointer that it
 * returns. Blocks that have the header are tagged Z88_TAG_SPECIAL.
 */
#define VEC_HEADER	4

static int exec_alloc(struct z88_pool *pool, u32 requested, u32 flags, struct z88_ptr *ptr)
{
	const u32 header = flags & Z88_MEMF_VEC ? VEC_HEADER : 0;
	const u32 size = round_up(requested + header, Z88_GRANULE);
	const u32 tag = (size - header - requested) | (header ? Z88_TAG_SPECIAL : 0);
	int addr;

	if (size > Z88_BANK_SIZE && !z88_pool_is_flat(pool))
		return -ERANGE;
	addr = z88_heap_alloc(z88_to_heap(pool), size, flags, tag);
	if (addr < 0)
		return addr;
	if (flags & Z88_MEMF_CLEAR)
		z88_pool_zero(pool, addr, size);
	if (header) {
		const __be32 size_word = cpu_to_be32(requested + header);

		z88_pool_write(pool, addr, &size_word, sizeof(size_word));
		z88_add(pool->overhead, header);
	}
	return z88_grant(pool, addr + header, requested, size - header, ptr);
}

static int exec_free(struct z88_pool *pool, u32 addr, u32 size, u32 private)
{
	struct z88_block block;
	u32 header;

	if (!z88_heap_block(z88_to_heap(pool), addr, &block))
		return -EINVAL;
	header = block.tag & Z88_TAG_SPECIAL ? VEC_HEADER : 0;
	if (addr != block.addr + header ||
	    (size && round_up(size + header, Z88_GRANULE) != block.size))
		return -EINVAL;

	z88_count_free(pool, block.size - header - (block.tag & Z88_TAG_SLACK),
		       block.size - header);
	z88_add(pool->overhead, -header);
	z88_heap_free(z88_to_heap(pool), &block);
	return 0;
}

static int exec_avail(struct z88_pool *pool, u32 op, u32 flags, u32 *results)
{
	u32 selected = Z88_AVAIL_FREE;
	int err;

	if (flags & ~(Z88_MEMF_ATTRIBUTES | Z88_MEMF_LARGEST | Z88_MEMF_TOTAL))
		return -EINVAL;
	if (flags & Z88_MEMF_LARGEST)
		selected = Z88_AVAIL_LARGEST;
	else if (flags & Z88_MEMF_TOTAL)
		selected = Z88_AVAIL_TOTAL;
	err = z88_heap_avail(z88_to_heap(pool), flags, results);
	results[Z88_AVAIL_SELECTED] = results[selected];
	return err;
}

const struct z88_policy z88_exec_policy = {
	.alloc		= exec_alloc,
	.free		= exec_free,
	.close		= z88_heap_release,
	.control	= exec_avail,
	.pool_size	= sizeof(struct z88_heap),
	.info = {
		.policy = Z88_POLICY_EXEC,
		.name = "exec",
		.summary = "AmigaOS AllocMem: first fit by address, in regions with attributes",
		.sizes = "1-16384, or with FLAT up to a slot, rounded up to 8; VEC adds 4",
		.max_size = Z88_ARENA_SIZE,
		.mop_flags = Z88_FLAT,
		.mal_flags = Z88_MEMF_ALLOCATING | Z88_MEMF_VEC,
		.flags = Z88_MEMF_NAMES({ "VEC", Z88_MEMF_VEC }, { "LARGEST", Z88_MEMF_LARGEST },
					{ "TOTAL", Z88_MEMF_TOTAL }),
		.ops = {
			[Z88_EXEC_AVAIL] = {
				.name = "avail",
				.summary = "AvailMem: what the regions with these attributes have",
				.arg = Z88_ARG_FLAGS,
				.results = { "avail", "free", "largest", "total" },
			},
		},
	},
};
