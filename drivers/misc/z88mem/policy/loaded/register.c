// SPDX-License-Identifier: GPL-2.0
/*
 * Registering and unregistering users' allocators as policies. Like TCP's congestion control
 * algorithms, they can be added at run time and are selected by name.
 */
#include <linux/ctype.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "core/registry.h"
#include "loaded.h"

/*
 * Whether @name can be a policy's name. It must be usable as one word in a script or on a command
 * line: a letter, followed by letters, digits, '_' or '-'.
 */
static bool is_valid_name(const char *name)
{
	size_t i;

	if (!name || !isalpha(*name) || strlen(name) >= Z88_NAME_LEN)
		return false;
	for (i = 0; name[i]; i++)
		if (!isalnum(name[i]) && name[i] != '_' && name[i] != '-')
			return false;
	return true;
}

/*
 * Make @allocator a policy. @owner is the module that must stay loaded while a pool uses it.
 * Return the policy's number, or a negative errno: -EINVAL for a bad name or a missing function,
 * -ENOEXEC if @allocator was built for another version of its struct, -EEXIST if the name is
 * taken, -ENOSPC if the table of policies is full, or -ENOMEM.
 */
int z88_allocator_register(const struct z88_allocator *allocator, struct module *owner)
{
	const char *name = allocator->name ?: allocator->identifier;
	struct z88_loaded *loaded;
	int err;

	if (allocator->layout != Z88_ALLOCATOR_LAYOUT) {
		pr_err("z88mem: %s was built for another version of z88mem; rebuild it\n", name);
		return -ENOEXEC;
	}
	if (!allocator->init || !allocator->alloc || !allocator->free || !is_valid_name(name))
		return -EINVAL;
	loaded = kzalloc(sizeof(*loaded), GFP_KERNEL);
	if (!loaded)
		return -ENOMEM;
	loaded->policy = z88_loaded_template;
	loaded->policy.owner = owner;
	strscpy(loaded->policy.info.name, name, Z88_NAME_LEN);
	strscpy(loaded->policy.info.summary, allocator->summary ?: "", Z88_TEXT_LEN);
	loaded->policy.allocator = allocator;
	loaded->allocator = *allocator;
	loaded->policy.info.mal_flags = (allocator->realloc ? Z88_RESIZE : 0) |
					(allocator->memalign ? Z88_ALIGN_MASK : 0);
	atomic_set(&loaded->state, allocator->one_pool ? Z88_ONE_POOL_UNUSED : Z88_NEVER_OPENED);

	err = z88_policy_register(&loaded->policy);
	if (err) {
		kvfree(loaded);
		return err;
	}
	return (int)loaded->policy.info.policy;
}
EXPORT_SYMBOL_GPL(z88_allocator_register);

void z88_allocator_unregister(const struct z88_allocator *allocator)
{
	const struct z88_policy *policy = z88_policy_unregister(allocator);

	if (policy)
		kvfree(z88_to_loaded(policy));
}
EXPORT_SYMBOL_GPL(z88_allocator_unregister);
