// SPDX-License-Identifier: GPL-2.0
/* z88_mal() and z88_mfr(), which in-process need no copy of their arguments. */
#include "backends.h"
#include "core/data.h"
#include "core/ops.h"
#include "z88mem.h"

/* A size too large for the ABI must stay too large, not wrap. */
static u32 narrow(size_t size)
{
	return min_t(size_t, size, UINT32_MAX);
}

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

/* The calls that need a lock are apart, so that the others have no registers to save. */
static noinline int any_mal(struct z88 *z, u32 pool, size_t size, u32 flags, struct z88_ptr *ptr)
{
	struct z88_client *client = z->client;
	int granted;

	if (!client)
		return mal_by_request(z, (struct z88_mal) { pool, narrow(size), flags }, ptr);
	mutex_lock(&client->lock);
	granted = z88_op_mal(z88_client_pool(client, pool), narrow(size), flags, 0, ptr);
	return z88_unlock_and_zero(client) ?: granted;
}

static noinline int any_mfr(struct z88 *z, u32 pool, struct z88_ptr ptr, size_t size)
{
	struct z88_client *client = z->client;
	int err;

	if (!client)
		return z88_call(z, Z88_IOC_MFR, &(struct z88_mfr) { pool, narrow(size), ptr });
	mutex_lock(&client->lock);
	err = z88_op_mfr(client, z88_client_pool(client, pool), ptr, narrow(size));
	mutex_unlock(&client->lock);
	return err;
}

/* A load sooner than z88_client_pool(), but it finds nothing once the table has grown. */
static __always_inline struct z88_pool *pool_without_lock(const struct z88_client *client, u32 pool)
{
	struct z88_pool *found = shim_mutex_is_needed(&client->lock) ? NULL :
				 client->first_handles[pool % Z88_FIRST_HANDLES];

	return likely(found && found->handle == pool) ? found : NULL;
}

int z88_mal(struct z88 *z, uint32_t pool, size_t size, uint32_t flags, struct z88_ptr *ptr)
{
	struct z88_client *client = &z->embedded;
	struct z88_pool *found = pool_without_lock(client, pool);
	int granted;

	if (unlikely(!found) || unlikely(flags | (u64)size >> 32))
		return any_mal(z, pool, size, flags, ptr);
	granted = z88_op_mal(found, size, 0, 0, ptr);
	return unlikely(client->account.unzeroed_end) && z88_unlock_and_zero_slow(client) ? -EINTR : granted;
}

int z88_mal_slot(struct z88 *z, uint32_t pool, size_t size, uint32_t a, struct z88_ptr *ptr)
{
	/* MA_SLT alone names no card; the core refuses it as a slot. */
	const struct z88_mal req = { pool, narrow(size), .slot = (a & ~Z88_MA_SLT) ?: a };

	return mal_by_request(z, req, ptr);
}

int z88_mfr(struct z88 *z, uint32_t pool, struct z88_ptr ptr, size_t size)
{
	struct z88_pool *found = pool_without_lock(&z->embedded, pool);

	if (unlikely(!found || size > UINT32_MAX))
		return any_mfr(z, pool, ptr, size);
	return z88_op_mfr(&z->embedded, found, ptr, size);
}
