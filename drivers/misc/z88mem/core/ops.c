// SPDX-License-Identifier: GPL-2.0
/*
 * The table of ioctls, and their handlers. Most are OZ calls, such as OS_Mop and OS_Mal. Each of
 * those makes the checks that are the same for every policy, and then calls the pool's policy.
 */
#include <linux/nospec.h>
#include <linux/string.h>

#include "data.h"
#include "ops.h"
#include "registry.h"
#include "search.h"
#include "stats.h"

static_assert(Z88_MAX_PARAMS < 32, "z88_mop.given has a bit for each parameter");

/*
 * Check the parameters of an OS_Mop against the policy's description, @info. One that is
 * marked as given must exist and be within its range, and any other must be zero.
 */
static bool params_are_valid(const struct z88_policy_info *info, const struct z88_mop *req)
{
	u32 i;

	if (req->given >> Z88_MAX_PARAMS)
		return false;
	for (i = 0; i < Z88_MAX_PARAMS; i++) {
		const struct z88_param_info *param = &info->params[i];
		const u32 value = req->params[i];

		if (req->given & BIT(i)) {
			if (!param->name[0] || value < param->min || value > param->max)
				return false;
		} else if (value) {
			return false;
		}
	}
	return true;
}

static void fill_in_default_params(const struct z88_policy_info *info, struct z88_mop *req)
{
	u32 i;

	for (i = 0; i < Z88_MAX_PARAMS; i++)
		if (!(req->given & BIT(i)))
			req->params[i] = info->params[i].initial;
}

/*
 * Check the OS_Mop request @req, open a pool, and return its handle or a negative errno.
 * @req is passed by value so that the default parameters are not copied back to the user.
 */
static int open_pool(struct z88_client *client, const struct z88_policy *policy,
		     struct z88_mop req)
{
	if (req.pad || req.segment >= Z88_SEGMENTS || req.flags & ~policy->info.mop_flags)
		return -EINVAL;
	if (!policy->native && (!req.segment || req.slot || req.bank))
		return -EINVAL;
	if (!params_are_valid(&policy->info, &req))
		return -EINVAL;
	fill_in_default_params(&policy->info, &req);
	return z88_client_open_pool(client, policy, &req);
}

static int os_mop(struct z88_client *client, void *arg)
{
	struct z88_mop *req = arg;
	const struct z88_policy *policy = z88_policy_get(req->policy);
	int handle;

	if (!policy)
		return -EINVAL;
	handle = open_pool(client, policy, *req);
	if (handle < 0) {
		z88_policy_put(policy);
		return handle;
	}
	req->handle = handle;
	return 0;
}

/*
 * Serve an OS_Mal that has Z88_RESIZE: give the block at *@ptr the new @size, and update *@ptr.
 * Return the size granted, or a negative errno.
 */
int z88_op_resize(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr)
{
	u32 addr;

	if (!z88_pool_page(pool->arena, pool, *ptr, &addr) || flags != Z88_RESIZE)
		return -EINVAL;
	return pool->policy->resize(pool, addr, size, ptr);
}

int z88_os_mal(struct z88_client *client, void *arg)
{
	struct z88_mal *req = arg;
	const struct z88_ptr old = req->ptr;
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	const int granted = z88_op_mal(pool, req->size, req->flags, req->slot, &req->ptr);

	if (granted < 0) {
		/* Only a resize is given a pointer. In any other request it may be anything. */
		trace_z88mem_alloc(client->arena, req->handle, req->size,
				   req->flags & Z88_RESIZE ? old : (struct z88_ptr) {}, granted);
		return z88_report_if_no_room(pool, granted, req->size);
	}
	if (req->flags & Z88_RESIZE)
		trace_z88mem_free(client->arena, req->handle, 0, old, 0);
	trace_z88mem_alloc(client->arena, req->handle, req->size, req->ptr, granted);
	req->granted = granted;
	req->segment = pool->segment;
	req->reclaimed = pool->reclaimed;
	return 0;
}

int z88_os_mfr(struct z88_client *client, void *arg)
{
	const struct z88_mfr *req = arg;
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	const int err = req->pad ? -EINVAL : z88_op_mfr(client, pool, req->ptr, req->size);

	trace_z88mem_free(client->arena, req->handle, req->size, req->ptr, err);
	return err;
}

/* OS_Mcl: close a pool, and free all that it holds. */
static int os_mcl(struct z88_client *client, void *arg)
{
	const struct z88_mcl *req = arg;
	struct z88_pool *pool = z88_client_pool(client, req->handle);

	if (req->pad)
		return -EINVAL;
	if (!pool)
		return -ENOENT;
	z88_client_close_pool(client, pool);
	return 0;
}

/* Return the bytes in the pages that @req names, or U32_MAX if there are more than that. */
static u32 size_of_pages(const struct z88_pages *req)
{
	return min_t(u64, (u64)req->count * Z88_PAGE_SIZE, U32_MAX);
}

