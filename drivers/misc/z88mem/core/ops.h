/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The table of ioctls, and running one whose argument is already in kernel memory. The checks of
 * OS_Mal and OS_Mfr are inline here, so that libz88mem can make them without building a struct.
 */
#ifndef Z88_OPS_H
#define Z88_OPS_H

#include <linux/indirect_call_wrapper.h>
#include <linux/nospec.h>

#include "client.h"
#include "events.h"

/* How an ioctl's handler is called. */
enum z88_locking {
	Z88_UNLOCKED,	/* with no lock held */
	Z88_LOCKED,	/* under the client's lock */
	Z88_BATCHABLE,	/* under the client's lock, either by itself or in a batch */
	Z88_BATCH,	/* it has no handler: z88_batch() runs those of other ioctls */
};

/**
 * struct z88_ioctl - one row of the table of ioctls
 * @cmd: its Z88_IOC_ number, which includes its direction and the present size of its struct
 * @min_size: the size that its struct was first released with, and so the least that is accepted
 * @locking: how @handler is called
 * @handler: run the request whose struct is at @arg, and store the results there. Return 0 or a
 *	negative errno.
 */
struct z88_ioctl {
	unsigned int cmd;
	u16 min_size;
	enum z88_locking locking;
	int (*handler)(struct z88_client *client, void *arg);
};

extern const struct z88_ioctl z88_ioctls[];
extern const u32 z88_nr_ioctls;

int z88_os_mal(struct z88_client *client, void *arg);
int z88_os_mfr(struct z88_client *client, void *arg);

/* Return the ioctl whose enum z88_nr is @nr, or NULL if there is none. */
static inline const struct z88_ioctl *z88_find_ioctl(u32 nr)
{
	const u32 index = nr - Z88_NR_VERSION;

	return index < z88_nr_ioctls ? &z88_ioctls[array_index_nospec(index, z88_nr_ioctls)] : NULL;
}

/*
 * Call the handler of @ioctl with the struct at @arg, and return its result. The two that nearly
 * every call is for are called directly, if the kernel would otherwise use a retpoline.
 */
static inline int z88_op_run(const struct z88_ioctl *ioctl, struct z88_client *client, void *arg)
{
	return INDIRECT_CALL_2(ioctl->handler, z88_os_mal, z88_os_mfr, client, arg);
}

int z88_op_resize(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr);

/*
 * Check a pointer from a user: @ptr must be in the segment of @pool and in a page that
 * @pool holds. If so, set *@addr to its offset in the arena and return the page's record.
 * If not, return NULL.
 *
 * @arena is always @pool->arena. A caller that passes it from the client lets the CPU start
 * to load the page's record before it has loaded the pool.
 */
static inline const struct z88_page *z88_pool_page(const struct z88_arena *arena,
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
static inline int z88_op_mal(struct z88_pool *pool, u32 size, u32 flags, u32 slot,
			     struct z88_ptr *ptr)
{
	if (unlikely(!pool))
		return -ENOENT;
	if (unlikely(flags | slot) &&
	    (flags & ~pool->policy->info.mal_flags || (slot && !pool->policy->native)))
		return -EINVAL;
	/* A size of 0 wraps around, and so is refused too. */
	if (unlikely(size - 1 >= pool->max_size))
		return -ERANGE;

	if (unlikely(flags & Z88_RESIZE))
		return z88_op_resize(pool, size, flags, ptr);
	return pool->policy->alloc(pool, size, flags | slot, ptr);
}

/*
 * OS_Mfr: free @size bytes at @ptr in @pool, or the whole allocation there if @size is 0.
 * @pool may be NULL, from a failed lookup of its handle, which gives -ENOENT. Return 0 or a
 * negative errno.
 */
static inline int z88_op_mfr(const struct z88_client *client, struct z88_pool *pool,
			     struct z88_ptr ptr, u32 size)
{
	const struct z88_page *page;
	u32 addr;

	lockdep_assert_held(&client->lock);
	if (unlikely(!pool))
		return -ENOENT;
	page = z88_pool_page(client->arena, pool, ptr, &addr);
	if (unlikely(!page || size > pool->max_size))
		return -EINVAL;
	return pool->policy->free(pool, addr, size, page->private);
}

#endif
