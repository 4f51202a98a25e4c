// SPDX-License-Identifier: GPL-2.0
/* Users' allocators come and go by name, as TCP's congestion controls do. */
#include <linux/ctype.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "core/registry.h"
#include "loaded.h"

/* Only loading and unloading take this. */
static DEFINE_MUTEX(allocators_lock);
static LIST_HEAD(allocators);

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
	loaded->allocator = allocator;
	spin_lock_init(&loaded->first_open);
	atomic_set(&loaded->state, allocator->one_pool ? Z88_ONE_POOL_UNUSED : Z88_NEVER_OPENED);

	mutex_lock(&allocators_lock);
	result = z88_policy_register(&loaded->policy) ?: (int)loaded->policy.info.policy;
	if (result >= 0)
		list_add(&loaded->node, &allocators);
	else
		kvfree(loaded);
	mutex_unlock(&allocators_lock);
	return result;
}
EXPORT_SYMBOL_GPL(z88_allocator_register);

/* With NULL, all of them. */
static void unregister(const struct z88_allocator *allocator)
{
	struct z88_loaded *loaded, *next;

	mutex_lock(&allocators_lock);
	list_for_each_entry_safe(loaded, next, &allocators, node) {
		if (allocator && loaded->allocator != allocator)
			continue;
		z88_policy_unregister(&loaded->policy);
		list_del(&loaded->node);
		kvfree(loaded);
	}
	mutex_unlock(&allocators_lock);
}

void z88_allocator_unregister(const struct z88_allocator *allocator)
{
	unregister(allocator);
}
EXPORT_SYMBOL_GPL(z88_allocator_unregister);

/* For those whose modules do not depend on this one, and so outlive it. */
void z88_allocators_unregister_all(void)
{
	unregister(NULL);
}
