// SPDX-License-Identifier: GPL-2.0
/* Users' allocators come and go by name, as TCP's congestion controls do. */
#include <linux/ctype.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "core/registry.h"
#include "loaded.h"

/* Scripts and command lines must be able to spell it. */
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

/* A name that is taken gives -EEXIST. */
int z88_allocator_register(const struct z88_allocator *allocator, struct module *owner)
{
	const char *name = allocator->name ?: allocator->identifier;
	struct z88_loaded *loaded;
	int result;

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
	z88_allocator_copy(&loaded->allocator, allocator);
	loaded->policy.info.mal_flags = (loaded->allocator.realloc ? Z88_RESIZE : 0) |
					(loaded->allocator.memalign ? Z88_ALIGN_MASK : 0);
	atomic_set(&loaded->state, allocator->one_pool ? Z88_ONE_POOL_UNUSED : Z88_NEVER_OPENED);

	result = z88_policy_register(&loaded->policy) ?: (int)loaded->policy.info.policy;
	if (result < 0)
		kvfree(loaded);
	return result;
}
EXPORT_SYMBOL_GPL(z88_allocator_register);

void z88_allocator_unregister(const struct z88_allocator *allocator)
{
	const struct z88_policy *policy = z88_policy_unregister(allocator);

	if (policy)
		kvfree(z88_to_loaded(policy));
}
EXPORT_SYMBOL_GPL(z88_allocator_unregister);
