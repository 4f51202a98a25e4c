// SPDX-License-Identifier: GPL-2.0
/* Explaining why a call was refused. The driver gives only an errno, so we examine the request. */
#include "explain.h"

/* Return parameter number @i of the request @req, or the policy's default if it was not given. */
static uint32_t value_of(const struct z88_policy_info *info, const struct z88_mop *req, size_t i)
{
	return req->given >> i & 1 ? req->params[i] : info->params[i].initial;
}

static char *explain_puddles(const struct z88_policy_info *info, const struct z88_mop *req)
{
	const uint32_t size = value_of(info, req, Z88_PUDDLE_SIZE);
	const uint32_t threshold = value_of(info, req, Z88_PUDDLE_THRESHOLD);

	if (threshold > size)
		return xasprintf("the threshold, %u, is above the puddle's %u; give threshold= too",
				 threshold, size);
	if (size > Z88_BANK_SIZE && !(req->flags & Z88_FLAT))
		return xstrdup("a puddle of over 16K needs FLAT");
	return NULL;
}

char *explain_mop(const struct z88_policy_info *info, const struct z88_mop *req, int error)
{
	size_t i;

	if (error == -EBUSY)
		return xasprintf("%s has global state, and serves one pool at a time", info->name);
	if (error != -EINVAL)
		return NULL;
	for (i = 0; i < Z88_MAX_PARAMS; i++) {
		const struct z88_param_info *param = &info->params[i];

		if (value_of(info, req, i) < param->min || value_of(info, req, i) > param->max)
			return xasprintf("%s is from %u to %u", param->name, param->min,
					 param->max);
	}
	return info->policy == Z88_POLICY_PUDDLE ? explain_puddles(info, req) : NULL;
}

char *explain_size(const struct z88_policy_info *info, uint32_t size)
{
	if (info->mop_flags & Z88_FLAT && size > Z88_BANK_SIZE / 2 && size <= Z88_ARENA_SIZE)
		return xstrdup("a block of over 16K needs a pool that was opened with FLAT");
	return xasprintf("the sizes of %s are %s", info->name, info->sizes);
}
