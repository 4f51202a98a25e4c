// SPDX-License-Identifier: GPL-2.0
/*
 * z88_mal() and z88_mfr(). In-process, the thread that usually has the client goes straight
 * to its pool, and a small block of the fast policy costs no further call.
 */
#include "backends.h"
#include "core/data.h"
#include "core/ops.h"
#include "policy/fast/fast.h"
#include "policy/fast/slot.h"
#include "z88mem.h"

/* A size too large for the ABI must stay too large, not wrap. */
static u32 narrow(size_t size)
{
	return min_t(size_t, size, UINT32_MAX);
}

/* z88_call() for OS_Mal and OS_Mfr, which in-process need no copy of their struct. */
static int run_op(struct z88 *z, unsigned long request, void *arg)
{
	int err;

	if (!z->client)
		return z88_call(z, request, arg);
	mutex_lock(&z->client->lock);
	err = z88_op_run(z->client, _IOC_NR(request), arg);
	z88_unlock_and_scrub(z->client);
	return err;
}

static noinline int run_mal(struct z88 *z, u32 pool, size_t size, u32 flags, struct z88_ptr *ptr,
			    u32 slot)
{
	struct z88_mal req = { .handle = pool, .size = narrow(size), .flags = flags, .slot = slot };
	const int err = run_op(z, Z88_IOC_MAL, &req);

	if (err)
		return err;
	*ptr = req.ptr;
	return (int)req.granted;
}

static noinline int run_mfr(struct z88 *z, u32 pool, struct z88_ptr ptr, size_t size)
{
	return run_op(z, Z88_IOC_MFR, &(struct z88_mfr) { pool, narrow(size), ptr });
}

/* These three are called with the client's lock, and drop it. */
static noinline int finish_mal(struct z88_client *client, struct z88_pool *pool, size_t size,
			       u32 flags, struct z88_ptr *ptr)
{
	const int granted = z88_op_mal(pool, narrow(size), flags, 0, ptr);

	z88_unlock_and_scrub(client);
	return granted;
}

static noinline int finish_mfr(struct shim_mutex_user *user, struct z88_pool *pool,
			       struct z88_ptr ptr, size_t size)
{
	const int err = z88_op_mfr(pool, ptr, narrow(size));

	shim_mutex_leave(user);
	return err;
}

static noinline int finish_slab(struct shim_mutex_user *user, struct z88_pool *pool, u32 index)
{
	const int err = z88_fast_slab_emptied(z88_to_fast(pool), index);

	shim_mutex_leave(user);
	return err;
}

static __always_inline bool is_fast(const struct z88_pool *pool)
{
	return likely(pool && pool->policy == &z88_fast_policy);
}

int z88_mal(struct z88 *z, uint32_t pool, size_t size, uint32_t flags, struct z88_ptr *ptr)
{
	struct z88_client *client = z->client;
	struct shim_mutex_user *user = likely(client) ? shim_mutex_enter(&client->lock) : NULL;
	struct z88_pool *found;
	int granted;

	if (unlikely(!user))
		return run_mal(z, pool, size, flags, ptr, 0);
	found = z88_client_pool(client, pool);
	if (!is_fast(found) || unlikely(size - 1 >= Z88_MAX_SLOT || flags) ||
	    unlikely(client->account.stale_end) ||
	    unlikely(!*z88_open_list(z88_to_fast(found), size)))
		return finish_mal(client, found, size, flags, ptr);
	granted = z88_slot_take(z88_to_fast(found), z88_open_list(z88_to_fast(found), size), size,
				ptr);
	shim_mutex_leave(user);
	return granted;
}

int z88_mal_slot(struct z88 *z, uint32_t pool, size_t size, uint32_t a, struct z88_ptr *ptr)
{
	/* MA_SLT alone names no card; the core refuses it as a slot. */
	return run_mal(z, pool, size, 0, ptr, (a & ~Z88_MA_SLT) ?: a);
}

int z88_mfr(struct z88 *z, uint32_t pool, struct z88_ptr ptr, size_t size)
{
	struct z88_client *client = z->client;
	struct shim_mutex_user *user = likely(client) ? shim_mutex_enter(&client->lock) : NULL;
	const struct z88_page *page;
	struct z88_pool *found;
	size_t index;
	int result;

	if (unlikely(!user))
		return run_mfr(z, pool, ptr, size);
	found = z88_client_pool(client, pool);
	if (!is_fast(found) || unlikely(size > Z88_MAX_SLOT || ptr.pad))
		return finish_mfr(user, found, ptr, size);
	/* z88_slot_free() checks the rest of the pointer. */
	page = z88_bank_page(found->arena, ptr.bank, ptr.hl / Z88_PAGE_SIZE % Z88_BANK_PAGES);
	if (unlikely(READ_ONCE(page->owner) != pool || !(page->note & Z88_NOTE_IN_SLAB)))
		return finish_mfr(user, found, ptr, size);
	index = page->note & Z88_NOTE_INDEX;
	result = z88_slot_free(z88_to_fast(found), index, ptr.hl, size);
	if (unlikely(result > 0))
		return finish_slab(user, found, index);
	shim_mutex_leave(user);
	return result;
}
