/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Running one operation, such as OS_Mal, whose argument is already in kernel memory. The
 * caller holds z88_client.lock. OS_Mal and OS_Mfr are inline because their checks cost less
 * than a function call that passes their arguments in a struct.
 */
#ifndef Z88_OPS_H
#define Z88_OPS_H

#include "client.h"
#include "events.h"

/*
 * Run the operation @nr for @client. @arg points to the struct that the ioctl of that
 * number takes, and receives the results. Return 0 or a negative errno.
 */
int z88_op_run(struct z88_client *client, enum z88_nr nr, void *arg);

int z88_op_resize(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr);

/*
 * Check a pointer from a user: @ptr must be in the segment of @pool and in a page that
 * @pool holds. If so, set *@addr to its offset in the arena and return the page's record.
 * If not, return NULL.
 *
 * @arena is always @pool->arena. A caller that passes it from the client lets the CPU start
 * to load the page's record before it has loaded the pool.
 */
static __always_inline const struct z88_page *z88_pool_page(const struct z88_arena *arena,
							    const struct z88_pool *pool,
							    struct z88_ptr ptr, u32 *addr)
{
	u32 word = z88_ptr_to_word(ptr);
	const struct z88_page *page;

	/* The padding (bits 24-31) must be zero, and the segment (bits 14-15) the pool's. */
	if (unlikely((word & 0xff00c000) != pool->segment * Z88_BANK_SIZE))
		return NULL;
	if (unlikely(!pool->segment)) {
		/* Segment 0 starts at 0x2000. Turn its half-bank into a real bank and offset. */
		if (!(word & Z88_HALF_SIZE))
			return NULL;
		word = z88_ptr_to_word(z88_addr_to_banked_ptr(z88_ptr_to_addr(ptr), 0));
	}
	page = z88_bank_page(arena, word >> 16, word / Z88_PAGE_SIZE % Z88_BANK_PAGES);
	*addr = (word >> 16) * Z88_BANK_SIZE + word % Z88_BANK_SIZE;
	return likely(READ_ONCE(page->owner) == pool->handle) ? page : NULL;
}

/*
 * OS_Mal: allocate @size bytes from @pool and set *@ptr, or with Z88_RESIZE in @flags
 * resize the block at *@ptr. @slot is the card that new pages must come from, or 0 for any.
 * @pool may be NULL, from a failed lookup of its handle, which gives -ENOENT. Return the
 * size granted, or a negative errno.
 */
static __always_inline int z88_op_mal(struct z88_pool *pool, u32 size, u32 flags, u32 slot,
				      struct z88_ptr *ptr)
{
	int granted;

	if (unlikely(!pool))
		return -ENOENT;
	if (unlikely(flags | slot) &&
	    (flags & ~pool->policy->info.mal_flags || (slot && !pool->policy->native)))
		return -EINVAL;
	/* A size of 0 wraps around, and so is refused too. */
	if (unlikely(size - 1 >= pool->max_size))
		return -ERANGE;

	if (unlikely(flags & Z88_RESIZE))
		granted = z88_op_resize(pool, size, flags, ptr);
	else
		granted = pool->policy->alloc(pool, size, flags | slot, ptr);
	trace_z88mem_alloc(pool, size, ptr, granted);
	return granted;
}

/*
 * OS_Mfr: free @size bytes at @ptr in @pool, or the whole allocation there if @size is 0.
 * @pool may be NULL, from a failed lookup of its handle, which gives -ENOENT. Return 0 or a
 * negative errno.
 */
static __always_inline int z88_op_mfr(const struct z88_client *client, struct z88_pool *pool,
				      struct z88_ptr ptr, u32 size)
{
	const struct z88_page *page;
	u32 addr;
	int err;

	lockdep_assert_held(&client->lock);
	if (unlikely(!pool))
		return -ENOENT;
	page = z88_pool_page(client->arena, pool, ptr, &addr);
	if (unlikely(!page || size > pool->max_size))
		return -EINVAL;
	err = pool->policy->free(pool, addr, size, page->private);
	trace_z88mem_free(pool, size, &ptr, err);
	return err;
}

#endif