/*
 * Return a pointer to the first page that @req names, in the segment of @pool, which may be NULL.
 * The tracepoints show this for a bad request too, so a number that is out of range is clamped.
 */
static struct z88_ptr first_of_pages(const struct z88_pool *pool, const struct z88_pages *req)
{
	/* Segment 0 starts half a bank up. */
	const u32 start = pool ? max_t(u32, pool->segment * Z88_BANK_SIZE, Z88_HALF_SIZE) : 0;

	return (struct z88_ptr) {
		.hl = min_t(u64, start + (u64)req->page * Z88_PAGE_SIZE, U16_MAX),
		.bank = min_t(u32, req->bank, U8_MAX),
	};
}

/* OS_Axm: take exactly the pages that the request names, if the pool's policy supports that. */
static int os_axm(struct z88_client *client, void *arg)
{
	struct z88_pages *req = arg;
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	const struct z88_ptr ptr = first_of_pages(pool, req);
	const u32 size = size_of_pages(req);
	int err;

	if (req->pad)
		err = -EINVAL;
	else if (!pool)
		err = -ENOENT;
	else
		err = pool->policy->take_pages ? pool->policy->take_pages(pool, req) : -ERANGE;
	trace_z88mem_alloc(client->arena, req->handle, size, ptr, err ?: (int)size);
	if (err)
		return z88_report_if_no_room(pool, err, size);
	req->ptr = ptr;
	return 0;
}

/* OS_Fxm: free exactly the pages that the request names, if the pool's policy supports that. */
static int os_fxm(struct z88_client *client, void *arg)
{
	const struct z88_pages *req = arg;
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	int err;

	if (req->pad)
		err = -EINVAL;
	else if (!pool)
		err = -ENOENT;
	else
		err = pool->policy->free_pages ? pool->policy->free_pages(pool, req) : -EINVAL;
	trace_z88mem_free(client->arena, req->handle, size_of_pages(req), first_of_pages(pool, req),
			  err);
	return err;
}

/* OS_Fma: find a run of free pages, without taking it. */
static int os_fma(struct z88_client *client, void *arg)
{
	struct z88_fma *req = arg;
	int err;

	spin_lock(&client->arena->lock);
	err = z88_find_pages(client->arena, req);
	spin_unlock(&client->arena->lock);
	return err;
}

/*
 * Run one of the extra operations that a policy may offer, such as exec's "avail" or osmem's
 * "extend". @req->op is its number in the policy's list. A query (Z88_IOC_QUERY, with
 * @is_query set) returns results and changes nothing; a command (Z88_IOC_COMMAND) has no results.
 * Return 0 or a negative errno.
 */
static int control(struct z88_client *client, struct z88_ctl *req, bool is_query)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	const struct z88_op_info *op;
	u32 arg = req->value;
	int err;

	if (!pool)
		return -ENOENT;
	if (req->op >= Z88_MAX_OPS)
		return -EINVAL;
	op = &pool->policy->info.ops[array_index_nospec(req->op, Z88_MAX_OPS)];
	/* An operation is a query if it has a result, and must be called as what it is. */
	if (!op->name[0] || is_query != !!op->results[0][0])
		return -EINVAL;

	if (op->arg == Z88_ARG_POINTER) {
		if (req->value || !z88_pool_page(pool->arena, pool, req->ptr, &arg))
			return -EINVAL;
	} else if (memchr_inv(&req->ptr, 0, sizeof(req->ptr))) {
		return -EINVAL;
	}
	memset(req->results, 0, sizeof(req->results));
	err = pool->policy->control(pool, req->op, arg, req->results);
	return z88_report_if_no_room(pool, err, 0);
}

static int command(struct z88_client *client, void *arg)
{
	return control(client, arg, false);
}

static int query(struct z88_client *client, void *arg)
{
	return control(client, arg, true);
}

/*
 * Report which bank the client has bound to a segment (OS_Mgb). If @bind is set, also bind
 * @req->bank there in its place (OS_Mpb); otherwise @req->bank must be 0.
 */
static int os_mgb_or_mpb(struct z88_client *client, struct z88_binding *req, bool bind)
{
	u8 *binding;

	if (req->pad || req->bank >= (bind ? Z88_BANKS : 1))
		return -EINVAL;
	if (req->segment >= Z88_SEGMENTS)
		return -ERANGE;
	binding = &client->bindings[array_index_nospec(req->segment, Z88_SEGMENTS)];
	req->old_bank = *binding;
	if (bind)
		*binding = req->bank;
	return 0;
}

static int os_mpb(struct z88_client *client, void *arg)
{
	return os_mgb_or_mpb(client, arg, true);
}

static int os_mgb(struct z88_client *client, void *arg)
{
	return os_mgb_or_mpb(client, arg, false);
}

/* OS_Bix: bind the bank of @req->ptr to the pointer's segment, and report the old binding. */
static int os_bix(struct z88_client *client, void *arg)
{
	struct z88_bix *req = arg;

	if (z88_ptr_to_addr(req->ptr) < 0)
		return -EINVAL;
	req->address = req->ptr.hl;
	req->segment = req->ptr.hl / Z88_BANK_SIZE;
	req->old_bank = client->bindings[req->segment];
	client->bindings[req->segment] = req->ptr.bank;
	return 0;
}

