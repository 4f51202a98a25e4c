// SPDX-License-Identifier: GPL-2.0
/*
 * z88_mal() and z88_mfr(), the library's hot paths. On the embedded backend they call the
 * core directly, without building an ioctl's struct for it to copy.
 */
#include "backends.h"
#include "core/data.h"
#include "core/ops.h"
#include "z88mem.h"

/* Convert @size to 32 bits. Too large a size becomes the maximum, so that it is still refused. */
static u32 clamp_size(size_t size)
{
	return min_t(size_t, size, UINT32_MAX);
}

/* Make the OS_Mal @req through z88_call(). Set *@ptr and return the size granted, or an errno. */
static int mal_by_request(struct z88 *z, struct z88_mal req, struct z88_ptr *ptr)
{
	int err;

	if (req.flags & Z88_RESIZE)
		req.ptr = *ptr;
	err = z88_call(z, Z88_IOC_MAL, &req);
	if (err)
		return err;
	*ptr = req.ptr;
	return (int)req.granted;
}

/*
 * mal_slow() and mfr_slow() are the general versions of z88_mal() and z88_mfr(). They handle
 * what the fast paths do not: the device backend, a client that needs its lock, and flags. They
 * are kept out of line so that the fast paths have no registers to save.
 */
static noinline int mal_slow(struct z88 *z, u32 pool, size_t size, u32 flags, struct z88_ptr *ptr)
{
	struct z88_client *client = z->client;
	struct z88_pool *found;
	int granted;

	if (!client)
		return mal_by_request(z, (struct z88_mal) { pool, clamp_size(size), flags }, ptr);
	mutex_lock(&client->lock);
	found = z88_client_pool(client, pool);
	granted = z88_op_mal(found, clamp_size(size), flags, 0, ptr);
	z88_report_if_no_room(found, granted, clamp_size(size));
	if (z88_unlock_and_zero(client))
		return -EINTR;
	return granted;
}

static noinline int mfr_slow(struct z88 *z, u32 pool, struct z88_ptr ptr, size_t size)
{
	struct z88_client *client = z->client;
	int err;

	if (!client)
		return z88_call(z, Z88_IOC_MFR, &(struct z88_mfr) { pool, clamp_size(size), ptr });
	mutex_lock(&client->lock);
	err = z88_op_mfr(client, z88_client_pool(client, pool), ptr, clamp_size(size));
	mutex_unlock(&client->lock);
	return err;
}

/*
 * Return the pool that has the handle @pool, if the call can take the fast path, which uses no
 * lock. Return NULL, to send the caller to the slow path, if the client's lock is needed or the
 * pool is not found.
 *
 * This looks only in the small table of handles that is embedded in @client, which saves loading
 * a pointer. That table is empty on the device backend, and after the client has moved to a
 * larger one, so those cases take the slow path with no test of their own.
 */
static __always_inline struct z88_pool *pool_without_lock(const struct z88_client *client, u32 pool)
{
	struct z88_pool *found = shim_mutex_is_needed(&client->lock) ? NULL :
				 client->first_handles[pool % Z88_FIRST_HANDLES];

	return likely(found && found->handle == pool) ? found : NULL;
}

/*
 * Finish a call on z88_mal()'s fast path that has failed, or has taken pages that are not yet
 * zeroed. @granted is the call's result so far. Return its final one.
 */
static noinline int finish_mal(struct z88_pool *pool, int granted)
{
	/* The size is only for netlink's event, which the library does not send. */
	z88_report_if_no_room(pool, granted, 0);
	/* No lock was taken, but the shim's mutex_unlock() ignores a mutex that is not locked. */
	if (z88_unlock_and_zero(container_of(pool->account, struct z88_client, account)))
		return -EINTR;
	return granted;
}

int z88_mal(struct z88 *z, uint32_t pool, size_t size, uint32_t flags, struct z88_ptr *ptr)
{
	struct z88_pool *found = pool_without_lock(&z->embedded, pool);
	int granted;

	/* One test catches both any flag and a size that does not fit in 32 bits. */
	if (unlikely(!found) || unlikely(flags | (u64)size >> 32))
		return mal_slow(z, pool, size, flags, ptr);
	granted = z88_op_mal(found, size, 0, 0, ptr);
	if (unlikely(granted < 0) || unlikely(found->account->unzeroed_end))
		return finish_mal(found, granted);
	return granted;
}

int z88_mal_slot(struct z88 *z, uint32_t pool, size_t size, uint32_t a, struct z88_ptr *ptr)
{
	/*
	 * Strip Z88_MA_SLT from @a. If it is set but no card is named, pass it on as the
	 * slot, so that the core refuses the request.
	 */
	const struct z88_mal req = { pool, clamp_size(size), .slot = (a & ~Z88_MA_SLT) ?: a };

	return mal_by_request(z, req, ptr);
}

int z88_mfr(struct z88 *z, uint32_t pool, struct z88_ptr ptr, size_t size)
{
	struct z88_pool *found = pool_without_lock(&z->embedded, pool);

	if (unlikely(!found || size > UINT32_MAX))
		return mfr_slow(z, pool, ptr, size);
	return z88_op_mfr(&z->embedded, found, ptr, size);
}
