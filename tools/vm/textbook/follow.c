// SPDX-License-Identifier: GPL-2.0
/*
 * The textbook allocators in our guests. They register with z88mem whenever it is loaded,
 * and hold no reference to it, so that "rmmod z88mem" works there as it does without them.
 */
#include <linux/module.h>
#include <linux/string.h>

#include "textbook.h"

/* A name that is taken is a user's allocator's, or ours already. */
static void register_all(void)
{
	typeof(z88_allocator_register) *add = symbol_get(z88_allocator_register);
	size_t i;

	if (!add)
		return;
	for (i = 0; i < NR_TEXTBOOK_ALLOCATORS; i++)
		add(textbook_allocators[i], THIS_MODULE);
	symbol_put(z88_allocator_register);
}

static int module_changed(struct notifier_block *block, unsigned long state, void *data)
{
	const struct module *module = data;

	if (state == MODULE_STATE_LIVE && !strcmp(module->name, "z88mem"))
		register_all();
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
	typeof(z88_allocator_unregister) *remove;
	size_t i;

	unregister_module_notifier(&notifier);
	remove = symbol_get(z88_allocator_unregister);
	if (!remove)
		return;
	for (i = 0; i < NR_TEXTBOOK_ALLOCATORS; i++)
		remove(textbook_allocators[i]);
	symbol_put(z88_allocator_unregister);
}
module_exit(textbook_exit);

MODULE_DESCRIPTION("Textbook allocators for z88mem");
MODULE_LICENSE("GPL");