/* Read the client's memory at a 16-bit address, in the banks that it has bound to its segments. */
static int peek(struct z88_client *client, void *arg)
{
	const struct z88_access *req = arg;
	struct iov_iter iter;

	iov_iter_ubuf(&iter, READ, u64_to_user_ptr(req->buffer), req->length);
	return z88_data_read(client, true, req->address, &iter);
}

/* Write the client's memory at a 16-bit address, in the banks that it has bound to its segments. */
static int poke(struct z88_client *client, void *arg)
{
	const struct z88_access *req = arg;
	struct iov_iter iter;

	iov_iter_ubuf(&iter, WRITE, u64_to_user_ptr(req->buffer), req->length);
	return z88_data_write(client, true, req->address, &iter);
}

static int get_version(struct z88_client *client, void *arg)
{
	struct z88_version *version = arg;

	*version = (struct z88_version) {
		.abi = Z88_ABI_VERSION,
		.policies = z88_policy_count(),
		.max_pools = READ_ONCE(z88_limits.pools),
		.max_pages = READ_ONCE(z88_limits.pages),
		.max_private = READ_ONCE(z88_limits.private_arenas),
		.max_batch = READ_ONCE(z88_limits.batch),
	};
	return 0;
}

static int get_policy(struct z88_client *client, void *arg)
{
	return z88_policy_describe(arg);
}

static int go_private(struct z88_client *client, void *arg)
{
	return z88_client_go_private(client, arg);
}

static int mark(struct z88_client *client, void *arg)
{
	return z88_client_mark(client, arg);
}

static int get_stats(struct z88_client *client, void *arg)
{
	z88_arena_stats(z88_client_arena(client), arg);
	return 0;
}

static int get_pool(struct z88_client *client, void *arg)
{
	return z88_client_pool_info(client, arg);
}

static int get_bank(struct z88_client *client, void *arg)
{
	return z88_client_bank_info(client, arg);
}

/* A row for Z88_IOC_@name. When it was first released, its struct @type ended with @last. */
#define IOCTL(name, type, last, mode, handler) \
	[Z88_NR_##name - Z88_NR_VERSION] = { \
		Z88_IOC_##name, offsetofend(struct type, last), mode, handler \
	}

const struct z88_ioctl z88_ioctls[] = {
	IOCTL(VERSION,	z88_version,	 max_batch, Z88_UNLOCKED,  get_version),
	IOCTL(POLICY,	z88_policy_info, ops,	    Z88_UNLOCKED,  get_policy),
	IOCTL(PRIVATE,	z88_machine,	 ram,	    Z88_LOCKED,	   go_private),
	IOCTL(MARK,	z88_mark,	 count,	    Z88_LOCKED,	   mark),
	IOCTL(MOP,	z88_mop,	 pad,	    Z88_BATCHABLE, os_mop),
	IOCTL(MAL,	z88_mal,	 reclaimed, Z88_BATCHABLE, z88_os_mal),
	IOCTL(MFR,	z88_mfr,	 pad,	    Z88_BATCHABLE, z88_os_mfr),
	IOCTL(MCL,	z88_mcl,	 pad,	    Z88_BATCHABLE, os_mcl),
	IOCTL(AXM,	z88_pages,	 pad,	    Z88_BATCHABLE, os_axm),
	IOCTL(FXM,	z88_pages,	 pad,	    Z88_BATCHABLE, os_fxm),
	IOCTL(FMA,	z88_fma,	 offset,    Z88_BATCHABLE, os_fma),
	IOCTL(COMMAND,	z88_ctl,	 results,   Z88_LOCKED,	   command),
	IOCTL(QUERY,	z88_ctl,	 results,   Z88_LOCKED,	   query),
	IOCTL(MPB,	z88_binding,	 pad,	    Z88_BATCHABLE, os_mpb),
	IOCTL(MGB,	z88_binding,	 pad,	    Z88_BATCHABLE, os_mgb),
	IOCTL(BIX,	z88_bix,	 old_bank,  Z88_BATCHABLE, os_bix),
	IOCTL(PEEK,	z88_access,	 length,    Z88_UNLOCKED,  peek),
	IOCTL(POKE,	z88_access,	 length,    Z88_UNLOCKED,  poke),
	IOCTL(BATCH,	z88_batch,	 done,	    Z88_BATCH,	   NULL),
	IOCTL(STATS,	z88_stats,	 peak_held, Z88_UNLOCKED,  get_stats),
	IOCTL(POOL,	z88_pool_info,	 pad,	    Z88_LOCKED,	   get_pool),
	IOCTL(BANK,	z88_bank_info,	 owners,    Z88_LOCKED,	   get_bank),
};

const u32 z88_nr_ioctls = ARRAY_SIZE(z88_ioctls);
