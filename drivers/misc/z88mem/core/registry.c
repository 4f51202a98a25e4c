// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/spinlock.h>
#include <linux/string.h>

#include "registry.h"

/* Covers the two below. Numbers below @count may be vacant. */
static DEFINE_SPINLOCK(registry_lock);
static const struct z88_policy *policies[Z88_MAX_POLICIES];
static u32 count;

/* Add a policy whose number is part of the ABI, before there is any client. */
void z88_policy_install(const struct z88_policy *policy)
{
	policies[policy->info.policy] = policy;
	count = max(count, policy->info.policy + 1);
}

/* Add a policy under the lowest vacant number. Its name must be new. */
int z88_policy_register(struct z88_policy *policy)
{
	u32 number, vacant = Z88_MAX_POLICIES;
	int err = 0;

	spin_lock(&registry_lock);
	for (number = Z88_MAX_POLICIES; number--;) {
		if (!policies[number])
			vacant = number;
		else if (!strcasecmp(policies[number]->info.name, policy->info.name))
			err = -EEXIST;
	}
	if (!err && vacant == Z88_MAX_POLICIES)
		err = -ENOSPC;
	if (!err) {
		policy->info.policy = vacant;
		z88_policy_install(policy);
	}
	spin_unlock(&registry_lock);
	return err;
}

/* Remove and return the policy made from @allocator, if there is one. It must have no pool. */
const struct z88_policy *z88_policy_unregister(const struct z88_allocator *allocator)
{
	const struct z88_policy *found = NULL;
	u32 number;

	spin_lock(&registry_lock);
	for (number = 0; number < count && !found; number++) {
		if (policies[number] && policies[number]->allocator == allocator) {
			found = policies[number];
			policies[number] = NULL;
		}
	}
	while (count && !policies[count - 1])
		count--;
	spin_unlock(&registry_lock);
	return found;
}

u32 z88_policy_count(void)
{
	u32 result;

	spin_lock(&registry_lock);
	result = count;
	spin_unlock(&registry_lock);
	return result;
}

static const struct z88_policy *look_up(u32 number)
{
	return number < count ? policies[array_index_nospec(number, Z88_MAX_POLICIES)] : NULL;
}

/* A vacant number has an empty name, so that a listing need not stop there. */
int z88_policy_describe(struct z88_policy_info *info)
{
	const u32 number = info->policy;
	int err = 0;

	memset(info, 0, sizeof(*info));
	info->policy = number;
	spin_lock(&registry_lock);
	if (look_up(number))
		*info = look_up(number)->info;
	else if (number >= count)
		err = -EINVAL;
	spin_unlock(&registry_lock);
	return err;
}

/* Returns NULL if there is none, or if its module is going. */
const struct z88_policy *z88_policy_get(u32 number)
{
	const struct z88_policy *policy;

	spin_lock(&registry_lock);
	policy = look_up(number);
	if (policy && !try_module_get(policy->owner))
		policy = NULL;
	spin_unlock(&registry_lock);
	return policy;
}

void z88_policy_put(const struct z88_policy *policy)
{
	module_put(policy->owner);
}
