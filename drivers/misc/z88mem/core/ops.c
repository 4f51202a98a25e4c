// SPDX-License-Identifier: GPL-2.0
/* The OZ calls: check what all policies have in common, then let the policy act. */
#include <linux/nospec.h>
#include <linux/string.h>

#include "ops.h"
#include "registry.h"
#include "search.h"

/* Check the parameters of @req, and fill in those that are not given. */
static int settle_params(const struct z88_policy_info *info, struct z88_mop *req)
{
	u32 i;

	if (req->given >> Z88_MAX_PARAMS)
		return -EINVAL;
	for (i = 0; i < Z88_MAX_PARAMS; i++) {
		const struct z88_param_info *param = &info->params[i];
		const u32 value = req->params[i];

		if (!(req->given & BIT(i)) && !value)
			req->params[i] = param->initial;
		else if (!(req->given & BIT(i)) || !param->name[0] || value < param->min ||
			 value > param->max)
			return -EINVAL;
	}
	return 0;
}

static int open_pool(struct z88_client *client, const struct z88_policy *policy,
		     struct z88_mop req)
{
	if (req.pad || req.segment >= Z88_SEGMENTS || req.flags & ~policy->info.mop_flags)
		return -EINVAL;
	if (!policy->native && (!req.segment || req.slot || req.bank))
		return -EINVAL;
	return settle_params(&policy->info, &req) ?: z88_client_open_pool(client, policy, &req);
}

static int os_mop(struct z88_client *client, struct z88_mop *req)
{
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

/* The part of OS_Mal that is for Z88_RESIZE. To tracing it is a free and an allocation. */
int z88_op_resize(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr)
{
	const struct z88_ptr old = *ptr;
	int granted;
	u32 addr;

	if (!z88_pool_page(pool->arena, pool, old, &addr) || flags != Z88_RESIZE)
		return -EINVAL;
	granted = pool->policy->resize(pool, addr, size, ptr);
	if (granted >= 0)
		trace_z88mem_free(pool, 0, &old, 0);
	return granted;
}

static int os_mal(struct z88_client *client, struct z88_mal *req)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	const int granted = z88_op_mal(pool, req->size, req->flags, req->slot, &req->ptr);

	if (granted < 0)
		return z88_notify_if_no_room(pool, granted, req->size);
	req->granted = granted;
	req->segment = pool->segment;
	req->reclaimed = pool->reclaimed;
	return 0;
}

static int os_mfr(struct z88_client *client, const struct z88_mfr *req)
{
	if (req->pad)
		return -EINVAL;
	return z88_op_mfr(client, z88_client_pool(client, req->handle), req->ptr, req->size);
}

static int os_mcl(struct z88_client *client, const struct z88_mcl *req)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);

	if (req->pad)
		return -EINVAL;
	if (!pool)
		return -ENOENT;
	z88_client_close_pool(client, pool);
	return 0;
}

static int os_axm(struct z88_client *client, struct z88_pages *req)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	int addr;

	if (req->pad)
		return -EINVAL;
	if (!pool)
		return -ENOENT;
	if (!pool->policy->take_pages)
		return -ERANGE;
	addr = pool->policy->take_pages(pool, req);
	if (addr < 0)
		return z88_notify_if_no_room(pool, addr, req->count * Z88_PAGE_SIZE);
	req->ptr = z88_addr_to_ptr(addr, pool->segment);
	trace_z88mem_alloc(pool, req->count * Z88_PAGE_SIZE, &req->ptr, 0);
	return 0;
}

static int os_fxm(struct z88_client *client, const struct z88_pages *req)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	struct z88_ptr ptr;
	int addr;

	if (req->pad)
		return -EINVAL;
	if (!pool)
		return -ENOENT;
	if (!pool->policy->free_pages)
		return -EINVAL;
	addr = pool->policy->free_pages(pool, req);
	if (addr < 0)
		return addr;
	ptr = z88_addr_to_ptr(addr, pool->segment);
	trace_z88mem_free(pool, req->count * Z88_PAGE_SIZE, &ptr, 0);
	return 0;
}

static int os_fma(struct z88_client *client, struct z88_fma *req)
{
	int err;

	spin_lock(&client->arena->lock);
	err = z88_find_pages(client->arena, req);
	spin_unlock(&client->arena->lock);
	return err;
}

static int control(struct z88_client *client, struct z88_ctl *req, bool query)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	const struct z88_op_info *op;
	u32 arg = req->value;

	if (!pool)
		return -ENOENT;
	if (req->op >= Z88_MAX_OPS)
		return -EINVAL;
	op = &pool->policy->info.ops[array_index_nospec(req->op, Z88_MAX_OPS)];
	if (!op->name[0] || query != !!op->results[0][0])
		return -EINVAL;

	if (op->arg == Z88_ARG_POINTER) {
		if (req->value || !z88_pool_page(pool->arena, pool, req->ptr, &arg))
			return -EINVAL;
	} else if (memchr_inv(&req->ptr, 0, sizeof(req->ptr))) {
		return -EINVAL;
	}
	memset(req->results, 0, sizeof(req->results));
	return z88_notify_if_no_room(pool, pool->policy->control(pool, req->op, arg, req->results), 0);
}

/* OS_Mgb, or with @bind OS_Mpb. */
static int os_mpb(struct z88_client *client, struct z88_binding *req, bool bind)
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

static int os_bix(struct z88_client *client, struct z88_bix *req)
{
	if (z88_ptr_to_addr(req->ptr) < 0)
		return -EINVAL;
	req->address = req->ptr.hl;
	req->segment = req->ptr.hl / Z88_BANK_SIZE;
	req->old_bank = client->bindings[req->segment];
	client->bindings[req->segment] = req->ptr.bank;
	return 0;
}

int z88_op_run(struct z88_client *client, enum z88_nr nr, void *arg)
{
	lockdep_assert_held(&client->lock);

	switch (nr) {
	case Z88_NR_MARK:
		return z88_client_mark(client, arg);
	case Z88_NR_MOP:
		return os_mop(client, arg);
	case Z88_NR_MAL:
		return os_mal(client, arg);
	case Z88_NR_MFR:
		return os_mfr(client, arg);
	case Z88_NR_MCL:
		return os_mcl(client, arg);
	case Z88_NR_AXM:
		return os_axm(client, arg);
	case Z88_NR_FXM:
		return os_fxm(client, arg);
	case Z88_NR_FMA:
		return os_fma(client, arg);
	case Z88_NR_COMMAND:
	case Z88_NR_QUERY:
		return control(client, arg, nr == Z88_NR_QUERY);
	case Z88_NR_MPB:
	case Z88_NR_MGB:
		return os_mpb(client, arg, nr == Z88_NR_MPB);
	case Z88_NR_BIX:
		return os_bix(client, arg);
	default:
		return -ENOTTY;
	}
}
