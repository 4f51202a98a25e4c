// SPDX-License-Identifier: GPL-2.0
/* The table of policies. Built-in ones have fixed numbers; users' allocators come and go. */
#include <linux/errno.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/spinlock.h>
#include <linux/string.h>

#include "registry.h"

/*
 * registry_lock protects policies[] and count. count is one more than the highest number in
 * use; an entry below it is NULL if its allocator has been unloaded.
 */
static DEFINE_SPINLOCK(registry_lock);
static const struct z88_policy *policies[Z88_MAX_POLICIES];
static u32 count;

/*
 * Enter @policy in the table under the number in its info. This takes no lock: the built-in
 * policies, whose numbers are part of the ABI, are installed before there is any client,
 * and z88_policy_register() holds registry_lock itself.
 */
void z88_policy_install(const struct z88_policy *policy)
{
	policies[policy->info.policy] = policy;
	count = max(count, policy->info.policy + 1);
}

/*
 * Add @policy under the lowest unused number, and store that in @policy->info.policy.
 * Return 0, -EEXIST if another policy has the same name, ignoring case, or -ENOSPC if the
 * table is full.
 */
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

/*
 * Remove the policy that was made from @allocator, which must have no open pool. Return the
 * policy for the caller to free, or NULL if there is none.
 */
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

/* Return one more than the highest number that a policy has. */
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
	lockdep_assert_held(&registry_lock);
	return number < count ? policies[array_index_nospec(number, Z88_MAX_POLICIES)] : NULL;
}

/*
 * Fill in @info for the policy whose number is @info->policy. Return 0, or -EINVAL if that
 * is above the highest number in use. An unused number below that succeeds with an empty
 * name, so that a program which lists the policies does not stop at the gap.
 */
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

/*
 * Return the policy that has @number, with a reference to its module that z88_policy_put()
 * drops. Return NULL if there is no such policy, or if its module is being unloaded.
 */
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
