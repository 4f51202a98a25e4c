// SPDX-License-Identifier: GPL-2.0
/*
 * The textbook allocators in our guests. They register with z88mem whenever it is loaded,
 * and hold no reference to it, so that "rmmod z88mem" works there as it does without them.
 */
#include <linux/module.h>
#include <linux/string.h>

#include "textbook.h"

/* Set while they are registered. Our guests load and unload one module at a time. */
static typeof(z88_allocator_unregister) *unregister;

/* A name that is taken is a user's allocator's, or ours already. */
static void register_all(void)
{
	typeof(z88_allocator_register) *add = symbol_get(z88_allocator_register);
	size_t i;

	if (!add)
		return;
	for (i = 0; i < NR_TEXTBOOK_ALLOCATORS; i++)
		add(textbook_allocators[i], THIS_MODULE);
	unregister = symbol_get(z88_allocator_unregister);
	symbol_put(z88_allocator_unregister);
	symbol_put(z88_allocator_register);
}

static void unregister_all(void)
{
	size_t i;

	for (i = 0; unregister && i < NR_TEXTBOOK_ALLOCATORS; i++)
		unregister(textbook_allocators[i]);
	unregister = NULL;
}

/* A module that is going has run its exit, but its code and data are still there. */
static int module_changed(struct notifier_block *block, unsigned long state, void *data)
{
	const struct module *module = data;

	if (strcmp(module->name, "z88mem") != 0)
		return NOTIFY_DONE;
	if (state == MODULE_STATE_LIVE)
		register_all();
	else if (state == MODULE_STATE_GOING)
		unregister_all();
	return NOTIFY_DONE;
}

static struct notifier_block notifier = { .notifier_call = module_changed };

static int __init textbook_init(void)
{
	const int err = register_module_notifier(&notifier);

	if (!err)
		register_all();
	return err;
}
module_init(textbook_init);

static void __exit textbook_exit(void)
{
	unregister_module_notifier(&notifier);
	unregister_all();
}
module_exit(textbook_exit);

MODULE_DESCRIPTION("Textbook allocators for z88mem");
MODULE_LICENSE("GPL");
